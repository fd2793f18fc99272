"""Seeded damage to valid files: to their values and keys, to their cells, and to their bytes."""

import copy
import json
import tomllib
from datetime import date, datetime, time
from random import Random

import tomli_w

NONSENSE = [1e308, -1e308, 1e-320, 10**400, float("inf"), float("nan"), True, "3"]
"""No number in a study may be replaced by one of these."""

NUMBERS = [0, 0.0, -1, 1, 2, 0.5, 7, 2019, 1e6, 10**9, 2**63, 1e30, -1e30, 1e-9, 1e-30, 1e-90]
TEXTS = ["", " ", "all", "prior", "*", ".", "a/b", "\0", "\n", "<b>[/i]$x^$", "=1+1", "橋", "1/0", "x" * 5000]
OTHERS = [[], [[]], [1.0], ["a"], [{}], {}, {"a": 1}, date(1, 1, 1), date(2031, 2, 3), datetime(2020, 1, 1), time(12)]
VARIABLES = [
    {"distribution": "normal", "mean": 1.0, "cov": 5.0},
    {"distribution": "lognormal", "mean": 2.0, "cov": 0.2, "correlation": -0.9},
    {"distribution": "Poisson", "parameters": [2.0]},
    {"distribution": "Cauchy", "parameters": []},
    {"distribution": "Student", "parameters": [1.0, 3.0, 0.001]},
]
CELLS = ["", "0", "-1", "1e308", "1e-320", "1e30", "9" * 400, "nan", "inf", "TRUE", "x", '"', "1,5", "1.234", "#N/A"]
CELLS += ["2019-02-30", "03/04/2019", "0001-01-01", "12:00", "²", "٣", "all", "(", "size (ft)", "#", "\0"]
BYTES = [b"\0", b"\xff", b"\xef\xbb\xbf", b"\xff\xfe", b"\r", b"\n", b"\t", b"\x1a", b"PK\x03\x04", b"TDSm"]
BYTES += [bytes([byte]) for byte in b"\"',;.=-#[]{}\\e09 "]


def places(holder):
    """Each value, as its table or list and its key or index."""
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        yield holder, key
        if isinstance(value, dict | list):
            yield from places(value)


def is_number(value):
    return type(value) in (int, float)


def _of_tree(data, random: Random, donors):
    every = list(places(data))
    holder, key = random.choice(every)
    value, kind = holder[key], random.random()
    if kind < 0.45:
        holder, key = random.choice([place for place in every if is_number(place[0][place[1]])] or every)
        scaled = [holder[key] * factor for factor in (-1, 1e-3, 0.1, 10, 1000)] if is_number(holder[key]) else []
        holder[key] = random.choice(NUMBERS + scaled * 2)
    elif kind < 0.6:
        holder[key] = copy.deepcopy(random.choice(NONSENSE + TEXTS + OTHERS + VARIABLES))
    elif kind < 0.72:
        del holder[key]
    elif kind < 0.8:
        alike = [other[name] for other, name in every if type(other[name]) is type(value)]
        holder[key] = copy.deepcopy(random.choice(alike))
    elif kind < 0.85:
        if isinstance(holder, list):
            holder.insert(random.randrange(len(holder)), copy.deepcopy(value))
        else:
            holder[key[:-1] + random.choice(["", "s", "_"])] = holder.pop(key)
    else:
        _graft(data, random.choice(donors), random)


def _graft(data, donor, random: Random):
    """One feature of another valid file, in its own place in this one."""
    if isinstance(data, list):
        data, donor = random.choice(data), random.choice(donor)
    key = random.choice(list(donor))
    both = data.get(key), donor[key]
    tables = [each for own in both for each in (own if isinstance(own, list) and own else [own])]
    if type(both[0]) is type(both[1]) and all(isinstance(each, dict) and each for each in tables):
        _graft(*both, random)
    else:
        data[key] = copy.deepcopy(donor[key])


def _of_cells(rows, random: Random):
    row, kind = random.choice(rows), random.random()
    column = random.randrange(len(row))
    if kind < 0.55:
        row[column] = random.choice(CELLS)
    elif kind < 0.65:
        cell = random.choice([*CELLS, row[column]])
        for each in rows[1:]:
            each[column : column + 1] = [cell]
    elif kind < 0.75:
        for each in random.choice([rows, [row]]):
            each[:] = each[:column] + each[column + 1 :] or [""]
    elif kind < 0.85:
        rows.insert(random.randrange(len(rows) + 1), list(row))
    elif kind < 0.92:
        rows[1:] = random.sample(rows[1:], len(rows) - 1)
    else:
        rows[:] = rows[: random.randint(1, 3)]


def _of_bytes(content, random: Random):
    start = random.randrange(len(content) + 1)
    end = start + random.choice([0, 1, 1, 4, 40, len(content)])
    other = content[(at := random.randrange(len(content) + 1)) : at + 30]
    return content[:start] + random.choice([b"", other, random.randbytes(3), *BYTES]) + content[end:]


def mutated(content: bytes, suffix: str, random: Random, studies=()) -> bytes:
    """A file with one or two faults. `studies` are others, as read by tomllib, whose keys a study may take."""
    times = random.choice([1, 1, 2])
    if suffix not in (".toml", ".json", ".csv") or random.random() < 0.2:
        for _ in range(times):
            content = _of_bytes(content, random)
        return content
    if suffix == ".csv":
        rows = [line.split(",") for line in content.decode().splitlines()]
        for _ in range(times):
            _of_cells(rows, random)
        return "".join(",".join(row) + "\n" for row in rows).encode()
    read = tomllib.loads if suffix == ".toml" else json.loads
    data = read(content.decode())
    for _ in range(times):
        _of_tree(data, random, studies if suffix == ".toml" else [read(content.decode())])
    return (tomli_w.dumps(data) if suffix == ".toml" else json.dumps(data, default=str)).encode()
