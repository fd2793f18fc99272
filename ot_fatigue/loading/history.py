"""A member's loading through the years."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ot_fatigue.core.exponent_table import ExponentTable
from ot_fatigue.core.numbers import LONGEST_TIME, TINY, Array
from ot_fatigue.loading.corrosion import Corrosion
from ot_fatigue.loading.era import Era
from ot_fatigue.loading.spectrum import Spectrum

NEVER = 1e12
"""Years: the failure time of what does not fail. It is finite, so that margins are."""

_GRADUAL = np.concatenate([np.arange(0, 300, 0.25), np.arange(300, LONGEST_TIME + 1, 1.0)])
"""Where growth or corrosion changes the loading all the time, it is averaged over these steps."""


class Loading:
    """Eras of traffic, changes of stress and corrosion, as periods in each of which the loading is steady."""

    def __init__(
        self, eras: Sequence[Era], changes: Sequence[tuple[float, float]] = (), corrosion: Corrosion | None = None
    ) -> None:
        """Each change is a time and the multiple of the spectra's stresses from then on."""
        self.eras, self.changes, self.corrosion = tuple(eras), tuple(changes), corrosion
        breaks = [0.0, *(time for time, _ in changes), *(t for e in eras for t in (e.start, e.until) if t < math.inf)]
        if corrosion or any(era.growth for era in eras):
            breaks += [*_GRADUAL, corrosion.start if corrosion else 0.0]
        self.starts: Array = np.unique(breaks)
        """When each period starts. The last one goes on for ever."""
        self._edges = np.append(self.starts, self.starts[-1] + 1)
        self._table = ExponentTable(self._moments)

    @cached_property
    def rates(self) -> Array:
        """For each era and period, the multiple of the era's spectrum that runs."""
        years = np.array([era.years(self._edges) for era in self.eras]).reshape(len(self.eras), len(self._edges))
        return np.diff(years, axis=1) / np.diff(self._edges)

    @cached_property
    def factors(self) -> Array:
        """For each period, the multiple of the spectra's stresses."""
        return self._factor((self._edges[:-1] + self._edges[1:]) / 2)

    def _factor(self, times: Array) -> Array:
        factors = np.ones_like(times)
        for time, factor in self.changes:
            factors[times >= time] = factor
        return factors * self.corrosion.factor(times) if self.corrosion else factors

    def _moments(self, m: float) -> Array:
        yearly = np.array([era.spectrum.moment(m) for era in self.eras]) @ self.rates * self.factors**m
        return np.append(0.0, np.cumsum(yearly * np.diff(self._edges)))

    def moment(self, m: Array | float, time: Array | float) -> Array:
        """The sum of n S^m from the opening up to `time`."""
        table = self._table(m)
        period = np.maximum(np.searchsorted(self.starts, time, side="right") - 1, 0)
        before, after = table.at(period), table.at(period + 1)
        return before + (after - before) * (time - self._edges[period]) / (
            self._edges[period + 1] - self._edges[period]
        )

    def time_at(self, m: Array | float, moment: Array) -> Array:
        """When the sum of n S^m first reaches `moment`; at most `NEVER`."""
        table = self._table(m)
        period = np.minimum(table.locate(moment), len(self.starts) - 1)
        before, after = table.at(period), table.at(period + 1)
        with np.errstate(over="ignore"):
            fraction = (moment - before) / np.maximum(after - before, TINY)
            time = self._edges[period] + fraction * (self._edges[period + 1] - self._edges[period])
        return np.clip(time, 0.0, NEVER)

    def spectrum_at(self, time: float) -> Spectrum:
        """A year's cycles at the traffic and stresses of this time."""
        running = [(era.spectrum, rate) for era in self.eras if (rate := era.rate(time))]
        factor = self._factor(np.array([float(time)]))[0]
        means = [spectrum.means for spectrum, _ in running if spectrum.means is not None]
        return Spectrum(
            factor * np.concatenate([[], *(spectrum.ranges for spectrum, _ in running)]),
            np.concatenate([[], *(spectrum.cycles_per_year * rate for spectrum, rate in running)]),
            means=factor * np.concatenate([[], *means]) if len(means) == len(running) else None,
        )
