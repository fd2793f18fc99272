"""Central differences of a vectorised function, in one call."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ot_fatigue.core.numbers import Array

FINE_STEP, WIDE_STEP = 0.01, 0.5
"""For second derivatives, in standard deviations. A design point is drawn to any kink, such as a knee's, where a fine
step finds a curvature that is not there. The wide one reaches a deviation either side, as point-fitting SORM does."""


@cache
def _star(size: int) -> Array:
    return np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])


def gradient(function: Callable[[Array], Array], centre: Array, scales: Array) -> tuple[float, Array]:
    """The value and gradient of a function of one point a column. `scales` is each input's typical change."""
    size, steps = len(centre), 1e-4 * scales
    values = function(centre[:, None] + steps[:, None] * _star(size))
    return float(values[0]), (values[1 : size + 1] - values[size + 1 :]) / (2 * steps)


def hessian(function: Callable[[Array], Array], centre: Array, steps: Array) -> Array:
    """The second derivatives of the same, from points up to two of `steps` away."""
    size = len(centre)
    first, second = np.diag(steps)[:, :, None], np.diag(steps)[:, None, :]
    corners = np.stack([first + second, first - second, second - first, -first - second], axis=1)
    values = function(centre[:, None] + corners.reshape(size, 4 * size * size)).reshape(4, size, size)
    return (values[0] - values[1] - values[2] + values[3]) / (4 * np.outer(steps, steps))
