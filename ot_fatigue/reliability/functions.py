"""Limit states as OpenTURNS functions, with derivatives whose steps suit each variable.

OpenTURNS' default step is 1e-5 and C is near 1e-12, which gives a wrong index with no warning.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import openturns as ot

from ot_fatigue.core.differences import FINE_STEP, WIDE_STEP, gradient, hessian
from ot_fatigue.core.marginal import Marginal
from ot_fatigue.core.numbers import Array
from ot_fatigue.reliability.detail import Sample


class LimitState:
    """A margin that reads only some of the variables, as the callables that `ot.PythonFunction` takes."""

    def __init__(
        self,
        margin: Callable[[Sample], Array],
        columns: Mapping[int, int],
        marginals: Sequence[Marginal],
        size: int,
        may_kink: bool,
    ) -> None:
        """`columns` gives the place, among `size` inputs, of each variable that the margin reads."""
        self._margin, self._size, self._may_kink = margin, size, may_kink
        self._variables, self._columns = list(columns), list(columns.values())
        used = [marginals[i] for i in columns]
        self._spreads = np.array([marginal.spread for marginal in used])
        self._positive = np.array([marginal.distribution.computeCDF(0.0) == 0 for marginal in used], dtype=bool)

    def _local(self, values: Array) -> Array:
        margin = self._margin(dict(zip(self._variables, values, strict=True)))
        return np.broadcast_to(margin, values.shape[1:])

    def _around(self, point: Any) -> tuple[Array, Array]:
        centre = np.asarray(point, dtype=float)[self._columns]
        near_zero = self._positive & (centre > 0)
        return centre, np.where(near_zero, np.minimum(centre, self._spreads), self._spreads)

    def sample(self, points: Any) -> Array:
        return np.array(self._local(np.asarray(points, dtype=float).T[self._columns]))[:, None]

    def gradient(self, point: Any) -> Array:
        result = np.zeros((self._size, 1))
        result[self._columns, 0] = gradient(self._local, *self._around(point))[1]
        return result

    def hessian(self, point: Any) -> Array:
        result = np.zeros((self._size, self._size, 1))
        centre, scales = self._around(point)
        steps = FINE_STEP * scales
        if self._may_kink:
            # A margin follows a positive variable's logarithm, whose own curvature a long step would miss.
            steps = np.minimum(
                WIDE_STEP * self._spreads, np.where(self._positive & (centre > 0), 0.08 * centre, np.inf)
            )
        result[np.ix_(self._columns, self._columns, [0])] = hessian(self._local, centre, steps)[..., None]
        return result

    def function(self, inputs: Sequence[str], output: str) -> ot.Function:
        """The OpenTURNS function, with these names."""
        function = ot.PythonFunction(
            self._size, 1, func_sample=self.sample, gradient=self.gradient, hessian=self.hessian
        )
        function.setInputDescription(list(inputs))
        function.setOutputDescription([output])
        return function
