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
    """The same at every size."""
    value: float
    """The geometry factor Y."""

    def build(self) -> Geometry:
        return ConstantGeometry(self.value)


class EdgeTable(Table):
    kind: Literal["edge"]
    """A single edge crack in a plate under tension (Lee et al. 2017, Eq. 21)."""
    width: float
    """Of the plate, in mm."""

    def build(self) -> Geometry:
        return EdgeCrack(self.width)


class FlangeTable(Table):
    kind: Literal["flange"]
    """A crack in a girder's flange (Lee, Samseung Bridge, Eq. 23)."""
    width: float
    """Of the flange, in mm."""

    def build(self) -> Geometry:
        return FlangeCrack(self.width)


class FormulaTable(Table):
    kind: Literal["formula"]
    """Your own function of the size."""
    formula: str
    """Y in the size a, in mm: for example "1.12 - 0.23 * a / 650"."""
    max_size: float | None = None
    """The size in mm up to which the formula holds."""

    def build(self) -> Geometry:
        return FormulaGeometry(self.formula, math.inf if self.max_size is None else self.max_size)


class CentreTable(Table):
    kind: Literal["centre"]
    """A through crack in the middle of a plate. Its size is half its length."""
    width: float
    """Of the plate, in mm."""

    def build(self) -> Geometry:
        return CentreCrack(self.width)


class HoleTable(Table):
    kind: Literal["hole"]
    """Cracks at a rivet or bolt hole. Their size is the length from its edge."""
    diameter: float
    """Of the hole, in mm."""
    width: float
    """Of the plate, in mm."""
    cracks: int = 1
    """1, or 2 for one on each side."""

    def build(self) -> Geometry:
        return HoleCrack(self.diameter, self.width, self.cracks)


class PointsTable(Table):
    kind: Literal["table"]
    """Straight between the points, and level below the first."""
    sizes: list[float]
    """In mm, rising."""
    values: list[float]
    """The geometry factor Y at each size."""

    def build(self) -> Geometry:
        return TabulatedGeometry(np.array(self.sizes), np.array(self.values))


class AttachmentTable(Table):
    """A longitudinal attachment, fillet-welded to the plate."""

    thickness: float
    """Of the attachment, in mm."""
    length: float
    """Of the attachment, in mm."""
    angle: float = 45.0
    """Of the weld's toe, in degrees."""

    def build(self) -> Attachment:
        return Attachment(**self.given())


class SurfaceTable(Table):
    kind: Literal["surface"]
    """A semi-elliptical surface crack (Newman and Raju). Its size is its depth."""
    thickness: float
    """Of the plate, in mm."""
    width: float
    """Of the plate, in mm."""
    aspect_ratio: QuantityField
    """Depth over half-length: a number or a variable."""
    grows: Literal["depth", "both"] = "depth"
    """With "both", depth and length each grow by their own stress intensity."""
    bending: float = 0.0
    """The share, from 0 to 1, of the surface stress that is plate bending."""
    stress_gradient: bool = True
    """If false, bending does not ease with depth."""
    weld: Annotated[Any, built(AttachmentTable)] = None
    """Hobbacher's magnification, for a longitudinal attachment."""

    def build(self) -> Geometry:
        return SurfaceCrack(**self.given("kind"))


_Kinds = ConstantTable | EdgeTable | FlangeTable | FormulaTable | CentreTable | HoleTable | PointsTable | SurfaceTable
GeometryField: TypeAlias = Annotated[Any, built(Annotated[_Kinds, Field(discriminator="kind")])]
