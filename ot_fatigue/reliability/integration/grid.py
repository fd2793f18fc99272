"""A model summed over a grid of its factors, at a cost that is linear in its members."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.core.numbers import Array
from ot_fatigue.reliability.estimate import index_of
from ot_fatigue.reliability.integration.pieces import Pieces
from ot_fatigue.reliability.integration.rates import Rates, anchor
from ot_fatigue.reliability.integration.sizes import check_size

KEPT_BYTES = 5e8
"""Cohorts' tables beyond this much are built again when they are next needed."""
BATCH_BYTES = 2e8
SAFEST = 30.0
IMPOSSIBLE = "the model finds this evidence all but impossible. Check the events, their units and the variables."


class Grid:
    """Given the factors, a series system's survival is a product over its pieces."""

    def __init__(self, pieces: Pieces, grids: Sequence[Array], fineness: float, tick: Callable[[], None]) -> None:
        """`grids` holds each factor's even nodes; `fineness` scales the resolution inside each cohort."""
        check_size(5 * math.prod(map(len, grids)))
        self._pieces, self._grids, self._fineness, self._tick = pieces, grids, fineness, tick
        self._anchors = [anchor(np.array([pieces.pieces[k].shift for k in c.pieces]), fineness) for c in pieces.cohorts]
        self._kept: dict[int, Rates] = {}
        self._bytes = 0
        self._known: dict[float, Array] = {}
        self.log_posterior = np.zeros([len(grid) for grid in grids])
        for nodes in np.meshgrid(*grids, indexing="ij", sparse=True):
            self.log_posterior -= nodes**2 / 2
        for k, cohort in enumerate(pieces.cohorts):
            if any(crack.sightings for crack in cohort.first.cracks):
                if not (rates := self._rates(k)).possible:
                    raise AnalysisError(IMPOSSIBLE)
                self.log_posterior += np.tensordot(self._anchors[k][1].sum(axis=0), np.log(rates.likelihood), 1)
        self.posterior = np.exp(np.maximum(self.log_posterior - self.log_posterior.max(), -200.0))
        self.posterior /= self.posterior.sum()
        self._marginals: dict[tuple[int, ...], Array] = {}
        self._index_curves()

    def _index_curves(self) -> None:
        """A curve of one piece is read from its cohort. The others are unions, and those alike are summed once."""
        of_detail: dict[int, list[int]] = {}
        for number, piece in enumerate(self._pieces.pieces):
            of_detail.setdefault(piece.detail, []).append(number)
        curves = [
            [number for k in details for number in of_detail[k]] for details in self._pieces.model.structure.unions
        ]
        self._single = {row: numbers[0] for row, numbers in enumerate(curves) if len(numbers) == 1}
        self._unions = [row for row, numbers in enumerate(curves) if len(numbers) > 1]
        entries = np.reshape([(k, n) for k, row in enumerate(self._unions) for n in curves[row]], (-1, 2)).astype(int)
        parts = sparse.csc_array(
            (np.ones(len(entries)), entries.T), shape=(len(self._unions), len(self._pieces.pieces))
        )
        self._parts = [sparse.csr_array(parts[:, cohort.pieces]) for cohort in self._pieces.cohorts]
        self._curves = len(curves)

    def _rates(self, cohort: int) -> Rates:
        self._tick()
        if cohort in self._kept:
            return self._kept[cohort]
        rates = Rates(self._pieces, self._pieces.cohorts[cohort], self._anchors[cohort][0], self._grids, self._fineness)
        if self._bytes + rates.bytes < KEPT_BYTES:
            self._kept[cohort] = rates
            self._bytes += rates.bytes
        return rates

    def _expect(self, table: Array) -> Array:
        """The posterior mean of each row of a table over the factors."""
        if (shape := table.shape[1:]) not in self._marginals:
            unused = tuple(k for k, length in enumerate(shape) if length == 1)
            self._marginals[shape] = self.posterior.sum(axis=unused).ravel()
        return table.reshape(len(table), -1) @ self._marginals[shape]

    def indices(self, times: Sequence[float]) -> list[Array]:
        """Every curve's cumulative index at each time."""
        new = [time for time in dict.fromkeys(times) if time not in self._known]
        count = max(int(BATCH_BYTES / self.posterior.nbytes / max(len(self._unions), 1)), 1)
        for first in range(0, len(new), count):
            self._known.update(zip(new[first : first + count], self._solve(new[first : first + count]), strict=True))
        return [self._known[time] for time in times]

    def _failures(self, cohort: int, times: Array) -> Iterator[tuple[int, Array, sparse.csr_array]]:
        """Tables of failure by each time, with the weights by which their rows add up to each piece's."""
        clocks = [self._pieces.pieces[k].clock for k in self._pieces.cohorts[cohort].pieces]
        elapsed = np.log(np.maximum([clock.since_last_event(times) for clock in clocks], 1e-12))
        rates, by_shift = self._rates(cohort), self._anchors[cohort][1]
        for row, (time, mark) in enumerate(zip(times.tolist(), clocks[0].at_last_event(times), strict=True)):
            readings, by_reading = anchor(elapsed[:, row], self._fineness)
            for reading, weights in zip(readings, by_reading.toarray().T, strict=True):
                if (
                    time >= 0
                    and weights.any()
                    and (failure := rates.failure(time, mark + math.exp(reading))) is not None
                ):
                    yield row, failure, by_shift if len(readings) == 1 else sparse.diags_array(weights) @ by_shift

    def _solve(self, times: list[float]) -> Array:
        # Each piece's index, less the most that is told apart: one that cannot fail stays there.
        single = np.zeros((len(times), len(self._pieces.pieces)))
        log_survival: list[dict[int, Array]] = [{} for _ in times]
        for k, cohort in enumerate(self._pieces.cohorts):
            unions = np.flatnonzero(np.diff(self._parts[k].indptr))
            parts = self._parts[k][unions]
            for row, failure, weights in self._failures(k, np.array(times)):
                probability = self._expect(failure)
                single[row, cohort.pieces] += weights @ (
                    np.clip(index_of(probability, 1 - probability), -8.2, SAFEST) - SAFEST
                )
                if len(unions):
                    terms = (parts @ weights) @ np.log1p(-failure, out=failure).reshape(len(failure), -1)
                    for union, term in zip(unions.tolist(), terms.reshape(-1, *failure.shape[1:]), strict=True):
                        log_survival[row][union] = log_survival[row].get(union, 0.0) + term
        single += SAFEST
        beta = np.full((len(times), self._curves), np.inf)
        beta[:, list(self._single)] = single[:, list(self._single.values())]
        for row, parts_of in enumerate(log_survival):
            for union, part in parts_of.items():
                probability = -self._expect(np.expm1(np.minimum(part, 0.0))[None])[0]
                beta[row, self._unions[union]] = index_of(probability, 1 - probability)
        return beta

    def moments(self) -> dict[int, tuple[float, float]]:
        """The updated mean and standard deviation of each variable that cracks grow by."""
        result = {}
        for k, cohort in enumerate(self._pieces.cohorts):
            for place, tables in self._rates(k).moments():
                mean, square = (
                    np.exp(self._anchors[k][1] @ np.log(np.maximum(self._expect(t), 1e-300))) for t in tables
                )
                spread = np.sqrt(np.maximum(square - mean**2, 0.0))
                for row, piece in enumerate(self._pieces.pieces[number] for number in cohort.pieces):
                    variables = [*piece.rate_variables, *(crack.slots["initial_size"] for crack in piece.cracks)]
                    result[int(variables[place])] = float(mean[row]), float(spread[row])
        return result
