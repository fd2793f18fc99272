"""Geometry functions Y(a), in the stress intensity range S Y(a) sqrt(pi a)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import openturns as ot
from numpy.polynomial.polynomial import polyval

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array, positive

Geometry: TypeAlias = Callable[[Any], Any]
"""Any function of the crack size in mm, or an `ot.Function`. An attribute `max_size` says how far it holds."""


@dataclass(frozen=True)
class ConstantGeometry:
    """A geometry function that does not change with the crack's size."""

    value: float

    def __post_init__(self) -> None:
        positive("value", self.value)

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


@dataclass(frozen=True)
class FormulaGeometry:
    """A user's own function, as an OpenTURNS formula in the crack size `a`."""

    formula: str
    max_size: float = math.inf
    """The largest size in mm for which the formula holds."""

    def __post_init__(self) -> None:
        if self.max_size != math.inf:
            positive("max_size", self.max_size)
        # The parser also knows loops and assignments, which need not end.
        if len(self.formula) > 1000 or any(word in self.formula.lower() for word in (":=", "while", "for", "repeat")):
            raise InputError('formula must be one expression in a, such as "1.12 - 0.23 * a / 650".')

    def __call__(self, size: Array) -> Array:
        return evaluate(ot.SymbolicFunction(["a"], [self.formula]), size)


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
