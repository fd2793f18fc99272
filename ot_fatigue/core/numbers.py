"""Array types, and the checks that objects make on their own numbers."""

import sys
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ot_fatigue.core.errors import InputError

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

DAYS_PER_YEAR = 365
TINY = 1e-300
"""Stands in for zero under a logarithm or a division."""

LONGEST_TIME = 1500.0
"""Years. A later time is taken for a calendar year written where an age belongs."""


def _fits(value: Any) -> bool:
    """False for NaN, infinity and a whole number too large for a float."""
    return abs(value) <= sys.float_info.max


def finite(name: str, value: object) -> float:
    """`value` as a float, if it is a finite number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not _fits(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: object) -> float:
    """`value` as a float, if it is above zero."""
    if (number := finite(name, value)) <= 0:
        raise InputError(f"{name} must be above zero, not {number:g}.")
    return number


def not_negative(name: str, value: object) -> float:
    """`value` as a float, if it is zero or more."""
    if (number := finite(name, value)) < 0:
        raise InputError(f"{name} must be zero or more, not {number:g}.")
    return number


def whole(name: str, value: object, least: int) -> int:
    """`value` as an int, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")
    return int(value)


def bridge_age(name: str, value: object) -> float:
    """`value` as an age in years, refusing what looks like a calendar year."""
    if (years := not_negative(name, value)) > LONGEST_TIME:
        example = f"{int(years)}-01-01" if years < 10_000 else "2020-01-01"
        raise InputError(
            f"{name} = {years:g} looks like a calendar year, but a number is the bridge's age (at most "
            f"{LONGEST_TIME:g} years). Give the age or, in a study file with `opened`, a date such as {example}."
        )
    return years


def vector(name: str, values: Any) -> Array:
    """`values` as a read-only list of finite numbers."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of numbers.") from None
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers.")
    if len(bad := np.flatnonzero(~np.isfinite(array))):
        raise InputError(f"{name} must be finite numbers, but number {bad[0] + 1} is {array[bad[0]]}.")
    array.flags.writeable = False
    return array
