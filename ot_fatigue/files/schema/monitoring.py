"""A study's [updating] and [model_factor]: how its model is compared with measurements."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.numbers import DAYS_PER_YEAR
from ot_fatigue.coupling import Traffic
from ot_fatigue.files.schema.base import Name, Table, built
from ot_fatigue.files.schema.bridge import Age, StressPointKeys, TrafficTable
from ot_fatigue.files.schema.recorded import ColumnKey, RecordKeys
from ot_fatigue.fitting.parameters import Parameter, Sensor
from ot_fatigue.fitting.updating import Updating


class SensorTable(Table):
    """A node, by its tag or its name in a built-in bridge, and the direction of a positive reading."""

    node: ColumnKey
    axis: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None

    def build(self) -> Sensor:
        return Sensor(self.node, axis=self.axis)


class ParameterTable(Table):
    """A parameter of the model, with the least and the greatest multiple of its present value."""

    name: Name
    factors: list[float] | None = None
    group: Name | None = None
    sections: list[str] | None = None

    def build(self) -> Parameter:
        return Parameter(**self.given())


def _sensor(value: Any) -> Any:
    return value if isinstance(value, dict) else {"node": value}


_Sensor = Annotated[Any, built(SensorTable), BeforeValidator(_sensor, json_schema_input_type=int | str | SensorTable)]


class UpdatingTable(Table):
    """What `ot-fatigue update-model` fits to measured modes."""

    sensors: dict[str, _Sensor]
    parameters: list[Annotated[Any, built(ParameterTable)]]
    modes: list[int] | None = None
    method: str | None = None
    weights: list[float] | None = None
    shape_tolerance: float | None = None
    shape_weight: float | None = None
    frequency_error: float | None = None
    seed: int | None = None

    def build(self, **changes: Any) -> Updating:
        with located("[updating]"):
            return Updating(**self.given("modes") | changes)


class GaugeTable(StressPointKeys):
    """A strain gauge: its channel in the records, and its place in the model, written as a member's is."""

    channel: ColumnKey


class PassageTable(TrafficTable):
    """One vehicle's crossing, and its record. `gauges` names the channels to use, if not all."""

    direction: Literal["forward", "backward"] = "forward"
    record: RecordKeys
    gauges: list[ColumnKey] | None = None

    def once_a_year(self, folder: Path, age: Age) -> Traffic:
        """As traffic whose yearly spectrum is the cycles of this one crossing."""
        if self.model_fields_set & {"per_day", "start", "until", "growth", "meets"}:
            raise InputError("a passage is one crossing. Remove per_day, from, until, growth and meets.")
        keys: dict[str, Any] = self.given("record", "gauges") | {"per_day": 1 / DAYS_PER_YEAR}
        return TrafficTable.model_construct(**keys).build(folder, age)


class ModelFactorTable(Table):
    """What `ot-fatigue model-factor` compares."""

    gauges: list[GaugeTable]
    passage: list[PassageTable] = Field(min_length=1)
    measure: str = "mean_range"
    gate: float = 0.1
