"""Rules for inspecting and repairing, and what they come to over all outcomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ot_fatigue.core.description import Described
from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import bridge_age, not_negative, positive, vector
from ot_fatigue.core.variables import Quantity
from ot_fatigue.evidence.events import Repair, Survived
from ot_fatigue.reliability.curve import Status

MOST_VISITS = 200


@dataclass(frozen=True, eq=False)
class RepairMethod:
    """What a repair leaves, as in a `Repair` event."""

    size: Quantity
    """Of the new crack, in mm."""
    crack: Mapping[str, Any] = field(default_factory=dict)
    """For a replacement, the damage model's fields that are new."""

    def __post_init__(self) -> None:
        Repair(0.0, "all", self.size, self.crack)


@dataclass(frozen=True, kw_only=True)
class Policy(Described):
    """With neither `times` nor `interval`, it never inspects."""

    name: str = ""
    times: Sequence[float] = ()
    """The bridge's age at each visit."""
    interval: float | None = None
    """In years, up to the horizon."""
    first: float | None = None
    """With `interval`, the age at the first visit; by default one interval from today."""
    technique: str | None = None
    """By name."""
    members: Sequence[str] | Literal["all"] = "all"
    """The members or groups that each visit inspects."""
    repair_above: float = 0.0
    """A crack that is found is repaired if its reading is at least this many mm. At zero, every one is."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "times", tuple(bridge_age("times", t) for t in vector("times", self.times).tolist()))
        object.__setattr__(self, "members", Survived(0.0, self.members).members)
        if (np.diff(self.times) <= 0).any():
            raise InputError("times must rise, with none repeated. Sort them.")
        if self.interval is not None:
            positive("interval", self.interval)
            if self.times:
                raise InputError("give times or an interval, not both.")
        if self.first is not None:
            bridge_age("first", self.first)
            if self.interval is None:
                raise InputError("first goes with an interval. Add one, or list the times.")
        if (self.times or self.interval) and self.technique is None:
            raise InputError("a policy that inspects needs a technique. Name one.")
        not_negative("repair_above", self.repair_above)

    def visits(self, start: float, horizon: float) -> tuple[float, ...]:
        """The ages at which it inspects."""
        times = tuple(self.times)
        if self.interval is not None:
            first = start + self.interval if self.first is None else self.first
            times = tuple(t for k in range(MOST_VISITS + 1) if (t := first + k * self.interval) < horizon)
            if not times:
                raise InputError(f"the first visit, at {first:g} years, is not before the horizon. Move it.")
        if len(times) > MOST_VISITS:
            raise InputError(f"the limit is {MOST_VISITS} visits. Inspect less often.")
        if times and not start <= times[0] <= times[-1] <= horizon:
            raise InputError(f"visits must lie from the end of the history, {start:g}, to the horizon, {horizon:g}.")
        return times


@dataclass(frozen=True, kw_only=True)
class PolicyValue:
    """Expected costs from today to the horizon, discounted to today."""

    policy: Policy
    times: tuple[float, ...]
    inspection_cost: float
    repair_cost: float
    failure_cost: float
    cost_standard_error: float
    repairs: float
    """The expected number."""
    probability: float
    """Of the bridge's failure by the horizon or, under the annual criterion, in its worst year."""
    probability_standard_error: float
    beta: float | None
    standard_error: float | None
    status: Status
    meets_target: bool
    """Whether it does so by two standard errors."""

    @property
    def cost(self) -> float:
        """The three together."""
        return self.inspection_cost + self.repair_cost + self.failure_cost
