"""The cycles that pass before there is a crack of the initial size (Imam and Kaliyaperumal, Eq. 18)."""

from dataclasses import dataclass

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import finite
from ot_fatigue.core.variables import Quantity, check_positive


@dataclass(frozen=True, eq=False)
class Initiation:
    """N = K / S^m cycles at a range of S MPa. Under a spectrum they add up by Miner's rule."""

    K: Quantity
    """In cycles times MPa^m."""
    m: float
    """The slope of the initiation curve, and not of the growth law."""

    def __post_init__(self) -> None:
        check_positive("K", self.K)
        if not 0.5 <= finite("m", self.m) <= 12:
            raise InputError(f"m must be from 0.5 to 12, not {self.m:g}. For a weld it is near 3.")
