"""Failure and evidence as margins in standard space. Each event holds where its margin is at or below zero."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial, reduce
from typing import cast

import numpy as np

from ot_fatigue.core.differences import FINE_STEP, WIDE_STEP, gradient, hessian
from ot_fatigue.core.numbers import Array, Indices
from ot_fatigue.core.space import Points, Space
from ot_fatigue.damage.protocol import Ways
from ot_fatigue.evidence.events import Detection, Measured
from ot_fatigue.reliability.detail import Crack, Sighting

CORNER = 0.15
"""In standard deviations: the radius to which the corner is rounded where failure needs two things at once."""


class Margin:
    """A function of the few coordinates that it uses. Searching the others only slows or breaks a solver."""

    def __init__(
        self, space: Space, function: Callable[[Points], Array], crack: Crack, noise: Sequence[int] = ()
    ) -> None:
        """`function` reads the variables of this crack, and those of `noise`."""
        self._space, self._function, self._variables = space, function, space.closure([*crack.variables, *noise])
        self._step = WIDE_STEP if crack.may_kink else FINE_STEP
        rows = [space.row(i) for i in self._variables]
        self.coordinates = np.unique(np.concatenate([np.zeros(0, dtype=int), *(row[0] for row in rows)]))
        self._map = np.zeros((len(rows), len(self.coordinates)))
        for k, (coordinates, weights) in enumerate(rows):
            self._map[k, np.searchsorted(self.coordinates, coordinates)] = weights
        self._scales = np.ones(len(rows))
        self._last: tuple[bytes, tuple[float, Array]] | None = None

    def _local(self, scores: Array) -> Array:
        values = self._function(Points(self._space, dict(zip(self._variables, scores, strict=True))))
        return values if np.ndim(values) else np.full(scores.shape[1], values)

    def linearise(self, point: Array) -> tuple[float, Array]:
        """The value, and the gradient in this margin's own `coordinates`, at a point of the whole space."""
        own = point[self.coordinates]
        if self._last is None or self._last[0] != own.tobytes():
            value, slopes = gradient(self._local, self._map @ own, self._scales)
            self._last = own.tobytes(), (value, slopes @ self._map)
        return self._last[1]

    def distance(self, point: Array) -> float:
        """The value in standard deviations, to first order."""
        value, slopes = self.linearise(point)
        return value / max(float(np.sqrt(slopes @ slopes)), 1e-12)

    def hessian(self, point: Array) -> Array:
        """The second derivatives in its own `coordinates`."""
        second = hessian(self._local, self._map @ point[self.coordinates], self._step * self._scales)
        return self._map.T @ second @ self._map


class Reading(Margin):
    """Zero where the true size is the reading plus the sizing error.

    It compares the two on a scale that turns logarithmic for large cracks, which a solver can follow from afar.
    """

    def __init__(self, space: Space, crack: Crack, sighting: Sighting) -> None:
        self.crack, self.sighting, self.error = crack, sighting, cast(int, sighting.noise)
        self.size, self._unit = cast(Measured, sighting.event).size, space.marginals[self.error].spread
        if crack.may_kink:
            # A crack that has not formed, or stands still, is small over a wide region. Only its logarithm shows a way.
            self._unit *= 1e-4
        super().__init__(space, self._gap, crack, [self.error])

    def _gap(self, points: Points) -> Array:
        size = self.crack.seen(self.crack.values(points), self.sighting)
        return np.arcsinh(size / self._unit) - np.arcsinh((self.size + points[self.error]) / self._unit)

    def millimetres(self, point: Array) -> float:
        """The size that one unit of this margin stands for, where it is zero."""
        error = self._space.points(point[:, None])[self.error][0]
        return float(np.hypot(self._unit, self.size + error))


@dataclass(frozen=True, eq=False)
class Tangent:
    """A margin that is linear, in standard deviations: `beta + slopes @ u`."""

    coordinates: Indices
    beta: float
    slopes: Array

    def __neg__(self) -> "Tangent":
        return Tangent(self.coordinates, -self.beta, -self.slopes)

    def linearise(self, point: Array) -> tuple[float, Array]:
        return self.beta + float(self.slopes @ point[self.coordinates]), self.slopes


def failure(space: Space, crack: Crack, time: float, sign: float = 1.0) -> Margin:
    """That the crack has failed by `time` or, with a sign of -1, that it has not."""

    def ways(points: Points) -> Ways:
        return crack.guides(crack.values(points), time)

    @cache
    def slope(way: int, part: int) -> float:
        """In standard deviations, margins compare; and one that nothing moves is either always met or never."""
        alone = Margin(space, lambda points: ways(points)[way][part], crack)
        return max(float(np.linalg.norm(alone.linearise(np.zeros(space.dimension))[1])), 1e-6)

    def margin(points: Points) -> Array:
        if len(every := ways(points)) == 1 and len(every[0]) == 1:
            return sign * every[0][0]
        scaled = [[part / (CORNER * slope(i, j)) for j, part in enumerate(way)] for i, way in enumerate(every)]
        return sign * CORNER * reduce(np.minimum, [reduce(np.logaddexp, way) for way in scaled])

    return Margin(space, margin, crack)


def _detection(space: Space, crack: Crack, sighting: Sighting, points: Points) -> Array:
    size, noise = crack.seen(crack.values(points), sighting), sighting.noise
    if isinstance(noise, float):
        excess = np.log(size / noise)
    elif space.marginals[variable := cast(int, noise)].continuous:
        excess = space.marginals[variable].score(size) - points.score(variable)
    else:
        excess = np.log(size / points[variable])
    return -excess if cast(Detection, sighting.event).found else excess


class Evidence:
    """A scenario's observations: `readings` must be zero, and `bounds` at or below it."""

    def __init__(self, space: Space, cracks: list[Crack]) -> None:
        self.readings: list[Reading] = []
        self.detections: list[Margin] = []
        for crack, sighting in [(each, seen) for each in cracks for seen in each.sightings]:
            if isinstance(sighting.event, Measured):
                self.readings.append(Reading(space, crack, sighting))
            elif isinstance(sighting.event, Detection):
                margin = partial(_detection, space, crack, sighting)
                self.detections.append(Margin(space, margin, crack, sighting.variables))
        intact = [failure(space, crack, crack.intact_until, -1.0) for crack in cracks if crack.intact_until is not None]
        self.bounds = self.detections + intact

    def __bool__(self) -> bool:
        return bool(self.readings or self.bounds)
