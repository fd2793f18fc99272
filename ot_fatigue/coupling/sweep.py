"""One vehicle at many speeds, to find resonance."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from fe_models import Vehicle
from ot_fatigue.core.display import table
from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.numbers import Array, positive, vector
from ot_fatigue.core.progress import Progress
from ot_fatigue.coupling.bridge_loading import BridgeLoading, Point
from ot_fatigue.coupling.traffic import Traffic


@dataclass(frozen=True, eq=False)
class SpeedSweep:
    """By member, for one passage at each speed."""

    speeds: Array
    """km/h."""
    frequencies: Array
    """Hz, of the modes that the track excites."""
    largest_range: Mapping[str, Array]
    """MPa."""
    damage: Mapping[str, Array]
    """The sum of n S^m."""
    static_damage: Mapping[str, float]
    """The same without dynamics."""

    def _repr_html_(self) -> str:
        rows = (
            [name, self.worst_speed(name), self.largest_range[name].max(), damage.max(), self.static_damage[name]]
            for name, damage in self.damage.items()
        )
        columns = ["Member", "Worst speed (km/h)", "Largest range (MPa)", "Most damage", "Static damage"]
        return table(f"One passage at {self.speeds.min():g} to {self.speeds.max():g} km/h", columns, rows)

    def worst_speed(self, member: str) -> float:
        """The speed at which a passage does this member most damage."""
        if member not in self.damage:
            raise unknown("member", member, self.damage)
        return float(self.speeds[np.argmax(self.damage[member])])


def speed_sweep(
    loading: BridgeLoading,
    points: Mapping[str, Point],
    vehicle: Vehicle | str,
    speeds: Sequence[float] | Array,
    *,
    track: str | None = None,
    m: float = 3.0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> SpeedSweep:
    """Pass one vehicle over the loading's bridge at each speed in km/h. The model is solved once."""
    speeds, m = vector("speeds", speeds), positive("m", m)
    if loading.bridge is None or loading.bridge.dynamics is None:
        raise InputError("a speed sweep needs the bridge's dynamics: its damping and max_frequency.")
    traffic = [Traffic(vehicle, track, 1.0, speed) for speed in speeds.tolist()]
    if not traffic or not points or not isinstance(traffic[0].vehicle, Vehicle):
        raise InputError("a speed sweep takes one vehicle, not a mix, and at least one speed and one member.")
    stresses = replace(loading, traffic=traffic).solve(points, executor, progress)
    assert stresses.solution
    cycles, first = stresses.cycles(executor, progress), stresses.crossings[0]
    static_solution = replace(stresses.solution, dynamics=None)
    (static,) = replace(stresses, crossings=[first], solution=static_solution, bridge=None).cycles()
    return SpeedSweep(
        speeds,
        stresses.solution.modal[first.run.track].frequencies,
        {name: np.array([each[name].ranges.max(initial=0) for each in cycles]) for name in points},
        {name: np.array([each[name].moment(m) for each in cycles]) for name in points},
        {name: static[name].moment(m) for name in points},
    )
