"""A study's techniques, repairs and events."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, PlainValidator, model_validator

from ot_fatigue.core.errors import InputError
from ot_fatigue.evidence.events import Detected, Event, Measured, NoDetection, Repair, StressChange, Survived
from ot_fatigue.evidence.technique import LogLogisticPod, Technique
from ot_fatigue.files.schema.base import Table, Time, age_at, built, named
from ot_fatigue.files.schema.crack import CrackTable
from ot_fatigue.files.schema.variables import QuantityField


class PodTable(Table):
    kind: Literal["log_logistic"]
    alpha: float
    beta: float
    correlation: float = 0.0

    def build(self) -> LogLogisticPod:
        return LogLogisticPod(self.alpha, self.beta, self.correlation)


class PresetTable(Table):
    kind: Literal["preset"]
    name: str
    correlation: float = 0.0

    def build(self) -> LogLogisticPod:
        return LogLogisticPod.named(self.name, self.correlation)


class TechniqueTable(Table):
    """What an inspection can see, and how well it measures."""

    detectable_size: QuantityField = None
    pod: Annotated[Any, built(Annotated[PodTable | PresetTable, Field(discriminator="kind")])] = None
    sizing_error: QuantityField = None
    sees: Literal["depth", "length"] | None = None

    def build(self) -> Technique:
        return Technique(**self.given())


class RepairTable(Table):
    """The crack that a repair leaves and, for a replacement, the keys of [crack] that are new."""

    size: QuantityField
    crack: CrackTable | None = None

    @model_validator(mode="after")
    def _valid(self) -> "RepairTable":
        Repair(0.0, "all", self.size, self.changes)
        return self

    @property
    def changes(self) -> dict[str, Any]:
        if self.crack is None:
            return {}
        return self.crack.fields | ({"rate": process.rate} if (process := self.crack.gamma_process) else {})


@dataclass(frozen=True)
class Definitions:
    """What an event may refer to."""

    opened: date | None
    techniques: Mapping[str, Technique]
    repairs: Mapping[str, RepairTable]


def _members(value: Any) -> Any:
    if not isinstance(value, str | list):
        raise InputError(f'this must be a list of names in quotes, such as ["13"], or "all", not {value!r}.')
    return value


class _EventTable(Table):
    time: Time
    members: Annotated[Any, PlainValidator(_members, json_schema_input_type=list[str] | Literal["all"])]

    def _head(self, definitions: Definitions) -> tuple[float, Any]:
        return age_at("time", self.time, definitions.opened), self.members


class DetectionTable(_EventTable):
    kind: Literal["no_detection", "detected"]
    technique: str

    def build(self, definitions: Definitions) -> Event:
        event = Detected if self.kind == "detected" else NoDetection
        return event(*self._head(definitions), named("technique", self.technique, definitions.techniques))


class MeasuredTable(_EventTable):
    kind: Literal["measured"]
    technique: str
    size: float

    def build(self, definitions: Definitions) -> Event:
        return Measured(*self._head(definitions), named("technique", self.technique, definitions.techniques), self.size)


class SurvivedTable(_EventTable):
    kind: Literal["survived"]

    def build(self, definitions: Definitions) -> Event:
        return Survived(*self._head(definitions))


class RepairEventTable(_EventTable):
    kind: Literal["repair"]
    size: QuantityField = None
    repair: str | None = None

    def build(self, definitions: Definitions) -> Event:
        if (self.size is None) == (self.repair is None):
            raise InputError("a repair needs `size`, or `repair` with the name of a [repair.NAME], and not both.")
        if self.repair is None:
            return Repair(*self._head(definitions), self.size)
        repair = named("repair", self.repair, definitions.repairs)
        return Repair(*self._head(definitions), repair.size, repair.changes)


class StressChangeTable(_EventTable):
    kind: Literal["stress_change"]
    factor: float

    def build(self, definitions: Definitions) -> Event:
        return StressChange(*self._head(definitions), self.factor)


EventTable: TypeAlias = Annotated[
    DetectionTable | MeasuredTable | SurvivedTable | RepairEventTable | StressChangeTable, Field(discriminator="kind")
]
