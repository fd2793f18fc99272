"""Crack growth as a Gamma process about the Paris curve (Huang et al. 2016, Eq. 6 to 11)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np
import openturns as ot
from scipy.special import gammainc, gammaincc

from ot_fatigue.core.description import Described
from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import TINY, Array, positive, vector, whole
from ot_fatigue.core.randomness import seeded
from ot_fatigue.core.variables import Dependence, Quantity, constant_of
from ot_fatigue.damage.geometry import Geometry, evaluate
from ot_fatigue.damage.paris import ParisLaw
from ot_fatigue.damage.protocol import CrackModel, Values
from ot_fatigue.damage.resistance import Resistance
from ot_fatigue.loading.history import Loading

RUNAWAY = 1e7
"""mm. With m above 2 the Paris curve becomes infinite in a finite time. Here it stops at this size."""

NO_FUNCTION = (
    "a Gamma process is random at every step, so it has no failure time or size as a function of variables. "
    'Only method = "closed_form" solves it. For anything else, leave gamma_process out and make C random.'
)


@runtime_checkable
class Process(CrackModel, Protocol):
    """Grows by independent random steps about a mean path, and knows their probabilities in closed form."""

    def mean_size(self, values: Values, loading: Loading, start: Array | float, time: Array | float) -> Array:
        """In mm. It runs on past the critical size."""

    def mean_life(self, values: Values, loading: Loading, start: Array | float) -> Array:
        """When the mean path is critical."""

    def chances(self, mean: Array | float, step: Array | float) -> tuple[Array, Array]:
        """The probabilities that growth with this mean is less than `step`, and that it is not."""

    def excess(self, mean: float, step: Array) -> tuple[Array, Array]:
        """By how much growth with this mean is expected to fall short of `step`, and to pass it."""

    def sample_paths(
        self, values: Values, loading: Loading, times: Sequence[float] | Array, count: int, seed: int = 0
    ) -> Array:
        """Sizes at these times, one path a row."""


class ParisCurve:
    """Size against the sum of C n S^m, with no end at a critical size."""

    def __init__(self, geometry: Geometry, known_up_to: float) -> None:
        """Where the geometry no longer holds, it keeps its last value."""
        limit = min(getattr(geometry, "max_size", math.inf), RUNAWAY)
        try:
            self._resistance = Resistance(lambda size: evaluate(geometry, np.minimum(size, limit)), RUNAWAY)
        except InputError:
            self._resistance = Resistance(lambda size: evaluate(geometry, np.minimum(size, known_up_to)), RUNAWAY)

    def demand(self, m: float, small: Array | float, large: Array | float) -> Array:
        """What grows a crack from one size to the other: the integral of Eq. 3."""
        return self._resistance(m, small) - self._resistance(m, large)

    def size(self, m: float, initial: Array | float, demand: Array | float) -> Array:
        """The inverse of `demand`: Eq. 4, for any geometry."""
        size = self._resistance.size(m, np.maximum(self._resistance(m, initial) - demand, 0.0))
        return np.where(np.asarray(demand) > 0, np.maximum(size, initial), initial)


@dataclass(frozen=True, eq=False)
class GammaProcess(Described):
    """The size is `initial_size + Gamma(rate * (a(t) - initial_size), rate)`, where a(t) follows the Paris law.

    Every field is a constant: the scatter is the process's own, and independent between members.
    """

    m: float
    C: float
    """In mm per cycle, with the stress intensity range in MPa sqrt(mm)."""
    initial_size: float
    critical_size: float
    geometry: Geometry
    rate: float
    """The paper's lambda, per mm. The variance of any growth is its mean over `rate`."""
    dependence: ClassVar[Sequence[Dependence]] = ()

    def __post_init__(self) -> None:
        for name, quantity in self.law.variables().items():
            if (value := constant_of(quantity)) is None:
                raise InputError(
                    f"{name} is random, but a Gamma process has its own scatter, about one Paris curve. "
                    f"Give {name} as a number, or leave gamma_process out."
                )
            object.__setattr__(self, name, value)
        if not 1e-3 <= positive("rate", self.rate) <= 1e6:
            raise InputError(f"the Gamma process's rate is per mm, from 0.001 to 1,000,000, not {self.rate:g}.")

    @classmethod
    def about(cls, law: ParisLaw, rate: float) -> "GammaProcess":
        """The process whose mean path is this law's."""
        constants: Mapping[str, Any] = law.variables()
        return cls(**constants, geometry=law.geometry, rate=rate)

    @cached_property
    def law(self) -> ParisLaw:
        """The law of the mean path."""
        return ParisLaw(self.m, self.C, self.initial_size, self.critical_size, self.geometry)

    @cached_property
    def _curve(self) -> ParisCurve:
        return ParisCurve(self.geometry, self.critical_size)

    def variables(self) -> Mapping[str, Quantity]:
        return self.law.variables()

    def failure_time(self, values: Values, loading: Loading, start: float) -> Array:
        raise InputError(NO_FUNCTION)

    def size(self, values: Values, loading: Loading, start: float, time: float) -> Array:
        raise InputError(NO_FUNCTION)

    def mean_size(self, values: Values, loading: Loading, start: Array | float, time: Array | float) -> Array:
        moment = loading.moment(self.m, time) - loading.moment(self.m, start)
        return self._curve.size(self.m, values["initial_size"], self._speed(values) * moment)

    def mean_life(self, values: Values, loading: Loading, start: Array | float) -> Array:
        reserve = np.maximum(self._curve.demand(self.m, values["initial_size"], self.critical_size), 0.0)
        moment = loading.moment(self.m, start) + reserve / self._speed(values)
        return np.maximum(loading.time_at(self.m, moment), start)

    def chances(self, mean: Array | float, step: Array | float) -> tuple[Array, Array]:
        shape, limit = np.maximum(self.rate * mean, TINY), self.rate * np.maximum(step, 0.0)
        return gammainc(shape, limit), gammaincc(shape, limit)

    def excess(self, mean: float, step: Array) -> tuple[Array, Array]:
        # Weighted by its own value, a Gamma variable's shape is one more.
        (below, above), (less, more) = self.chances(mean, step), self.chances(mean + 1 / self.rate, step)
        return step * below - mean * less, mean * more - step * above

    def sample_paths(
        self, values: Values, loading: Loading, times: Sequence[float] | Array, count: int, seed: int = 0
    ) -> Array:
        """By sequential sampling from the opening (Eq. 7 to 9)."""
        ages = vector("times", times)
        if (np.diff(ages, prepend=0.0) < 0).any():
            raise InputError("times must rise from zero. Sort them.")
        shapes = self.rate * np.diff(self.mean_size(values, loading, 0.0, ages), prepend=self.initial_size)
        steps = np.zeros((whole("count", count, 1), len(ages)))
        with seeded(seed):
            for k in np.flatnonzero(shapes > 0):
                steps[:, k] = ot.DistFunc.rGamma(float(shapes[k]), count)
        return self.initial_size + np.cumsum(steps, axis=1) / self.rate

    def _speed(self, values: Values) -> Array:
        return np.asarray(self.C * values["stress"] ** self.m * values["volume"])
