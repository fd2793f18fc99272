"""The expected life and the cost of a plan of interventions on one crack (Huang et al. 2016, Eq. 12 to 18)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.marginal import marginal_of
from ot_fatigue.core.numbers import LONGEST_TIME, Array, Indices, Mask, whole
from ot_fatigue.core.variables import constant_of, correlation_of
from ot_fatigue.damage.gamma_process import Process
from ot_fatigue.damage.protocol import Values
from ot_fatigue.evidence.events import NoDetection, StressChange
from ot_fatigue.evidence.technique import Technique
from ot_fatigue.planning.choices import MaintenancePlan
from ot_fatigue.planning.costs import Costs
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.noise import Conditional, Known

NEGLIGIBLE = 1e-12
"""A branch of found and missed that is less likely than this is not followed."""
MOST_BRANCHES = 3_000_000


@dataclass(frozen=True)
class PlanValue:
    """A plan, averaged over every sequence of found and missed."""

    plan: MaintenancePlan
    expected_life: float
    """When the mean crack is critical (Eq. 14). About half of all members fail sooner: it is no safe life."""
    inspection_cost: float
    repair_cost: float
    failure_cost: float
    early_failure: float
    """The probability of failure before the last intervention, which Eq. 18 leaves out."""

    @property
    def cost(self) -> float:
        """Eq. 18."""
        return self.inspection_cost + self.repair_cost + self.failure_cost


@dataclass(frozen=True)
class _Branches:
    """Each is a plan's crack since its last repair."""

    plan: Indices
    chance: Array
    size: Array
    start: Array
    intact: Array
    """The probability that no earlier crack failed."""

    def where(self, chosen: Mask) -> "_Branches":
        return _Branches(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def plus(self, other: "_Branches") -> "_Branches":
        return _Branches(*(np.append(getattr(self, f.name), getattr(other, f.name)) for f in fields(self)))


class MaintenanceModel:
    """One member's Gamma process, a technique and the costs."""

    def __init__(
        self, model: FatigueModel, technique: Technique, costs: Costs, *, exponent: int = 10, member: str | None = None
    ) -> None:
        """`exponent` is r_maint of Eq. 15. `member` may be left out where there is only one."""
        details = range(len(model.details)) if member is None else model.structure.details_of(member)
        if len(details) > 1:
            raise InputError("the paper's plans are for one crack. Name a `member` that is one detail.")
        if any(not isinstance(event, StressChange) for event in model.events):
            raise InputError("the paper's plans start from the opening, with no inspections or repairs. Use the prior.")
        crack = model.details[details[0]].cracks[0]
        if not isinstance(crack.damage, Process):
            raise InputError("the paper's failure cost needs a Gamma process. Add gamma_process to [crack].")
        if crack.variables:
            name = model.space.names[crack.variables[0]]
            raise InputError(f"the paper's plans follow one mean crack, but {name} is random. Give it as a number.")
        if costs.discount_rate:
            raise InputError("the paper's Eq. 18 does not discount. Leave discount_rate out.")
        _, threshold = NoDetection(0.0, "all", technique).noise
        if correlation_of(threshold):
            raise InputError("the paper takes inspections to be independent. Leave the technique's correlation out.")
        if not isinstance(costs.inspection, int | float):
            raise InputError("the paper's plans use one technique. Give the cost of inspection as one number.")
        self.scenario = model.name
        self.name, self.age, self.costs = crack.detail.name, model.age or 0.0, costs
        self._visit, self._exponent = costs.visit + costs.inspection, whole("exponent", exponent, 1)
        self._process, self._loading = crack.damage, crack.detail.loading
        self._values = crack.values(model.space.points(np.zeros((model.space.dimension, 1))))
        self._threshold = Known(step) if (step := constant_of(threshold)) else Conditional(marginal_of(threshold), 0, 1)
        self.initial_size, self.critical_size = (float(self._values[key]) for key in ("initial_size", "critical_size"))
        self.life = float(self.mean_life(self.initial_size, 0.0))
        """With no intervention."""
        if not self.age + 1 < self.life < LONGEST_TIME:
            raise InputError(
                f"left alone, the mean crack is critical at {self.life:.4g} years, so there is nothing to plan from "
                f"{self.age + 1:g} to {LONGEST_TIME:g} years. Check the stresses, C and the sizes."
            )

    def pod(self, size: Array) -> Array:
        """The probability of detection (Eq. 12)."""
        return np.exp(self._threshold.log_below(size))

    def mean_size(self, size: Array | float, start: Array | float, time: Array | float) -> Array:
        """Of a crack that had `size` at `start`."""
        return self._process.mean_size(self._from(size), self._loading, start, time)

    def mean_life(self, size: Array | float, start: Array | float) -> Array:
        """When that crack is critical."""
        return self._process.mean_life(self._from(size), self._loading, start)

    def sample_paths(self, times: Sequence[float] | Array, count: int, seed: int = 0) -> Array:
        """Sizes with no intervention, one path a row."""
        return self._process.sample_paths(self._values, self._loading, times, count, seed)

    def evaluate(self, plan: MaintenancePlan) -> PlanValue:
        """One plan's life and costs."""
        if plan.times[0] < self.age:
            raise InputError(f"the time {plan.times[0]:g} is before today's age, {self.age:g}. Move it.")
        return PlanValue(plan, *self.table(np.array([plan.times]), np.array([plan.coefficients]))[0].tolist())

    def table(self, times: Array, coefficients: Array) -> Array:
        """For plans that are rows, the numbers of a `PlanValue` in its order."""
        count, visits = times.shape
        one = np.ones(count)
        branches = _Branches(np.arange(count), one, one * self.initial_size, one * 0.0, one)
        maintenance = np.zeros(count)
        for time, coefficient in zip(times.T, coefficients.T, strict=True):
            plan = branches.plan
            size = self.mean_size(branches.size, branches.start, time[plan])
            # A member that has reached its life is past maintenance.
            found = branches.chance * self.pod(size) * (size < self.critical_size)
            maintenance += np.bincount(plan, found, count) * (1 - 0.7 * coefficient) ** self._exponent
            intact = branches.intact * self._chances(branches.size, size)[0]
            missed = _Branches(branches.plan, branches.chance - found, branches.size, branches.start, branches.intact)
            branches = missed.plus(_Branches(branches.plan, found, coefficient[plan] * size, time[plan], intact))
            branches = branches.where(branches.chance > NEGLIGIBLE)
            if len(branches.plan) > MOST_BRANCHES:
                raise InputError(f"{visits} interventions have too many likely outcomes to sum. Plan for fewer.")
        plan = branches.plan
        life = self.mean_life(branches.size, branches.start)
        at_last = self.mean_size(branches.size, branches.start, times[plan, -1])
        # Eq. 17: Eq. 10 when the mean crack is critical, times the loss of Eq. 16 at that time.
        risk = self._chances(self.initial_size, self.critical_size)[1] * self.life / (self.life + life)
        early = 1 - branches.intact * self._chances(branches.size, at_last)[0]
        lives, risks, earlies = (np.bincount(plan, branches.chance * each, count) for each in (life, risk, early))
        costs = one * visits * self._visit, maintenance * self.costs.repair, risks * self.costs.failure
        return np.column_stack([lives, *costs, earlies])

    def _chances(self, initial: Array | float, mean: Array | float) -> tuple[Array, Array]:
        """Of survival and of failure (Eq. 10), for a crack that has grown in the mean from one size to the other."""
        return self._process.chances(mean - initial, self.critical_size - initial)

    def _from(self, size: Array | float) -> Values:
        return {**self._values, "initial_size": size}
