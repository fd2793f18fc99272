"""Which of a table's columns are its clock and which its channels, and their cells as numbers."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ot_fatigue.core.errors import FatigueWarning, InputError, located
from ot_fatigue.core.numbers import Array
from ot_fatigue.files.records.source import RecordOptions
from ot_fatigue.files.records.stamps import DAY, Stamps, is_stamp
from ot_fatigue.files.tables import cells
from ot_fatigue.files.tables.cells import Cell
from ot_fatigue.files.tables.header import CLOCK_NAMES, Column
from ot_fatigue.files.tables.table import DataTable
from ot_fatigue.loading.screening import GAP
from ot_fatigue.loading.signal import Block

NO_READING = frozenset({"nan", "-nan", "+nan", "inf", "-inf", "+inf", "na", "n/a", "#n/a", "null", "none", "-", "--"})

_NUMERAL = re.compile(r"[-+(<>]? ?[.,]?\d|#")
_COUNTERS = ("record", "index", "sample", "scan", "row", "step", "no", "nr", "n", "#", "")
_SECONDS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "\u03bcs": 1e-6}
_SECONDS |= {"min": 60.0, "h": 3600.0, "d": DAY, "days": DAY}


def _holds_readings(given: Sequence[Cell]) -> bool:
    """Cells such as "12 MPa" count, so that they are refused by name, and their column is not passed over."""
    return any(map(cells.is_value, given)) or 2 * sum(bool(_NUMERAL.match(str(cell))) for cell in given) > len(given)


class Columns:
    """The roles of the columns, told from a table's first rows."""

    def __init__(self, head: DataTable, options: RecordOptions, named: bool) -> None:
        every = range(len(head.columns))
        self._head, self._options = head.blanking(NO_READING, every), options
        given = [[row.cells[k] for row in self._head.rows[:300] if row.cells[k] != ""] for k in every]
        stamped = [k for k in every if 2 * sum(map(is_stamp, given[k])) > len(given[k])]
        numeric = [k for k in every if k not in stamped and _holds_readings(given[k])]
        empty = [k for k in every if not given[k] and head.columns[k].label and not self._is(k, ("comment",))]
        self.marks = {k: self._head.decimal_mark(k) for k in numeric}
        """Each column's decimal mark, where the head settles it."""
        counters = [
            k for k in numeric if named and self._is(k, _COUNTERS) and (np.diff(self._first(k)) == 1).mean() > 0.9
        ]
        clocks = [k for k in sorted(numeric + empty) if self._is_clock(k)]
        self.time: int | None = None
        if options.time_column == "none":
            clocks, stamped = [], []
        elif options.time_column is not None:
            key = options.time_column
            clocks = [head.index(key - 1 if isinstance(key, int) else key)]
            stamped = [k for k in clocks if k in stamped]
            self.time = None if stamped else clocks[0]
        elif clocks:
            self.time = next((k for k in clocks if k in numeric), None)
        elif not stamped and len(rest := [k for k in numeric if k not in counters]) > 1:
            clocks = self._guess(rest[0], named)
            self.time = clocks[0] if clocks else None
        # A date and a time of day may have a column each.
        dates = [k for k in stamped if cells.is_date(given[k][0])][:1]
        whole = dates and any(":" in str(cell) for cell in given[dates[0]])
        days = [] if whole else [k for k in stamped if not cells.is_date(given[k][0])][:1]
        self.stamps = dates + days if self.time is None else []
        self.dated = bool(dates and self.stamps)
        self.channels = [k for k in sorted(numeric + empty) if k not in clocks + counters]
        if not self.channels:
            raise InputError(f"{head.source}: it has no column of readings. Check that it is the right file.")
        if texts := [
            k for k in range(self.channels[-1]) if given[k] and k not in numeric and not is_stamp(given[k][0])
        ]:
            label = head.columns[texts[0]].label
            doubt = f'{head.source}: column "{label}" holds text, so it is no channel and has no position among them.'
            warnings.warn(doubt, FatigueWarning, stacklevel=2)
        self.names = [
            head.columns[k] if named and head.columns[k].label else Column(str(number), str(number))
            for number, k in enumerate(self.channels, 1)
        ]
        self._unit = None if self.time is None else _SECONDS.get(cells.word(head.columns[self.time].unit or ""))

    def _is(self, column: int, names: tuple[str, ...]) -> bool:
        return self._head.columns[column].answers_to(names)

    def _first(self, column: int) -> Array:
        """The head's numbers, of which there are at least two."""
        values = self._head.numbers(column, optional=True)
        return values if len(values) > 1 else np.append(values, values + 1)

    def _is_clock(self, column: int) -> bool:
        if self._is(column, CLOCK_NAMES):
            return True
        # T may be a temperature, and a channel may be measured in seconds.
        hinted = self._is(column, ("t",)) or cells.word(self._head.columns[column].unit or "") in _SECONDS
        return hinted and column in self.marks and (np.diff(self._first(column)) > 0).mean() > 0.9

    def _guess(self, column: int, named: bool) -> list[int]:
        steps, header = np.diff(self._first(column)), self._head.columns[column]
        if len(steps) < 2 or (steps > 0).mean() < 0.9 or header.unit not in (None, "-"):
            return []
        if named or np.mean(np.abs(steps / np.median(steps) - 1) < 0.05) < 0.9:
            warnings.warn(
                f'{self._head.source}: column "{header.label}" rises, and is taken for the time. '
                f'Confirm that with time_column = {column + 1}, or give time_column = "none".',
                FatigueWarning,
                stacklevel=2,
            )
        return [column]

    @property
    def clock(self) -> str | None:
        """The columns that give the time, in words."""
        used = self.stamps or ([] if self.time is None else [self.time])
        return " and ".join(f'column "{self._head.columns[k].label}"' for k in used) or None

    def readers(self) -> dict[int, Stamps]:
        """For one pass through the file."""
        return {k: Stamps(self._options.date_order) for k in self.stamps}

    def seconds(self, times: Array) -> Array:
        """The time column in seconds."""
        return times * (self._unit or 1.0)

    def rate(self) -> float | None:
        """None unless the head's clock is even, and known to be in seconds."""
        if (times := self.block(self._head, [], self.readers()).times) is None:
            return None
        steps = np.diff(times)
        if not len(ticks := steps[steps > 0]):
            return None
        usual = float(np.quantile(ticks, 0.75, method="lower"))
        if self.time is not None and self._unit is None:
            # Whole numbers may count samples or milliseconds, and a spreadsheet's dates count days.
            foreign = self._head.columns[self.time].unit not in (None, "-")
            if foreign or usual >= 1 or (usual < 1e-3 / 1.5 and 30_000 < times[0] < 1e6):
                return None
        if len(ticks) < 0.9 * len(steps):  # Stamps coarser than the step: count from one tick to another.
            moves = np.flatnonzero(steps > 0)
            steps = steps[moves[0] + 1 : moves[-1] + 1]
        # Rounded stamps often differ by one tick more than usual. Where that is rare, it is a lost sample.
        longest = (2.5 if np.mean(ticks > GAP * usual) > 0.02 else GAP) * usual
        even = steps[(steps >= 0) & (steps <= longest)]
        if len(even) < 0.8 * len(steps) or not even.any():
            return None
        rounded = len(np.unique(np.round(even / usual, 2))) <= 3
        return float(1 / even.mean()) if rounded or even.std() < 0.2 * even.mean() else None

    def block(self, table: DataTable, chosen: Sequence[int], readers: dict[int, Stamps]) -> Block:
        """Some rows, cell by cell, so that a bad one is named."""
        table = table.blanking(NO_READING, range(len(table.columns)))

        def numbers(k: int) -> Array:
            stated = replace(table.options, decimal=table.options.decimal or self.marks.get(k))
            return replace(table, options=stated).numbers(k, optional=True)

        times = None if self.time is None else self.seconds(numbers(self.time))
        for k, reader in readers.items():
            seconds = np.empty(len(table))
            for row, each in enumerate(table.rows):
                try:
                    seconds[row] = reader.seconds(each.cells[k])
                except InputError:
                    with located(table.place(row, k)):
                        raise
            times = seconds if times is None else times + seconds
        values = np.reshape([numbers(self.channels[k]) for k in chosen], (len(chosen), len(table))).T
        return Block(np.array([row.number for row in table.rows], np.int64), times, values)
