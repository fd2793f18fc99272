"""Subset simulation by OpenTURNS, one curve at a time, with errors from independent repeats.

One run's levels give a whole distribution of the failure time. Points that the evidence rejects rank after all
others, by how far they miss, so the first levels lead into the evidence and the rest towards early failure.
"""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import openturns as ot
from scipy.special import ndtr

from ot_fatigue.core.guard import Guard
from ot_fatigue.core.numbers import Array, Indices
from ot_fatigue.core.randomness import seeded
from ot_fatigue.loading.history import NEVER
from ot_fatigue.reliability.estimate import Estimate
from ot_fatigue.reliability.limit_states import evidence_margin
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.readings import Readings
from ot_fatigue.reliability.sampling.reading import Reading
from ot_fatigue.reliability.sampling.sampler import sample_cap, shortfall_warnings
from ot_fatigue.reliability.sampling.tally import Tally, split, time_grid
from ot_fatigue.reliability.settings import Settings

LEVEL = 10_000
"""Points in each level."""
LEAST_REPEATS = 8
CONDITIONAL = 0.1
MOST_LEVELS = 16
LEAST_DISTINCT = 0.05
"""A level in which a smaller share of the points differ has hardly moved from its seeds, and ends its run."""
_ACCEPTED = float(np.log1p(NEVER)) + 1


class _Repeats(Tally):
    """Independent estimates of each curve's distribution."""

    def __init__(self, edges: Array, curves: int) -> None:
        super().__init__(edges, curves)
        self.runs: list[list[Array]] = [[] for _ in range(curves)]

    def add(self, curve: int, times: Array, weights: Array) -> None:
        self.runs[curve].append(
            np.bincount(np.searchsorted(self.edges, times), weights, self.mass.shape[1]).astype(float)
        )
        self.mass[curve] += self.runs[curve][-1]

    def variance(self, first: Indices, last: Indices, probability: Array) -> Array:
        variance = np.zeros(probability.shape)
        first, last = np.broadcast_arrays(first, last, probability)[:2]
        for k, runs in enumerate(self.runs):
            within, beyond = split(np.array(runs), first[k], last[k])
            # Student's t with few repeats is wider than the normal law that errors are read by.
            scale = len(runs) / (len(runs) - 3)
            variance[k] = scale * ((within * (1 - probability[k]) - beyond * probability[k]) ** 2).sum(axis=0)
        return variance


class _Runs:
    """Runs of `ot.SubsetSampling` in standard space, with one more coordinate to accept readings by."""

    def __init__(self, model: FatigueModel, settings: Settings) -> None:
        self._model, self._settings = model, settings
        self._readings = Readings(model.space, model.cracks)
        self.tally = _Repeats(time_grid(model, settings), len(model.structure.unions))
        self.points = np.zeros(len(self.tally.mass), dtype=int)
        self._grain = np.zeros(len(self.points))
        """The largest weight of a point in a last level."""

    def _rank(self, curve: int, sample: Any) -> Array:
        model, coordinates = self._model, np.asarray(sample).T
        points = model.space.points(coordinates[:-1])
        times = np.full((len(model.details), coordinates.shape[1]), NEVER)
        for k in model.structure.unions[curve]:
            cracks = model.details[k].cracks
            times[k] = model.details[k].first_failure([crack.failure_time(crack.values(points)) for crack in cracks])
        miss = evidence_margin(model.cracks, self._readings, points, ndtr(coordinates[-1]))
        rank = np.where(miss > 0, _ACCEPTED + 1 + miss, np.log1p(model.structure.combine(times)[curve]))
        # Levels stall on ties.
        return (rank + 1e-9 * ndtr(coordinates[-1]))[:, None]

    def _deep_enough(self, curve: int, thresholds: Array) -> bool:
        """Whether the levels that are complete reach every answer."""
        inside = thresholds[:-1][thresholds[:-1] < _ACCEPTED]
        updated, ages = CONDITIONAL ** len(inside), self._settings.ages
        earliest = ages[ages > self._model.ruled_out_until[curve]].min(initial=self._settings.end)
        reached = inside.min(initial=np.inf) < np.log1p(earliest) and updated < 3 * ndtr(-self._settings.target_beta)
        return bool(
            reached or updated < min(3e-7, 3 * ndtr(-self._settings.target_beta)) or len(thresholds) > MOST_LEVELS
        )

    def run(self, curve: int) -> None:
        """One more independent estimate for this curve."""
        guard, size = Guard(), self._model.space.dimension + 1
        function = ot.PythonFunction(size, 1, func_sample=guard.watch(partial(self._rank, curve)))
        output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(size)))
        algorithm = ot.SubsetSampling(ot.ThresholdEvent(output, ot.Less(), -1.0))
        algorithm.setConditionalProbability(CONDITIONAL)
        algorithm.setBlockSize(round(LEVEL * CONDITIONAL))
        algorithm.setMaximumOuterSampling(round(1 / CONDITIONAL))
        algorithm.setProposalRange(1.2)
        algorithm.setKeepSample(True)

        def stop() -> bool:
            return self._deep_enough(curve, np.array(algorithm.getThresholdPerStep())[: algorithm.getStepsNumber()])

        algorithm.setStopCallback(guard.watch(stop))
        guard.run(algorithm)
        uppers = [np.inf, *algorithm.getThresholdPerStep()][: algorithm.getStepsNumber()]
        self.points[curve] += LEVEL * len(uppers)
        levels = [np.ravel(algorithm.getOutputSample(level)) for level in range(len(uppers))]
        levels = [drawn[drawn <= upper] for drawn, upper in zip(levels, uppers, strict=True)]
        levels = list(itertools.takewhile(lambda drawn: len(np.unique(drawn)) >= LEAST_DISTINCT * LEVEL, levels))
        ranks, weights, probability = [], [], 1.0
        for drawn, lower in zip(levels, [*uppers[1 : len(levels)], -np.inf], strict=False):
            ranks.append(drawn[(drawn > lower) & (drawn < _ACCEPTED)])
            weights.append(np.full(len(ranks[-1]), probability / len(drawn)))
            if lower == -np.inf:
                self._grain[curve] = max(self._grain[curve], probability / len(drawn))
            probability *= np.count_nonzero(drawn <= lower) / len(drawn)
        self.tally.add(curve, np.expm1(np.concatenate([[], *ranks])), np.concatenate([[], *weights]))

    def read(self) -> Reading:
        """What the runs say so far. A time is too safe if ten more points would still leave it out of reach."""
        mass, reach = self.tally.mass, min(1e-7, ndtr(-self._settings.target_beta) / 3)
        most = (np.cumsum(mass[:, :-1], axis=1) + 10 * self._grain[:, None]) / mass.sum(axis=1, keepdims=True)
        safe_until = np.where(most < reach, self.tally.edges, -1.0).max(axis=1)
        return Reading(self.tally, self._settings, np.maximum(safe_until, self._model.ruled_out_until))


def subset(model: FatigueModel, settings: Settings, report: Callable[[float], None]) -> Estimate:
    """Every curve of one scenario, without design points. It gives no updated variables."""
    runs, most = _Runs(model, settings), max(sample_cap(settings, 3e6), LEAST_REPEATS * LEVEL)
    curves = len(runs.points)
    waiting = np.arange(curves)
    with seeded(settings.seed):
        for repeat in itertools.count(1):
            for curve in waiting:
                report(min((repeat - 1 + curve / curves) / (2 * LEAST_REPEATS), 0.95))
                runs.run(int(curve))
                if not runs.tally.runs[curve][-1].any():
                    return Estimate.failed(
                        curves,
                        len(settings.ages),
                        "the sample degenerated: subset's Markov chains stuck before they met the evidence, as happens "
                        "with sharp measurements. Use importance_sampling or integration.",
                    )
            if repeat >= LEAST_REPEATS:
                reading = runs.read()
                indices, lives = reading.shortfall
                waiting = np.flatnonzero((np.maximum(indices.max(axis=1), lives) > 1) & (runs.points < most))
                if not len(waiting):
                    break
    estimate = reading.estimate()
    estimate.samples = int(runs.points.sum())
    estimate.warnings += shortfall_warnings(reading, settings, estimate.samples)
    if not model.structure.redundant:
        mass = runs.tally.mass[: len(model.structure.members)]
        failed = mass[:, : reading.at_life.last[-1, 0] + 1].sum(axis=1) / mass.sum(axis=1)
        estimate.involvement = failed * model.structure.in_system
    return estimate
