"""The plans that give the longest life for their cost (Huang et al. 2016, Eq. 19)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import openturns as ot

from ot_fatigue.core.algorithm import Algorithm
from ot_fatigue.core.description import in_words
from ot_fatigue.core.display import cautions, small_print, table
from ot_fatigue.core.drawing import BLUE, GREY, RED, dots, graph, line, nth_mark
from ot_fatigue.core.errors import FatigueWarning, InputError, located
from ot_fatigue.core.numbers import LONGEST_TIME, Array, whole
from ot_fatigue.core.progress import Progress
from ot_fatigue.planning.choices import MaintenancePlan, MaintenanceSearch
from ot_fatigue.planning.maintenance import MaintenanceModel, PlanValue
from ot_fatigue.planning.pareto import nsga2, undominated

POPULATION = 200
MOST_LISTED = 200
_FRACTIONS = np.linspace(0.05, 0.95, 13)


@dataclass(frozen=True)
class MaintenanceResult:
    """The Pareto front by rising cost, and the plans that were stated."""

    model: MaintenanceModel
    front: tuple[PlanValue, ...]
    stated: tuple[PlanValue, ...]
    seed: int
    warnings: tuple[str, ...] = ()

    @property
    def scenario(self) -> str:
        """The name of the model that was planned for."""
        return self.model.scenario

    def _repr_html_(self) -> str:
        front = self.front[:: 1 + len(self.front) // 15]
        rows = (
            [v.plan.name, in_words(v.plan.times), in_words(v.plan.coefficients), v.expected_life, v.cost]
            for v in (*self.stated, *front)
        )
        caption = f"{len(self.stated)} stated plans, and {len(front)} of the {len(self.front)} on the Pareto front"
        return (
            table(caption, ["Plan", "Times (years)", "Coefficients", "Expected life", "Cost"], rows)
            + small_print(["About half of all members fail before the expected life. It is no safe life."])
            + cautions(self.warnings)
        )

    def drawParetoFront(self) -> ot.Graph:
        """Cost against expected life (Fig. 8)."""
        drawables = [dots([v.expected_life for v in self.front], [v.cost for v in self.front], "Pareto front")]
        for number, value in enumerate(self.stated):
            drawables.append(dots([value.expected_life], [value.cost], value.plan.name, *nth_mark(number)))
        return graph("Plans", "Expected life (years)", "Life-cycle cost", drawables[not self.front :])

    def drawSamplePaths(self, count: int = 20, seed: int = 0) -> ot.Graph:
        """The Gamma process about the Paris curve, with no intervention (Fig. 7)."""
        model = self.model
        times = np.linspace(0, model.life, 400)
        paths = np.minimum(model.sample_paths(times, count, seed), model.critical_size)
        drawables = [line(times, path, "" if k else "sample paths", GREY, width=1.0) for k, path in enumerate(paths)]
        drawables.append(line(times, model.mean_size(model.initial_size, 0.0, times), "Paris law", width=2.5))
        return self._growth("Crack growth", drawables, model.life)

    def drawCrackSize(self, plan: MaintenancePlan) -> ot.Graph:
        """The mean crack if every inspection of this plan finds it, and if none does (Fig. 9)."""
        model = self.model
        alone = np.linspace(0, model.life, 200)
        size, start, times, sizes = model.initial_size, 0.0, [], []
        for time, coefficient in [*zip(plan.times, plan.coefficients, strict=True), (np.inf, 1.0)]:
            times.append(np.linspace(start, end := min(time, float(model.mean_life(size, start))), 200))
            sizes.append(model.mean_size(size, start, times[-1]))
            if end < time:
                break
            size, start = coefficient * float(sizes[-1][-1]), time
        drawables = [
            line(alone, model.mean_size(model.initial_size, 0.0, alone), "never found", GREY, "dashed"),
            line(np.concatenate(times), np.concatenate(sizes), "found each time", BLUE, width=2.0),
        ]
        name = plan.name or "at " + ", ".join(f"{time:.1f}" for time in plan.times)
        return self._growth(f"Plan {name}", drawables, float(times[-1][-1]))

    def _growth(self, title: str, drawables: list[ot.Curve], end: float) -> ot.Graph:
        critical = line([0, end], [self.model.critical_size] * 2, "critical size", RED, "dotted")
        return graph(title, "Age (years)", "Crack size (mm)", [*drawables, critical], "center left")


class MaintenanceOptimisation(Algorithm[MaintenanceResult]):
    """Finds the Pareto front of expected life against cost by NSGA-II, and values any stated plans.

    Its result is a `MaintenanceResult`.
    """

    def __init__(
        self,
        model: MaintenanceModel,
        search: MaintenanceSearch | None,
        plans: Sequence[MaintenancePlan] = (),
        *,
        seed: int = 0,
        progress: Progress | None = None,
    ) -> None:
        """With no `search`, only the stated plans are valued."""
        self._model, self._search, self._plans = model, search, plans
        self._seed, self._progress = whole("seed", seed, 0), progress

    def run(self) -> None:
        """Search. Each of the result's warnings is also issued as a `FatigueWarning`."""
        stated = []
        for number, plan in enumerate(self._plans, 1):
            with located(f"plan {plan.name or number}"):
                stated.append(self._model.evaluate(plan))
        front = () if self._search is None else self._front(self._search)
        notes = []
        if (worst := max((value.early_failure for value in (*front, *stated)), default=0.0)) > 1e-3:
            notes.append(
                f"under some of these plans the member fails before its last intervention, with a probability of up "
                f"to {worst:.2g}. The paper's objectives do not keep a target reliability: `schedule` does."
            )
            warnings.warn(notes[0], FatigueWarning, stacklevel=2)
        self._result = MaintenanceResult(self._model, front, tuple(stated), self._seed, tuple(notes))

    def _front(self, search: MaintenanceSearch) -> tuple[PlanValue, ...]:
        model, count, gap = self._model, search.interventions, search.min_interval
        least, greatest = search.coefficient_range
        generations, done = min(40 + 40 * count, 400), 0
        first = min(max(model.age, gap), model.life)

        def decode(points: Array) -> tuple[Array, Array]:
            # Each time is a fraction of the way to the life of a crack that has always been found. A plan for
            # one repair then stays good when the one before it changes, which the search needs.
            coefficients, times = points[:, count:], np.empty((len(points), count))
            size, start, earliest = (np.full(len(points), value) for value in (model.initial_size, 0.0, first))
            for k in range(count):
                latest = np.minimum(model.mean_life(size, start), LONGEST_TIME - gap * (count - k))
                times[:, k] = earliest + points[:, k] * np.maximum(latest - earliest, 0.0)
                size = coefficients[:, k] * np.minimum(model.mean_size(size, start, times[:, k]), model.critical_size)
                start, earliest = times[:, k], times[:, k] + gap
            return times, coefficients

        def objectives(points: Array) -> Array:
            nonlocal done
            if self._progress is not None:
                self._progress("Pareto front", min((done := done + len(points)) / POPULATION / generations, 1.0))
            table = model.table(*decode(points))
            return np.column_stack([table[:, 1:4].sum(axis=1), -table[:, 0]])

        if first + count * gap > LONGEST_TIME:
            raise InputError(f"the interventions do not fit into {LONGEST_TIME:g} years. Lower min_interval.")
        bounds = [(0.0, 1.0)] * count + [(least, greatest)] * count
        # The search starts from the best plans that repeat themselves, which many interventions leave hard to find.
        early, later, left = (a.ravel() for a in np.meshgrid(_FRACTIONS, _FRACTIONS, np.linspace(least, greatest, 13)))
        regular = np.column_stack([early, *[later] * (count - 1), *[left] * count])
        scores = np.vstack([objectives(part) for part in np.array_split(regular, len(regular) // POPULATION)])
        starts = regular[undominated(scores)]
        starts = starts[:: 1 + len(starts) // (POPULATION // 2)]
        points, values = nsga2(objectives, bounds, POPULATION, generations, self._seed, starts)
        best = undominated(values)
        spans = np.maximum(np.ptp(values[best], axis=0), 1e-300)
        along = np.append(0.0, np.cumsum(np.abs(np.diff(values[best] / spans, axis=0)).sum(axis=1)))
        spread = np.unique(np.searchsorted(along, np.linspace(0, along[-1], MOST_LISTED)))
        times, coefficients = decode(points[best[spread]])
        rows = zip(times.tolist(), coefficients.tolist(), model.table(times, coefficients).tolist(), strict=True)
        return tuple(PlanValue(MaintenancePlan(when, left), *numbers) for when, left, numbers in rows)
