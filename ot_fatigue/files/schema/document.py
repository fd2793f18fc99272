"""A study file, read and checked table by table."""

import re
import tomllib
import unicodedata
from collections import Counter
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError, field_validator, model_validator

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.variables import check_positive, correlation_of
from ot_fatigue.evidence.technique import Technique
from ot_fatigue.files.faults import refusal
from ot_fatigue.files.output import FORMAT
from ot_fatigue.files.schema.base import Table, Time, age_at, built
from ot_fatigue.files.schema.bridge import BridgeTable, TrackTable, TrafficTable
from ot_fatigue.files.schema.damage import DamageKeys
from ot_fatigue.files.schema.events import RepairTable, TechniqueTable
from ot_fatigue.files.schema.members import GroupTable, MemberTable
from ot_fatigue.files.schema.monitoring import ModelFactorTable, UpdatingTable
from ot_fatigue.files.schema.plan import PlanKeys
from ot_fatigue.files.schema.scenario import ScenarioTable
from ot_fatigue.files.schema.variables import QuantityField
from ot_fatigue.files.text import read_text
from ot_fatigue.reliability.model import MOST_EVENTS
from ot_fatigue.reliability.settings import MOST_TIMES, Settings
from ot_fatigue.reliability.structure import MOST_MEMBERS

LARGEST_STUDY = 50_000_000
"""Bytes."""

PRIOR = "prior"


class AnalysisTable(Table):
    """What to solve for, and how. A key that is left out has the default of `Settings`."""

    target_beta: float | None = None
    horizon: Time | None = None
    times: list[Time] | None = None
    method: str | None = None
    seed: int | None = None
    precision: float | None = None
    criterion: str | None = None
    opened: date | None = None
    age: Time | None = None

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
    volume: QuantityField = 1.0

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


class Document(DamageKeys, PlanKeys):
    """An ot-fatigue study. Units are N, mm, MPa and years of 365 days."""

    format: int
    title: str = ""
    analysis: AnalysisTable
    load: LoadTable = Field(default_factory=LoadTable)
    member: list[MemberTable]
    bridge: BridgeTable | None = None
    track: dict[str, TrackTable] = Field(default_factory=dict)
    traffic: list[TrafficTable] = Field(default_factory=list)
    uncertain: dict[str, QuantityField] = Field(default_factory=dict)
    group: dict[str, GroupTable] = Field(default_factory=dict)
    technique: dict[str, Annotated[Technique, built(TechniqueTable)]] = Field(default_factory=dict)
    repair: dict[str, RepairTable] = Field(default_factory=dict)
    scenario: list[ScenarioTable] = Field(default_factory=list)
    system: SystemTable = Field(default_factory=SystemTable)
    updating: UpdatingTable | None = None
    model_factor: ModelFactorTable | None = None

    @model_validator(mode="after")
    def _distinct_scenarios(self) -> "Document":
        for name, times in Counter(scenario.name for scenario in self.scenario).items():
            if name == PRIOR:
                raise InputError(f'scenario "{PRIOR}" always exists, with no events. Give yours another name.')
            if times > 1:
                raise InputError(f'two scenarios are named "{name}". Give each a name of its own.')
        return self


def read_document(path: Path) -> Document:
    """The file's tables. Raises `InputError` with the place in the file."""
    data = _parse(read_text(path, LARGEST_STUDY))
    _check_format(data)
    _check_limits(data)
    try:
        return Document.model_validate(data)
    except ValidationError as error:
        raise refusal(error, data) from None


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        at = re.search(r"at line (\d+), column (\d+)", str(error))
        line, column = (text.split("\n")[int(at[1]) - 1], int(at[2]) - 1) if at else ("", 0)
        if not (char := line[column : column + 1]).isascii():
            fix = f"Type it again without the {unicodedata.name(char, 'odd character').lower()} there."
        elif "\\" in line:
            fix = "In a path, write / for each backslash."
        else:
            fix = "Text needs quotes, numbers a decimal point, and each key and table may appear once."
        raise InputError(f"this is not valid TOML: {error}. {fix}") from None


def _check_format(data: dict[str, Any]) -> None:
    """Comes first, since a newer format has keys that would otherwise be called misspelt."""
    stated = data.get("format")
    if type(stated) is int and stated > FORMAT:
        raise InputError(f"format = {stated} is newer than this version reads ({FORMAT}). Upgrade ot-fatigue.")
    if isinstance(stated, str):
        raise InputError(f"format must be a number, without quotes. Write `format = {FORMAT}`.")
    if type(stated) is not int or stated != FORMAT:
        raise InputError(f"a study starts with the line `format = {FORMAT}`, above its first table. Add or correct it.")


def _check_limits(data: dict[str, Any]) -> None:
    """Comes before any object is built, so that the refusal is immediate."""

    def listed(table: Any, key: str) -> list[Any]:
        return table[key] if isinstance(table, dict) and isinstance(table.get(key), list) else []

    events = sum(len(listed(scenario, "events")) for scenario in listed(data, "scenario"))
    for what, count, limit in (
        ("members", len(listed(data, "member")), MOST_MEMBERS),
        ("events", events, MOST_EVENTS),
        ("times", len(listed(data.get("analysis"), "times")), MOST_TIMES),
    ):
        if count > limit:
            raise InputError(f"there are {count:,} {what}. The limit is {limit:,}: split the study.")
