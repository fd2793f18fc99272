"""An inspection log: a table with a row for each event."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.evidence.events import Event
from ot_fatigue.files.schema.events import Definitions, EventTable
from ot_fatigue.files.tables import cells
from ot_fatigue.files.tables.table import DataTable, read_table

KINDS = ("no_detection", "detected", "measured", "survived", "repair", "stress_change")

_TIMES = ("time", "age", "year", "years")
_YEARS = ("a", "y", "yr", "yrs", "year", "years", "-")
_SIZES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "µm": 1e-3, "um": 1e-3, "in": 25.4, "inch": 25.4, "inches": 25.4}
_CLOCK = re.compile(r"(?<![\d:+-])(\d{1,2}):(\d\d)(?::[\d.]+)? ?(?:([ap])\.?m)?", re.IGNORECASE)
_UNIT = ("unit", "units", "size unit")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
_NOTHING = frozenset({"-", "--", "\u2013", "\u2014", "n/a", "na"})

MemberName = Callable[[str], str]
"""The study's own spelling of a member or a group. Raises `InputError` if it has none such."""


def spelled(name: str, known: Collection[str]) -> str:
    """The one known name that differs from this only in letter case and spaces; or else the name as it is."""
    alike = [] if name in known else [each for each in known if cells.word(each) == cells.word(name)]
    return alike[0] if len(alike) == 1 else name


def read_log(path: Path, definitions: Definitions, member_name: MemberName, **options: Any) -> list[Event]:
    """The events in the order of their rows. `options` are those of `read_table`."""
    table = read_table(path, [(*_TIMES, "date"), ("member", "members"), "kind"], **options)
    optional = [key for key in ("technique", "size", "factor") if table.has(key)]
    table = table.blanking(_NOTHING, [table.index(key) for key in optional])
    _check_sizes(table)
    nothing = [math.nan] * len(table)
    columns: list[Iterable[Any]] = [
        _times(table),
        table.texts(("member", "members")),
        table.words("kind"),
        table.texts("technique") if "technique" in optional else [""] * len(table),
        table.numbers("size", _SIZES, optional=True) if "size" in optional else nothing,
        table.numbers("factor", {"-": 1.0, "%": 0.01}, optional=True) if "factor" in optional else nothing,
    ]
    events, adapter = [], TypeAdapter[Any](EventTable)
    for row, (time, member, kind, name, size, factor) in enumerate(zip(*columns, strict=True)):
        with located(table.place(row, ("member", "members"))):
            if not member:
                raise InputError('the cell is empty. Give a member, a group or "all".')
            members = "all" if member.lower() == "all" else [member_name(member)]
        if kind not in KINDS:
            raise InputError(f"{table.place(row, 'kind')}: {unknown('kind', kind, KINDS)}")
        with located(table.place(row)):
            if kind == "measured" and "size" not in optional:
                raise InputError('a measured crack needs a column headed "size", and there is none. Rename its header.')
            keys = _keys(kind, name, float(size), float(factor), definitions)
            written = adapter.validate_python({"time": time, "kind": kind, "members": members, **keys})
            events.append(written.build(definitions))
    _check_order(table, events)
    return events


def _check_sizes(table: DataTable) -> None:
    """Other columns are ignored, but not where they would change what a size means."""
    if not table.has("size"):
        return
    if table.has(_UNIT):
        stated = cells.word(table.columns[table.index("size")].unit or "mm")
        for row, (unit, size) in enumerate(zip(table.words(_UNIT), table.texts("size"), strict=True)):
            if size and unit in _SIZES and _SIZES[unit] != _SIZES.get(stated):
                raise InputError(
                    f"{table.place(row, _UNIT)}: sizes are read in {stated}, but this one is in {unit}. Give all sizes "
                    'in one unit, and state it in the header, as in "size (in)".'
                )
    beside = table.index("size") + 1
    if table.delimiter == "," and beside < len(table.columns) and table.columns[beside].answers_to(_REMARKS):
        for row, each in enumerate(table.rows):
            whole, rest = (str(cell).strip() for cell in each.cells[beside - 1 : beside + 1])
            if whole.isdigit() and rest.isdigit():
                raise InputError(
                    f'{table.place(row, "size")}: "{whole},{rest}" looks like a decimal comma that has split the cell. '
                    f"Write {whole}.{rest} or, if the size is {whole}, {whole}.0."
                )


def _check_order(table: DataTable, events: list[Event]) -> None:
    """Rows of one day apply as listed, so refuse a repair and an observation whose order the log puts in doubt."""
    stamps = [table.texts(key) for key in ("date", _TIMES) if table.has(key)]
    clocks = [_CLOCK.search(" ".join(texts)) for texts in zip(*stamps, strict=True)]
    minutes = [math.nan if clock is None else _minutes(*clock.groups()) for clock in clocks]
    rows_of: dict[Any, list[int]] = {}
    for row, event in enumerate(events):
        rows_of.setdefault(event.members, []).append(row)
    for members, own in rows_of.items():
        rows = sorted({*own, *rows_of.get("all", ())})
        newest_first = any(events[a].time > events[b].time for a, b in pairwise(own))
        for a, b in pairwise(sorted(rows, key=lambda row: events[row].time)):
            mixed = events[a].time == events[b].time and (events[a].kind == "repair") != (events[b].kind == "repair")
            if mixed and (minutes[a] > minutes[b] or (newest_first and not minutes[a] < minutes[b])):
                raise InputError(
                    f"{table.place(b)}: {'every member' if members == 'all' else members[0]} is repaired and "
                    "inspected on one day, and the log does not run from oldest to newest. Rows of one day apply as "
                    "listed: sort the log oldest first."
                )


def _minutes(hour: str, minute: str, half: str | None) -> float:
    return 60 * (int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)) + int(minute)


def _times(table: DataTable) -> list[float | date]:
    """Beside a column of dates, one named "time" may hold the time of day, and one named "year" the calendar year."""
    if table.has("date"):
        written = table.texts("date")
        compact = all(len(text) == 8 and text.isdigit() for text in written)
        if others := [row for row, text in enumerate(written) if not (compact or cells.is_date(text))]:
            raise InputError(
                f'{table.place(others[0], "date")}: "{written[others[0]]}" is not a date. Write one such as '
                '2020-06-30 or, for ages in years, name the column "time".'
            )
        return [*table.dates("date")]
    column = table.columns[table.index(_TIMES)]
    if column.unit is not None and cells.word(column.unit) not in _YEARS and "yy" not in column.unit.lower():
        raise InputError(f'{table.source}, column "{column.label}": a time is an age in years, or a date. Convert it.')
    return table.times(_TIMES)


def _keys(kind: str, name: str, size: float, factor: float, definitions: Definitions) -> dict[str, Any]:
    """The row's other cells as the keys of its event. A number that the kind has no use for is refused."""
    keys: dict[str, Any] = {}
    if kind in ("no_detection", "detected", "measured"):
        if not name:
            raise InputError(f'"{kind}" needs a technique. Give its name under "technique".')
        keys["technique"] = spelled(name, definitions.techniques)
    if kind == "repair":
        if bool(name) != math.isnan(size):
            raise InputError('a repair needs its name under "technique", or the size that it leaves, and not both.')
        if name:
            keys["repair"] = spelled(name, definitions.repairs)
    for key, value, needed in (("size", size, kind == "measured"), ("factor", factor, kind == "stress_change")):
        if math.isnan(value):
            if needed:
                raise InputError(f'"{kind}" needs a number under "{key}". Fill it in.')
        elif needed or (key, kind) == ("size", "repair"):
            keys[key] = value
        elif value:
            raise InputError(
                f'"{kind}" has no {key}, but the row gives {value:g}. Correct the kind, or empty the cell.'
            )
    return keys
