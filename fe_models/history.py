"""The stresses of many points during one passage."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fe_models.checks import Array
from fe_models.polyline import side_by_side

_BLOCK = 2_000_000
"""Numbers held at once while going through the points."""


@dataclass(frozen=True, eq=False)
class History:
    """Stresses in MPa, straight between the times. A time given twice is a jump.

    They are kept as a product, which for a whole bridge is far smaller than the stresses themselves.
    """

    times: Array
    """Seconds since the first load reached the track. At 3.6 km/h they are also the metres run."""
    weights: Array
    """(times, terms)."""
    shapes: Array
    """(terms, points)."""
    midway: float
    """When the middle of the vehicle passes the middle of the track."""

    @property
    def stresses(self) -> Array:
        """(times, points)."""
        return self.weights @ self.shapes

    def __iter__(self) -> Iterator[Array]:
        """Each point's stresses in turn."""
        size = max(1, _BLOCK // len(self.times))
        for first in range(0, self.shapes.shape[1], size):
            yield from self.shapes[:, first : first + size].T @ self.weights.T

    def scaled(self, factors: Array | float) -> "History":
        """With each point's stresses multiplied by its factor."""
        return replace(self, shapes=self.shapes * factors)

    def meeting(self, other: "History", delay: float = 0.0) -> "History":
        """Both passages at once, with the other one midway `delay` seconds after this one."""
        shifted = other.times - other.midway + self.midway + delay
        times, weights = side_by_side([(self.times, self.weights), (shifted, other.weights)])
        return History(times - times[0], weights, np.vstack([self.shapes, other.shapes]), self.midway - times[0])
