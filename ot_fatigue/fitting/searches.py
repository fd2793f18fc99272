"""Searches for the least sum of squares in a box. Each asks for as many points at once as it can."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from ot_fatigue.core.numbers import Array

Residuals: TypeAlias = Callable[[Array], Array]
"""From points, one a row, to their residuals, one a row. It remembers the points that it has seen."""

_STEP = 1e-4


def jacobian(residuals: Residuals, point: Array, upper: Array) -> Array:
    """By differences that stay within the box."""
    steps = np.where(point + _STEP > upper, -_STEP, _STEP)
    values = residuals(np.vstack([point, point + np.diag(steps)]))
    return (values[1:] - values[0]).T / steps


def squares(residuals: Residuals, points: Array) -> Array:
    """The sum of squares at each point."""
    return np.sum(residuals(points) ** 2, axis=1)


def least_squares(residuals: Residuals, start: Array, lower: Array, upper: Array, seed: int) -> tuple[Array, bool]:
    """A trust-region Gauss-Newton search. Like the others, it gives its best point and whether it converged."""
    from scipy import optimize

    # SciPy sizes its first region by the start's distance from zero, so the start is put at 1.
    found = optimize.least_squares(
        lambda x: residuals((x - 1 + start)[None])[0],
        np.ones(len(start)),
        lambda x: jacobian(residuals, x - 1 + start, upper),
        bounds=(lower - start + 1, upper - start + 1),
        xtol=1e-4,
        ftol=1e-4,
        gtol=1e-12,
        max_nfev=100,
    )
    return np.clip(found.x - 1 + start, lower, upper), bool(found.success)


def simplex(residuals: Residuals, start: Array, lower: Array, upper: Array, seed: int) -> tuple[Array, bool]:
    """Nelder and Mead's downhill simplex. After its first corners it asks for one point at a time."""
    from scipy import optimize

    steps = 0.25 * np.where(upper - start >= start - lower, upper - start, lower - start)
    corners = np.vstack([start, start + np.diag(steps)])
    residuals(corners)
    found = optimize.minimize(
        lambda x: squares(residuals, x[None])[0],
        start,
        method="Nelder-Mead",
        bounds=optimize.Bounds(lower, upper),
        options={
            "initial_simplex": corners,
            "xatol": 2e-3,
            "fatol": 1e-7,
            "adaptive": len(start) > 2,
            "maxfev": 300 * len(start),
        },
    )
    return found.x, bool(found.success)


def evolution(residuals: Residuals, start: Array, lower: Array, upper: Array, seed: int) -> tuple[Array, bool]:
    """Differential evolution over the whole box, a generation at a time, and then a local search from its best."""
    from scipy import optimize

    found = optimize.differential_evolution(
        lambda points: squares(residuals, points.T),
        optimize.Bounds(lower, upper),
        x0=np.clip(start, lower + 1e-9, upper - 1e-9),
        popsize=8,
        maxiter=40,
        tol=0.05,
        atol=1e-5,
        seed=seed,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return least_squares(residuals, found.x, lower, upper, seed)


SEARCHES: Mapping[str, Callable[[Residuals, Array, Array, Array, int], tuple[Array, bool]]] = {
    "least_squares": least_squares,
    "simplex": simplex,
    "evolution": evolution,
}
