"""A semi-elliptical surface crack (Newman and Raju) at a weld toe (Hobbacher): Imam and Kaliyaperumal, Eq. 19 to 22."""

import math
import warnings
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from ot_fatigue.core.errors import FatigueWarning, InputError, unknown
from ot_fatigue.core.numbers import Array, finite, positive
from ot_fatigue.core.variables import Quantity, check_positive, constant_of, quantile
from ot_fatigue.damage.compiled import kernel

LARGEST_RATIO = 40.0
"""Of an attachment's length or a plate's width to the plate's thickness, in Hobbacher's fit."""
DEEPEST = 2.0
"""The largest a / c in Newman and Raju's fit."""
LONGEST = 0.8
"""The largest share of the plate's width that the crack's length may be."""
SURFACE_DEPTH = 0.15
"""mm. Where the crack meets the surface, the weld magnifies as it does at this depth (JCSS, after BS 7910)."""


@dataclass(frozen=True)
class Attachment:
    """A longitudinal attachment, fillet-welded to the plate."""

    thickness: float
    """In mm."""
    length: float
    """In mm."""
    angle: float = 45.0
    """Of the weld, in degrees."""

    def __post_init__(self) -> None:
        positive("thickness", self.thickness)
        positive("length", self.length)
        if not 15 <= finite("angle", self.angle) <= 75:
            raise InputError(f"angle is the weld's, in degrees from 15 to 75, not {self.angle:g}.")

    def coefficients(self, thickness: float, width: float) -> tuple[float, float]:
        """u and w of the magnification u (a / thickness)^w, on a plate of this size."""
        own, angle = self.thickness / thickness, self.angle / 45
        length, across = min(self.length / thickness, LARGEST_RATIO), min(width / thickness, LARGEST_RATIO)
        u = 0.9089 - 0.2357 * own + 0.0249 * length - 0.00038 * length**2 + 0.0186 * across - 0.1414 * angle
        return u, -0.02285 + 0.0167 * own - 0.3863 * angle + 0.123 * angle**2


@dataclass(frozen=True, eq=False)
class SurfaceCrack:
    """Its size is its depth a, and its length is 2c. As a geometry function it gives Y at the deepest point."""

    thickness: float
    """Of the plate, in mm."""
    width: float
    """Of the plate, in mm."""
    aspect_ratio: Quantity = 1.0
    """a / c: for good, or at the start where both grow."""
    _: KW_ONLY
    grows: Literal["depth", "both"] = "depth"
    """Whether the shape is fixed, or the depth and the length each follow their own stress intensity."""
    bending: float = 0.0
    """The share of the stress at the surface that is plate bending."""
    stress_gradient: bool = True
    """Whether bending eases as the crack deepens. If not, Newman and Raju's H is 1, which is on the safe side."""
    weld: Attachment | None = None

    def __post_init__(self) -> None:
        if positive("width", self.width) < positive("thickness", self.thickness):
            raise InputError(f"the plate's width, {self.width:g} mm, is less than its thickness. Swap them.")
        check_positive("aspect_ratio", self.aspect_ratio)
        if self.grows not in ("depth", "both"):
            raise InputError(f"grows: {unknown('choice', self.grows, ('depth', 'both'))}")
        if not 0 <= finite("bending", self.bending) <= 1:
            raise InputError(f"bending is the share of the stress that is bending, from 0 to 1, not {self.bending:g}.")
        if quantile(self.aspect_ratio, 0.01, upper=True) > DEEPEST:
            _warn(f"aspect_ratio passes {DEEPEST:g}, where Newman and Raju's fit ends, and is capped there.")
        if self.weld is not None:
            self._check_weld(self.weld)

    def _check_weld(self, weld: Attachment) -> None:
        if not isinstance(weld, Attachment):
            raise InputError(f"weld must be an Attachment, not {weld!r}.")
        if weld.thickness > 2 * self.thickness:
            raise InputError("Hobbacher's fit is not used for an attachment over twice as thick as its plate.")
        sizes = {"the attachment's length": weld.length, "the plate's width": self.width}
        if over := [
            f"{what} is {x / self.thickness:.0f}" for what, x in sizes.items() if x > LARGEST_RATIO * self.thickness
        ]:
            _warn(f"{' and '.join(over)} times the plate's thickness. Hobbacher's fit ends at 40, which is used.")

    @property
    def needs_stepping(self) -> bool:
        """Whether Y is no function of the depth alone."""
        return self.grows == "both" or constant_of(self.aspect_ratio) is None

    @property
    def max_size(self) -> float:
        """Through the plate, or as long as the width correction holds."""
        return self.thickness if self.needs_stepping else min(self.thickness, LONGEST * self.width / 2 * self._aspect)

    @property
    def plate(self) -> tuple[float, float, float, float, float, float]:
        """The numbers that `surface_factors` takes."""
        u, w = self.weld.coefficients(self.thickness, self.width) if self.weld else (1.0, 0.0)
        return float(self.thickness), float(self.width), float(self.bending), float(self.stress_gradient), u, w

    def __call__(self, size: Array) -> Array:
        if len(closed := np.ravel(size)[np.ravel((factor := self._factor(size, 0)) <= 0)]):
            raise InputError(
                f"under this bending a crack of fixed shape stops growing at a depth of {closed.min():.3g} mm, while a "
                'real one spreads. Lower critical_size, or give grows = "both" or stress_gradient = false.'
            )
        return factor

    def uniform(self, size: Array) -> Array:
        """Y for a residual stress that is the same through the thickness. As in BS 7910, no weld magnifies it."""
        return self._factor(size, 2)

    def reference_stress(self, size: Array) -> Array:
        """For a stress of 1 at the surface."""
        return self._factor(size, 4)

    @property
    def _aspect(self) -> float:
        return min(quantile(self.aspect_ratio, 0.5), DEEPEST)

    def _factor(self, size: Array, which: int) -> Array:
        plate, aspect = self.plate, self._aspect
        factors = [surface_factors(plate, depth, depth / aspect)[which] for depth in np.ravel(size).tolist()]
        return np.reshape(factors, np.shape(size))


def _warn(message: str) -> None:
    warnings.warn(f"surface crack: {message}", FatigueWarning, stacklevel=4)


@kernel
def surface_factors(
    plate: tuple[float, float, float, float, float, float], depth: float, half_length: float
) -> tuple[float, float, float, float, float]:
    """Y at the deepest point and at the surface; the same for a residual stress; and the reference stress."""
    thickness, width, bending, gradient, u, w = plate
    x, ratio = min(depth / thickness, 1.0), min(depth / half_length, DEEPEST)
    r = min(ratio, 1 / ratio)
    root = math.sqrt(r)
    power = root * math.sqrt(root)
    if ratio <= 1:
        front = 1.13 - 0.09 * r + (0.89 / (0.2 + r) - 0.54) * x**2 + (0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24) * x**4
        deep, side = 1.0, (1.1 + 0.35 * x**2) * root
        deep_bending = 1 - (1.22 + 0.12 * r) * x + (0.55 - 1.05 * power + 0.47 * power**2) * x**2
        side_bending = 1 - (0.34 + 0.11 * r) * x
    else:
        front = root * (1 + 0.04 * r) + r**4 * (0.2 * x**2 - 0.11 * x**4)
        deep, side = root, 1.1 + 0.35 * r * x**2
        deep_bending = 1 - (2.11 - 0.77 * r) * x + (0.55 - 0.72 * power + 0.14 * power**2) * x**2
        side_bending = 1 - (0.04 + 0.41 * r) * x + (0.55 - 1.93 * power + 1.38 * power**2) * x**2
    secant = 1 / math.cos(math.pi * min(half_length / width, LONGEST / 2) * math.sqrt(x))
    common = front * math.sqrt(secant / (1 + 1.464 * r**1.65))
    deep, side, eased = deep * common, side * common, bending * gradient
    at_depth = deep * (1 + eased * (deep_bending - 1)) * max(u * x**w, 1.0)
    at_surface = side * (1 + eased * (side_bending - 1)) * max(u * (min(depth, SURFACE_DEPTH) / thickness) ** w, 1.0)
    # Eq. 8 with a membrane stress. A plate narrower than the crack and a thickness each side loses its own share.
    ligament = 1 - x * half_length / min(half_length + thickness, max(width / 2, half_length / LONGEST))
    reference = (bending + math.hypot(bending, 3 * (1 - bending) * ligament)) / (3 * ligament**2)
    return at_depth, at_surface, deep, side, reference
