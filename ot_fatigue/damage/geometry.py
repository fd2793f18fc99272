"""Geometry functions Y(a), in the stress intensity range S Y(a) sqrt(pi a)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import openturns as ot
from numpy.polynomial.polynomial import polyval

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array, positive, vector
from ot_fatigue.core.unusual import warn_of_factor

Geometry: TypeAlias = Callable[[Any], Any]
"""Any function of the crack size in mm, or an `ot.Function`. An attribute `max_size` says how far it holds.

For the assessment diagram, a method `reference_stress` gives the net section's stress for a gross stress of 1.
"""


@dataclass(frozen=True)
class ConstantGeometry:
    """A geometry function that does not change with the crack's size."""

    value: float

    def __post_init__(self) -> None:
        warn_of_factor("the geometry's value", positive("value", self.value))

    def __call__(self, size: Array) -> Array:
        return np.full(np.shape(size), float(self.value))


@dataclass(frozen=True)
class EdgeCrack:
    """Single edge crack in a plate under tension (Tada; Lee et al. 2017, Eq. 21)."""

    width: float
    """Plate width in mm."""

    def __post_init__(self) -> None:
        positive("width", self.width)

    @property
    def max_size(self) -> float:
        """The polynomial is a fit up to 0.6 of the width."""
        return 0.6 * self.width

    def __call__(self, size: Array) -> Array:
        return np.asarray(polyval(size / self.width, (1.122, -0.231, 10.550, -21.710, 30.382)))

    def reference_stress(self, size: Array) -> Array:
        """On the net section, for a gross stress of 1."""
        return 1 / (1 - size / self.width)


@dataclass(frozen=True)
class FlangeCrack:
    """Through crack in the flange of an I-beam (Lee, Samseung Bridge, Eq. 23)."""

    width: float
    """Half the flange's width in mm."""

    def __post_init__(self) -> None:
        positive("width", self.width)

    @property
    def max_size(self) -> float:
        """The function is infinite at the full width."""
        return 0.95 * self.width

    def __call__(self, size: Array) -> Array:
        ratio = size / self.width
        return polyval(ratio, (1.0, -0.5, 0.37, -0.044)) / np.sqrt(1 - ratio)

    def reference_stress(self, size: Array) -> Array:
        """On the net section, for a gross stress of 1."""
        return 1 / (1 - size / self.width)


@dataclass(frozen=True)
class CentreCrack:
    """Through crack in the middle of a plate under tension (Tada's secant). Its size is half its length."""

    width: float
    """The plate's whole width in mm."""

    def __post_init__(self) -> None:
        positive("width", self.width)

    @property
    def max_size(self) -> float:
        """The function is infinite at the full width."""
        return 0.475 * self.width

    def __call__(self, size: Array) -> Array:
        ratio = 2 * size / self.width
        return (1 - 0.025 * ratio**2 + 0.06 * ratio**4) / np.sqrt(np.cos(np.pi / 2 * ratio))

    def reference_stress(self, size: Array) -> Array:
        """On the net section, for a gross stress of 1."""
        return 1 / (1 - 2 * size / self.width)


@dataclass(frozen=True)
class HoleCrack:
    """Through cracks at an open rivet or bolt hole, under the gross stress (Newman's fits to Bowie's solution).

    The size is measured from the hole's edge. The fastener's bearing and its clamping are left out.
    """

    diameter: float
    """In mm."""
    width: float
    """In mm, of the strip in whose middle the hole is."""
    cracks: int = 1
    """One, or two that are alike and opposite."""

    def __post_init__(self) -> None:
        if positive("diameter", self.diameter) > positive("width", self.width) / 2:
            raise InputError("the hole's diameter must be at most half the width. Both are in mm.")
        if self.cracks not in (1, 2):
            raise InputError(f"cracks must be 1 or 2, not {self.cracks!r}.")

    @property
    def max_size(self) -> float:
        """Until the tip is 0.8 of the way from the hole's centre to the edge."""
        return 0.4 * self.width - self.diameter / 2

    def __call__(self, size: Array) -> Array:
        fit = (0.707, -0.18, 6.55, -10.54, 6.85) if self.cracks == 1 else (1.0, -0.15, 3.46, -4.47, 3.52)
        opening = (self.diameter + self.cracks * size) / (self.width - (2 - self.cracks) * size)
        narrowing = np.cos(np.pi / 2 * self.diameter / self.width) * np.cos(np.pi / 2 * opening)
        return polyval(1 / (1 + 2 * size / self.diameter), fit) / np.sqrt(narrowing)

    def reference_stress(self, size: Array) -> Array:
        """On the net section, for a gross stress of 1."""
        return self.width / (self.width - self.diameter - self.cracks * size)


@dataclass(frozen=True)
class FormulaGeometry:
    """A user's own function, as an OpenTURNS formula in the crack size `a`."""

    formula: str
    max_size: float = math.inf
    """The largest size in mm for which the formula holds."""

    def __post_init__(self) -> None:
        if self.max_size != math.inf:
            positive("max_size", self.max_size)
        check_formula(self.formula, 'a, such as "1.12 - 0.23 * a / 650"')

    def __call__(self, size: Array) -> Array:
        return evaluate(ot.SymbolicFunction(["a"], [self.formula]), size)


@dataclass(frozen=True, eq=False)
class TabulatedGeometry:
    """Y at some sizes, as from a finite-element model. It is straight between them, and level below the first."""

    sizes: Array
    """In mm, rising."""
    values: Array

    def __post_init__(self) -> None:
        for name in ("sizes", "values"):
            object.__setattr__(self, name, vector(name, getattr(self, name)))
        if not 2 <= len(self.sizes) == len(self.values):
            raise InputError("a table needs two sizes or more, and one value for each.")
        if self.sizes[0] < 0 or (np.diff(self.sizes) <= 0).any():
            raise InputError("sizes must rise from zero or more, with none repeated. Sort them.")
        positive("each of values", self.values.min())

    @property
    def max_size(self) -> float:
        """Nothing is known past the last size."""
        return float(self.sizes[-1])

    def __call__(self, size: Array) -> Array:
        return np.interp(size, self.sizes, self.values)


def check_formula(formula: str, example: str) -> None:
    """The parser also knows loops and assignments, which need not end."""
    if len(formula) > 1000 or any(word in formula.lower() for word in (":=", "while", "for", "repeat")):
        raise InputError(f"formula must be one expression in {example}.")


def evaluate(geometry: Geometry, sizes: Array) -> Array:
    """Y at each size, checked, from a function that may take only one size at a time."""
    try:
        with np.errstate(all="ignore"):
            if isinstance(geometry, ot.Function):
                values = np.ravel(geometry(sizes[:, None]))
            else:
                try:
                    values = np.broadcast_to(np.asarray(geometry(sizes), dtype=float), sizes.shape)
                except InputError:
                    raise
                except (TypeError, ValueError):
                    values = np.array([float(geometry(float(size))) for size in sizes])
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the geometry function fails for sizes up to {sizes.max():g} mm: {error}") from None
    if len(bad := np.flatnonzero(~(np.isfinite(values) & (values > 0)))):
        raise InputError(
            f"the geometry function is {values[bad[0]]:g} at a size of {sizes[bad[0]]:.4g} mm. "
            "It must be finite and above zero up to the critical size."
        )
    return values
