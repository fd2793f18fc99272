"""What an analysis is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict, cast

import numpy as np

from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.numbers import Array, bridge_age, finite, positive, vector, whole

METHODS = ("importance_sampling", "form", "sorm", "monte_carlo", "subset", "integration", "msr", "closed_form")
CRITERIA = ("cumulative", "annual")
MOST_TIMES = 1000
DEFAULT_TIMES = 20


class Options(TypedDict, total=False):
    """The fields of `Settings` that every analysis takes as keywords."""

    horizon: float | None
    target_beta: float
    criterion: str
    method: str | None
    seed: int
    precision: float


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keys of a study's [analysis] that say how to solve it."""

    times: Sequence[float] | None = None
    """The ages at which to give the indices; by default, evenly up to the horizon."""
    horizon: float | None = None
    """How far to look for a life; by default, the last of `times`."""
    target_beta: float = 3.5
    criterion: str = "cumulative"
    """The index whose fall to the target ends a life: "cumulative" or "annual"."""
    method: str | None = None
    """By default chosen from the model."""
    seed: int = 0
    precision: float = 0.01
    """The largest error in beta at which a method may stop."""

    def __post_init__(self) -> None:
        if self.horizon is not None:
            positive("horizon", bridge_age("horizon", self.horizon))
        if self.times is not None:
            times = vector("times", self.times)
        elif self.horizon is not None:
            times = self.horizon * np.arange(1, DEFAULT_TIMES + 1) / DEFAULT_TIMES
        else:
            raise InputError("give the times, or the horizon, in years: for example horizon = 150.")
        if not 0 < len(times) <= MOST_TIMES:
            raise InputError(f"there are {len(times):,} times. Give at least one; the limit is {MOST_TIMES:,}.")
        for time in times.tolist():
            bridge_age("times", time)
        if (np.diff(times) <= 0).any():
            raise InputError("times must rise, with none repeated. Sort them.")
        horizon = positive("the last of times", times[-1]) if self.horizon is None else float(self.horizon)
        if times[-1] > horizon * (1 + 1e-12):
            raise InputError(f"the time {times[-1]:g} is past the horizon, {horizon:g}. Raise the horizon.")
        object.__setattr__(self, "times", tuple(np.minimum(times, horizon).tolist()))
        object.__setattr__(self, "horizon", horizon)
        if not -2 <= finite("target_beta", self.target_beta) <= 6:
            raise InputError(f"target_beta must be from -2 to 6, not {self.target_beta:g}.")
        if self.criterion not in CRITERIA:
            raise unknown("criterion", self.criterion, CRITERIA)
        if self.method is not None and self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        whole("seed", self.seed, 0)
        if not 0.001 <= finite("precision", self.precision) <= 0.5:
            raise InputError(f"precision is an error in beta from 0.001 to 0.5, not {self.precision:g}.")

    @property
    def ages(self) -> Array:
        """`times`, once filled in."""
        return np.array(self.times)

    @property
    def end(self) -> float:
        """`horizon`, once filled in."""
        return cast(float, self.horizon)

    @property
    def annual(self) -> bool:
        """Whether lives follow the annual index."""
        return self.criterion == "annual"
