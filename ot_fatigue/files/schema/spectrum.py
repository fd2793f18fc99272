"""A member's `spectrum`: a histogram, a fitted distribution, or either for each era of traffic."""

import math
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.damage.equivalent import fitted_spectrum
from ot_fatigue.files.schema.base import Table, Time, age_at, built, either, is_list, is_table
from ot_fatigue.files.schema.variables import VariableTable
from ot_fatigue.loading.era import Era
from ot_fatigue.loading.spectrum import Spectrum

_Ranges: Any = either(Annotated[Any, built(VariableTable)], is_table, list[float])
_Cycles: Any = either(list[float], is_list, float)


class SpectrumTable(Table):
    """A year's stress cycles in MPa: lists of ranges and counts, or a distribution of ranges and one count."""

    ranges: _Ranges
    """Stress ranges in MPa: a list, or a distribution."""
    cycles_per_year: _Cycles
    """One number for each range; or, with a distribution, one in all."""
    means: list[float] | None = None
    """Each cycle's mean stress from traffic, in MPa. By default, cycles rise from the dead load."""

    def build(self) -> Spectrum:
        if isinstance(self.ranges, list):
            if not isinstance(self.cycles_per_year, list):
                raise InputError("cycles_per_year must be a list in square brackets, with one number for each range.")
            means = None if self.means is None else np.array(self.means)
            return Spectrum(np.array(self.ranges), np.array(self.cycles_per_year), means=means)
        if isinstance(self.cycles_per_year, list) or self.means is not None or self.ranges.correlation:
            raise InputError(
                "a distribution of ranges takes one number for cycles_per_year, and no means or correlation."
            )
        return fitted_spectrum(self.ranges, self.cycles_per_year)


class EraTable(SpectrumTable):
    """A spectrum that acts for part of the bridge's life."""

    start: Time = Field(0.0, alias="from")
    """When this spectrum starts to act: an age in years, or a date."""
    until: Time | None = None
    """When it stops: an age in years, or a date. By default, never."""
    growth: float = 0.0
    """Of the cycles, as a yearly fraction: 0.02 for 2%."""

    @model_validator(mode="after")
    def _valid(self) -> "EraTable":
        self.build()
        return self

    def era(self, opened: date | None) -> Era:
        end = math.inf if self.until is None else age_at("until", self.until, opened)
        return Era(self.build(), age_at("from", self.start, opened), end, growth=self.growth)


SpectrumField: Any = either(
    Annotated[list[EraTable], Field(min_length=1)], is_list, Annotated[Any, built(SpectrumTable)]
)


def loading_of(written: Spectrum | list[EraTable] | None, opened: date | None) -> Spectrum | tuple[Era, ...]:
    """What a `SpectrumField` holds, as a member's `spectrum`."""
    if not isinstance(written, list):
        return written or ()
    eras = []
    for number, table in enumerate(written, 1):
        with located(f"spectrum {number}"):
            eras.append(table.era(opened))
    return tuple(eras)
