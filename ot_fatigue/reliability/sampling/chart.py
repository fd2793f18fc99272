"""Coordinates in which a measured crack's posterior is round, not thin and curved.

For a crack whose last reading is sharper than its prior, the chart holds that reading's sizing error in place of the
crack's initial size, or of its initiation period, and solves for that.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ot_fatigue.core.numbers import TINY, Array, Mask
from ot_fatigue.core.space import Points
from ot_fatigue.damage.protocol import Ordered, Reversible, Values
from ot_fatigue.reliability.design.margins import Reading
from ot_fatigue.reliability.sampling.posterior import Posterior

_STEP = 1e-5
_CHORD = 5e-3
"""The step for a size that is integrated numerically. A finer one meets its ripples, and gives wild weights."""
_REACH = 9.0
"""The score out to which the variable that gives a size is sought. The prior has under 1e-18 of its mass beyond."""


@dataclass(frozen=True)
class _Swap:
    reading: Reading
    role: str
    variable: int
    row: int
    sign: float
    """Whether the crack's size rises or falls with the variable."""


class Chart:
    """A change of some of the sampled coordinates, with its Jacobian."""

    def __init__(self, posterior: Posterior, readings: list[Reading], mode: Array) -> None:
        self._posterior, self._space = posterior, posterior.space
        space = posterior.space
        self.coordinates = posterior.sampled.copy()
        """The coordinate of the whole space that each row of the chart holds."""
        self._swaps = []
        users = Counter(slot for c in posterior.model.cracks for slot in c.slots.values() if isinstance(slot, int))
        for reading in {reading.crack: reading for reading in readings}.values():
            damage, slots = reading.crack.damage, reading.crack.slots
            if isinstance(damage, Reversible):
                signs: Mapping[str, float] = {"initial_size": 1.0}
            else:
                signs = damage.ordering_variables() if isinstance(damage, Ordered) else {}
            free = {r: i for r in signs if isinstance(i := slots[r], int) and users[i] == 1 and space.is_private(i)}
            if free and space.is_private(reading.error):
                slopes = dict(zip(reading.coordinates, np.abs(reading.linearise(mode)[1]), strict=True))
                steepest, role = max((slopes[space.own[i]], role) for role, i in free.items())
                if steepest > slopes[space.own[reading.error]]:
                    row = int(np.searchsorted(posterior.sampled, space.own[free[role]]))
                    self._swaps.append(_Swap(reading, role, free[role], row, signs[role]))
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
            if not isinstance(crack.damage, Reversible):
                sample[swap.row] = self._search(swap, crack.values(points), points.score(swap.variable), size)
                continue
            history = crack.detail.loading, crack.start, swap.reading.sighting.time
            initial = crack.damage.size_before(crack.values(points), *history, size)
            own = self._posterior.conditional(swap.variable, coordinates).residual(initial)
            sample[swap.row] = np.where(initial > 0, np.clip(own, -_REACH, _REACH), -_REACH)
        return sample

    def _search(self, swap: _Swap, values: Values, score: Array, size: Array) -> Array:
        """The variable's own coordinate that gives each size, by halving and then by the Illinois rule."""
        space, reading = self._space, swap.reading
        marginal, weight = space.marginals[swap.variable], swap.sign * space.own_weight(swap.variable)
        ends, gaps = np.outer([-_REACH, _REACH], np.ones(len(size))), np.full((2, len(size)), np.nan)
        found, last, left = np.zeros(len(size)), np.full(len(size), -1), np.flatnonzero(size > 0)
        for turn in range(50):
            if not len(left):
                break
            share = gaps[0, left] / (gaps[0, left] - gaps[1, left])
            share = np.where(np.isnan(share) | (turn < 7 or turn % 5 == 1), 0.5, share)
            found[left] = trial = ends[0, left] + share * (ends[1, left] - ends[0, left])
            some = {role: value[left] if isinstance(value, np.ndarray) else value for role, value in values.items()}
            some[swap.role] = marginal.value(score[left] + weight * trial)
            seen = reading.crack.seen(some, reading.sighting)
            side = (seen > size[left]).astype(int)
            gaps[1 - side, left] /= np.where((side == last[left]) & (turn >= 7), 2.0, 1.0)
            ends[side, left], gaps[side, left], last[left] = trial, np.log(seen / size[left]), side
            missed = np.abs(seen - size[left]) > 1e-4 * space.marginals[reading.error].spread
            # Where no value gives the size, the search ends against its reach or at a jump.
            left = left[missed & (ends[1, left] - ends[0, left] > 1e-8) & (np.abs(trial) < _REACH - 0.2)]
        return swap.sign * found

    def enter(self, sample: Array) -> tuple[Array, Array]:
        """The same points in the chart, and the logarithm of the Jacobian of this change."""
        charted, log_jacobian = sample.copy(), np.zeros(sample.shape[1])
        coordinates = self._posterior.whole(sample)
        scores = self._space.matrix @ coordinates
        points = Points(self._space, scores)
        for swap in self._swaps:
            crack, marginal = swap.reading.crack, self._space.marginals[swap.variable]
            step = _STEP if isinstance(crack.damage, Reversible) else _CHORD
            steps = step * self._space.own_weight(swap.variable) * np.array([[0.0], [1.0], [-1.0]])
            values = {**crack.values(points), swap.role: marginal.value(scores[swap.variable] + steps)}
            errors = crack.seen(values, swap.reading.sighting) - swap.reading.size
            here, above, below = self._posterior.conditional(swap.reading.error, coordinates).residual(errors)
            charted[swap.row] = here
            least, most = np.sort(swap.sign * np.array([above - here, here - below]) / step, axis=0)
            # The two sides differ widely only across a true jump, as where a threshold arrests the crack.
            slope = np.where((most > 3 * least) & (least > 0), least, (least + most) / 2)
            log_jacobian += np.log(np.maximum(slope, TINY))
        return charted, log_jacobian

    def exists(self, drawn: Array, sample: Array, recovered: Array) -> Mask:
        """Which drawn points have an initial size: they come back from `leave` and `enter` as they were."""
        rows = [swap.row for swap in self._swaps]
        return (np.abs(drawn[rows] - recovered[rows]).max(axis=0) < 0.01) & (np.abs(sample[rows]).max(axis=0) < _REACH)
