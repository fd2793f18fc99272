"""Exact rainflow counting (ASTM E1049), unbinned and with each cycle's mean."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array
from ot_fatigue.loading.spectrum import Spectrum

_WORTH_COMPILING = 1_000_000
"""Reversals, counted in all by this process, at which loading Numba starts to pay."""
_counted = 0


@dataclass(frozen=True, eq=False)
class Cycles:
    """Counted cycles, in the units of their history."""

    ranges: Array
    means: Array
    counts: Array
    """1 for a whole cycle and 0.5 for a half."""

    @classmethod
    def between(cls, starts: Array, ends: Array, count: float) -> "Cycles":
        """One cycle between each pair of reversals."""
        return cls(np.abs(ends - starts), (starts + ends) / 2, np.full(len(starts), count))

    @classmethod
    def joined(cls, parts: Iterable["Cycles"]) -> "Cycles":
        """All of these cycles together."""
        columns = [(part.ranges, part.means, part.counts) for part in parts] or [(np.empty(0),) * 3]
        return cls(*map(np.concatenate, zip(*columns, strict=True)))

    def moment(self, m: float) -> float:
        """The sum of n S^m."""
        return float(self.counts @ self.ranges**m)

    def above(self, gate: float) -> "Cycles":
        """Those with a range above `gate`."""
        keep = self.ranges > gate
        return Cycles(self.ranges[keep], self.means[keep], self.counts[keep])


def _close_cycles(values: Any, stack: Any, height: int, starts: Any, ends: Any) -> tuple[int, int]:
    """The four-point rule. Push `values` on the stack of reversals; return its height and the cycles closed.

    It runs on lists as it is, and on arrays under Numba. The top of the stack is the latest value, which the next
    one replaces if the history carries on the same way, so a history may be cut anywhere.
    """
    closed = 0
    for value in values:
        if height and value == stack[height - 1]:
            continue
        if height > 1 and (value > stack[height - 1]) == (stack[height - 1] > stack[height - 2]):
            height -= 1
        while height > 2:
            before, start, end = stack[height - 3], stack[height - 2], stack[height - 1]
            if (end < before or value < start) if start > end else (end > before or value > start):
                break
            starts[closed], ends[closed] = start, end
            closed += 1
            height -= 2
        stack[height] = value
        height += 1
    return height, closed


@cache
def _compiled() -> Callable[..., tuple[int, int]]:
    try:
        from numba import njit

        return njit(cache=True, nogil=True)(_close_cycles)
    except (ImportError, RuntimeError):  # No Numba here, or nowhere to keep its cache.
        return _close_cycles


def reversals(values: Array) -> Array:
    """The peaks and valleys of a history, with its two ends."""
    moving = values[1:] != values[:-1]
    if not moving.all():
        values = values[np.append(True, moving)]
    if len(values) < 3:
        return values
    rising = values[1:] > values[:-1]
    return values[np.flatnonzero(np.concatenate(([True], rising[1:] != rising[:-1], [True])))]


class RainflowCounter:
    """Counts a history that arrives in chunks. Only the residue is kept, and the cuts do not change the count."""

    def __init__(self, compiled: bool | None = None) -> None:
        """By default the loop is compiled once there has been enough work to repay it."""
        self._compiled = compiled
        self._stack: Array = np.empty(0)
        self._height = 0

    @property
    def residue(self) -> Array:
        """The reversals that have not closed a cycle."""
        return self._stack[: self._height].copy()

    def feed(self, chunk: ArrayLike) -> Cycles:
        """The cycles that this part of the history closes."""
        global _counted
        values = np.asarray(chunk, dtype=float)
        if values.ndim != 1 or not np.isfinite(values).all():
            raise InputError("a history must be a flat list of finite numbers. Remove or fill its gaps first.")
        values = reversals(values)
        _counted += len(values)
        room = self._height + len(values)
        if room > len(self._stack):
            self._stack = np.concatenate([self.residue, np.empty(room)])
        starts: Any
        ends: Any
        if self._compiled or (self._compiled is None and _counted > _WORTH_COMPILING):
            starts, ends = np.empty((2, room // 2))
            self._height, closed = _compiled()(np.ascontiguousarray(values), self._stack, self._height, starts, ends)
        else:
            stack, starts, ends = self._stack[:room].tolist(), [0.0] * (room // 2), [0.0] * (room // 2)
            self._height, closed = _close_cycles(values.tolist(), stack, self._height, starts, ends)
            self._stack[: self._height] = stack[: self._height]
        return Cycles.between(np.asarray(starts[:closed]), np.asarray(ends[:closed]), 1.0)

    def finish(self, repeating: bool = False) -> Cycles:
        """The residue as half cycles or, for a history that repeats, as the whole cycles that it closes with itself."""
        residue = self.residue
        if not repeating or len(residue) < 2:
            return Cycles.between(residue[:-1], residue[1:], 0.5)
        peak = int(np.argmax(residue))
        loop = RainflowCounter(self._compiled)
        inner = loop.feed(np.concatenate([residue[peak:], residue[: peak + 1]]))
        # From the highest peak round to itself, only that peak and the lowest valley stay open.
        return Cycles.joined([inner, Cycles.between(loop.residue[:1], loop.residue[1:2], 1.0)])


def count_cycles(history: ArrayLike, repeating: bool = False) -> Cycles:
    """The cycles of a whole history: with its residue as half cycles or, if it repeats, with every cycle closed."""
    counter = RainflowCounter()
    return Cycles.joined([counter.feed(history), counter.finish(repeating)])


def yearly_spectrum(passages: Iterable[tuple[Cycles, float]]) -> Spectrum:
    """The spectrum, largest range first, of histories in MPa that each happen so many times a year."""
    cycles = Cycles.joined(Cycles(c.ranges, c.means, c.counts * per_year) for c, per_year in passages if per_year)
    order = np.argsort(-cycles.ranges, kind="stable")
    return Spectrum(cycles.ranges[order], cycles.counts[order], means=cycles.means[order])
