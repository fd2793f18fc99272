"""Where a stress is wanted."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from fe_models.checks import LENGTHS, credible, finite, positive, settle, whole
from fe_models.errors import ModelError


@dataclass(frozen=True)
class StressPoint:
    """A truss element, or a fibre at one end of a beam. Sizes are in the model's units; tension is positive."""

    element: int | str
    """Its tag, or its name in a built-in bridge."""
    end: Literal["i", "j"] | None = None
    section_modulus: float | None = None
    """For bending in the vertical plane: positive for a fibre below the centroid, negative for one above."""
    _: KW_ONLY
    area: float | None = None
    """In place of the element's own, such as a net area, or where OpenSees cannot tell it."""
    section_modulus_y: float | None = None
    """Iy / z, for the fibre at (y, z) in the element's local axes."""
    section_modulus_z: float | None = None
    """Iz / y."""
    axial_only: bool = False
    """Leave a beam's bending out."""
    determinant_length: float | None = None
    """m. This member's own length in the impact factor."""

    def __post_init__(self) -> None:
        if not isinstance(self.element, str):
            settle(self, element=whole("element", self.element))
        if self.end not in (None, "i", "j"):
            raise ModelError(f'end must be "i" or "j", not {self.end!r}.')
        if self.area is not None:
            positive("area", self.area)
        if self.determinant_length is not None:
            credible("determinant_length", self.determinant_length, *LENGTHS)
        for name in ("section_modulus", "section_modulus_y", "section_modulus_z"):
            if getattr(self, name) is not None and not finite(name, getattr(self, name)):
                raise ModelError(f"{name} cannot be zero. Leave it out for a fibre on that neutral axis.")
        if self.section_modulus and (self.section_modulus_y or self.section_modulus_z):
            raise ModelError("give section_modulus, or section_modulus_y and section_modulus_z, but not both kinds.")
        if self.bends and self.axial_only:
            raise ModelError("axial_only leaves bending out, so it cannot go with a section modulus. Remove one.")
        if self.bends and self.end is None and not isinstance(self.element, str):
            raise ModelError('a section modulus needs the end of the beam: add end = "i" or end = "j".')

    @property
    def bends(self) -> bool:
        """Whether the stress includes a moment."""
        return bool(self.section_modulus or self.section_modulus_y or self.section_modulus_z)
