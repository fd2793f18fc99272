"""A rising table that depends on an exponent, for a whole sample of exponents at once."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ot_fatigue.core.numbers import TINY, Array, Indices

LOWEST_EXPONENT, HIGHEST_EXPONENT = 0.5, 12.0
_STEP = 0.05
_GRID = np.arange(LOWEST_EXPONENT - 2 * _STEP, HIGHEST_EXPONENT + 2.5 * _STEP, _STEP)


def cubic_weights(fraction: Array) -> list[Array]:
    """Lagrange's weights on four even nodes, at a fraction of the way from the second to the third."""
    a, b, c, d = fraction + 1, fraction, fraction - 1, fraction - 2
    return [-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6]


class _Exact:
    def __init__(self, values: Array) -> None:
        self._values = values

    def at(self, knot: Indices) -> Array:
        """The table's value at each knot."""
        return self._values[knot]

    def locate(self, value: Array) -> Indices:
        """The last knot whose value is below each value, or the first knot."""
        return np.maximum(np.searchsorted(self._values, value) - 1, 0)


class _Interpolated:
    def __init__(self, logarithms: Array, m: Array) -> None:
        position = (np.clip(m, LOWEST_EXPONENT, HIGHEST_EXPONENT) - _GRID[0]) / _STEP
        row = position.astype(np.intp)
        self._knots = logarithms.shape[1]
        self._flat, self._first = logarithms.ravel(), (row - 1) * self._knots
        self._weights = cubic_weights(position - row)

    def at(self, knot: Indices) -> Array:
        first = self._first + knot
        value = np.exp(sum(w * self._flat[first + i * self._knots] for i, w in enumerate(self._weights)))
        return np.where(value > 2 * TINY, value, 0.0)

    def locate(self, value: Array) -> Indices:
        knot = np.zeros(np.broadcast(value, self._first).shape, dtype=np.intp)
        for bit in reversed(range(self._knots.bit_length())):
            trial = np.minimum(knot + (1 << bit), self._knots - 1)
            knot = np.where(self.at(trial) < value, trial, knot)
        return knot


class ExponentTable:
    """Exact for one exponent. For a sample of them, cubic in the logarithm, which is good to about 1e-6."""

    def __init__(self, build: Callable[[float], Array]) -> None:
        self._build = build
        self._exact: dict[float, _Exact] = {}

    def __call__(self, m: Array | float) -> _Exact | _Interpolated:
        if not isinstance(m, float):
            return _Interpolated(self._logarithms, m)
        if m not in self._exact:
            self._exact[m] = _Exact(self._build(m))
        return self._exact[m]

    @cached_property
    def _logarithms(self) -> Array:
        return np.log(np.maximum([self._build(float(m)) for m in _GRID], TINY))
