"""S-N curves, and those that the codes name."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import openturns as ot

from ot_fatigue.core.description import Described
from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.numbers import TINY, Array, not_negative, positive, vector
from ot_fatigue.core.variables import Distribution

MPA_PER_KSI = 6.894757


@dataclass(frozen=True)
class SNCurve(Described):
    """A design curve N = A / S^m, with S in MPa, and the scatter about its mean where that is known."""

    m: float | tuple[float, ...]
    """One slope, or those above and below the knee."""
    A: float
    """Of the design curve's first slope."""
    knee: float | None = None
    cut_off: float | None = None
    """Smaller ranges do no damage."""
    fatigue_limit: float | None = None
    """The constant-amplitude limit."""
    log_deviation: float | None = None
    """The standard deviation of log10 N. The mean curve lies two of them above the design curve."""
    name: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "m", slopes_of(self.m, self.knee))
        positive("A", self.A)
        for key in ("fatigue_limit", "log_deviation"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        if self.cut_off is not None:
            not_negative("cut_off", self.cut_off)

    @staticmethod
    def named(name: str) -> "SNCurve":
        """A code's curve, such as "WI-rivet", "BS 7608 F2", "EN 1993-1-9 56" or "AASHTO E'"."""
        if name not in (curves := _named()):
            raise InputError(f'{unknown("S-N curve", name, curves)} Names are like "BS 7608 F2" and "EN 1993-1-9 56".')
        return curves[name]

    @property
    def slopes(self) -> tuple[float, ...]:
        """One or two."""
        return tuple(np.atleast_1d(self.m).tolist())

    @property
    def mean_A(self) -> float:
        """Of the line of mean log life."""
        if self.log_deviation is None:
            raise InputError(
                f"{self.name or 'this curve'} is a design curve alone: its source gives no mean or scatter. "
                'Choose one that has them, such as "BS 7608 F2".'
            )
        return self.A * 10 ** (2 * self.log_deviation)

    def scattered_A(self) -> Distribution:
        """A as a lognormal variable, whose median is the mean curve's."""
        return ot.LogNormal(math.log(self.mean_A), math.log(10) * (self.log_deviation or 0.0))

    def cycles(self, ranges: Array | float) -> Array:
        """The design life at each range, with no regard to the cut-off or the fatigue limit."""
        ranges, slopes = np.maximum(ranges, TINY), self.slopes
        below = np.minimum(ranges / self.knee, 1.0) ** (slopes[-1] - slopes[0]) if self.knee else 1.0
        return self.A / np.maximum(ranges ** slopes[0] * below, self.A * TINY)

    def counts(self, ranges: Array) -> Array:
        """1 for a range that does damage, and 0 for one below the cut-off."""
        return ((ranges > 0) & (ranges >= (self.cut_off or 0.0) * (1 - 1e-12))).astype(float)


def slopes_of(m: object, knee: float | None) -> tuple[float, ...]:
    """One slope and no knee, or two and one."""
    slopes = tuple(vector("m", m).tolist()) if isinstance(m, list | tuple | np.ndarray) else (positive("m", m),)
    if len(slopes) not in (1, 2) or not all(1 <= slope <= 25 for slope in slopes):
        raise InputError(f"m must be one slope or two, each from 1 to 25, such as [3, 5], not {list(slopes)}.")
    if len(slopes) == 2 and knee is None:
        raise InputError("two slopes need a knee: the stress range in MPa at which they meet. Add it.")
    if len(slopes) == 1 and knee is not None:
        raise InputError("a knee needs two slopes, such as m = [3, 5]. To ignore small ranges, give cut_off.")
    if slopes[-1] < slopes[0]:
        raise InputError(f"m = {list(slopes)}: the slope above the knee comes first, and is the smaller. Swap them.")
    if knee is not None and positive("knee", knee) > 1000:
        raise InputError(f"knee is a stress range in MPa, not a number of cycles such as {knee:g}.")
    return slopes


_BS_7608 = {
    "B": (15.3697, 4.0, 0.1821),
    "C": (14.0342, 3.5, 0.2041),
    "D": (12.6007, 3.0, 0.2095),
    "E": (12.5169, 3.0, 0.2509),
    "F": (12.2370, 3.0, 0.2183),
    "F2": (12.0900, 3.0, 0.2279),
    "G": (11.7525, 3.0, 0.1793),
    "W": (11.5662, 3.0, 0.1846),
}
"""log10 A of the mean curve, m, and the standard deviation of log10 N."""
_EN_1993 = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)
"""The stress range at two million cycles."""
_AASHTO = {
    "A": (250e8, 24.0),
    "B": (120e8, 16.0),
    "B'": (61e8, 12.0),
    "C": (44e8, 10.0),
    "C'": (44e8, 12.0),
    "D": (22e8, 7.0),
    "E": (11e8, 4.5),
    "E'": (3.9e8, 2.6),
}
"""A in ksi^3, and the threshold in ksi."""


@cache
def _named() -> dict[str, SNCurve]:
    source = "Network Rail RT/CE/C/025, as given by Adasooriya, section 5"
    curves = [SNCurve((4.0, 6.0), 3.117e13, 42.0, None, 42.0, None, "WI-rivet", source)]
    for name, (mean, m, deviation) in _BS_7608.items():
        design = 10 ** (mean - 2 * deviation)
        limit = (design / 1e7) ** (1 / m)
        curves.append(SNCurve((m, m + 2), design, limit, None, limit, deviation, f"BS 7608 {name}", "BS 7608:1993"))
    for category in _EN_1993:
        limit = category * (2 / 5) ** (1 / 3)
        cut_off, name = limit * (5 / 100) ** (1 / 5), f"EN 1993-1-9 {category}"
        curves.append(SNCurve((3.0, 5.0), 2e6 * category**3, limit, cut_off, limit, None, name, "EN 1993-1-9:2005"))
    for name, (constant, limit) in _AASHTO.items():
        design, source = constant * MPA_PER_KSI**3, "AASHTO LRFD Bridge Design Specifications"
        curves.append(SNCurve(3.0, design, None, None, limit * MPA_PER_KSI, None, f"AASHTO {name}", source))
    return {curve.name: curve for curve in curves}
