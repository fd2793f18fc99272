"""A speed sweep over a study's bridge."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.progress import Progress
from ot_fatigue.coupling import SpeedSweep, Traffic, speed_sweep
from ot_fatigue.files.roster import exponent_of
from ot_fatigue.files.study import Study


def sweep_study(
    study: Study,
    speeds: Sequence[float],
    vehicle: str | None = None,
    track: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> tuple[SpeedSweep, float]:
    """The sweep, and the exponent m of its damage.

    `vehicle` is the name or number of a [[traffic]] entry, or a name in the catalogue.
    """
    loading, m = study.loading, exponent_of(study.damage)
    if loading is None or loading.bridge is None or loading.bridge.dynamics is None:
        raise InputError(f"{study.path}: a speed sweep needs a [bridge] with dynamics: its damping and max_frequency.")
    study.check()
    points = study.points()
    with located(str(study.path)):
        entry = _entry(loading.traffic, vehicle)
        if len(vehicles := entry.mix.vehicles) > 1:
            raise InputError(f"a speed sweep takes one vehicle, not a mix of {len(vehicles)}. Name one with --vehicle.")
        swept = speed_sweep(
            loading, points, vehicles[0], speeds, track=track or entry.track, m=m, executor=executor, progress=progress
        )
    factor = entry.load_factor
    return replace(
        swept,
        largest_range={name: factor * value for name, value in swept.largest_range.items()},
        damage={name: factor**m * value for name, value in swept.damage.items()},
        static_damage={name: factor**m * value for name, value in swept.static_damage.items()},
    ), m


def _entry(traffic: Sequence[Traffic], vehicle: str | None) -> Traffic:
    if vehicle is None:
        if len(traffic) > 1:
            raise InputError(f"say which vehicle, with --vehicle: a name, or a number from 1 to {len(traffic)}.")
        return traffic[0]
    named = (entry for number, entry in enumerate(traffic, 1) if vehicle in (entry.name, str(number)))
    return next(named, None) or Traffic(vehicle, per_day=1.0)
