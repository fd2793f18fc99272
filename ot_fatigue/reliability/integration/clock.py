"""Time counted in a crack's own sum of n S^m, in which every traffic history is steady."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ot_fatigue.core.numbers import TINY, Array
from ot_fatigue.loading.spectrum import Spectrum
from ot_fatigue.reliability.detail import Crack
from ot_fatigue.reliability.member import Member

_STEADY = Member("steady", Spectrum(np.ones(1), np.ones(1)))


class Clock:
    """It reads 0 when the first crack starts and, if there was any traffic, 1 at the cracks' last event."""

    def __init__(self, cracks: Sequence[Crack], m: float) -> None:
        self._cracks, self._loading, self._m = cracks, cracks[0].detail.loading, m
        times = {time for crack in cracks for time in (crack.start, crack.end, *(s.time for s in crack.sightings))}
        self._events = np.array(sorted(times - {math.inf}))
        *moments, century = self._loading.moment(m, np.append(self._events, self._events[0] + 100)).tolist()
        self._origin = moments[0]
        self.unit = moments[-1] - self._origin or century - self._origin or 1.0
        """The sum of n S^m that it counts as 1."""
        self._marks = (np.array(moments) - self._origin) / self.unit

    @property
    def pattern(self) -> bytes:
        """Its readings at the events. Where these agree, the evidence tells the same about two loadings."""
        return (np.log(np.maximum(self._marks, TINY)).round(9) + 0.0).tobytes()

    def at_last_event(self, times: Array) -> Array:
        """Its reading at the last event by each time."""
        return self._marks[np.maximum(np.searchsorted(self._events, times, side="right") - 1, 0)]

    def since_last_event(self, times: Array) -> Array:
        """How far it has run since then."""
        return (self._loading.moment(self._m, times) - self._origin) / self.unit - self.at_last_event(times)

    def steady_cracks(self) -> list[Crack]:
        """The same cracks with their times as it reads them, under a loading of one unit in each."""
        reading = dict(zip([*self._events.tolist(), math.inf], [*self._marks.tolist(), math.inf], strict=True))
        detail = replace(self._cracks[0].detail, member=_STEADY, changes=[])
        return [
            replace(
                crack,
                detail=detail,
                start=reading[crack.start],
                end=reading[crack.end],
                sightings=[replace(sighting, time=reading[sighting.time]) for sighting in crack.sightings],
            )
            for crack in self._cracks
        ]
