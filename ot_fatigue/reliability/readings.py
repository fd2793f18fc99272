"""The joint density of a scenario's sizing errors."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np
from scipy.optimize import minimize_scalar

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.core.marginal import Marginal
from ot_fatigue.core.numbers import Array
from ot_fatigue.core.space import Space
from ot_fatigue.evidence.events import Measured
from ot_fatigue.reliability.detail import Crack, Sample


class Readings:
    """Every measurement, in sets whose sizing errors are copies of one declaration."""

    def __init__(self, space: Space, cracks: Sequence[Crack]) -> None:
        self._readings = [(crack, s) for crack in cracks for s in crack.sightings if isinstance(s.event, Measured)]
        declarations = [space.copies[cast(int, s.noise)].declaration for _, s in self._readings]
        self._sets = [
            (d.marginal, space.correlation[d], [k for k, other in enumerate(declarations) if other is d])
            for d in dict.fromkeys(declarations)
        ]

    def __bool__(self) -> bool:
        return bool(self._readings)

    def errors(self, sample: Sample) -> Array:
        """The sizing errors that the readings imply, one a row."""
        errors = [crack.seen(crack.values(sample), s) - cast(Measured, s.event).size for crack, s in self._readings]
        return np.array(np.broadcast_arrays(*errors))

    def log_density(self, errors: Array) -> Array:
        """Of the rows of `errors` together, less a constant."""
        return np.sum([_log_density(marginal, rho, errors[rows]) for marginal, rho, rows in self._sets], axis=0)

    @cached_property
    def highest(self) -> float:
        """The most that `log_density` can be."""
        return sum(_highest(marginal, rho, len(rows)) for marginal, rho, rows in self._sets)


def _log_density(marginal: Marginal, rho: float, errors: Array) -> Array:
    density = marginal.log_density(errors).sum(axis=0)
    if not rho:
        return density
    scores = marginal.score(errors)
    squares = (scores**2).sum(axis=0)
    whitened = (squares - rho * scores.sum(axis=0) ** 2 / (1 + (len(errors) - 1) * rho)) / (1 - rho)
    return density + (squares - whitened) / 2


def _highest(marginal: Marginal, rho: float, count: int) -> float:
    """Sought where the errors are equal, as at the mode of any set that is alike and not opposed."""

    def along(scores: Array) -> Array:
        return _log_density(marginal, rho, np.tile(marginal.value(scores), (count, 1)))

    scores = np.linspace(-6.5, 6.5, 1301)
    values = along(scores)
    best = int(np.argmax(values))
    if values[best] > values[50:-50].max() + 1e-3:
        raise AnalysisError(
            "the joint density of these sizing errors has no highest value, so no event can stand for the "
            "measurements. Use importance_sampling or integration, which weigh them directly."
        )
    bounds = scores[best] - 0.01, scores[best] + 0.01
    return max(values[best], -minimize_scalar(lambda z: -along(np.array([z]))[0], bounds=bounds).fun)
