"""Plans of maintenance as their user states them, and the limits within which a search may choose."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import bridge_age, not_negative, positive, vector, whole
from ot_fatigue.planning.policy import MOST_VISITS

MOST_INTERVENTIONS = 50


def _check_coefficient(value: float) -> None:
    """Refuse a maintenance coefficient that Eq. 13 cannot take."""
    if not 0 < value <= 1:
        raise InputError(
            f"a maintenance coefficient is the fraction of the crack that a repair leaves: above 0 and at most 1, "
            f"not {value:g}."
        )


@dataclass(frozen=True)
class MaintenancePlan:
    """When to inspect, and the fraction of the crack that is left if it is found (Eq. 13)."""

    times: Sequence[float]
    """The bridge's age at each intervention."""
    coefficients: Sequence[float]
    """For each, above 0 and at most 1."""
    name: str = ""

    def __post_init__(self) -> None:
        for key in ("times", "coefficients"):
            object.__setattr__(self, key, tuple(vector(key, getattr(self, key)).tolist()))
        if not 0 < len(self.times) == len(self.coefficients):
            raise InputError("a plan needs one or more times, and one coefficient for each.")
        if (np.diff([bridge_age("times", time) for time in self.times]) <= 0).any():
            raise InputError("times must rise, with none repeated. Sort them.")
        for value in self.coefficients:
            _check_coefficient(value)


@dataclass(frozen=True, kw_only=True)
class MaintenanceSearch:
    """The limits of Eq. 19."""

    interventions: int = 1
    coefficient_range: Sequence[float] = (0.1, 0.9)
    min_interval: float = 1.0
    """In years."""

    def __post_init__(self) -> None:
        if whole("interventions", self.interventions, 1) > MOST_INTERVENTIONS:
            raise InputError(f"the limit is {MOST_INTERVENTIONS} interventions.")
        positive("min_interval", self.min_interval)
        if len(ends := vector("coefficient_range", self.coefficient_range)) != 2 or ends[0] > ends[1]:
            raise InputError("coefficient_range is the least and the greatest coefficient, such as [0.1, 0.9].")
        for value in ends.tolist():
            _check_coefficient(value)


@dataclass(frozen=True, kw_only=True)
class PolicySearch:
    """What a search may choose from. It also chooses the first visit, the interval, and how many members."""

    techniques: Sequence[str]
    repair_above: Sequence[float] = (0.0,)
    """In mm."""
    most_visits: int = 15
    min_interval: float = 1.0
    """In years."""

    def __post_init__(self) -> None:
        if isinstance(self.techniques, str) or not self.techniques:
            raise InputError("techniques must be a list of one or more names.")
        sizes = sorted({not_negative("repair_above", x) for x in vector("repair_above", self.repair_above).tolist()})
        if not sizes:
            raise InputError("repair_above must list one or more sizes in mm, such as [0.0, 1.0].")
        object.__setattr__(self, "repair_above", tuple(sizes))
        if whole("most_visits", self.most_visits, 1) > MOST_VISITS:
            raise InputError(f"the limit is {MOST_VISITS} visits.")
        positive("min_interval", self.min_interval)
