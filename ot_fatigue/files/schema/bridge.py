"""A study's bridge, tracks, traffic and stress points. Reading them never runs the bridge's script."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Discriminator, Field, PlainValidator, Tag

import fe_models as fe
from fe_models.built_in import BuiltIn
from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.coupling import BridgeLoading, Meeting, Point, Traffic, translated
from ot_fatigue.files.schema.base import Name, Table, Time
from ot_fatigue.files.tables.axles import LENGTHS, read_axles
from ot_fatigue.files.tables.table import read_table

Age: TypeAlias = Callable[[float | date], float]
"""Turns an age or a date into years since the opening."""

KINDS: Mapping[str, type[BuiltIn]] = {"pratt": fe.PrattTruss, "warren": fe.WarrenTruss, "grillage": fe.Grillage}
_STRESSES = {"MPa/kN": 1.0, "MPa": 1.0, "N/mm2/kN": 1.0, "kPa/kN": 1e-3, "Pa/kN": 1e-6, "MPa/N": 1e3, "Pa/N": 1e-3}


def _either(first: Any, is_first: Callable[[Any], bool], second: Any) -> Any:
    """A union that picks its branch from the value, so that a fault is reported for that branch alone."""
    branches = Annotated[first, Tag("(first)")] | Annotated[second, Tag("(second)")]
    return Annotated[branches, Discriminator(lambda value: "(first)" if is_first(value) else "(second)")]


def _element(value: Any) -> int | str:
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise InputError(f"this must be an element's tag, or its name in a built-in bridge, not {value!r}.")
    return value


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


Element: TypeAlias = Annotated[int | str, PlainValidator(_element, json_schema_input_type=int | str)]


class FileKeys(Table):
    """How a table's file is written, where the file itself leaves a doubt."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    comment: str | None = None

    def options(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in FileKeys.model_fields}


class DynamicsTable(Table):
    """Damping as a fraction of critical, in every mode up to a frequency in Hz."""

    damping: float
    max_frequency: float | None = None
    method: Literal["modal", "newmark"] | None = None
    ramp: float | None = None


class ImpactTable(Table):
    """A factor on static stresses, from a span or determinant length in m."""

    kind: Literal["span", "en1991-2"]
    length: float


class PropertyTable(Table):
    """A parameter that multiplies one property of some elements."""

    property: str
    elements: list[Element]


_Impact: Any = _either(ImpactTable, lambda value: isinstance(value, dict | ImpactTable), float)
_Whole: Any = _either(int, lambda value: type(value) is int, float)
_Parameter: Any = _either(list[float], lambda value: isinstance(value, list), _Whole)


class BridgeTable(Table):
    """The model: a script, which is code and will be run, or a built-in bridge."""

    script: Name | None = None
    kind: str | None = None
    units: str | None = None
    vertical: Literal["x", "y", "z"] | None = None
    dynamics: DynamicsTable | None = None
    impact: _Impact | None = None
    parameters: dict[str, _Parameter] = Field(default_factory=dict)
    properties: dict[str, PropertyTable] = Field(default_factory=dict)
    files: list[str] | None = None

    def build(self, folder: Path) -> fe.Bridge | None:
        """None where the table gives only an impact factor, for members with influence lines."""
        if (self.script is None) == (self.kind is None):
            if self.script is None and not self.given("impact"):
                return None
            raise InputError(f"give one of script (an OpenSeesPy file) and kind ({', '.join(KINDS)}).")
        with located("dynamics"), translated():
            dynamics = fe.Dynamics(**self.dynamics.given()) if self.dynamics else None
        properties = {}
        for name, table in self.properties.items():
            with located(f'property "{name}"'), translated():
                properties[name] = fe.ElementProperty(table.property, table.elements)
        parameters = dict(self.parameters)
        with translated():
            model = (
                self._built_in(parameters) if self.script is None else fe.Script(folder / self.script, files=self.files)
            )
            return fe.Bridge(
                model,
                self.units,
                vertical=self.vertical,
                dynamics=dynamics,
                parameters=parameters,
                properties=properties,
            )

    def _built_in(self, parameters: dict[str, Any]) -> BuiltIn:
        """Takes its own fields out of `parameters`."""
        if self.kind is None or self.kind not in KINDS:
            raise unknown("kind of bridge", self.kind, KINDS)
        if self.files is not None:
            raise InputError("files names what a script needs, but this bridge is built in. Remove it.")
        own = {field.name for field in dataclasses.fields(KINDS[self.kind])} - self.properties.keys()
        return KINDS[self.kind](**{name: parameters.pop(name) for name in own & parameters.keys()})

    def impact_factor(self) -> fe.Impact | None:
        impact: Any = self.impact
        with translated():
            if isinstance(impact, ImpactTable):
                return fe.Impact(impact.kind, impact.length)
            return None if impact is None else fe.Impact("constant", value=impact)


class RailTable(Table):
    """Node tags in running order, and their share of each axle."""

    nodes: list[int]
    share: float


class TrackTable(Table):
    """A railway track or a road lane."""

    rails: list[RailTable]

    def build(self) -> fe.Track:
        rails = []
        for number, rail in enumerate(self.rails, 1):
            with located(f"rail {number}"), translated():
                rails.append(fe.Rail(rail.nodes, rail.share))
        with translated():
            return fe.Track(rails)


class DistributedTable(Table):
    """kN/m between two positions in m."""

    intensity: float
    start: float
    end: float


class AxleKeys(Table):
    """Axles in kN, at positions in m behind the front."""

    positions: list[float] = Field(default_factory=list)
    loads: list[float] = Field(default_factory=list)
    distributed: list[DistributedTable] = Field(default_factory=list)

    def axles(self, length: float | None = None) -> fe.Vehicle:
        with translated():
            distributed = [fe.DistributedLoad(**load.given()) for load in self.distributed]
            return fe.Vehicle(self.positions, self.loads, distributed=distributed, length=length)


class PartTable(AxleKeys):
    """A locomotive or some like wagons, with positions from the front buffer and the length over buffers."""

    length: float
    count: int = 1


class VehicleTable(AxleKeys, FileKeys):
    """One of: axles, the parts of a train, or a file of axles."""

    parts: list[PartTable] | None = None
    file: Name | None = None

    def build(self, folder: Path) -> fe.Vehicle | fe.Mix:
        given = self.model_fields_set
        if self.file is not None and given <= {"file", *FileKeys.model_fields}:
            return read_axles(folder / self.file, **self.options())
        if given <= AxleKeys.model_fields.keys():
            return self.axles()
        if given != {"parts"} or not self.parts:
            raise InputError("give one of: positions and loads, parts, or file.")
        parts = []
        for number, part in enumerate(self.parts, 1):
            with located(f"part {number}"):
                parts.append((part.count, part.axles(part.length)))
        with translated():
            return fe.train(*parts)


class MeetingTable(Table):
    """The share of passages that cross together with those of the traffic of this name."""

    traffic: Name
    share: float
    offset: float = 0.0


_Vehicle: Any = _either(str, _is_text, VehicleTable)
_Speed: Any = _either(Literal["own"], _is_text, float)


class TrafficTable(Table):
    """A vehicle or a mix on one track. The rate at time t is per_day * (1 + growth)^(t - from)."""

    vehicle: _Vehicle
    track: str | None = None
    per_day: float | None = None
    speed: _Speed | None = None
    direction: Literal["forward", "backward", "both"] = "forward"
    start: Time = Field(default=0.0, alias="from")
    until: Time | None = None
    growth: float = 0.0
    load_factor: float = 1.0
    name: Name | None = None
    meets: MeetingTable | None = None

    def build(self, folder: Path, age: Age) -> Traffic:
        with located("vehicle"):
            vehicle: Any = self.vehicle
            vehicle = vehicle.build(folder) if isinstance(vehicle, VehicleTable) else vehicle
        with located("from"):
            start = age(self.start)
        with located("until"):
            end = math.inf if self.until is None else age(self.until)
        with located("meets"):
            meets = Meeting(**self.meets.given()) if self.meets else None
        return Traffic(vehicle, start=start, end=end, meets=meets, **self.given("vehicle", "start", "until", "meets"))


class InfluenceLineTable(FileKeys):
    """Positions in m and stresses in MPa per kN: as lists, or as the columns `position` and `column` of a file."""

    positions: list[float] | None = None
    stresses: list[float] | None = None
    file: Name | None = None
    column: str = "stress"
    track: str | None = None

    def build(self, folder: Path) -> fe.InfluenceLine:
        given = self.model_fields_set - {"track"}
        if self.positions is not None and self.stresses is not None and len(given) == 2:
            with translated():
                return fe.InfluenceLine(self.positions, self.stresses)
        if self.file is None or given & {"positions", "stresses"}:
            raise InputError("give positions and stresses, or a file.")
        position = ("position", "x", "distance")
        table = read_table(folder / self.file, [position, self.column], **self.options())
        positions, stresses = table.numbers(position, LENGTHS), table.numbers(self.column, _STRESSES)
        with located(table.source), translated():
            return fe.InfluenceLine(positions.tolist(), stresses.tolist())


_Lines: Any = _either(
    str, _is_text, _either(list[InfluenceLineTable], lambda value: isinstance(value, list), InfluenceLineTable)
)


class StressPointKeys(Table):
    """The keys of a member whose stress comes from an element of the model, or from influence lines."""

    element: Element | None = None
    end: Literal["i", "j"] | None = None
    section_modulus: float | None = None
    section_modulus_y: float | None = None
    section_modulus_z: float | None = None
    area: float | None = None
    axial_only: bool = False
    influence_line: _Lines | None = None
    determinant_length: float | None = None

    def stress_point(self, folder: Path) -> Point | None:
        """None for a member that has neither `element` nor `influence_line`."""
        keys = {key: value for key, value in self.given().items() if key in StressPointKeys.model_fields}
        if self.element is not None and self.influence_line is not None:
            raise InputError("give element or influence_line, not both.")
        if self.element is not None:
            with translated():
                return fe.StressPoint(**keys)
        allowed = {"influence_line", "determinant_length"} if self.influence_line is not None else set()
        if stray := sorted(keys.keys() - allowed):
            raise InputError(f"{stray[0]} has no effect without `element`. Add that, or remove {stray[0]}.")
        if self.influence_line is None:
            return None
        with located("influence_line"), translated():
            return fe.TabulatedPoint(_lines(self.influence_line, folder), determinant_length=self.determinant_length)


def _lines(given: Any, folder: Path) -> fe.InfluenceLine | dict[str, fe.InfluenceLine]:
    given = InfluenceLineTable(file=given) if isinstance(given, str) else given
    tables = given if isinstance(given, list) else [given]
    if len(tables) == 1 and tables[0].track is None:
        return tables[0].build(folder)
    if not tables or len({table.track for table in tables} - {None}) < len(tables):
        raise InputError("give one line for each track, each with its own `track`.")
    return {table.track: table.build(folder) for table in tables}


def describe_loading(
    bridge: BridgeTable | None,
    tracks: Mapping[str, TrackTable],
    traffic: Sequence[TrafficTable],
    folder: Path,
    age: Age,
) -> BridgeLoading | None:
    """The study's [bridge], [track.NAME] and [[traffic]] as one object; None if it has none of them."""
    if bridge is None and not tracks and not traffic:
        return None
    with located("[bridge]"):
        model, impact = (bridge.build(folder), bridge.impact_factor()) if bridge else (None, None)
    laid = {}
    for name, track in tracks.items():
        with located(f"[track.{name}]"):
            laid[name] = track.build()
    entries = []
    for number, entry in enumerate(traffic, 1):
        with located(f'traffic "{entry.name}"' if entry.name else f"traffic {number}"):
            entries.append(entry.build(folder, age))
    return BridgeLoading(model, entries, laid, impact)
