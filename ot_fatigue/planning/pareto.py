"""Two objectives, both to be small."""

from collections.abc import Callable, Sequence

import numpy as np
import openturns as ot

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.core.guard import Guard
from ot_fatigue.core.numbers import Array, Indices
from ot_fatigue.core.randomness import seeded


def undominated(objectives: Array) -> Indices:
    """The rows that no other equals or betters in both columns, by rising first column."""
    order = np.lexsort((objectives[:, 1], objectives[:, 0]))
    second = objectives[order, 1]
    return order[second < np.append(np.inf, np.minimum.accumulate(second)[:-1])]


def nsga2(
    objectives: Callable[[Array], Array],
    bounds: Sequence[tuple[float, float]],
    population: int,
    generations: int,
    seed: int,
    starts: Array | None = None,
) -> tuple[Array, Array]:
    """Every point that OpenTURNS' NSGA-II tried, one a row, and its objectives. `population` is a multiple of 4."""
    low, high = np.array(bounds, dtype=float).T
    tried: list[tuple[Array, Array]] = []
    guard = Guard()

    @guard.watch
    def evaluate(sample: ot.Sample) -> Array:
        points = low + (high - low) * np.array(sample)
        tried.append((points, objectives(points)))
        return tried[-1][1]

    problem = ot.OptimizationProblem(ot.PythonFunction(len(low), 2, func_sample=evaluate))
    problem.setBounds(ot.Interval(len(low)))
    with seeded(seed):
        first = np.array(ot.LHSExperiment(ot.JointDistribution([ot.Uniform(0, 1)] * len(low)), population).generate())
        if starts is not None:
            first[: len(starts)] = np.clip((starts - low) / np.maximum(high - low, 1e-12), 0, 1)[:population]
        algorithm = ot.Pagmo(problem, "nsga2", ot.Sample(first))
        algorithm.setSeed(seed % 2**31)
        algorithm.setMaximumIterationNumber(generations)
        algorithm.setMaximumCallsNumber(population * (generations + 2))
        algorithm.setBlockSize(population)
        guard.run(algorithm)
    if sum(len(points) for points, _ in tried) < population * generations:
        raise AnalysisError("NSGA-II stopped early, so there is no front. Check the costs and the search's limits.")
    return np.vstack([points for points, _ in tried]), np.vstack([values for _, values in tried])
