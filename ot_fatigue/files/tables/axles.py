"""Tables of axles, such as weigh-in-motion exports, as a mix of vehicles."""

import math
import os
import warnings
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import count, groupby, takewhile
from typing import Any

import numpy as np

from fe_models import Mix, Vehicle
from fe_models.units import FOOT, KIP
from ot_fatigue.core.errors import FatigueWarning, InputError, located
from ot_fatigue.core.numbers import Array, not_negative
from ot_fatigue.coupling import translated
from ot_fatigue.files.tables.cells import word
from ot_fatigue.files.tables.table import DataTable, read_table

LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": FOOT, "in": FOOT / 12}
_LOADS = {"kN": 1.0, "N": 0.001, "t": 9.80665, "tonnes": 9.80665, "kg": 0.00980665, "kip": KIP, "kips": KIP}
_SPEEDS = {"km/h": 1.0, "kph": 1.0, "m/s": 3.6, "mph": 1.609344}

_LOAD = ("load", "axle load", "weight", "axle weight")
_SPACING = ("spacing", "axle spacing")
_VEHICLE = ("vehicle", "train", "id", "vehicle id", "train id")
_SUMMARIES = ("total", "totals", "subtotal", "grand total", "sum", "average", "mean")

Rows = list[int]


def _numbered(names: tuple[str, ...], letter: str, number: int) -> tuple[str, ...]:
    return *(f"{name}{gap}{number}" for name in names for gap in (" ", "")), f"{letter}{number}"


def read_axles(path: str | os.PathLike[str], **options: Any) -> Mix:
    """The vehicles of a table with a row for each axle, or a row for each vehicle.

    By axle: `load`, and `position` or `spacing` (from the axle before), with `vehicle` to tell vehicles apart.
    By vehicle: `load 1`, `load 2`, ... and `spacing 1`, ... Either may have `speed` and `count`.
    Values are in kN, m and km/h unless a header states its unit. `options` are those of `read_table`.
    """
    table = read_table(path, [(*_LOAD, *_numbered(_LOAD, "w", 1))], **options)
    speeds = table.numbers("speed", _SPEEDS, optional=True) if table.has("speed") else np.full(len(table), np.nan)
    counts = table.numbers("count", optional=True) if table.has("count") else np.ones(len(table))
    if not table.has("count") and (near := get_close_matches("count", [word(c.name) for c in table.columns], 1, 0.8)):
        doubt = f'column "{near[0]}" is ignored, and each vehicle counts once. If it holds the counts, name it "count".'
        warnings.warn(f"{table.source}: {doubt}", FatigueWarning, stacklevel=2)
    for row, name in enumerate(table.texts(_VEHICLE) if table.has(_VEHICLE) else ()):
        if name.casefold().rstrip(":") in _SUMMARIES:
            raise InputError(f'{table.place(row)}: "{name}" looks like a summary, and not a vehicle. Remove the row.')
    vehicles, weights = [], []
    by_vehicle = table.has(_numbered(_LOAD, "w", 1))
    for rows, positions, loads in _by_vehicle(table) if by_vehicle else _by_axle(table):
        with located(table.place(rows[0])), translated():
            if np.isnan(counts[rows[0]]) or np.nanmax(np.abs(counts[rows] - counts[rows[0]])):
                raise InputError("a vehicle has one count, on its first row or on all of them.")
            if len(positions) > 1 and np.diff(positions).min() == 0:
                raise InputError("two axles are in one place. Check the positions or the spacings.")
            speed = None if math.isnan(speeds[rows[0]]) else float(speeds[rows[0]])
            name = f"the vehicle in {table.place(rows[0])}"
            vehicles.append(Vehicle(positions.tolist(), loads.tolist(), speed=speed, name=name))
            weights.append(not_negative("count", counts[rows[0]]))
    with located(table.source), translated():
        return Mix(vehicles, weights, source=table.source)


def _by_axle(table: DataTable) -> Iterator[tuple[Rows, Array, Array]]:
    loads, spaced = table.numbers(_LOAD, _LOADS), table.has(_SPACING) and not table.has("position")
    distances = table.numbers(_SPACING, LENGTHS, optional=True) if spaced else table.numbers("position", LENGTHS)
    names, seen = table.texts(_VEHICLE) if table.has(_VEHICLE) else [""] * len(table), set()
    for row in range(1, len(names)):
        names[row] = names[row] or names[row - 1]
    for name, group in groupby(range(len(table)), names.__getitem__):
        rows = list(group)
        if name in seen:
            raise InputError(f'{table.place(rows[0])}: vehicle "{name}" appears again. Give each its own name.')
        seen.add(name)
        own = np.nan_to_num(distances[rows])
        if spaced and (own[0] or not own[1:].all()):
            raise InputError(
                f"{table.place(rows[0])}: a spacing is from the axle before, so it is empty or 0 for a vehicle's first "
                "axle and for no other. Correct it, or tell vehicles apart in a column `vehicle`."
            )
        yield rows, np.cumsum(own) if spaced else own, loads[rows]


def _by_vehicle(table: DataTable) -> Iterator[tuple[Rows, Array, Array]]:
    columns = list(takewhile(table.has, (_numbered(_LOAD, "w", number) for number in count(1))))
    gaps = [_numbered(_SPACING, "s", number) for number in range(1, len(columns))]
    loads = np.nan_to_num([table.numbers(column, _LOADS, optional=True) for column in columns]).T
    spacings = np.nan_to_num([np.zeros(len(table)), *(table.numbers(gap, LENGTHS, optional=True) for gap in gaps)]).T
    for row, (own, apart) in enumerate(zip(loads, spacings, strict=True)):
        axles = np.count_nonzero(own)
        if own[axles:].any() or apart[axles:].any():
            raise InputError(f"{table.place(row)}: an axle's load is missing. Complete the row, or remove it.")
        yield [row], np.cumsum(apart[:axles]), own[:axles]
