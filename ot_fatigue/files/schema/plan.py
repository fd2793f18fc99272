"""A study's tables for planning."""

from collections import Counter
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, model_validator

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.numbers import finite
from ot_fatigue.files.schema.base import Name, Table, Time, age_at, built
from ot_fatigue.planning.choices import MaintenancePlan, MaintenanceSearch, PolicySearch
from ot_fatigue.planning.costs import Costs
from ot_fatigue.planning.policy import Policy


def _cost(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: finite(f"the cost with {name}", cost) for name, cost in value.items()}
    return finite("the cost", value)


class CostsTable(Table):
    """In any one currency. `inspection` is for one detail: a number, or a table by technique."""

    inspection: Annotated[Any, PlainValidator(_cost, json_schema_input_type=float | dict[str, float])]
    repair: float
    failure: float
    visit: float = 0.0
    discount_rate: float = 0.0

    def build(self) -> Costs:
        return Costs(**self.given())


class MaintenancePlanTable(Table):
    """Times to inspect, each with the fraction of the crack that its repair leaves."""

    name: Name
    times: list[Time]
    coefficients: list[float]

    def build(self, opened: date | None) -> MaintenancePlan:
        with located(f'plan "{self.name}"'):
            return MaintenancePlan([age_at("times", time, opened) for time in self.times], self.coefficients, self.name)


class MaintenanceTable(Table):
    """The optimisation of Huang et al. 2016, for one member with a Gamma process."""

    technique: str
    member: str | None = None
    exponent: int = 10
    interventions: int = 1
    coefficient_range: list[float] | None = None
    min_interval: float = 1.0
    plans: list[MaintenancePlanTable] = Field(default_factory=list)

    @model_validator(mode="after")
    def _valid(self) -> "MaintenanceTable":
        self.search()
        _distinct("plans", [plan.name for plan in self.plans])
        return self

    def search(self, **changes: Any) -> MaintenanceSearch:
        return MaintenanceSearch(**self.given("technique", "member", "exponent", "plans") | changes)


class PolicyTable(Table):
    """When to inspect which members, and the size from which a crack is repaired."""

    name: Name
    technique: str | None = None
    times: list[Time] = Field(default_factory=list)
    interval: float | None = None
    first: Time | None = None
    members: list[str] | Literal["all"] = "all"
    repair_above: float = 0.0

    def build(self, opened: date | None) -> Policy:
        with located(f'policy "{self.name}"'):
            times = [age_at("times", time, opened) for time in self.times]
            first = None if self.first is None else age_at("first", self.first, opened)
            return Policy(times=times, first=first, **self.given("times", "first"))


class RiskTable(Table):
    """Risk-based planning: the repair that is used, what the search may choose, and policies to compare."""

    repair: str
    techniques: list[str] | None = None
    repair_above: list[float] | None = None
    most_visits: int | None = None
    min_interval: float | None = None
    rank_at: Time | None = None
    samples: int | None = None
    policies: list[PolicyTable] = Field(default_factory=list)

    @model_validator(mode="after")
    def _valid(self) -> "RiskTable":
        _distinct("policies", [policy.name for policy in self.policies])
        return self

    def search(self, techniques: list[str]) -> PolicySearch:
        """`techniques` are those to choose from where the table lists none."""
        limits = self.given("techniques", "repair", "rank_at", "samples", "policies")
        return PolicySearch(techniques=techniques if self.techniques is None else self.techniques, **limits)


class PlanKeys(Table):
    """At the top level of a study."""

    costs: Annotated[Any, built(CostsTable)] = None
    maintenance: MaintenanceTable | None = None
    risk: RiskTable | None = None

    @model_validator(mode="after")
    def _one_plan(self) -> "PlanKeys":
        if self.maintenance and self.risk:
            raise InputError("[maintenance] is for a Gamma process, and [risk] for any other crack. Keep one.")
        if (self.maintenance or self.risk) and self.costs is None:
            raise InputError("a plan needs [costs], with inspection, repair and failure. Add it.")
        return self


def _distinct(what: str, names: list[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f'two {what} are named "{name}". Give each a name of its own.')
