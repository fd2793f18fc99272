"""A study's [crack], and the keys of it that a member, a group or a replacement changes."""

from functools import cached_property
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Discriminator, Field, Tag

from ot_fatigue.core.errors import InputError
from ot_fatigue.damage.changes import changed, crack_model
from ot_fatigue.damage.fracture import Fracture, OfYield
from ot_fatigue.damage.initiation import Initiation
from ot_fatigue.damage.laws import Forman, NearThreshold, OwnLaw, Walker, growth_preset
from ot_fatigue.damage.protocol import DamageModel
from ot_fatigue.files.schema.base import Table, built
from ot_fatigue.files.schema.gamma import GammaTable, rescattered, scattered
from ot_fatigue.files.schema.geometry import GeometryField
from ot_fatigue.files.schema.variables import DependenceField, QuantityField


class NearThresholdTable(Table):
    """The first, steeper stage of the two-stage law."""

    m: QuantityField
    C: QuantityField

    def build(self) -> NearThreshold:
        return NearThreshold(self.m, self.C)


class ParisTable(Table):
    kind: Literal["paris"]

    def build(self) -> None:
        return None


class WalkerTable(Table):
    kind: Literal["walker"]
    gamma: float

    def build(self) -> Walker:
        return Walker(self.gamma)


class FormanTable(Table):
    kind: Literal["forman"]
    toughness: QuantityField

    def build(self) -> Forman:
        return Forman(self.toughness)


class OwnLawTable(Table):
    kind: Literal["formula"]
    formula: str

    def build(self) -> OwnLaw:
        return OwnLaw(self.formula)


class InitiationTable(Table):
    """A crack of the initial size forms after K / S^m cycles."""

    K: QuantityField
    m: float

    def build(self) -> Initiation:
        return Initiation(self.K, self.m)


class OfYieldTable(Table):
    """A multiple of the yield stress."""

    of_yield: float

    def build(self) -> OfYield:
        return OfYield(self.of_yield)


_Stress: TypeAlias = Annotated[
    Annotated[QuantityField, Tag("<stress>")] | Annotated[Any, built(OfYieldTable), Tag("<tied>")],
    Discriminator(lambda value: "<tied>" if isinstance(value, dict) and "of_yield" in value else "<stress>"),
]


class FractureTable(Table):
    """With a yield stress the assessment diagram decides, and without one the toughness alone."""

    toughness: QuantityField
    yield_stress: QuantityField = None
    ultimate_stress: _Stress = None
    residual_stress: _Stress = 0.0

    def build(self) -> Fracture:
        return Fracture(**self.given())


_Law: TypeAlias = Annotated[ParisTable | WalkerTable | FormanTable | OwnLawTable, Field(discriminator="kind")]


class CrackTable(Table):
    """Crack growth. Outside the study's own [crack], only the keys that differ are given."""

    preset: str | None = None
    m: QuantityField = None
    C: QuantityField = None
    initial_size: QuantityField = None
    critical_size: QuantityField = None
    geometry: GeometryField = None
    dependence: list[DependenceField] = Field(default_factory=list)
    threshold: QuantityField = None
    near_threshold: Annotated[Any, built(NearThresholdTable)] = None
    law: Annotated[Any, built(_Law)] = None
    cut_off: float | None = None
    dead_load: QuantityField = 0.0
    compression: float = 1.0
    initiation: Annotated[Any, built(InitiationTable)] = None
    fracture: Annotated[Any, built(FractureTable)] = None
    gamma_process: GammaTable | None = None

    @cached_property
    def fields(self) -> dict[str, Any]:
        """Those of a crack model that these keys give. They are made once, so that a preset is one declaration."""
        if self.preset is not None and self.m is not None:
            raise InputError("a preset's constants go with its own m. Leave out m, or preset.")
        return ({} if self.preset is None else growth_preset(self.preset)) | self.given("preset", "gamma_process")

    def build(self) -> DamageModel:
        """A damage model from these keys alone."""
        for key in ("m", "C", "initial_size", "critical_size", "geometry"):
            if key not in self.fields and not (key == "m" and isinstance(self.law, OwnLaw)):
                raise InputError(f'the key "{key}" is missing. Add it.')
        return scattered(crack_model(**self.fields), self.gamma_process)

    def override(self, damage: Any) -> DamageModel:
        """`damage` with these keys changed. It shares the declarations of the rest."""
        return rescattered(damage, self.gamma_process, lambda law: changed(law, self.fields))
