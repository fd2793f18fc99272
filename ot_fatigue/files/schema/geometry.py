"""The key `geometry` of a study's [crack]."""

import math
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import Field

from ot_fatigue.damage.geometry import (
    CentreCrack,
    ConstantGeometry,
    EdgeCrack,
    FlangeCrack,
    FormulaGeometry,
    Geometry,
    HoleCrack,
    TabulatedGeometry,
)
from ot_fatigue.damage.surface import Attachment, SurfaceCrack
from ot_fatigue.files.schema.base import Table, built
from ot_fatigue.files.schema.variables import QuantityField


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


class CentreTable(Table):
    kind: Literal["centre"]
    width: float

    def build(self) -> Geometry:
        return CentreCrack(self.width)


class HoleTable(Table):
    kind: Literal["hole"]
    diameter: float
    width: float
    cracks: int = 1

    def build(self) -> Geometry:
        return HoleCrack(self.diameter, self.width, self.cracks)


class PointsTable(Table):
    kind: Literal["table"]
    sizes: list[float]
    values: list[float]

    def build(self) -> Geometry:
        return TabulatedGeometry(np.array(self.sizes), np.array(self.values))


class AttachmentTable(Table):
    """A longitudinal attachment, fillet-welded to the plate."""

    thickness: float
    length: float
    angle: float = 45.0

    def build(self) -> Attachment:
        return Attachment(**self.given())


class SurfaceTable(Table):
    kind: Literal["surface"]
    thickness: float
    width: float
    aspect_ratio: QuantityField
    grows: Literal["depth", "both"] = "depth"
    bending: float = 0.0
    stress_gradient: bool = True
    weld: Annotated[Any, built(AttachmentTable)] = None

    def build(self) -> Geometry:
        return SurfaceCrack(**self.given("kind"))


_Kinds = ConstantTable | EdgeTable | FlangeTable | FormulaTable | CentreTable | HoleTable | PointsTable | SurfaceTable
GeometryField: TypeAlias = Annotated[Any, built(Annotated[_Kinds, Field(discriminator="kind")])]
