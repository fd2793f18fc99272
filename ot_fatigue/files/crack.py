"""A study's [crack], and the keys of it that a member, a group or a replacement changes."""

import dataclasses
import math
from typing import Annotated, Any, ClassVar, Literal, TypeAlias

from pydantic import Field

from ot_fatigue.core.errors import InputError
from ot_fatigue.damage.geometry import ConstantGeometry, EdgeCrack, FlangeCrack, FormulaGeometry, Geometry
from ot_fatigue.damage.paris import ParisLaw
from ot_fatigue.damage.protocol import DamageModel
from ot_fatigue.files.schema import Table, built
from ot_fatigue.files.variables import DependenceField, QuantityField


class ConstantTable(Table):
    kind: Literal["constant"]
    value: float

    def build(self) -> Geometry:
        return ConstantGeometry(self.value)


class EdgeTable(Table):
    kind: Literal["edge"]
    width: float

    def build(self) -> Geometry:
        return EdgeCrack(self.width)


class FlangeTable(Table):
    kind: Literal["flange"]
    width: float

    def build(self) -> Geometry:
        return FlangeCrack(self.width)


class FormulaTable(Table):
    kind: Literal["formula"]
    formula: str
    max_size: float | None = None

    def build(self) -> Geometry:
        return FormulaGeometry(self.formula, math.inf if self.max_size is None else self.max_size)


GeometryField: TypeAlias = Annotated[
    Any, built(Annotated[ConstantTable | EdgeTable | FlangeTable | FormulaTable, Field(discriminator="kind")])
]

_PARIS_ONLY = "Leave it out to grow the crack by the Paris law."


class CrackTable(Table):
    """Crack growth. [crack] gives every key but `dependence`; elsewhere, only the keys that differ are given."""

    reserved: ClassVar = dict.fromkeys(("threshold", "near_threshold", "gamma_process"), _PARIS_ONLY)

    m: QuantityField = None
    C: QuantityField = None
    initial_size: QuantityField = None
    critical_size: QuantityField = None
    geometry: GeometryField = None
    dependence: list[DependenceField] = Field(default_factory=list)

    def build(self) -> DamageModel:
        """The bridge's damage model."""
        for key, value in self:
            if value is None:
                raise InputError(f'the key "{key}" is missing. Add it.')
        return ParisLaw(**self.given())

    def override(self, damage: Any) -> DamageModel:
        """`damage` with these keys changed. It shares the declarations of the rest."""
        return dataclasses.replace(damage, **self.given())
