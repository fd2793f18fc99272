"""Factors on static stresses that stand in for dynamics."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from fe_models.checks import LENGTHS, credible, finite
from fe_models.errors import ModelError, unknown

EUROCODE_TOP_SPEED = 200.0
"""km/h: the limit of EN 1991-2's factor for fatigue."""


def span_impact(span: float) -> float:
    """1 + I for a span in m, with I = 15 / (40 + L), at most 0.3 (Korean highway code; Lee, Samseung, Eq. 22)."""
    return 1 + min(15 / (40 + span), 0.3)


def eurocode_impact(length: float, speed: float) -> float:
    """1 + (phi' + phi'' / 2) / 2, for a determinant length in m and a speed in km/h (EN 1991-2, Annex D)."""
    k = speed / 3.6 / (160 if length <= 20 else 47.16 * length**0.408)
    return 1 + (k / (1 - k + k**4) + 0.56 * math.exp(-(length**2) / 100) / 2) / 2


@dataclass(frozen=True)
class Impact:
    """An impact factor: `Impact("constant", value=1.15)`, `Impact("span", 38.8)` or `Impact("en1991-2", 20.0)`."""

    kind: Literal["constant", "span", "en1991-2"]
    length: float | None = None
    """The span, or the determinant length, in m."""
    _: KW_ONLY
    value: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in (kinds := ("constant", "span", "en1991-2")):
            raise unknown("kind of impact", self.kind, kinds)
        needed, unused = ("value", "length") if self.kind == "constant" else ("length", "value")
        if getattr(self, needed) is None or getattr(self, unused) is not None:
            raise ModelError(f'an impact of kind "{self.kind}" takes {needed}, and no {unused}.')
        if self.length is not None:
            credible("length", self.length, *LENGTHS)
        elif not 1 <= finite("impact", self.value) <= 3:
            raise ModelError(f"impact is the whole factor, from 1 to 3, not {self.value:g}. For 15% write 1.15.")

    def factor(self, speed: float, length: float | None = None) -> float:
        """The factor at a speed in km/h, for a member with its own length or else the bridge's."""
        length = length or self.length
        if self.value or not length:
            return self.value or 1.0
        return span_impact(length) if self.kind == "span" else eurocode_impact(length, speed)
