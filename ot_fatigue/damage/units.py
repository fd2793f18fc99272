"""The Paris constant in other units, and a check that it is in ours."""

import math
import warnings

from ot_fatigue.core.errors import FatigueWarning
from ot_fatigue.core.variables import Quantity, quantile

_INTENSITY = 500.0
_USUAL = 5.86e-13 * _INTENSITY**2.88
"""mm per cycle at 500 MPa sqrt(mm): the mean of BS 7910 for steel in air."""


def C_from_metres(C: float, m: float) -> float:
    """A Paris constant for metres per cycle and MPa sqrt(m), as one for mm per cycle and MPa sqrt(mm)."""
    return C * 1000 ** (1 - m / 2)


def check_growth_units(C: Quantity, m: Quantity) -> None:
    """Warn of a constant that grows cracks far faster or slower than steel does, with the likely cause."""
    median, slope = quantile(C, 0.5), quantile(m, 0.5)
    ratio = median * _INTENSITY**slope / _USUAL
    if ratio <= 0 or 1 / 30 < ratio < 8:
        return
    factors = {
        "metres per cycle and MPa sqrt(m)": C_from_metres(1.0, slope),
        "mm per cycle and MPa sqrt(m)": 1000 ** (-slope / 2),
        "metres per cycle and MPa sqrt(mm)": 1000.0,
    }
    units, factor = min(factors.items(), key=lambda item: abs(math.log(ratio * item[1])))
    pace = f"{ratio:.3g} times faster" if ratio > 1 else f"{1 / ratio:.3g} times slower"
    fix = f"It looks as if it were for {units}: if so, multiply it by {factor:.4g}, which gives {median * factor:.3g}."
    warnings.warn(
        f"C, about {median:.3g}, grows cracks {pace} than the mean of BS 7910 at 500 MPa sqrt(mm). "
        f"C is for mm per cycle and MPa sqrt(mm). {fix if 0.1 < ratio * factor < 8 else 'Check it, and m.'}",
        FatigueWarning,
        stacklevel=4,
    )


def check_stages(C: Quantity, m: Quantity, near_C: Quantity, near_m: Quantity) -> None:
    """Warn where two stages meet far from the 150 to 400 MPa sqrt(mm) of steel, as a constant in metres makes them."""
    slope, constant = quantile(near_m, 0.5), quantile(near_C, 0.5)
    if (steeper := slope - quantile(m, 0.5)) > 0.1:
        meeting = math.exp(min((math.log(quantile(C, 0.5)) - math.log(constant)) / steeper, 50.0))
        if not 30 < meeting < 3000:
            warnings.warn(
                f"near_threshold meets the main law at {meeting:.3g} MPa sqrt(mm), far from where it does in steel. If "
                f"its C is for metres per cycle and MPa sqrt(m), write {C_from_metres(constant, slope):.3g}.",
                FatigueWarning,
                stacklevel=4,
            )
