"""Pearson correlations as correlations of normal scores, which is what a normal copula takes."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.optimize import brentq

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array

_NODES, _WEIGHTS = hermegauss(64)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


def normal_correlation(pearson: float, first: Callable[[Array], Array], second: Callable[[Array], Array]) -> float:
    """The correlation of two scores that gives this Pearson correlation to `first(score)` and `second(score)`."""
    if pearson == 0:
        return 0.0
    x, y = first(_NODES), second(_NODES)
    x_mean, y_mean = _WEIGHTS @ x, _WEIGHTS @ y
    scale = np.sqrt(_WEIGHTS @ (x - x_mean) ** 2) * np.sqrt(_WEIGHTS @ (y - y_mean) ** 2)

    def implied(rho: float) -> float:
        conditional = second(rho * _NODES[:, None] + np.sqrt(1 - rho**2) * _NODES) @ _WEIGHTS
        return float(_WEIGHTS @ ((x - x_mean) * (conditional - y_mean)) / scale)

    lowest, highest = implied(-1.0), implied(1.0)
    if not lowest < pearson < highest:
        raise InputError(
            f"a correlation of {pearson:g} cannot exist for these distributions. "
            f"Give one above {lowest:.4g} and below {highest:.4g}."
        )
    return float(brentq(lambda rho: implied(rho) - pearson, -1.0, 1.0, xtol=1e-13))
