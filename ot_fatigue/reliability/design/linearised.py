"""Evidence and failure together, linearised at their joint design point."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from ot_fatigue.core.numbers import TINY, Array
from ot_fatigue.reliability.design.margins import Margin, Reading, Tangent
from ot_fatigue.reliability.design.multinormal import log_intersection, propagate
from ot_fatigue.reliability.design.search import DesignPoint, stack

Margins = Sequence[Margin | Tangent]

SLACK = 4.5
"""A bound that is this many standard deviations from the design point is left out."""


class Linearised:
    """The readings fix some directions. In the rest, `targets` and then the evidence's bounds are half-spaces."""

    def __init__(self, design: DesignPoint, readings: Margins, bounds: Margins, targets: Margins = ()) -> None:
        self.design, self._targets = design, len(targets)
        self.targeted = bool(targets)
        point = design.point
        values, rows = stack(readings, point)
        basis, triangle = np.linalg.qr(rows.T)
        self._fixed = basis.T
        offset = solve_triangular(triangle.T, rows @ point - values, lower=True) if len(rows) else np.zeros(0)
        self._centre = basis @ offset
        scales = [reading.millimetres(point) if isinstance(reading, Reading) else 1.0 for reading in readings]
        self._log_density = float(-offset @ offset / 2 - np.log(np.abs(triangle.diagonal()) * scales).sum())

        values, rows = stack([*targets, *bounds], point)
        free = rows - (rows @ basis) @ basis.T
        norms = np.maximum(np.linalg.norm(free, axis=1), TINY)
        keep = (np.arange(len(rows)) < len(targets)) | (values > -SLACK * norms) & (norms > 1e-9)
        self._norms, self._values = norms[keep], values[keep]
        self.rows = free[keep] / self._norms[:, None]
        self._limits = (rows @ (point - self._centre) - values)[keep] / self._norms

    def log_probability(self, first_values: Sequence[float] = ()) -> Array:
        """Of everything together, less a constant; and again for each other value that the first margin might have."""
        limits = np.tile(self._limits[:, None], 1 + len(first_values))
        if first_values:
            limits[0, 1:] += (self._values[0] - np.array(first_values)) / self._norms[0]
        return self._log_density + log_intersection(self.rows, limits)

    @cached_property
    def _propagated(self) -> tuple[Array, Array]:
        return propagate(self.rows, self._limits)

    @property
    def mean(self) -> Array:
        """Of the coordinates, given everything."""
        return self._centre + self._propagated[0]

    def narrowing(self, cautious: bool = False) -> Array:
        """Rows W such that the evidence leaves the covariance I - W'W.

        An inequality leaves a tail that is not normal, and a thin slab curves away: `cautious` narrows them less.
        """
        precision = np.maximum(self._propagated[1], 0.0)
        precision = np.minimum(precision / 2, 12.0) if cautious else precision
        scaled = (np.sqrt(precision)[:, None] * self.rows)[self._targets :]
        root = np.linalg.cholesky(np.eye(len(scaled)) + scaled @ scaled.T)
        return np.vstack([self._fixed, solve_triangular(root, scaled, lower=True) if len(scaled) else scaled])
