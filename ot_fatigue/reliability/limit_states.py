"""A model's variables, limit states and events as plain OpenTURNS objects."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import cast

import numpy as np
import openturns as ot

from ot_fatigue.core.marginal import marginal_of
from ot_fatigue.core.numbers import TINY, Array
from ot_fatigue.core.space import Space
from ot_fatigue.core.variables import Distribution
from ot_fatigue.damage.protocol import Elongated
from ot_fatigue.evidence.events import Detection, Measured
from ot_fatigue.reliability.detail import Crack, Detail, Sample, Sighting
from ot_fatigue.reliability.functions import LimitState
from ot_fatigue.reliability.readings import Readings


class LimitStates:
    """Measurements add one last variable, uniform on 0 to 1, that turns their likelihood into an event."""

    def __init__(self, space: Space, cracks: Sequence[Crack]) -> None:
        self._space, self._cracks = space, cracks
        self._may_kink = any(crack.may_kink for crack in cracks)
        self._readings = Readings(space, cracks)
        order = [i for block in space.blocks for i in block]
        self._column = {variable: column for column, variable in enumerate(order)}
        self._names = [space.names[i] for i in order]
        self._marginals = list(space.marginals)
        if self._readings or not order:
            self._marginals.append(marginal_of(ot.Uniform(0.0, 1.0)))
            self._column[len(order)] = len(order)
            self._names.append("acceptance")

    @cached_property
    def distribution(self) -> Distribution:
        space = self._space
        marginals = [self._marginals[i].distribution for i in self._column]
        copulas = [space.copula(block) for block in space.blocks]
        if len(marginals) > len(space.copies):
            copulas.append(ot.IndependentCopula(1))
        distribution = ot.JointDistribution(marginals, ot.BlockIndependentCopula(copulas))
        distribution.setDescription(self._names)
        return distribution

    @cached_property
    def vector(self) -> ot.RandomVector:
        return ot.RandomVector(self.distribution)

    def event(self, function: ot.Function) -> ot.RandomVector:
        return ot.ThresholdEvent(ot.CompositeRandomVector(function, self.vector), ot.LessOrEqual(), 0.0)

    def failure(self, details: Sequence[Detail], time: float, name: str) -> ot.Function:
        variables = [i for detail in details for crack in detail.cracks for i in crack.variables]
        return self._function(partial(_failure, details, time), variables, f"failure of {name} by {time:g}")

    def detection(self, crack: Crack, sighting: Sighting) -> ot.Function:
        return self._function(partial(_detection, crack, sighting), crack.variables + sighting.variables, "detection")

    def measurement(self, crack: Crack, sighting: Sighting) -> ot.Function:
        return self._function(
            partial(_measurement, crack, sighting), crack.variables + sighting.variables, "measurement"
        )

    def evidence(self) -> ot.Function:
        variables = [
            i for crack in self._cracks for sighting in crack.sightings for i in crack.variables + sighting.variables
        ]
        acceptance = len(self._space.copies)
        self._readings.highest  # noqa: B018 (refuses now, and not inside OpenTURNS, if there is none)
        margin = partial(_evidence, self._cracks, self._readings, acceptance)
        return self._function(margin, variables + [acceptance] * bool(self._readings), "evidence")

    def _function(self, margin: Callable[[Sample], Array], variables: Iterable[int], name: str) -> ot.Function:
        columns = {i: self._column[i] for i in sorted(set(variables))}
        state = LimitState(margin, columns, self._marginals, len(self._names), self._may_kink)
        return state.function(self._names, name)


def _noise(sighting: Sighting, sample: Sample) -> Array | float:
    return sample[sighting.noise] if isinstance(sighting.noise, int) else cast(float, sighting.noise)


def _failure(details: Sequence[Detail], time: float, sample: Sample) -> Array:
    return np.min(np.broadcast_arrays(*(detail.margin(sample, time) for detail in details)), axis=0)


def _detection(crack: Crack, sighting: Sighting, sample: Sample) -> Array:
    values = crack.values(sample)
    # A failed member is found however large the detectable size.
    critical = cast(Elongated, crack.damage).longest or 0.0 if sighting.event.sees_length else values["critical_size"]
    return crack.seen(values, sighting) - np.minimum(_noise(sighting, sample), critical)


def _measurement(crack: Crack, sighting: Sighting, sample: Sample) -> Array:
    size = crack.seen(crack.values(sample), sighting)
    return size - cast(Measured, sighting.event).size - _noise(sighting, sample)


def _evidence(cracks: Sequence[Crack], readings: Readings, acceptance: int, sample: Sample) -> Array:
    return evidence_margin(cracks, readings, sample, sample[acceptance] if readings else 0.0)


def evidence_margin(cracks: Sequence[Crack], readings: Readings, sample: Sample, acceptance: Array | float) -> Array:
    """The largest of the observations' margins. The readings' is U <= likelihood / its highest value (Straub 2011)."""
    margins = []
    for crack in cracks:
        if crack.intact_until is not None:
            margins.append(-crack.margin(crack.values(sample), crack.intact_until))
        for sighting in crack.sightings:
            if isinstance(sighting.event, Detection):
                margins.append(_detection(crack, sighting, sample) * (-1 if sighting.event.found else 1))
    if readings:
        log_likelihood = np.maximum(readings.log_density(readings.errors(sample)), -1e200)
        margins.append(np.arcsinh(np.log(np.maximum(acceptance, TINY)) + readings.highest - log_likelihood))
    return np.max(np.broadcast_arrays(*margins), axis=0) if margins else np.array(-1.0)
