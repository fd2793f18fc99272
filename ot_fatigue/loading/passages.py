"""A long record split into the passages of vehicles."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ot_fatigue.core.numbers import Array
from ot_fatigue.loading.rainflow import Cycles, RainflowCounter
from ot_fatigue.loading.signal import Marks

MOST_LISTED = 10_000


class Stretch(NamedTuple):
    """One passage: the marks of its first and last samples, and its largest range."""

    first: int
    last: int
    largest: float


class PassageCounter:
    """Counts each passage as a history that repeats, and leaves out what lies between.

    The record is cut into slices of half the quiet time. Two neighbours belong to a passage if together they span
    more than `trigger`. No zero is needed, so neither an offset nor a slow drift matters.
    """

    def __init__(self, trigger: float, quiet_samples: int) -> None:
        self.count = 0
        self.stretches: list[Stretch] = []
        """The first `MOST_LISTED`."""
        self._trigger, self._width = trigger, max(quiet_samples // 2, 1)
        self._values: Array = np.empty(0)
        self._marks: Marks = np.empty(0, np.int64)
        self._counter: RainflowCounter | None = None
        self._first = self._last = 0

    def feed(self, values: Array, marks: Marks) -> Cycles:
        """The cycles that this part of the record closes."""
        self._values, self._marks = np.append(self._values, values), np.append(self._marks, marks)
        return Cycles.joined(self._split(len(self._values) // self._width * self._width))

    def finish(self) -> Cycles:
        """The rest."""
        return Cycles.joined([*self._split(len(self._values)), *self._end()])

    def _split(self, size: int) -> Iterator[Cycles]:
        """The last slice is kept, to be paired with the next."""
        if size <= self._width:
            return
        values, marks, starts = self._values[:size], self._marks[:size], np.arange(0, size, self._width)
        high, low = np.maximum.reduceat(values, starts), np.minimum.reduceat(values, starts)
        busy = np.maximum(high[:-1], high[1:]) - np.minimum(low[:-1], low[1:]) > self._trigger
        for pairs in np.split(np.arange(len(busy)), np.flatnonzero(np.diff(busy)) + 1):
            if not busy[pairs[0]]:
                yield from self._end()
                continue
            first, end = starts[pairs[0] + 1], min((pairs[-1] + 2) * self._width, size)
            if self._counter is None:
                first = starts[pairs[0]]
                self._counter, self._first = RainflowCounter(), int(marks[first])
            self._last = int(marks[end - 1])
            yield self._counter.feed(values[first:end])
        self._values, self._marks = self._values[starts[-1] :], self._marks[starts[-1] :]

    def _end(self) -> Iterator[Cycles]:
        if self._counter is not None:
            cycles, self._counter = self._counter.finish(repeating=True), None
            self.count += 1
            if self.count <= MOST_LISTED:
                self.stretches.append(Stretch(self._first, self._last, float(cycles.ranges.max(initial=0))))
            yield cycles
