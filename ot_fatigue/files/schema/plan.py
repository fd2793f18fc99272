"""A study's tables for planning."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.files.schema.base import Name, Table, Time, age_at, built, either, is_table, require_distinct
from ot_fatigue.planning.choices import MaintenancePlan, MaintenanceSearch, PolicySearch
from ot_fatigue.planning.costs import Costs
from ot_fatigue.planning.policy import Policy

_Cost: Any = either(dict[str, float], is_table, float)


class CostsTable(Table):
    """In any one currency. `inspection` is for one detail: a number, or a table by technique."""

    inspection: _Cost
    """Of one detail: a number, or a table by technique."""
    repair: float
    """Of one repair."""
    failure: float
    """Of the bridge's failure."""
    visit: float = 0.0
    """Of each visit, beside its inspections."""
    discount_rate: float = 0.0
    """A yearly fraction: 0.02 for 2%."""

    def build(self) -> Costs:
        return Costs(**self.given())


class MaintenancePlanTable(Table):
    """Times to inspect, each with the fraction of the crack that its repair leaves."""

    name: Name
    """Different for each plan."""
    times: list[Time]
    """Of its inspections: ages in years, or dates."""
    coefficients: list[float]
    """For each time, the fraction of the crack that a repair leaves."""

    def build(self, opened: date | None) -> MaintenancePlan:
        with located(f'plan "{self.name}"'):
            return MaintenancePlan([age_at("times", time, opened) for time in self.times], self.coefficients, self.name)


class MaintenanceTable(Table):
    """The optimisation of Huang et al. 2016, for one member with a Gamma process."""

    technique: str
    """The name of a [technique.NAME]."""
    member: str | None = None
    """Its name. Needed where there are several."""
    exponent: int = 10
    """By which a repair's cost rises with its extent: r_maint of Eq. 15."""
    interventions: int = 1
    """How many each plan that is searched for has."""
    coefficient_range: list[float] | None = None
    """The least and the greatest fraction of a crack that a repair leaves. By default [0.1, 0.9]."""
    min_interval: float = 1.0
    """The least time between interventions, in years."""
    plans: list[MaintenancePlanTable] = Field(default_factory=list)
    """To be valued beside those that are found."""

    @model_validator(mode="after")
    def _valid(self) -> "MaintenanceTable":
        self.search()
        require_distinct("plans", [plan.name for plan in self.plans])
        return self

    def search(self, **changes: Any) -> MaintenanceSearch:
        return MaintenanceSearch(**self.given("technique", "member", "exponent", "plans") | changes)


class PolicyTable(Table):
    """When to inspect which members, and the size from which a crack is repaired."""

    name: Name
    """Different for each policy."""
    technique: str | None = None
    """The name of a [technique.NAME]."""
    times: list[Time] = Field(default_factory=list)
    """Of its visits: ages in years, or dates."""
    interval: float | None = None
    """The years between visits, in place of `times`."""
    first: Time | None = None
    """With `interval`, the first visit: an age in years, or a date."""
    members: list[str] | Literal["all"] = "all"
    """Those inspected: a list of members' or groups' names, or "all"."""
    repair_above: float = 0.0
    """The reading in mm from which a found crack is repaired."""

    def build(self, opened: date | None) -> Policy:
        with located(f'policy "{self.name}"'):
            times = [age_at("times", time, opened) for time in self.times]
            first = None if self.first is None else age_at("first", self.first, opened)
            return Policy(times=times, first=first, **self.given("times", "first"))


class RiskTable(Table):
    """Risk-based planning: the repair that is used, what the search may choose, and policies to compare."""

    repair: str
    """The name of a [repair.NAME]."""
    techniques: list[str] | None = None
    """Those from which the search may choose. By default, all that detect."""
    repair_above: list[float] | None = None
    """The readings in mm from which the search may choose to repair. By default [0.0]."""
    most_visits: int | None = None
    """That the search may plan. By default 15."""
    min_interval: float | None = None
    """The least time between visits, in years. By default 1."""
    rank_at: Time | None = None
    """When members are ranked for inspection: an age, or a date. By default, the best policy's first visit."""
    samples: int | None = None
    """How many bridges are simulated. By default 100,000, or as many as fit."""
    policies: list[PolicyTable] = Field(default_factory=list)
    """To be valued beside those that are found."""

    @model_validator(mode="after")
    def _valid(self) -> "RiskTable":
        require_distinct("policies", [policy.name for policy in self.policies])
        return self

    def search(self, techniques: list[str]) -> PolicySearch:
        """`techniques` are those to choose from where the table lists none."""
        limits = self.given("techniques", "repair", "rank_at", "samples", "policies")
        return PolicySearch(techniques=techniques if self.techniques is None else self.techniques, **limits)


class PlanKeys(Table):
    """At the top level of a study."""

    costs: Annotated[Any, built(CostsTable)] = None
    """What `ot-fatigue optimise` counts, in any one currency."""
    maintenance: MaintenanceTable | None = None
    """Plans for one member with a Gamma process (Huang et al. 2016)."""
    risk: RiskTable | None = None
    """Risk-based inspection plans for the whole bridge."""

    @model_validator(mode="after")
    def _one_plan(self) -> "PlanKeys":
        if self.maintenance and self.risk:
            raise InputError("[maintenance] is for a Gamma process, and [risk] for any other crack. Keep one.")
        if (self.maintenance or self.risk) and self.costs is None:
            raise InputError("a plan needs [costs], with inspection, repair and failure. Add it.")
        return self
