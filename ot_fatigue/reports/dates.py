"""Ages as calendar dates."""

import math
from datetime import date, timedelta

from ot_fatigue.core.numbers import DAYS_PER_YEAR


def day_at(age: float, opened: date) -> date:
    """The day on which the bridge has this age."""
    return opened + min(timedelta(days=age * DAYS_PER_YEAR + 1e-6), date.max - opened)


def age_text(age: float, opened: date | None) -> str:
    """With the year, where that is known."""
    return f"{age:.1f} years" + (f" ({day_at(age, opened).year})" if opened else "")


def visit_age(age: float, earliest: float) -> float:
    """To a tenth of a year, rounded down: a visit may come sooner, never later."""
    return max(math.floor(age * 10 + 1e-9) / 10, earliest)
