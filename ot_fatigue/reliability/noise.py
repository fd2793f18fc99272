"""A detectable size or a sizing error, as the likelihoods see it."""

import math

import numpy as np
from scipy.special import log_ndtr

from ot_fatigue.core.marginal import Marginal, log_normal_density
from ot_fatigue.core.numbers import Array
from ot_fatigue.core.space import Space


class Conditional:
    """A variable whose score is normal about `mean`, the part that other variables explain."""

    def __init__(self, marginal: Marginal, mean: Array | float, spread: float) -> None:
        self._marginal, self._mean, self._spread = marginal, mean, spread

    def residual(self, value: Array) -> Array:
        """The variable's own standard normal coordinate, if it takes this value."""
        return (self._marginal.score(value) - self._mean) / self._spread

    def log_above(self, value: Array) -> Array:
        return log_ndtr(-self.residual(value))

    def log_below(self, value: Array) -> Array:
        return log_ndtr(self.residual(value))

    def log_density(self, value: Array) -> Array:
        density = self._marginal.log_density(value)
        if self._spread == 1:
            return density
        score = self._marginal.score(value)
        own = log_normal_density((score - self._mean) / self._spread) - math.log(self._spread)
        return density + own - log_normal_density(score)


class Known:
    """A variable whose value is given."""

    def __init__(self, value: Array | float) -> None:
        self._value = value

    def log_above(self, value: Array) -> Array:
        return np.where(self._value > value, 0.0, -np.inf)

    def log_below(self, value: Array) -> Array:
        return np.where(self._value <= value, 0.0, -np.inf)

    def log_density(self, value: Array) -> Array:
        raise TypeError("a given value has no density")


def independent(space: Space, slot: int | float | None) -> Conditional | Known:
    """A variable of the model that nothing else tells of, or a constant."""
    return Conditional(space.marginals[slot], 0.0, 1.0) if isinstance(slot, int) else Known(slot or 0.0)
