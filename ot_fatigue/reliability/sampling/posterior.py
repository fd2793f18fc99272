"""A model evaluated on a sample: every failure time, and the likelihood of the evidence."""

from dataclasses import dataclass

import numpy as np

from ot_fatigue.core.numbers import Array
from ot_fatigue.core.space import Points
from ot_fatigue.evidence.events import Measured
from ot_fatigue.reliability.detail import Sighting, State
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.noise import Conditional, Known


@dataclass(frozen=True)
class Outcome:
    """One column for each point of a sample."""

    points: Points
    failure_times: Array
    """One row for each detail."""
    log_likelihood: Array


class Posterior:
    """Sizing errors, and detectable sizes where they can be, are integrated out and not sampled."""

    def __init__(self, model: FatigueModel) -> None:
        self.model, self.space = model, model.space
        space = model.space
        self._integrated = {
            s.noise
            for crack in model.cracks
            for s in crack.sightings
            if isinstance(s.noise, int) and (isinstance(s.event, Measured) or space.is_private(s.noise))
        }
        self.sampled = np.setdiff1d(np.arange(space.dimension), [space.own[i] for i in self._integrated]).astype(int)
        """The coordinates that a sample must fill in."""
        self.reported = sorted({i for crack in model.cracks for i in crack.variables})
        self.observed = any(crack.sightings for crack in model.cracks)

    def whole(self, sample: Array) -> Array:
        """All coordinates from the sampled ones, the others being zero."""
        coordinates = np.zeros((self.space.dimension, sample.shape[1]))
        coordinates[self.sampled] = sample
        return coordinates

    def conditional(self, variable: int, coordinates: Array) -> Conditional:
        """A variable given every coordinate but its own."""
        columns, weights = self.space.row(variable)
        others = columns != self.space.own[variable]
        mean = weights[others] @ coordinates[columns[others]] if others.any() else 0.0
        return Conditional(self.space.marginals[variable], mean, self.space.own_weight(variable))

    def evaluate(self, sample: Array) -> Outcome:
        """At the sampled coordinates, which have one point a column."""
        coordinates = self.whole(sample)
        points = self.space.points(coordinates)
        times = np.empty((len(self.model.details), sample.shape[1]))
        seen: list[tuple[Sighting, State]] = []
        for row, detail in enumerate(self.model.details):
            failures = []
            for crack in detail.cracks:
                values = crack.values(points)
                failures.append(crack.failure_time(values))
                seen += [(s, State(crack, values, s, failures[-1])) for s in crack.sightings]
            times[row] = detail.first_failure(failures)
        total = np.zeros(sample.shape[1])
        # In the variables' order, since under a negative correlation each sizing error follows the earlier ones.
        for sighting, state in sorted(seen, key=lambda pair: pair[0].noise or 0):
            variable, event = sighting.noise, sighting.event
            if not isinstance(variable, int):
                total += event.log_likelihood(state, Known(variable or 0.0))
            elif variable not in self._integrated:
                total += event.log_likelihood(state, Known(points[variable]))
            else:
                noise = self.conditional(variable, coordinates)
                total += event.log_likelihood(state, noise)
                if isinstance(event, Measured) and not self.space.is_private(variable):
                    coordinates[self.space.own[variable]] = noise.residual(state.size - event.size)
        return Outcome(points, times, total)
