"""The faults of a measured record, found as it streams past. Nothing here changes a value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ot_fatigue.core.numbers import Array
from ot_fatigue.loading.signal import Marks

Place = Callable[[int], str]

GAP = 1.5
"""The multiple of the usual time step above which samples are missing."""
ABRUPT = 5.0
"""The multiple of the largest ordinary step nearby by which a spike stands out. A jump does so by twice as much."""
NOTABLE = 0.25
"""The least spike or jump that matters, as a fraction of the range of the rest of the channel."""
STUCK = 20
"""Equal readings in a row that are suspect in a channel that seldom repeats one."""
_REACH, _WIDEST = 25, 3
"""Samples either side that are "nearby", and the samples in the widest spike."""
_MOST_KEPT = 100_000


@dataclass(frozen=True)
class Finding:
    """All the faults of one kind in a channel, or in the clock."""

    kind: Literal["gap", "overlap", "dropout", "spike", "jump", "stuck", "dead", "noise"]
    count: int
    message: str


class _Worst:
    """How often something happens, and where it is largest."""

    def __init__(self) -> None:
        self.count, self.total, self.size, self.mark = 0, 0.0, 0.0, 0

    def add(self, sizes: Array, marks: Marks) -> None:
        self.count += len(sizes)
        self.total += float(sizes.sum())
        if len(sizes) and sizes.max() > self.size:
            self.size, self.mark = float(sizes.max()), int(marks[sizes.argmax()])


class ClockScreen:
    """Finds gaps, and times that run backward."""

    def __init__(self) -> None:
        self._last, self._step = np.nan, 0.0
        self._gaps, self._back = _Worst(), _Worst()

    def feed(self, times: Array, marks: Marks) -> None:
        steps = np.diff(times, prepend=self._last)
        self._last = times[-1]
        if not self._step and (steps > 0).any():
            self._step = float(np.quantile(steps[steps > 0], 0.75, method="lower"))
        late, early = steps > GAP * self._step, steps < 0
        self._gaps.add(steps[late] - self._step, marks[late])
        self._back.add(-steps[early], marks[early])

    def findings(self, place: Place) -> list[Finding]:
        gaps, back, found = self._gaps, self._back, []
        if gaps.count:
            text = (
                f"gaps in time: {gaps.count:,}, of {gaps.total:.4g} s in all; the longest, {gaps.size:.4g} s, is "
                f"before {place(gaps.mark)}. The samples either side are joined, and cycles in a gap are lost."
            )
            found.append(Finding("gap", gaps.count, text))
        if back.count:
            text = (
                f"steps back in time: {back.count:,}; the largest, {back.size:.4g} s, is at {place(back.mark)}. "
                "Samples are taken in the order given, so any that are there twice count twice."
            )
            found.append(Finding("overlap", back.count, text))
        return found


class _Largest:
    """Suspect samples, of which only the largest are kept."""

    def __init__(self) -> None:
        self.sizes: Array = np.empty(0)
        self.marks: Marks = np.empty(0, np.int64)

    def add(self, sizes: Array, marks: Marks) -> None:
        self.sizes, self.marks = np.append(self.sizes, sizes), np.append(self.marks, marks)
        if len(self.sizes) > 2 * _MOST_KEPT:
            kept = np.argpartition(-self.sizes, _MOST_KEPT)[:_MOST_KEPT]
            self.sizes, self.marks = self.sizes[kept], self.marks[kept]

    def above(self, size: float) -> _Worst:
        worst = _Worst()
        worst.add(self.sizes[self.sizes > size], self.marks[self.sizes > size])
        return worst


class ChannelScreen:
    """Finds dropouts, spikes, jumps, stuck stretches and a dead channel. How the record is cut does not matter."""

    def __init__(self) -> None:
        self.samples = 0
        self._lost, self._first_lost = 0, 0
        self._low, self._high = np.inf, -np.inf
        self._spikes, self._jumps, self._stuck = _Largest(), _Largest(), _Worst()
        self._values: Array = np.empty(0)
        self._marks: Marks = np.empty(0, np.int64)
        self._started = False
        self._last, self._run, self._run_mark = np.nan, 0, 0
        self._moves, self._travel = 0, 0.0

    def feed(self, values: Array, marks: Marks) -> None:
        if not (read := np.isfinite(values)).all():
            self._first_lost = self._first_lost if self._lost else int(marks[read.argmin()])
            self._lost += int((~read).sum())
            values, marks = values[read], marks[read]
        if not len(values):
            return
        self.samples += len(values)
        self._follow_runs(values, marks)
        self._values, self._marks = np.append(self._values, values), np.append(self._marks, marks)
        if not self._started and len(self._values) > _REACH:
            self._started = True
            self._mirror((_REACH, 0))
        self._look()

    def close(self) -> None:
        """The record has ended."""
        if self._run >= STUCK:
            self._stuck.add(np.array([float(self._run)]), np.array([self._run_mark]))
        if self._started:
            self._mirror((0, _REACH))
            self._look()
        elif self.samples:
            self._low, self._high = self._values.min(), self._values.max()

    def _mirror(self, ends: tuple[int, int]) -> None:
        self._values, self._marks = np.pad(self._values, ends, "reflect"), np.pad(self._marks, ends, "reflect")

    def _follow_runs(self, values: Array, marks: Marks) -> None:
        steps = np.diff(values, prepend=self._last)
        starts = np.flatnonzero(steps)
        self._moves += len(starts)
        self._travel += float(np.nansum(np.abs(steps)))
        lengths = np.diff(starts, prepend=-self._run, append=len(values))
        begun = np.append(self._run_mark, marks[starts])
        long = np.flatnonzero(lengths[:-1] >= STUCK)
        self._stuck.add(lengths[long].astype(float), begun[long])
        self._last, self._run, self._run_mark = values[-1], int(lengths[-1]), int(begun[-1])

    def _look(self) -> None:
        """Judge each sample that has its neighbours on both sides."""
        values, width = self._values, 2 * _REACH
        if not self._started or len(values) <= width:
            return
        steps = np.abs(np.diff(values))
        nearby = sliding_window_view(steps, width)
        # A spike has a step close to it that is far above the mean. That quick test spares most samples the sort.
        count = len(nearby)
        close = np.maximum.reduce([steps[k : k + count] for k in range(_REACH - 2, _REACH + 2)])
        at = np.flatnonzero(close > 3 * np.convolve(steps, np.full(width, 1 / width), "valid"))
        ordinary = np.partition(nearby[at], -2 * _WIDEST - 1, axis=1)[:, -2 * _WIDEST - 1]
        around = values[at[:, None] + _REACH + np.arange(-_WIDEST, _WIDEST + 1)]
        apart = np.abs(around[:, _WIDEST] - np.median(around, axis=1))
        spike = apart > ABRUPT * ordinary
        # A jump stays, where a spike comes back.
        before, after = around[:, :_WIDEST], around[:, _WIDEST:]
        lasting = np.maximum(after.min(axis=1) - before.max(axis=1), before.min(axis=1) - after.max(axis=1))
        earlier = np.abs(values[at + _REACH - _WIDEST - 1] - after[:, 0])
        jump = ~spike & (np.minimum(lasting, earlier) > 2 * ABRUPT * ordinary)
        self._spikes.add(apart[spike], self._marks[at[spike] + _REACH])
        self._jumps.add(lasting[jump], self._marks[at[jump] + _REACH])
        rest = np.delete(values[_REACH:-_REACH], at[spike])
        self._low, self._high = rest.min(initial=self._low), rest.max(initial=self._high)
        self._values, self._marks = values[-width:], self._marks[-width:]

    @property
    def _range(self) -> float:
        return float(self._high - self._low)

    @property
    def spikes(self) -> Marks:
        """The samples that are spikes."""
        return self._spikes.marks[self._spikes.sizes > NOTABLE * self._range]

    def findings(self, place: Place, unit: str = "") -> list[Finding]:
        if not self.samples:
            return [Finding("dead", 1, "it is dead: it has no readings.")]
        found = []
        if self._lost:
            text = (
                f"missing readings: {self._lost:,} ({self._lost / (self._lost + self.samples):.2%}), the first at "
                f"{place(self._first_lost)}. The readings either side are joined, and cycles between them are lost."
            )
            found.append(Finding("dropout", self._lost, text))
        if self._moves == 1 and self.samples > 1:
            return [*found, Finding("dead", 1, f"it is dead: every reading is {self._last:.6g}.")]
        if (spikes := self._spikes.above(NOTABLE * self._range)).count:
            text = (
                f"spikes: {spikes.count:,}; the largest, at {place(spikes.mark)}, stands out by {spikes.size:.4g}"
                f"{unit}, where the rest of the record spans {self._range:.4g}{unit}."
            )
            found.append(Finding("spike", spikes.count, text))
        if (jumps := self._jumps.above(NOTABLE * self._range)).count:
            text = (
                f"sudden jumps: {jumps.count:,}; the largest, of {jumps.size:.4g}{unit}, is at {place(jumps.mark)}. "
                "They are taken as real. Look for a gauge zeroed again, or for a logger's code that `missing` can name."
            )
            found.append(Finding("jump", jumps.count, text))
        if self._stuck.count and self._moves > 0.8 * (self.samples - self._stuck.total):
            text = (
                f"stretches of equal readings: {self._stuck.count:,}; the longest, of {self._stuck.size:,.0f} samples, "
                f"starts at {place(self._stuck.mark)}. If the gauge was stuck or at its limit, cycles are lost."
            )
            found.append(Finding("stuck", self._stuck.count, text))
        if self.samples >= 1000 and 0 < self._range < 12 * self._travel / self.samples:
            text = "its whole range is that of its scatter from sample to sample: it may be noise alone."
            found.append(Finding("noise", 1, text))
        return found
