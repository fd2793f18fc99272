"""Tests as they were made: trials of detection, and cracks grown in specimens."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.numbers import Array, positive, vector
from ot_fatigue.damage.geometry import Geometry

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 1e-3, "µm": 1e-3, "mil": 0.0254}
MILLIMETRES |= dict.fromkeys(("in", "inch", "inches"), 25.4)


def millimetres(unit: str) -> float:
    """In one of this unit."""
    if unit not in MILLIMETRES:
        raise unknown("unit", unit, MILLIMETRES)
    return MILLIMETRES[unit]


@dataclass(frozen=True, eq=False)
class Trials:
    """Independent inspections of cracks whose true sizes are known."""

    sizes: Array
    found: Array
    """1 for a hit and 0 for a miss."""
    _: KW_ONLY
    unit: str | None = None
    """Of the sizes, where it is stated."""
    left_out: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """The rows of their table that are not among them, by the reason."""

    def __post_init__(self) -> None:
        for key in ("sizes", "found"):
            object.__setattr__(self, key, vector(key, getattr(self, key)))
        if len(self.sizes) != len(self.found) or (self.sizes <= 0).any() or not np.isin(self.found, (0, 1)).all():
            raise InputError("each trial needs a size above zero, and 1 for a hit or 0 for a miss.")
        if self.unit is not None:
            millimetres(self.unit)


@dataclass(frozen=True, eq=False)
class CrackSeries:
    """One specimen's crack, read as the cycles rise."""

    name: str
    cycles: Array
    sizes: Array

    def __post_init__(self) -> None:
        for key in ("cycles", "sizes"):
            object.__setattr__(self, key, vector(key, getattr(self, key)))
        whose, cycles, sizes = f'specimen "{self.name}"', self.cycles, self.sizes
        if len(cycles) != len(sizes) or len(sizes) < 2 or (sizes <= 0).any() or (cycles < 0).any():
            raise InputError(f"{whose} needs two or more readings, each with its cycles and a size above zero.")
        for k in np.flatnonzero(np.diff(cycles) <= 0)[:1]:
            raise InputError(
                f"{whose}: the cycles go from {cycles[k]:.10g} to {cycles[k + 1]:.10g}, and must rise. "
                "Sort the readings; if they are of several specimens, name the column that tells them apart."
            )
        for k in np.flatnonzero(np.diff(sizes) < 0)[:1]:
            raise InputError(
                f"{whose}: the crack shrinks from {sizes[k]:g} to {sizes[k + 1]:g} at {cycles[k + 1]:.10g} cycles. "
                "Cracks only grow: correct that reading, or remove it."
            )
        if sizes[-1] == sizes[0]:
            raise InputError(f"{whose}: the crack never grows, so it has no growth rate. Remove it.")


@dataclass(frozen=True, eq=False)
class GrowthTests:
    """Like specimens under one constant stress range."""

    series: Sequence[CrackSeries]
    _: KW_ONLY
    unit: str | None = None
    """Of the sizes, where it is stated."""
    cycle_unit: float | None = 1.0
    """Cycles to one of the series' own; None where that is not stated."""
    stress_range: float | None = None
    """In MPa."""
    geometry: Geometry | None = None
    """Y of the size in mm; by default 1."""

    def __post_init__(self) -> None:
        if not self.series or not all(isinstance(each, CrackSeries) for each in self.series):
            raise InputError("series must be a list of one or more CrackSeries.")
        if self.unit is not None:
            millimetres(self.unit)
        elif self.geometry is not None:
            raise InputError("a geometry is a function of the size in mm. State the unit of the sizes.")
        for key in ("cycle_unit", "stress_range"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))

    @property
    def unstated(self) -> list[str]:
        """What must still be stated for C to be in a study's units."""
        return [key for key in ("unit", "cycle_unit", "stress_range") if getattr(self, key) is None]

    @property
    def scale(self) -> float:
        """What a fit multiplies the sizes by: into mm, if their unit is stated."""
        return 1.0 if self.unit is None else millimetres(self.unit)
