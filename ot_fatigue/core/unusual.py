"""Values that can be, but that more often come from a slip in units. Most such slips make a bridge look safer."""

import math
import warnings

from ot_fatigue.core.errors import FatigueWarning
from ot_fatigue.core.variables import Quantity, quantile


def unusual_factor(name: str, quantity: Quantity) -> list[str]:
    """What to say, if anything, of a factor that should be of the order of 1."""
    return _outside(name, quantity, 0.05, 20.0, "It is a factor of the order of 1, and not a percentage.")


def warn_of_factor(name: str, quantity: Quantity) -> None:
    """Issue `unusual_factor` from an object's own checks."""
    _warn(unusual_factor(name, quantity))


def warn_of_size(name: str, quantity: Quantity, least: float) -> None:
    """Warn of a size below `least` mm, as one in metres is."""
    _warn(_outside(name, quantity, least, math.inf, "Sizes are in mm, and not in metres."))


def _outside(name: str, quantity: Quantity, low: float, high: float, hint: str) -> list[str]:
    return [] if low <= (median := quantile(quantity, 0.5)) <= high else [f"{name} is about {median:.3g}. {hint}"]


def _warn(doubts: list[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, FatigueWarning, stacklevel=5)
