"""Coordinates in which a measured crack's posterior is round, not thin and curved.

For a crack whose last reading is sharper than its prior, the chart holds that reading's sizing error in place of the
crack's initial size, and solves for the size.
"""

from collections import Counter
from dataclasses import dataclass
from typing import cast

import numpy as np

from ot_fatigue.core.numbers import TINY, Array, Mask
from ot_fatigue.core.space import Points
from ot_fatigue.damage.protocol import Reversible
from ot_fatigue.reliability.design.margins import Reading
from ot_fatigue.reliability.sampling.posterior import Posterior

_STEP = 1e-5


@dataclass(frozen=True)
class _Swap:
    reading: Reading
    initial_size: int
    row: int


class Chart:
    """A change of some of the sampled coordinates, with its Jacobian."""

    def __init__(self, posterior: Posterior, readings: list[Reading], mode: Array) -> None:
        self._posterior, self._space = posterior, posterior.space
        space = posterior.space
        self.coordinates = posterior.sampled.copy()
        """The coordinate of the whole space that each row of the chart holds."""
        self._swaps = []
        users = Counter(crack.slots.get("initial_size") for crack in posterior.model.cracks)
        for reading in {reading.crack: reading for reading in readings}.values():
            size = reading.crack.slots["initial_size"]
            if not (isinstance(size, int) and users[size] == 1 and isinstance(reading.crack.damage, Reversible)):
                continue
            if space.is_private(size) and space.is_private(reading.error):
                slopes = dict(zip(reading.coordinates, np.abs(reading.linearise(mode)[1]), strict=True))
                if slopes[space.own[size]] > slopes[space.own[reading.error]]:
                    row = int(np.searchsorted(posterior.sampled, space.own[size]))
                    self._swaps.append(_Swap(reading, size, row))
                    self.coordinates[row] = space.own[reading.error]

    def __bool__(self) -> bool:
        return bool(self._swaps)

    def leave(self, charted: Array) -> Array:
        """The sampled coordinates of these points. For a reading that no initial size gives, they mean nothing."""
        space, sample = self._space, charted.copy()
        coordinates = np.zeros((space.dimension, charted.shape[1]))
        coordinates[self.coordinates] = charted
        points = space.points(coordinates)
        for swap in self._swaps:
            crack, size = swap.reading.crack, swap.reading.size + points[swap.reading.error]
            history = crack.detail.loading, crack.start, swap.reading.sighting.time
            initial = cast(Reversible, crack.damage).size_before(crack.values(points), *history, size)
            own = self._posterior.conditional(swap.initial_size, coordinates).residual(initial)
            sample[swap.row] = np.clip(own, -40.0, 40.0)
        return sample

    def enter(self, sample: Array) -> tuple[Array, Array]:
        """The same points in the chart, and the logarithm of the Jacobian of this change."""
        charted, log_jacobian = sample.copy(), np.zeros(sample.shape[1])
        coordinates = self._posterior.whole(sample)
        scores = self._space.matrix @ coordinates
        points = Points(self._space, scores)
        for swap in self._swaps:
            crack, marginal = swap.reading.crack, self._space.marginals[swap.initial_size]
            steps = np.array([[0.0], [_STEP * self._space.own_weight(swap.initial_size)]])
            values = {**crack.values(points), "initial_size": marginal.value(scores[swap.initial_size] + steps)}
            errors = crack.seen(values, swap.reading.sighting) - swap.reading.size
            here, beside = self._posterior.conditional(swap.reading.error, coordinates).residual(errors)
            charted[swap.row] = here
            log_jacobian += np.log(np.maximum((beside - here) / _STEP, TINY))
        return charted, log_jacobian

    def same(self, drawn: Array, recovered: Array) -> Mask:
        """Which points came back from `leave` and `enter` as they were drawn."""
        rows = [swap.row for swap in self._swaps]
        return np.abs(drawn[rows] - recovered[rows]).max(axis=0) < 0.01
