"""What runs over a bridge, how often and in which years."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from fe_models import Mix, Vehicle
from fe_models.catalogue import lookup
from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.numbers import finite, not_negative, positive, vector
from ot_fatigue.coupling.translation import translated
from ot_fatigue.loading.era import Era
from ot_fatigue.loading.spectrum import Spectrum

Period = tuple[float, float, float]
"""Start, end and growth."""

DIRECTIONS = {"forward": (False,), "backward": (True,), "both": (False, True)}
"""Whether the passages of each direction run backward."""
TOP_SPEED = 600.0
"""km/h."""


@dataclass(frozen=True)
class Meeting:
    """Passages that cross the bridge together with those of other traffic, which then do not also cross alone."""

    traffic: str
    """The name of the other traffic."""
    share: float
    """The fraction of this traffic's passages that meet it."""
    offset: float = 0.0
    """m that the other vehicle's middle is short of midspan when this one's is there."""

    def __post_init__(self) -> None:
        finite("offset", self.offset)
        if not 0 <= finite("share", self.share) <= 1:
            raise InputError(f"share is a fraction from 0 to 1, not {self.share:g}. For 12% write 0.12.")


@dataclass(frozen=True)
class Traffic:
    """A vehicle, or a mix of them, on one track."""

    vehicle: Vehicle | Mix | str
    """Or its name in the catalogue."""
    track: str | None = None
    """Needed where there are several."""
    per_day: float | None = None
    """Passages a day at `start`. A railway mix has its own."""
    speed: float | Literal["own"] | None = None
    """km/h, or "own" for each vehicle's."""
    _: KW_ONLY
    direction: Literal["forward", "backward", "both"] = "forward"
    """Forward is the order of the track's nodes. With "both", half the passages run each way."""
    start: float = 0.0
    """The age at which it begins: a study's `from`."""
    until: float = math.inf
    growth: float = 0.0
    """The rate at time t is per_day (1 + growth)^(t - start)."""
    load_factor: float = 1.0
    """On every load of the vehicle."""
    name: str | None = None
    meets: Meeting | None = None

    def __post_init__(self) -> None:
        if isinstance(self.vehicle, str):
            with translated():
                object.__setattr__(self, "vehicle", lookup(self.vehicle))
        if not isinstance(self.vehicle, Vehicle | Mix):
            raise InputError(f"vehicle must be a Vehicle, a Mix or a name in the catalogue, not {self.vehicle!r}.")
        if self.per_day is None and self.mix.per_day is None:
            raise InputError("per_day is missing. Give the number of passages a day.")
        not_negative("per_day", self.passages_per_day)
        positive("load_factor", self.load_factor)
        if self.direction not in DIRECTIONS:
            raise unknown("direction", self.direction, DIRECTIONS)
        for vehicle in self.mix.vehicles if self.speed is not None else ():
            if self.speed == "own" and vehicle.speed is None:
                raise InputError(f"{vehicle.name or 'the vehicle'} has no speed of its own. Give speed in km/h.")
            if (speed := positive("speed", self.speed_of(vehicle))) > TOP_SPEED:
                raise InputError(f"a speed of {speed:g} km/h is not credible. Give it in km/h.")
        Era(Spectrum(vector("ranges", []), vector("cycles_per_year", [])), self.start, self.until, growth=self.growth)

    @property
    def mix(self) -> Mix:
        """Its vehicles, be they one or several."""
        assert not isinstance(self.vehicle, str)
        return self.vehicle if isinstance(self.vehicle, Mix) else Mix([self.vehicle])

    @property
    def passages_per_day(self) -> float:
        """As given, or the mix's own."""
        return (self.mix.per_day or 0.0) if self.per_day is None else self.per_day

    @property
    def period(self) -> Period:
        """When it runs, and how it grows."""
        return self.start, self.until, self.growth

    def speed_of(self, vehicle: Vehicle) -> float | None:
        """The speed in km/h at which one of its vehicles runs, if that is stated."""
        return vehicle.speed if self.speed == "own" else self.speed
