"""A gauge's readings as stress."""

import re

from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.numbers import positive

STEEL_MODULUS = 210_000.0
"""MPa."""

UNITS = ("strain", "microstrain", "MPa")
_SPELLINGS = {
    "strain": "strain ε m/m mm/mm in/in",
    "microstrain": "microstrain microstrains ustrain ustr uε ue um/m uin/in ueps",
    "MPa": "mpa n/mm2 n/mm^2 n/mm²",
}
_UNTELLING = ("", "-", "1", "arb")


def _known(unit: str) -> str | None:
    spelled = re.sub(r"[\s_-]", "", unit).casefold().replace("\u03bc", "u")
    return next((name for name, spellings in _SPELLINGS.items() if spelled in spellings.split()), None)


def stress_per_unit(unit: str | None, stated: str | None, modulus: float | None = None) -> float:
    """MPa for a reading of 1, from the `unit` that the user gives and the one `stated` in the file."""
    if unit is not None and _known(unit) is None:
        raise unknown("unit", unit, UNITS)
    given, own = _known(unit or ""), _known(stated or "")
    if given and own and given != own:
        raise InputError(f'unit is "{unit}", but the file says "{stated}". Correct one of them.')
    if not (settled := given or own):
        says = f'the file\'s unit, "{stated}", is not known' if stated not in (None, *_UNTELLING) else "it has no unit"
        raise InputError(f'{says}. Give unit = "strain", "microstrain" or "MPa".')
    if modulus is not None and not 10_000 <= positive("modulus", modulus) <= 500_000:
        raise InputError(f"modulus is in MPa, from 10,000 to 500,000, not {modulus:g}. For steel write 210000.")
    return {"MPa": 1.0, "strain": modulus or STEEL_MODULUS, "microstrain": (modulus or STEEL_MODULUS) * 1e-6}[settled]


def is_foreign(stated: str | None) -> bool:
    """Whether a file states a unit that is none of strain, microstrain and MPa."""
    return stated is not None and stated not in _UNTELLING and _known(stated) is None
