"""A polynomial chaos expansion that stands in for a structural model while it is sampled."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
import openturns as ot
from scipy.special import ndtri

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.core.marginal import marginal_of
from ot_fatigue.core.numbers import Array
from ot_fatigue.core.progress import Progress
from ot_fatigue.core.randomness import seeded, standard_normal
from ot_fatigue.core.variables import Quantity
from ot_fatigue.reliability.curve import SobolIndices

TOLERANCE = 0.003
"""The root mean square error allowed in a stress on fresh runs. It moves beta by about 0.015 at the most."""
SLIGHT = 1e-3
"""A member with less than this share of the worst one's damage is allowed ten times the error."""
WIDENING, REACH = 1.6, 4.75
"""Failure lies in the tails, so runs are spread this much wider than the variables, up to this score."""
FRESH_RUNS, ROUNDS, HIGHEST_DEGREE = 20, 4, 6


class Chaos:
    """The logarithm of each member's stress factor, in Hermite polynomials of the parameters' normal scores."""

    def __init__(self, parameters: Mapping[str, Quantity], members: list[str], result: Any, errors: Array) -> None:
        self._parameters, self._result = parameters, result
        self._marginals = [marginal_of(quantity) for quantity in parameters.values()]
        self._columns = {name: k for k, name in enumerate(members)}
        self._last: tuple[Array, Array] | None = None
        self.errors = dict(zip(members, errors.tolist(), strict=True))
        """For each member, the root mean square relative error in stress on runs that the fit never saw."""

    @classmethod
    def fit(
        cls, parameters: Mapping[str, Quantity], damage: Mapping[str, float], run: Callable[[Array], Array], seed: int
    ) -> "Chaos":
        """Double the runs until fresh ones confirm the fit. `damage` is each member's as a share of the worst."""
        marginals, members = [marginal_of(quantity) for quantity in parameters.values()], list(damage)

        def solved(scores: Array) -> tuple[Array, Array]:
            scores = np.clip(WIDENING * scores, -REACH, REACH)
            return scores, run(np.column_stack([each.value(z) for each, z in zip(marginals, scores.T, strict=True)]))

        allowed = np.where(np.array(list(damage.values())) < SLIGHT, 10 * TOLERANCE, TOLERANCE)
        size = max(16, 4 * len(marginals))
        for attempt in range(ROUNDS):
            # A longer Sobol sequence starts with the shorter, whose runs are cached.
            design = ndtri(np.asarray(ot.SobolSequence(len(marginals)).generate(size << attempt)))
            result = _best_expansion(*solved(design), allowed)
            with seeded(seed, attempt + 1):
                scores, truth = solved(standard_normal(FRESH_RUNS, len(marginals)))
            errors = np.sqrt(np.mean((np.asarray(result.getMetaModel()(scores)) - truth) ** 2, axis=0))
            if (errors <= allowed).all():
                return cls(parameters, members, result, errors)
        worst = int(np.argmax(errors / allowed))
        raise AnalysisError(
            f'after {len(design)} model runs, a chaos expansion still misses the stress of "{members[worst]}" by '
            f"{errors[worst]:.2%} on fresh runs, where {allowed[worst]:.1%} is allowed. The response is too rough to "
            'sample: use method = "form", which solves the model itself, or fewer uncertain parameters.'
        )

    def variables(self) -> Mapping[str, Quantity]:
        return self._parameters

    def covers(self, member: str) -> bool:
        return member in self._columns

    def factor(self, member: str, values: Mapping[str, Array | float]) -> Array:
        given = np.array(np.broadcast_arrays(*(values[name] for name in self._parameters)))
        # Every member asks in turn about the same sample.
        if self._last is None or not np.array_equal(given, self._last[0]):
            scores = np.column_stack(
                [each.score(row.ravel()) for each, row in zip(self._marginals, given, strict=True)]
            )
            self._last = given, np.asarray(self._result.getMetaModel()(np.clip(scores, -7.0, 7.0))).T.copy()
        return np.exp(np.minimum(self._last[1][self._columns[member]], 20.0)).reshape(given.shape[1:])

    def sensitivity(self, member: str) -> dict[str, SobolIndices] | None:
        column = self._columns[member]
        if np.abs(np.asarray(self._result.getCoefficients())[1:, column]).max() < 1e-9:
            return None
        indices = ot.FunctionalChaosSobolIndices(self._result)
        return {
            name: SobolIndices(
                first_order=indices.getSobolIndex(k, column), total=indices.getSobolTotalIndex(k, column)
            )
            for k, name in enumerate(self._parameters)
        }

    def prepared(self, sampled: bool, seed: int, executor: Executor | None, progress: Progress | None) -> "Chaos":
        return self


def _best_expansion(scores: Array, responses: Array, allowed: Array) -> Any:
    """The degree whose leave-one-out error is least, preferring a low one, which extrapolates better."""
    count, dimension = scores.shape
    basis = ot.OrthogonalProductPolynomialFactory([ot.HermiteFactory()] * dimension)
    best, least = None, math.inf
    for degree in range(1, HIGHEST_DEGREE + 1):
        if (terms := math.comb(dimension + degree, degree)) > count / 2 or least < 0.05:
            break
        expansion = ot.LeastSquaresExpansion(scores, responses, ot.Normal(dimension), basis, terms, "SVD")
        expansion.run()
        result = expansion.getResult()
        error = np.max(np.sqrt(ot.FunctionalChaosValidation(result).computeMeanSquaredError()) / allowed)
        if best is None or error < 0.8 * least:
            best, least = result, error
    return best
