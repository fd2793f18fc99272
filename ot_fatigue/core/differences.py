"""Central differences of a vectorised function, in one call."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ot_fatigue.core.numbers import Array


@cache
def _star(size: int) -> Array:
    return np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])


def gradient(function: Callable[[Array], Array], centre: Array, scales: Array) -> tuple[float, Array]:
    """The value and gradient of a function of one point a column. `scales` is each input's typical change."""
    size, steps = len(centre), 1e-4 * scales
    values = function(centre[:, None] + steps[:, None] * _star(size))
    return float(values[0]), (values[1 : size + 1] - values[size + 1 :]) / (2 * steps)


def hessian(function: Callable[[Array], Array], centre: Array, scales: Array) -> Array:
    """The second derivatives of the same."""
    size, steps = len(centre), 1e-2 * scales
    first, second = np.diag(steps)[:, :, None], np.diag(steps)[:, None, :]
    corners = np.stack([first + second, first - second, second - first, -first - second], axis=1)
    values = function(centre[:, None] + corners.reshape(size, 4 * size * size)).reshape(4, size, size)
    return (values[0] - values[1] - values[2] + values[3]) / (4 * np.outer(steps, steps))
