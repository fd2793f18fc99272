"""What a method hands back, as arrays with one row for each curve of the model's `Structure`."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, ndtri

from ot_fatigue.core.numbers import Array

FURTHEST = 7.5
"""No index is given beyond this, either way: it is too safe to resolve, or certain."""
CHECKED = 6.2
"""On a grid, indices within this of zero must meet the precision."""


@dataclass
class Estimate:
    """In an index, +inf is too safe to resolve and -inf is certain. In a life, inf is past the horizon.

    NaN anywhere means that the method failed.
    """

    beta: Array
    annual_beta: Array
    lives: Array
    standard_error: Array | None = None
    annual_standard_error: Array | None = None
    life_standard_error: Array | None = None
    error_estimate: Array | None = None
    involvement: Array | None = None
    """For each member, the probability that it is in a failed cut set at the system's life, or the horizon."""
    importance_factors: dict[int, dict[str, float]] = field(default_factory=dict)
    moments: dict[int, tuple[float, float]] = field(default_factory=dict)
    """The updated mean and standard deviation of variables, by number."""
    samples: int | None = None
    effective_samples: float | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def failed(cls, curves: int, times: int, reason: str) -> "Estimate":
        """No number at all, and why."""
        nothing = np.full((curves, times), np.nan)
        return cls(nothing, nothing, nothing[:, 0], warnings=[reason])


def within_reach(beta: Array) -> Array:
    """The indices, with those beyond `FURTHEST` made infinite."""
    return np.where(np.abs(beta) > FURTHEST, np.copysign(np.inf, beta), beta)


def annual_index(beta: Array, before: Array) -> Array:
    """The index of failure between two times given survival to the first, from the cumulative indices at both."""
    between = np.where(beta > 0, ndtr(-beta) - ndtr(-before), ndtr(before) - ndtr(beta))
    return np.where(beta < -FURTHEST, -np.inf, index_of(between, ndtr(beta)))


def index_of(failure: Array | float, survival: Array | float) -> Array:
    """The reliability index from the smaller of two weights, which need not sum to 1."""
    with np.errstate(invalid="ignore", divide="ignore"):
        failure, survival = np.maximum(failure, 0.0), np.maximum(survival, 0.0)
        smaller = ndtri(np.minimum(failure, survival) / (failure + survival))
    return np.where(failure < survival, -smaller, smaller)
