"""A study's [updating] and [model_factor]: how its model is compared with measurements."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.core.numbers import DAYS_PER_YEAR
from ot_fatigue.coupling import Point, Traffic
from ot_fatigue.files.schema.base import Name, Reference, Table, built, one_of
from ot_fatigue.files.schema.points import StressPointKeys
from ot_fatigue.files.schema.recorded import RecordKeys
from ot_fatigue.files.schema.traffic import CrossingKeys, TrafficTable
from ot_fatigue.fitting.model_factor import MEASURES
from ot_fatigue.fitting.parameters import Parameter, Sensor
from ot_fatigue.fitting.searches import SEARCHES
from ot_fatigue.fitting.updating import Updating


class SensorTable(Table):
    """A node, by its tag or its name in a built-in bridge, and the direction of a positive reading."""

    node: Reference
    """A tag, or a name in a built-in bridge."""
    axis: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None
    """The direction of a positive reading. By default, up."""

    def build(self) -> Sensor:
        return Sensor(self.node, axis=self.axis)


class ParameterTable(Table):
    """A parameter of the model, with the least and the greatest multiple of its present value."""

    name: Name
    """A built-in bridge's size, an entry of `properties`, or a script's constant in `parameters`."""
    factors: list[float] | None = None
    """The least and the greatest multiple of the present value. By default [0.5, 2.0]."""
    group: Name | None = None
    """Parameters of one group share a factor in a first stage, and are then freed."""
    sections: list[str] | None = None
    """Members whose section modulus changes in proportion."""

    def build(self) -> Parameter:
        return Parameter(**self.given())


def _sensor(value: Any) -> Any:
    return value if isinstance(value, dict) else {"node": value}


_Sensor = Annotated[Any, built(SensorTable), BeforeValidator(_sensor, json_schema_input_type=int | str | SensorTable)]


class UpdatingTable(Table):
    """What `ot-fatigue update-model` fits to measured modes."""

    sensors: dict[str, _Sensor]
    """By channel: a node, or { node, axis }."""
    parameters: list[Annotated[Any, built(ParameterTable)]]
    """What may change."""
    modes: list[int] | None = None
    """Which measured modes to use, from 1. By default, all."""
    method: Annotated[str, one_of(SEARCHES)] | None = None
    """By default "least_squares". "evolution" is a global search."""
    weights: list[float] | None = None
    """One for each mode that is used. By default 1."""
    shape_tolerance: float | None = None
    """The most by which a shape may be off, where its largest component is 1. By default 0.1."""
    shape_weight: float | None = None
    """Of the shapes' errors beside the frequencies'. By default 0.02."""
    frequency_error: float | None = None
    """The relative scatter of a measured frequency. By default 0.005."""
    seed: int | None = None
    """For "evolution". By default 0."""

    def build(self, **changes: Any) -> Updating:
        with located("[updating]"):
            return Updating(**self.given("modes") | changes)


class GaugeTable(StressPointKeys):
    """A strain gauge: its channel in the records, and its place in the model, written as a member's is."""

    channel: Reference
    """Its name, or its position from 1, leaving the time out."""


class PassageTable(CrossingKeys):
    """One vehicle's crossing, and its record. `gauges` names the channels to use, if not all."""

    direction: Literal["forward", "backward"] = "forward"
    """Forward is the order of the track's nodes."""
    record: RecordKeys
    """What the gauges measured during this crossing."""
    gauges: list[Reference] | None = None
    """The channels to use. By default, all."""

    def once_a_year(self, folder: Path) -> Traffic:
        """As traffic whose yearly spectrum is the cycles of this one crossing."""
        keys: dict[str, Any] = self.given("record", "gauges") | {"per_day": 1 / DAYS_PER_YEAR}
        once = TrafficTable.model_construct(**keys).build(folder, None)
        if len(once.mix.vehicles) > 1:
            raise InputError("a passage is of one vehicle, but this is a mix. Name the vehicle that crossed.")
        return once

    def channels(self, gauges: Collection[int | str]) -> list[int | str]:
        """Those of the table's gauges that this passage uses."""
        channels = list(gauges) if self.gauges is None else self.gauges
        if stray := [channel for channel in channels if channel not in gauges]:
            raise unknown("gauge", stray[0], map(str, gauges))
        if not channels:
            raise InputError("it has no gauges. Name at least one.")
        return channels


class ModelFactorTable(Table):
    """What `ot-fatigue model-factor` compares."""

    gauges: list[GaugeTable]
    """Each channel's place in the model."""
    passage: list[PassageTable] = Field(min_length=1)
    """Crossings of known vehicles."""
    measure: Annotated[str, one_of(MEASURES)] = "mean_range"
    """What the ratio compares: the mean range, or the sum of n S^3."""
    gate: float = 0.1
    """Cycles up to this fraction of a history's largest range are left out, as noise."""

    def points(self, folder: Path) -> dict[int | str, Point]:
        """Each channel's place in the model."""
        points: dict[int | str, Point] = {}
        for gauge in self.gauges:
            with located(f'gauge "{gauge.channel}"'):
                if (point := gauge.stress_point(folder)) is None or gauge.channel in points:
                    raise InputError("each channel needs one place in the model: an element or an influence_line.")
                points[gauge.channel] = point
        return points

    def check(self, folder: Path) -> None:
        """Refuse what can be seen to be wrong without the model or the records."""
        points = self.points(folder)
        for number, passage in enumerate(self.passage, 1):
            with located(f'passage "{passage.name or number}"'):
                passage.channels(points)
                passage.once_a_year(folder)
