"""Traffic as the distinct ways in which the bridge is crossed, each with its frequency."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from fe_models import Passage
from fe_models.passage import WALKING_PACE
from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.coupling.traffic import DIRECTIONS, Period, Traffic
from ot_fatigue.coupling.translation import translated

MOST_MEETINGS = 20_000


@dataclass(frozen=True)
class Run:
    """One vehicle on one track."""

    track: str
    passage: Passage
    load_factor: float = 1.0


@dataclass(frozen=True)
class Crossing:
    """A run, alone or meeting another, that gives one stress history."""

    run: Run
    per_day: float
    period: Period
    other: Run | None = None
    offset: float = 0.0
    """m that the other vehicle's middle is short of midspan when the first one's is there."""


def place_of(number: int, entry: Traffic) -> str:
    """How messages name a traffic entry, counted from 1."""
    return f'traffic "{entry.name}"' if entry.name else f"traffic {number}"


def crossings_of(traffic: Sequence[Traffic]) -> list[Crossing]:
    """Every passage of every entry, counted once: alone, or in a meeting."""
    named: dict[str, int] = {}
    for index, entry in enumerate(traffic):
        if entry.name is not None and named.setdefault(entry.name, index) != index:
            raise InputError(f'two traffic entries are named "{entry.name}". Rename one.')
    alone = [entry.passages_per_day for entry in traffic]
    meetings = []
    for index, entry in enumerate(traffic):
        if entry.meets is None:
            continue
        with located(place_of(index + 1, entry)):
            if entry.meets.traffic not in named:
                raise unknown("traffic", entry.meets.traffic, named)
            other = traffic[named[entry.meets.traffic]]
            _check_meeting(entry, other)
            per_day = entry.meets.share * entry.passages_per_day
            for party in (index, named[entry.meets.traffic]):
                alone[party] -= per_day
                if alone[party] < -1e-9 * per_day:
                    raise InputError(
                        f"{place_of(party + 1, traffic[party])} has more meetings than its "
                        f"{traffic[party].passages_per_day:g} passages a day. Lower the share."
                    )
        for (run, share), (met, met_share) in product(_runs(entry), _runs(other)):
            meetings.append(Crossing(run, per_day * share * met_share, entry.period, met, entry.meets.offset))
    singles = [
        Crossing(run, per_day * share, entry.period)
        for entry, per_day in zip(traffic, alone, strict=True)
        for run, share in _runs(entry)
    ]
    return [crossing for crossing in (*singles, *meetings) if crossing.per_day > 0]


def _check_meeting(entry: Traffic, other: Traffic) -> None:
    if entry.track == other.track:
        raise InputError("vehicles can meet only on different tracks. Name traffic on another track in `meets`.")
    if entry.period != other.period:
        raise InputError("traffic that meets must share from, until and growth. Split the entries into like eras.")
    if (entry.speed is None) != (other.speed is None):
        raise InputError("traffic that meets needs a speed on both entries, or on neither.")
    if other.meets and other.meets.traffic == entry.name:
        raise InputError("each of two entries meets the other, which counts their meetings twice. Remove one `meets`.")
    if len(entry.mix.vehicles) * len(other.mix.vehicles) > MOST_MEETINGS:
        raise InputError(f"these mixes meet in more than {MOST_MEETINGS} pairs. Use fewer vehicles.")


def _runs(entry: Traffic) -> list[tuple[Run, float]]:
    """Each with its fraction of the entry's passages."""
    ways, runs = DIRECTIONS[entry.direction], []
    for (vehicle, share), backward in product(entry.mix.shares, ways):
        with translated():
            passage = Passage(vehicle, entry.speed_of(vehicle) or WALKING_PACE, backward=backward)
        runs.append((Run(entry.track or "", passage, entry.load_factor), share / len(ways)))
    return runs
