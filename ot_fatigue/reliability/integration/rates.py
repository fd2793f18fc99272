"""A cohort integrated over its growth rate, at each node of the factors."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np
from scipy import sparse

from ot_fatigue.core.exponent_table import cubic_weights
from ot_fatigue.core.marginal import Lognormal, log_normal_density
from ot_fatigue.core.numbers import TINY, Array
from ot_fatigue.evidence.events import Measured
from ot_fatigue.reliability.integration.pieces import Cohort, Pieces
from ot_fatigue.reliability.integration.sizes import FixedSize, RandomSize, Sizes, check_size

ANCHOR_STEP = 0.1
"""In the logarithm of the rate, or of a time."""


def anchor(logarithms: Array, fineness: float) -> tuple[Array, sparse.csr_array]:
    """The few values at which to integrate, and the weights that give the results at these from those there."""
    _, first, column = np.unique(logarithms.round(7), return_index=True, return_inverse=True)
    step, rows = ANCHOR_STEP / fineness, np.arange(len(logarithms))
    position = (logarithms - logarithms.min()) / step
    if len(first) <= (count := int(position.max()) + 4):
        return logarithms[first], sparse.csr_array((np.ones(len(rows)), (rows, column)))
    first = position.astype(int)
    entries = np.ravel(cubic_weights(position - first)), (np.tile(rows, 4), (first + np.arange(4)[:, None]).ravel())
    return logarithms.min() + step * (np.arange(count) - 1), sparse.csr_array(entries, shape=(len(rows), count))


def sharpest_reading(pieces: Pieces, cohort: Cohort) -> float:
    """The least sizing error of a cohort, as a fraction of its reading."""
    marginals, ratios = pieces.model.space.marginals, [math.inf]
    for crack in cohort.first.cracks:
        for sighting in crack.sightings:
            if isinstance(sighting.event, Measured) and isinstance(sighting.noise, int):
                ratios.append(marginals[sighting.noise].spread / sighting.event.size)
    # Two readings pin the rate itself. One alone only sharpens failure, which a coarser step may do for.
    return min(ratios) if len(ratios) > 2 else max(min(ratios), 0.02)


class Rates:
    """Arrays have the anchors first, then one axis for each factor, of length 1 where it has no effect."""

    def __init__(self, pieces: Pieces, cohort: Cohort, anchors: Array, grids: Sequence[Array], fineness: float) -> None:
        self._pieces, self._cohort = pieces, cohort
        self._nodes = np.meshgrid(*grids, indexing="ij", sparse=True)
        self._centres = anchors.reshape(-1, *[1] * len(grids)) + sum(
            w * self._nodes[k] for k, w in cohort.loads.items()
        )
        for k, (marginal, power) in cohort.curved.items():
            self._centres = self._centres + power * np.log(
                np.maximum(marginal.value(self._nodes[k]) / marginal.median, 1e-3)
            )
        centres, spread, step = self._centres.ravel(), cohort.spread, 1e-9
        logs, self._kernel, self._scores = centres, None, np.zeros((1, 1))
        if spread:
            step = min(0.12, 1.1 * spread, sharpest_reading(pieces, cohort)) / fineness
            # A step in the rate needs cells finer than a bell does, above all for the year-to-year difference.
            fixed = [isinstance(crack.slots["initial_size"], float) for crack in cohort.first.cracks]
            step = min(step, (0.008 if all(fixed) else 0.025 if any(fixed) else 1.0) / fineness)
            low, high = centres.min() - 8 * spread, centres.max() + 8 * spread
            check_size(len(centres) * (high - low) / step)
            logs = np.arange(low, high + step, step)
            self._scores = (logs - centres[:, None]) / spread
            self._kernel = np.exp(np.maximum(log_normal_density(self._scores), -200.0)) * step / spread
        rates = np.exp(np.minimum(logs, 600.0))
        self._steady = cohort.first.clock.steady_cracks()
        self._cracks: list[Sizes] = [
            RandomSize(pieces, crack, grids, rates, fineness)
            if isinstance(crack.slots["initial_size"], int)
            else FixedSize(pieces, crack, grids, rates, step)
            for crack in self._steady
        ]
        cells = math.prod(np.broadcast_shapes(*(crack.total.shape[1:] for crack in self._cracks)))
        check_size(cells * max(len(rates), len(centres)))
        total = self._integrate(reduce(np.multiply, [crack.total for crack in self._cracks]))
        self.likelihood = np.maximum(total, max(1e-60 * total.max(), TINY))
        """Of the cohort's evidence, on a scale of its own."""
        self.possible = bool(total.max() > 1e-100)
        self.bytes = sum(crack.bytes for crack in self._cracks) + 2 * self._scores.nbytes + total.nbytes

    def _integrate(self, table: Array, tilt: float = 0.0) -> Array:
        """Over the rate, weighted by exp(`tilt` times the rate's own score)."""
        flat = table.reshape(len(table), -1)
        if self._kernel is not None:
            flat = (self._kernel * np.exp(np.minimum(tilt * self._scores, 150.0)) if tilt else self._kernel) @ flat
        # A factor acts on the rate or on sizes, never on both: interleave the two sets of axes.
        anchors, *rate_axes = self._centres.shape
        count = len(rate_axes)
        order = [0, *(axis for k in range(1, count + 1) for axis in (k, k + count))]
        both = flat.reshape(anchors, *rate_axes, *table.shape[1:]).transpose(order)
        return both.reshape(anchors, *(a * b for a, b in zip(rate_axes, table.shape[1:], strict=True)))

    def failure(self, time: float, reading: float) -> Array | None:
        """The probability of failure by `time`, when the clock has this reading, given the factors and the evidence.

        None where it is ruled out.
        """
        failed: Array | None = None
        intact: Array | float = 1.0
        for number, (crack, sizes) in enumerate(zip(self._cohort.first.cracks, self._cracks, strict=True), 1):
            failed = None if failed is None else failed * sizes.total
            left = sizes.total
            if time > crack.ruled_out_until:
                part = sizes.failed(reading if time < crack.end else self._steady[number - 1].end)
                failed = intact * part if failed is None else failed + intact * part
                left = np.maximum(left - part, 0.0)
            if number < len(self._cracks):
                intact = intact * left
        return None if failed is None else np.minimum(self._integrate(failed) / self.likelihood, 1 - 1e-16)

    def moments(self) -> Iterator[tuple[int, list[Array]]]:
        """Given the factors, the mean and mean square of each rate variable, then of each crack's initial size.

        Each comes with its place in that list.
        """
        space, piece = self._pieces.model.space, self._cohort.first
        totals = [crack.total for crack in self._cracks]
        for place, variable in enumerate(piece.rate_variables):
            marginal = space.marginals[variable]
            if not isinstance(marginal, Lognormal):
                values = marginal.value(self._nodes[self._pieces.factor(variable) or 0])
                yield place, [np.broadcast_to(values**power, self.likelihood.shape) for power in (1, 2)]
                continue
            # Its logarithm is normal with the factors and the piece's own rate, so regression gives it from them.
            row = dict(zip(*space.row(variable), strict=True))
            common = {
                k: sum(row.get(c, 0.0) * e for c, e in self._pieces.factors[k].direction.items())
                for k in self._cohort.loads
            }
            own = sum(row.get(c, 0.0) * weight for c, weight in piece.own.items()) / (self._cohort.spread or 1.0)
            explained = sum(weight * self._nodes[k] for k, weight in common.items())
            rest = 1 - own**2 - sum(weight**2 for weight in common.values())
            yield (
                place,
                [
                    np.exp(power * marginal.log_mean + scale * explained + scale**2 * rest / 2)
                    * self._integrate(reduce(np.multiply, totals), scale * own)
                    / self.likelihood
                    for power, scale in ((1, marginal.log_std), (2, 2 * marginal.log_std))
                ],
            )
        for k, sizes in enumerate(self._cracks):
            if isinstance(sizes, RandomSize):
                products = [reduce(np.multiply, [*totals[:k], part, *totals[k + 1 :]]) for part in sizes.weighted()]
                yield len(piece.rate_variables) + k, [self._integrate(part) / self.likelihood for part in products]
