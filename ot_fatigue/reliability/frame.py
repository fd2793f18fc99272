"""A result as one long table."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ot_fatigue.reliability.result import FatigueResult

_BY_TIME = (
    "beta",
    "probability",
    "standard_error",
    "error_estimate",
    "status",
    "annual_beta",
    "annual_standard_error",
    "annual_status",
)
_BY_CURVE = ("life", "life_standard_error", "life_status", "remaining_life", "share")
COLUMNS = ("scenario", "method", "level", "member", "time", *_BY_TIME, *_BY_CURVE)
"""`level` is "member", "group" or "system"."""

_TEXT = ("scenario", "method", "level", "member", "status", "annual_status", "life_status")


def rows(result: "FatigueResult") -> Iterator[tuple[Any, ...]]:
    """One row of `COLUMNS` for each scenario, curve and time."""
    nothing = (None,) * len(result.times)
    for name, scenario in result.scenarios.items():
        levels = {"member": scenario.members, "group": scenario.groups, "system": {"system": scenario.system}}
        for level, curves in levels.items():
            for member, curve in curves.items():
                lasting = [getattr(curve, key) for key in _BY_CURVE]
                for values in zip(result.times, *(getattr(curve, key) or nothing for key in _BY_TIME), strict=True):
                    yield name, scenario.method, level, member, *values, *lasting


def data_frame(result: "FatigueResult") -> Any:
    """The rows in pandas. A missing number is NaN, and its status says why."""
    import pandas as pd

    numbers = {column: float for column in COLUMNS if column not in _TEXT}
    return pd.DataFrame(list(rows(result)), columns=COLUMNS).astype(numbers)
