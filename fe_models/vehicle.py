"""Vehicles as moving loads, in kN, m and km/h."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

from fe_models.checks import credible, finite, numbers, positive, rising, settle, whole
from fe_models.errors import ModelError

LONGEST_VEHICLE = 10_000.0
"""m. Anything longer is taken for positions in mm."""
HEAVIEST_AXLE = 5_000.0
"""kN. Anything heavier is taken for loads in N or kg."""
MOST_AXLES = 10_000
SPEEDS = 0.01, 1_000.0, "km/h"


@dataclass(frozen=True)
class DistributedLoad:
    """A uniform load that travels with a vehicle."""

    intensity: float
    """kN/m."""
    start: float
    """m, measured as the axles' positions are. Minus infinity is long enough to cover the track."""
    end: float = math.inf

    def __post_init__(self) -> None:
        credible("intensity", self.intensity, 0.001, HEAVIEST_AXLE, "kN/m")
        start = self.start if self.start == -math.inf else finite("start", self.start)
        end = self.end if self.end == math.inf else finite("end", self.end)
        if (reach := max(map(abs, filter(math.isfinite, (start, end))), default=0)) > LONGEST_VEHICLE:
            raise ModelError(f"a distributed load at {reach:g} m is not credible. Give its start and end in m.")
        if end <= start:
            raise ModelError(f"a distributed load must end ({end:g} m) after it starts ({start:g} m).")


@dataclass(frozen=True)
class Vehicle:
    """A train or a lorry."""

    positions: Sequence[float]
    """Of each axle, in m behind the front."""
    loads: Sequence[float]
    """Of each axle, in kN."""
    _: KW_ONLY
    distributed: Sequence[DistributedLoad] = ()
    length: float | None = None
    """Over buffers in m, with `positions` measured from the front buffer. Needed to couple it in a train."""
    speed: float | None = None
    """Its own speed in km/h, for traffic that asks for it."""
    name: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        positions, loads = numbers("positions", self.positions), numbers("loads", self.loads)
        settle(self, positions=positions, loads=loads, distributed=tuple(self.distributed))
        if len(positions) != len(loads):
            raise ModelError(f"positions has {len(positions)} numbers but loads has {len(loads)}. Give one per axle.")
        if not loads and not self.distributed:
            raise ModelError("a vehicle needs at least one axle or distributed load.")
        rising("positions", positions)
        if min(loads, default=0) < 0:
            raise ModelError(f"loads act downwards and must be zero or more, not {min(loads):g}.")
        if max(loads, default=0) > HEAVIEST_AXLE:
            raise ModelError(
                f"an axle of {max(loads):g} kN is not credible. Give loads in kN, whatever the model uses."
            )
        if (reach := max(map(abs, positions), default=0)) > LONGEST_VEHICLE:
            raise ModelError(f"a vehicle of {reach:g} m is not credible. Give positions in m, whatever the model uses.")
        if self.length is not None and (positive("length", self.length) < reach or min(positions, default=0) < 0):
            raise ModelError(f"the axles must lie within the length over buffers, from 0 to {self.length:g} m.")
        if self.speed is not None:
            credible("speed", self.speed, *SPEEDS)

    @property
    def edges(self) -> list[float]:
        """The positions of its axles, and of the finite ends of its distributed loads."""
        ends = (end for load in self.distributed for end in (load.start, load.end))
        return [*self.positions, *filter(math.isfinite, ends)]

    def on_track(self, length: float) -> "Vehicle":
        """With endless distributed loads cut to cover a track of this length, and the first load at position 0."""
        front, back = min(self.edges, default=0.0) - length, max(self.edges, default=0.0) + length
        cut = [(load.intensity, max(load.start, front), min(load.end, back)) for load in self.distributed]
        first = min([*self.positions, *(start for _, start, _ in cut)])
        if not cut and not first:
            return self
        distributed = [DistributedLoad(intensity, start - first, end - first) for intensity, start, end in cut]
        return replace(self, positions=[x - first for x in self.positions], distributed=distributed, length=None)


def train(
    *parts: Vehicle | tuple[int, Vehicle], name: str = "", source: str = "", speed: float | None = None
) -> Vehicle:
    """Locomotives and wagons coupled buffer to buffer: `train(locomotive, (12, wagon))`."""
    positions: list[float] = []
    loads: list[float] = []
    distributed: list[DistributedLoad] = []
    front = 0.0
    for place, part in enumerate(parts, 1):
        count, unit = part if isinstance(part, tuple) else (1, part)
        if unit.length is None:
            raise ModelError(f"part {place} of the train needs its length over buffers, to couple the next to it.")
        if len(loads) + len(distributed) + whole("count", count, 1) * len(unit.edges or [0]) > MOST_AXLES:
            raise ModelError(f"with part {place} the train has over {MOST_AXLES:,} axles. Check its count, {count}.")
        for _ in range(count):
            positions += [round(front + position, 9) for position in unit.positions]
            loads += unit.loads
            distributed += [DistributedLoad(d.intensity, front + d.start, front + d.end) for d in unit.distributed]
            front = round(front + unit.length, 9)
    return Vehicle(
        positions, loads, distributed=distributed, length=front or None, speed=speed, name=name, source=source
    )


@dataclass(frozen=True)
class Mix:
    """Several vehicles that share one stream of traffic."""

    vehicles: Sequence[Vehicle]
    weights: Sequence[float] | None = None
    """How often each runs, in any unit. Equally often by default."""
    _: KW_ONLY
    per_day: float | None = None
    """All passages a day, where the mix defines them."""
    source: str = ""

    def __post_init__(self) -> None:
        weights = (1.0,) * len(self.vehicles) if self.weights is None else numbers("weights", self.weights)
        settle(self, vehicles=tuple(self.vehicles), weights=weights)
        if len(weights) != len(self.vehicles) or min(weights, default=0) < 0 or not sum(weights):
            raise ModelError("a mix needs one weight of zero or more for each vehicle, and one above zero.")
        if not all(isinstance(vehicle, Vehicle) for vehicle in self.vehicles):
            raise ModelError("a mix is made of Vehicle objects.")

    @property
    def shares(self) -> list[tuple[Vehicle, float]]:
        """Each vehicle that runs, with its fraction of the passages."""
        weights = self.weights or ()
        total = sum(weights)
        return [(vehicle, weight / total) for vehicle, weight in zip(self.vehicles, weights, strict=True) if weight]
