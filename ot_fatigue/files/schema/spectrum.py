"""A member's `spectrum`: a histogram, a fitted distribution, or either for each era of traffic."""

import math
from datetime import date
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.damage.equivalent import fitted_spectrum
from ot_fatigue.files.schema.base import Table, Time, age_at, built
from ot_fatigue.files.schema.variables import VariableTable
from ot_fatigue.loading.era import Era
from ot_fatigue.loading.spectrum import Spectrum

_Ranges: TypeAlias = Annotated[
    Annotated[list[float], Tag("<list>")] | Annotated[Any, built(VariableTable), Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, dict) else "<list>"),
]
_Cycles: TypeAlias = Annotated[
    Annotated[list[float], Tag("<list>")] | Annotated[float, Tag("<number>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<number>"),
]


class SpectrumTable(Table):
    """A year's stress cycles in MPa: lists of ranges and counts, or a distribution of ranges and one count."""

    ranges: _Ranges
    cycles_per_year: _Cycles
    means: list[float] | None = None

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
    until: Time | None = None
    growth: float = 0.0

    @model_validator(mode="after")
    def _valid(self) -> "EraTable":
        self.build()
        return self

    def era(self, opened: date | None) -> Era:
        end = math.inf if self.until is None else age_at("until", self.until, opened)
        return Era(self.build(), age_at("from", self.start, opened), end, growth=self.growth)


SpectrumField: TypeAlias = Annotated[
    Annotated[Any, built(SpectrumTable), Tag("<table>")]
    | Annotated[list[EraTable], Field(min_length=1), Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<table>"),
]


def loading_of(written: Spectrum | list[EraTable] | None, opened: date | None) -> Spectrum | tuple[Era, ...]:
    """What a `SpectrumField` holds, as a member's `spectrum`."""
    if not isinstance(written, list):
        return written or ()
    eras = []
    for number, table in enumerate(written, 1):
        with located(f"spectrum {number}"):
            eras.append(table.era(opened))
    return tuple(eras)
