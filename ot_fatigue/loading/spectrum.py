"""A year's stress cycles."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from ot_fatigue.core.display import table
from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array, vector


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The stress cycles of one year, unbinned. An empty spectrum is a member with no stress."""

    ranges: Array
    """Stress ranges in MPa."""
    cycles_per_year: Array
    _: KW_ONLY
    means: Array | None = None
    """Each cycle's mean stress from traffic in MPa, where it is known."""

    def __post_init__(self) -> None:
        for name in ("ranges", "cycles_per_year", "means"):
            if name == "means" and self.means is None:
                continue
            values = vector(name, getattr(self, name))
            object.__setattr__(self, name, values)
            if len(values) != len(self.ranges):
                raise InputError(
                    f"ranges has {len(self.ranges)} numbers but {name} has {len(values)}. Give one for each range."
                )
            if name != "means" and (values < 0).any():
                raise InputError(f"{name} must be zero or more, not {values.min():g}.")

    def _repr_html_(self) -> str:
        damage = self.cycles_per_year * self.ranges**3
        shares = damage / (damage.sum() or 1.0)
        rows = ((self.ranges[k], self.cycles_per_year[k], f"{shares[k]:.1%}") for k in np.argsort(-damage))
        caption = f"Spectrum of {self.moment(0):,.6g} cycles a year, the most damaging first"
        return table(caption, ("Range (MPa)", "Cycles a year", "Share of the sum of n S^3"), rows)

    def moment(self, m: float) -> float:
        """The sum of n S^m over one year."""
        return float(self.cycles_per_year @ np.power(self.ranges, m))
