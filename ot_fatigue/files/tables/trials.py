"""Tables of tests: hit-or-miss trials, and crack-length series."""

import dataclasses
import os
from typing import Any

import numpy as np

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.numbers import Array
from ot_fatigue.damage.geometry import Geometry
from ot_fatigue.files.tables.header import Row
from ot_fatigue.files.tables.table import DataTable, read_table
from ot_fatigue.fitting.specimens import MILLIMETRES, CrackSeries, GrowthTests, Trials, millimetres

_ABSENT = frozenset(("na", "n/a", "nan", "null", "-", "#n/a"))
_OUTCOMES = dict.fromkeys(("hit", "yes", "y", "true", "found", "detected"), 1.0)
_OUTCOMES |= dict.fromkeys(("miss", "no", "n", "false", "missed", "not found", "not detected"), 0.0)

NO_SIZE = "no size is given"
NO_CRACK = "the size is zero, which is no crack and has no logarithm"
FALSE_CALL = "the size is zero and yet it is a hit: a false call"
NO_OUTCOME = "no outcome is given"


def read_trials(path: str | os.PathLike[str], size: str, found: str, unit: str | None = None, **options: Any) -> Trials:
    """A row for each trial. The unit may also stand in the header. `options` are those of `read_table`."""
    table = read_table(path, [size, found], **options)
    sizes = _blanked(table).numbers(size, optional=True)
    outcomes = _blanked(table, found).numbers(found, optional=True)
    for row in np.flatnonzero(sizes < 0)[:1]:
        raise InputError(f"{table.place(row, size)}: a crack's size cannot be {sizes[row]:g}. Correct it.")
    for row in np.flatnonzero(~np.isin(outcomes, (0, 1)) & ~np.isnan(outcomes))[:1]:
        raise InputError(f"{table.place(row, found)}: write 1 for a hit and 0 for a miss, not {outcomes[row]:g}.")
    kept, left_out = np.ones(len(table), dtype=bool), {}
    for reason, rows in (
        (NO_SIZE, np.isnan(sizes)),
        (NO_OUTCOME, np.isnan(outcomes)),
        (FALSE_CALL, (sizes == 0) & (outcomes == 1)),
        (NO_CRACK, sizes == 0),
    ):
        if (rows & kept).any():
            left_out[reason] = [table.rows[k].number for k in np.flatnonzero(rows & kept)]
        kept &= ~rows
    return Trials(sizes[kept], outcomes[kept], unit=_unit(table, _labelled(table, size), unit), left_out=left_out)


def read_series(
    path: str | os.PathLike[str],
    size: str | None = None,
    cycles: str | None = None,
    specimen: str | None = None,
    *,
    unit: str | None = None,
    cycle_unit: float | None = None,
    stress_range: float | None = None,
    geometry: Geometry | None = None,
    **options: Any,
) -> GrowthTests:
    """With `size` and `cycles`, a row for each reading. With one of them, every other column is a specimen."""
    if not (size or cycles) or (specimen and not (size and cycles)):
        raise InputError("name the columns of size and of cycles, or only the one that all specimens share.")
    table = _blanked(read_table(path, [name for name in (size, cycles, specimen) if name], **options))
    shared = _labelled(table, size or cycles or "")
    if size and cycles:
        names = np.array(table.texts(specimen) if specimen else ["1"] * len(table))
        for row in np.flatnonzero(names == "")[:1]:
            raise InputError(f"{table.place(row, specimen)}: the cell is empty. Name the specimen on each row.")
        counts, sizes = table.numbers(cycles), table.numbers(size)
        readings = [(str(name), counts[names == name], sizes[names == name]) for name in dict.fromkeys(names)]
        sized = shared
    else:
        common, others = table.numbers(shared[0]), [k for k in range(len(table.columns)) if k not in shared]
        readings, sized = [], shared if size else others
        for k in others:
            own: Array = table.numbers(k, optional=True)
            if (read := ~np.isnan(own)).any():
                pair = (own[read], common[read]) if size else (common[read], own[read])
                readings.append((table.columns[k].label, *pair))
        if not readings:
            raise InputError(f"{table.source}: it has no column for any specimen. Check that it is the right file.")
    unit = _unit(table, sized, unit)
    with located(table.source):
        series = [CrackSeries(*each) for each in readings]
        return GrowthTests(series, unit=unit, cycle_unit=cycle_unit, stress_range=stress_range, geometry=geometry)


def _labelled(table: DataTable, name: str) -> list[int]:
    table.place(0, name)  # Refuses a name that two columns answer to.
    return [k for k, column in enumerate(table.columns) if column.answers_to(name)]


def _blanked(table: DataTable, outcome: str | None = None) -> DataTable:
    """With the usual marks of a missing value as empty cells, and the words in one column as 1 and 0."""
    worded = _labelled(table, outcome) if outcome else []

    def plain(column: int, cell: Any) -> Any:
        text = cell.casefold() if isinstance(cell, str) else ""
        return "" if text in _ABSENT else _OUTCOMES.get(text, cell) if column in worded else cell

    rows = (Row(row.number, [plain(k, cell) for k, cell in enumerate(row.cells)]) for row in table.rows)
    return dataclasses.replace(table, rows=tuple(rows))


def _unit(table: DataTable, columns: list[int], stated: str | None) -> str | None:
    """The one unit that the user and these columns' headers give."""
    units = [] if stated is None else [stated]
    for column in (table.columns[k] for k in columns):
        if column.unit is not None and (column.unit.lower() in MILLIMETRES or stated is None):
            with located(f'{table.source}, column "{column.label}"'):
                millimetres(column.unit.lower())
            units.append(column.unit.lower())
    if len({millimetres(unit) for unit in units}) > 1:
        raise InputError(
            f"{table.source}: the sizes are said to be in {' and in '.join(dict.fromkeys(units))}. Give one unit."
        )
    return units[0] if units else None
