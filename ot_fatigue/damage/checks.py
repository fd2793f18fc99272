"""Checks that every damage model makes on its own fields."""

import math
from collections.abc import Mapping, Sequence

from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.exponent_table import HIGHEST_EXPONENT, LOWEST_EXPONENT
from ot_fatigue.core.unusual import warn_of_size
from ot_fatigue.core.variables import Dependence, Quantity, constant_of, quantile
from ot_fatigue.damage.geometry import Geometry


def largest_size(critical_size: Quantity, geometry: Geometry) -> float:
    """The largest size in mm that a crack can reach unfailed, refusing a geometry that does not hold that far."""
    if not callable(geometry):
        raise InputError(f"geometry must be a function of the crack size, such as EdgeCrack(650), not {geometry!r}.")
    limit = getattr(geometry, "max_size", math.inf)
    if (likely := quantile(critical_size, 1e-4, upper=True)) > limit:
        raise InputError(
            f"the geometry holds for cracks up to {limit:g} mm, but critical_size reaches {likely:.4g} mm. "
            "Check the geometry's size, which is in mm, or lower critical_size."
        )
    if not 1e-3 <= likely <= 1e6:
        raise InputError(f"critical_size is in mm, from 0.001 to 1,000,000, not {likely:.4g}.")
    return min(limit, quantile(critical_size, 1e-10, upper=True))


def check_initial_size(initial_size: Quantity) -> None:
    """Refuse one that no bridge has room for, and warn of one that is smaller than a grain of steel."""
    if (median := quantile(initial_size, 0.5)) > 1000:
        raise InputError(f"the size of a new or repaired crack is in mm, at most 1,000, not {median:.4g}.")
    warn_of_size("the size of a new or repaired crack", initial_size, 0.002)


def check_exponent(m: Quantity) -> None:
    """Refuse a growth exponent that no metal has."""
    if quantile(m, 1e-6) < LOWEST_EXPONENT or quantile(m, 1e-6, upper=True) > HIGHEST_EXPONENT:
        raise InputError(f"m must stay from {LOWEST_EXPONENT:g} to {HIGHEST_EXPONENT:g}. For steel it is near 3.")


def tail_caveat(**strengths: Quantity) -> str | None:
    """A strength that can be next to nothing fails the detail alone, far from where a search from the mean ends."""
    for name, quantity in strengths.items():
        if quantile(quantity, 1e-7) < 0.25 * quantile(quantity, 0.5):
            return f"a small {name} is a second way of failing"
    return None


def check_dependence(dependence: Sequence[Dependence], variables: Mapping[str, Quantity]) -> None:
    """Refuse a dependence on a variable that is missing or constant, or one that is stated twice."""
    seen = set()
    for link in dependence:
        if not isinstance(link, Dependence):
            raise InputError(f"dependence must be a list of Dependence, not of {link!r}.")
        for role in link.roles:
            if role not in variables:
                raise InputError(f"dependence: {unknown('variable', role, variables)}")
            if constant_of(variables[role]) is not None:
                raise InputError(f"dependence: {role} is a constant. Make it random, or leave the dependence out.")
        if (pair := frozenset(link.roles)) in seen:
            raise InputError(f"dependence: {' and '.join(link.roles)} are linked twice. Keep one.")
        seen.add(pair)
