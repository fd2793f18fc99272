"""Any number of cycles, in bounded memory."""

import numpy as np

from ot_fatigue.core.numbers import Array
from ot_fatigue.loading.rainflow import Cycles

_DROPPED_BITS = 42
"""Of a float's 52. Ranges that differ only in these are within 0.1% of one another."""


class Tally:
    """The number of cycles of each range.

    Past `most` distinct ranges, those within 0.1% are merged, so as to keep the number of cycles, the sum of n S^3
    and the largest range.
    """

    def __init__(self, most: int) -> None:
        self.merged = False
        self._most, self._held = most, 0
        self._parts: list[tuple[Array, Array]] = [(np.empty(0), np.empty(0))]

    def add(self, cycles: Cycles) -> None:
        self._parts.append((cycles.ranges, cycles.counts))
        self._held += len(cycles.ranges) + 20  # An array costs memory even when it is empty.
        if self._held > self._most:
            self.totals()

    def totals(self) -> tuple[Array, Array]:
        """The ranges, rising, and their counts."""
        ranges, where = np.unique(np.concatenate([part[0] for part in self._parts]), return_inverse=True)
        counts: Array = np.bincount(where, np.concatenate([part[1] for part in self._parts])).astype(float)
        self.merged |= len(ranges) > self._most
        if self.merged:
            classes = ranges.view(np.int64) >> _DROPPED_BITS
            classes[-1] += 1
            starts = np.flatnonzero(np.diff(classes, prepend=-1))
            largest, cubes = ranges[-1], np.add.reduceat(counts * (ranges / ranges[-1]) ** 3, starts)
            counts = np.add.reduceat(counts, starts)
            ranges = largest * np.cbrt(cubes / counts)
        self._parts, self._held = [(ranges, counts)], 0
        return ranges, counts
