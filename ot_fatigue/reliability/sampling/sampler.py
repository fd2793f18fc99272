"""One weighted sample gives every member's failure time, and so every curve and life at once."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from ot_fatigue.core.numbers import Array, Indices
from ot_fatigue.reliability.estimate import Estimate
from ot_fatigue.reliability.sampling.posterior import Posterior
from ot_fatigue.reliability.sampling.reading import RESOLVED, Reading
from ot_fatigue.reliability.sampling.tally import WeightedTally, time_grid
from ot_fatigue.reliability.settings import Settings

LEAST_EFFECTIVE = 200
"""A sample worth fewer equal points than this has degenerated, and even its errors mean nothing."""


class WeightedSample:
    """Gathers batches of points with their weights."""

    def __init__(self, posterior: Posterior, settings: Settings) -> None:
        self._posterior, self._settings, self._structure = posterior, settings, posterior.model.structure
        edges = time_grid(posterior.model, settings)
        self.tally = WeightedTally(edges, len(self._structure.names) + 1)
        self._involved = WeightedTally(edges, len(self._structure.members) if self._structure.cut_sets else 0)
        self._reported = posterior.reported if posterior.observed else []
        self._moments = np.zeros((len(self._reported), 2))
        self._log_unit = -math.inf
        self.size = 0
        self.batch = int(np.clip(4e5 / (len(posterior.sampled) + len(self.tally.mass)), 2000, 10_000))
        """A number of points whose arrays stay in the processor's cache."""

    def add(self, sample: Array, log_weights: Array | float) -> tuple[Indices, Array]:
        """Count points that have these weights before the evidence. Returns their bins and their whole weights."""
        outcome = self._posterior.evaluate(sample)
        log_weights = outcome.log_likelihood + log_weights
        if (largest := log_weights.max()) > self._log_unit + 100:
            factor = math.exp(self._log_unit - largest)
            self.tally.rescale(factor)
            self._involved.rescale(factor)
            self._moments *= factor
            self._log_unit = largest
        weights = np.exp(log_weights - self._log_unit) if largest > -math.inf else np.zeros(len(log_weights))
        times = self._structure.combine(outcome.failure_times)
        bins = self.tally.bins(times)
        self.tally.add(bins, weights)
        if self._structure.cut_sets:
            self._involved.add(self._involved.bins(self._structure.involvement(times)), weights)
        for moments, i in zip(self._moments, self._reported, strict=True):
            deviation = np.where(weights > 0, outcome.points[i] - self._posterior.space.marginals[i].median, 0.0)
            moments += weights @ deviation, weights @ deviation**2
        self.size += len(weights)
        return bins, weights

    def fill(
        self, extend: Callable[[int, Reading], None], safe_until: Array, most: int, report: Callable[[float], None]
    ) -> Reading:
        """Call `extend` for more points until every answer has the precision asked for, or there are `most`."""
        while True:
            reading = Reading(self.tally, self._settings, safe_until)
            shortfalls = (*reading.shortfall, reading.annual_shortfall)
            worst = max(*(part.max() for part in shortfalls), LEAST_EFFECTIVE / (self.tally.effective_size + 1))
            hopeless = self.size >= most / 10 and self.tally.effective_size < LEAST_EFFECTIVE / 20
            if worst <= 1 or self.size >= most or hopeless:
                return reading
            report(max(self.size / most, worst**-2.0))
            growth = float(np.clip(1.05 * worst**2 - 1, 0.1, 0.5))
            extend(int(max(min(growth * self.size, most - self.size), self.batch)), reading)

    def estimate(self, reading: Reading) -> Estimate:
        """The answers, with a warning if they fall short of the precision."""
        effective = self.tally.effective_size
        if effective < LEAST_EFFECTIVE:
            estimate = Estimate.failed(
                len(self.tally.mass),
                len(self._settings.ages),
                f"the sample degenerated: {self.size:,} points are worth only {effective:.0f}. Either the model finds "
                "the evidence all but impossible, or it is too sharp for this method.",
            )
        else:
            estimate = reading.estimate()
            estimate.warnings += shortfall_warnings(reading, self._settings, self.size)
            self._bound_rare(estimate, reading)
            mass = self._involved.mass if self._structure.cut_sets else self.tally.mass[: len(self._structure.members)]
            estimate.involvement = mass[:, : reading.at_life.last[-1, 0] + 1].sum(axis=1) / self.tally.mass[0].sum()
            for i, (first, second) in zip(self._reported, self._moments / self.tally.mass[0].sum(), strict=True):
                median = self._posterior.space.marginals[i].median
                estimate.moments[i] = median + first, math.sqrt(max(second - first**2, 0.0))
        estimate.samples, estimate.effective_samples = self.size, effective
        return estimate

    def _bound_rare(self, estimate: Estimate, reading: Reading) -> None:
        """What the sample saw too seldom to count is at least rarer than a bound, with or without a design point."""
        if (rarest := 2 / RESOLVED**2 / self.tally.effective_size) >= 0.01:
            return
        rare = np.isnan(estimate.beta) & (reading.cumulative.probability < rarest)
        estimate.beta[rare] = estimate.annual_beta[rare] = np.inf
        if rarest < ndtr(-self._settings.target_beta):
            estimate.lives[np.isinf(reading.lives)] = np.inf
        if rare.any():
            estimate.warnings.append(f"here too_safe may mean no more than an index above about {-ndtri(rarest):.1f}.")


def shortfall_warnings(reading: Reading, settings: Settings, size: int) -> list[str]:
    """What to tell the user if sampling stopped at its cap."""
    shortfall = np.concatenate([part.ravel() for part in reading.shortfall])
    if not (short := shortfall[shortfall > 1]).size:
        return []
    finite = short[np.isfinite(short)]
    worst = f" The largest standard error is {finite.max() * settings.precision:.3f}." if finite.size else ""
    unresolved = f" {short.size - finite.size} could not be resolved at all." if finite.size < short.size else ""
    return [
        f"sampling stopped at its cap, after {size:,} points, with {short.size} indices or lives short of the "
        f"precision of {settings.precision:g}.{worst}{unresolved}"
    ]


def sample_cap(settings: Settings, at_default_precision: float) -> int:
    """The most points to draw, which rises as the precision asked for gets finer."""
    return int(at_default_precision * np.clip((0.01 / settings.precision) ** 2, 0.1, 25))
