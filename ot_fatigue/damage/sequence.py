"""The damage stress model, in which the order of the loads matters (Mesmacque et al.; Adasooriya, section 6).

After n cycles of a range S whose life is N, let S_eq be the range whose life is N - n. The damage is
D = (S_eq - S) / (S_u - S), it carries over from one range to the next, and the detail fails at D = 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import TINY, Array, positive
from ot_fatigue.damage.cycles import check_counting, counted_range
from ot_fatigue.damage.sn_curves import SNCurve
from ot_fatigue.damage.stages import age_at, stages_of
from ot_fatigue.loading.history import Loading

_DAMAGE = np.append(0.0, np.geomspace(1e-7, 1.0, 2000))


@dataclass(frozen=True)
class DamageStressModel:
    """On the full-range curve N(S) - N(S_u), which bends over to reach the ultimate strength at no cycles."""

    curve: SNCurve
    ultimate_strength: float
    """S_u in MPa."""
    dead_load: float = 0.0
    compression: float = 1.0

    def __post_init__(self) -> None:
        if not 100 <= positive("ultimate_strength", self.ultimate_strength) <= 3000:
            raise InputError(f"ultimate_strength is in MPa, from 100 to 3000, not {self.ultimate_strength:g}.")
        check_counting(self.dead_load, self.compression, None)

    def cycles(self, ranges: Array | float) -> Array:
        """The full-range curve."""
        return np.maximum(self.curve.cycles(ranges) - self.curve.cycles(self.ultimate_strength), 0.0)

    def life(self, loading: Loading, stress: float = 1.0, volume: float = 1.0, partial_factor: float = 1.0) -> float:
        """The age at failure, or `NEVER`. Eras follow each other, and the cycles within one are evenly mixed."""
        stages, damage, clock = stages_of(loading, with_means=self.compression < 1), 0.0, 0.0
        for counts, end, factor, wastage in zip(
            stages.counts, stages.ends, stages.factors, stages.wastage, strict=True
        ):
            full = stress * factor * stages.ranges
            lowest = self.dead_load * wastage + stress * factor * stages.means - full / 2
            ranges = partial_factor * counted_range(full, lowest, self.compression)
            if (damaging := counts * self.curve.counts(ranges) > 0).any():
                spent = self._clock(ranges[damaging], volume * counts[damaging])
                left = spent[-1] - (begun := float(np.interp(damage, _DAMAGE, spent)))
                if clock + left <= end:
                    return float(age_at(loading, np.array(clock + left), 0.0))
                damage = float(np.interp(begun + end - clock, spent, _DAMAGE))
            clock = end
        return float(age_at(loading, np.array(math.inf), 0.0))

    def _clock(self, ranges: Array, counts: Array) -> Array:
        """How long these cycles take to bring a new detail to each of `_DAMAGE`."""
        lives = self.cycles(ranges + _DAMAGE[:, None] * (self.ultimate_strength - ranges))
        with np.errstate(over="ignore"):
            rates = (counts / np.maximum(-np.diff(lives, axis=0), TINY)).sum(axis=1)
        return np.append(0.0, np.cumsum(1 / rates))
