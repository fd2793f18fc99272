"""A study file's top level."""

from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.variables import check_positive, correlation_of
from ot_fatigue.evidence.technique import Technique
from ot_fatigue.files.schema.base import Table, Time, age_at, built, one_of, require_distinct
from ot_fatigue.files.schema.bridge import BridgeTable
from ot_fatigue.files.schema.damage import DamageKeys
from ot_fatigue.files.schema.events import RepairTable, TechniqueTable
from ot_fatigue.files.schema.members import GroupTable, MemberTable
from ot_fatigue.files.schema.monitoring import ModelFactorTable, UpdatingTable
from ot_fatigue.files.schema.plan import PlanKeys
from ot_fatigue.files.schema.scenario import ScenarioTable
from ot_fatigue.files.schema.traffic import TrackTable, TrafficTable
from ot_fatigue.files.schema.variables import QuantityField
from ot_fatigue.reliability.settings import CRITERIA, METHODS, Settings

PRIOR = "prior"


class AnalysisTable(Table):
    """What to solve for, and how. A key that is left out has the default of `Settings`."""

    target_beta: float | None = None
    """A life ends when the reliability index falls to this. By default 3.5."""
    horizon: Time | None = None
    """How far to look for a life: an age in years, or a date. By default, the last of `times`."""
    times: list[Time] | None = None
    """When to give the indices: ages in years, or dates. By default 20, evenly up to the horizon."""
    method: Annotated[str, one_of(METHODS)] | None = None
    """By default, it is chosen from the model."""
    seed: int | None = None
    """One seed gives one answer. By default 0."""
    precision: float | None = None
    """The error in beta at which a method may stop, from 0.001 to 0.5. By default 0.01."""
    criterion: Annotated[str, one_of(CRITERIA)] | None = None
    """Which index ends a life: that of failure since the opening (the default), or in one year."""
    opened: date | None = None
    """The opening date, without quotes. It lets any time be a date."""
    age: Time | None = None
    """Every member has survived until then, and remaining lives count from it: years, or a date."""

    @field_validator("opened", mode="before")
    @classmethod
    def _day(cls, value: Any) -> Any:
        return value.date() if isinstance(value, datetime) else value

    def settings(self, **changes: Any) -> Settings:
        keys = self.given("opened", "age")
        if self.horizon is not None:
            keys["horizon"] = age_at("horizon", self.horizon, self.opened)
        if self.times is not None:
            keys["times"] = [age_at("times", time, self.opened) for time in self.times]
        return Settings(**keys | changes)


class LoadTable(Table):
    """One factor on every stress of the bridge, and one on every number of cycles."""

    scale: QuantityField = 1.0
    """A factor on every stress of the bridge: a number or a variable."""
    traffic_volume: QuantityField = 1.0
    """A factor on every number of cycles: a number or a variable."""

    @model_validator(mode="after")
    def _valid(self) -> "LoadTable":
        for key, quantity in self:
            check_positive(key, quantity)
            if correlation_of(quantity) not in (0, 1):
                raise InputError(f"{key} has one copy for the whole bridge, and so no correlation. Leave it out.")
        return self


class SystemTable(Table):
    """The bridge fails when every member of one set has."""

    cut_sets: list[list[str]] | None = None
    """Lists of members' or groups' names. By default, the bridge fails when any member has."""


class Document(DamageKeys, PlanKeys):
    """An ot-fatigue study. Units are N, mm, MPa and years of 365 days."""

    format: Literal[1]
    """The version of the study file's format."""
    title: str = ""
    """Heads the tables, plots and report."""
    analysis: AnalysisTable
    """What to solve for, and how."""
    load: LoadTable = Field(default_factory=LoadTable)
    """Factors that act on the whole bridge."""
    member: list[MemberTable]
    """The details that may fail, each with its source of stress."""
    bridge: BridgeTable | None = None
    """The finite-element model from which stresses come."""
    track: dict[str, TrackTable] = Field(default_factory=dict)
    """Railway tracks or road lanes, by name."""
    traffic: list[TrafficTable] = Field(default_factory=list)
    """What runs over the bridge, how often and in which years."""
    uncertain: dict[str, QuantityField] = Field(default_factory=dict)
    """Parameters of the bridge's model, and `load_factor`, as variables."""
    group: dict[str, GroupTable] = Field(default_factory=dict)
    """Groups of members by name, each with shared settings and a result of its own."""
    technique: dict[str, Annotated[Technique, built(TechniqueTable)]] = Field(default_factory=dict)
    """Inspection techniques, by name."""
    repair: dict[str, RepairTable] = Field(default_factory=dict)
    """Repairs and replacements, by name."""
    scenario: list[ScenarioTable] = Field(default_factory=list)
    """Histories of inspection and repair. The scenario "prior" always exists."""
    system: SystemTable = Field(default_factory=SystemTable)
    """How members' failures make the bridge's."""
    updating: UpdatingTable | None = None
    """What `ot-fatigue update-model` fits to measured modes."""
    model_factor: ModelFactorTable | None = None
    """What `ot-fatigue model-factor` compares."""

    @model_validator(mode="after")
    def _distinct_scenarios(self) -> "Document":
        if PRIOR in (names := [scenario.name for scenario in self.scenario]):
            raise InputError(f'scenario "{PRIOR}" always exists, with no events. Give yours another name.')
        require_distinct("scenarios", names)
        return self
