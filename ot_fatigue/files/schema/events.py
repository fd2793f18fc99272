"""A study's techniques, repairs and events."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, PlainValidator, model_validator

from ot_fatigue.core.errors import InputError
from ot_fatigue.evidence.events import Detected, Event, Measured, NoDetection, Repair, StressChange, Survived
from ot_fatigue.evidence.presets import PRESETS
from ot_fatigue.evidence.technique import LogLogisticPod, Technique
from ot_fatigue.files.faults import shown
from ot_fatigue.files.schema.base import Table, Time, age_at, built, named, one_of
from ot_fatigue.files.schema.crack import CrackTable
from ot_fatigue.files.schema.variables import QuantityField


class PodTable(Table):
    kind: Literal["log_logistic"]
    """The log odds of detection are alpha + beta ln(size), for a size in mm."""
    alpha: float
    """The log odds of finding a crack of 1 mm."""
    beta: float
    """The slope of the log odds against ln(size)."""
    correlation: float = 0.0
    """Pearson's, between the detectable sizes of any two inspections."""

    def build(self) -> LogLogisticPod:
        return LogLogisticPod(self.alpha, self.beta, self.correlation)


class PresetTable(Table):
    kind: Literal["preset"]
    """A published detection curve."""
    name: Annotated[str, one_of(PRESETS, others=True)]
    """Which curve."""
    correlation: float = 0.0
    """Pearson's, between the detectable sizes of any two inspections."""

    def build(self) -> LogLogisticPod:
        return LogLogisticPod.named(self.name, self.correlation)


class TechniqueTable(Table):
    """What an inspection can see, and how well it measures."""

    detectable_size: QuantityField = None
    """The least size in mm that is found: a number or a variable."""
    pod: Annotated[Any, built(Annotated[PodTable | PresetTable, Field(discriminator="kind")])] = None
    """The probability of detection by size, in place of `detectable_size`."""
    sizing_error: QuantityField = None
    """The true size less the reading, in mm: a variable. Measurements need it."""
    sees: Literal["depth", "length"] | None = None
    """Which dimension it sees of a surface crack that grows both ways."""

    def build(self) -> Technique:
        return Technique(**self.given())


class RepairTable(Table):
    """The crack that a repair leaves and, for a replacement, the keys of [crack] that are new."""

    size: QuantityField
    """Of the crack that is left, in mm: a number or a variable."""
    crack: CrackTable | None = None
    """For a replacement, the keys of [crack] that are new."""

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
        raise InputError(f'this must be a list of names in quotes, such as ["13"], or "all", not {shown(value)}.')
    return value


class _EventTable(Table):
    time: Time
    """An age in years, or a date. Events at one time apply in the order listed."""
    members: Annotated[Any, PlainValidator(_members, json_schema_input_type=list[str] | Literal["all"])]
    """A list of members' or groups' names, or "all"."""

    def _head(self, definitions: Definitions) -> tuple[float, Any]:
        return age_at("time", self.time, definitions.opened), self.members


class DetectionTable(_EventTable):
    kind: Literal["no_detection", "detected"]
    """Nothing was found; or a crack was found but not sized."""
    technique: str
    """The name of a [technique.NAME]."""

    def build(self, definitions: Definitions) -> Event:
        event = Detected if self.kind == "detected" else NoDetection
        return event(*self._head(definitions), named("technique", self.technique, definitions.techniques))


class MeasuredTable(_EventTable):
    kind: Literal["measured"]
    """A crack was found and sized."""
    technique: str
    """The name of a [technique.NAME] that has a sizing error."""
    size: float
    """The reading, in mm."""

    def build(self, definitions: Definitions) -> Event:
        return Measured(*self._head(definitions), named("technique", self.technique, definitions.techniques), self.size)


class SurvivedTable(_EventTable):
    kind: Literal["survived"]
    """The member had not failed."""

    def build(self, definitions: Definitions) -> Event:
        return Survived(*self._head(definitions))


class RepairEventTable(_EventTable):
    kind: Literal["repair"]
    """The crack is replaced by another."""
    size: QuantityField = None
    """Of the crack that is left, in mm: a number or a variable."""
    repair: str | None = None
    """The name of a [repair.NAME], in place of `size`."""

    def build(self, definitions: Definitions) -> Event:
        if (self.size is None) == (self.repair is None):
            raise InputError("a repair needs `size`, or `repair` with the name of a [repair.NAME], and not both.")
        if self.repair is None:
            return Repair(*self._head(definitions), self.size)
        repair = named("repair", self.repair, definitions.repairs)
        return Repair(*self._head(definitions), repair.size, repair.changes)


class StressChangeTable(_EventTable):
    kind: Literal["stress_change"]
    """Stresses change from this time on."""
    factor: float
    """The new stresses, as a multiple of the member's own spectrum."""

    def build(self, definitions: Definitions) -> Event:
        return StressChange(*self._head(definitions), self.factor)


EventTable: TypeAlias = Annotated[
    DetectionTable | MeasuredTable | SurvivedTable | RepairEventTable | StressChangeTable, Field(discriminator="kind")
]
