"""What inspections, repairs and a failure cost."""

from collections.abc import Mapping
from dataclasses import dataclass

from ot_fatigue.core.description import Described
from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import finite, not_negative

LARGEST_COST = 1e30


@dataclass(frozen=True, kw_only=True)
class Costs(Described):
    """In any one currency, at today's prices."""

    inspection: float | Mapping[str, float]
    """Of one detail at one visit; or that cost for each technique, by name."""
    repair: float
    """Of one crack. In the paper's optimisation it is C_M of Eq. 15."""
    failure: float
    """Of the bridge."""
    visit: float = 0.0
    """Of access and closure, however many details are inspected."""
    discount_rate: float = 0.0
    """Real and yearly: a cost t years ahead counts (1 + discount_rate)^-t."""

    def __post_init__(self) -> None:
        each = self.inspection if isinstance(self.inspection, Mapping) else {"": self.inspection}
        named = {f"inspection {name}".strip(): cost for name, cost in each.items()}
        for name, cost in (named | {"repair": self.repair, "failure": self.failure, "visit": self.visit}).items():
            if not_negative(f"the cost of {name}", cost) > LARGEST_COST:
                raise InputError(f"the cost of {name} must be at most {LARGEST_COST:g}. Use a larger unit of money.")
        if not 0 <= finite("discount_rate", self.discount_rate) <= 0.3:
            raise InputError(
                f"discount_rate is a yearly fraction from 0 to 0.3, not {self.discount_rate:g}. For 2% write 0.02."
            )

    def of_inspection(self, technique: str) -> float:
        """Of one detail, with the technique of this name."""
        if not isinstance(self.inspection, Mapping):
            return self.inspection
        if technique not in self.inspection:
            raise InputError(f'the costs give none for inspection with "{technique}". Add it.')
        return self.inspection[technique]
