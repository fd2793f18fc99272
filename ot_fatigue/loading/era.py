"""Traffic that runs for part of a bridge's life."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ot_fatigue.core.description import Described
from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array, bridge_age, finite
from ot_fatigue.loading.spectrum import Spectrum


@dataclass(frozen=True)
class Era(Described):
    """A spectrum that acts from `start` (in a study, `from`) to `until`. Eras that overlap add up."""

    spectrum: Spectrum
    """The cycles of one year, at the rate of `start`."""
    start: float = 0.0
    until: float = math.inf
    _: KW_ONLY
    growth: float = 0.0
    """The rate at time t is (1 + growth)^(t - start) times the spectrum's."""

    def __post_init__(self) -> None:
        if not isinstance(self.spectrum, Spectrum):
            raise InputError(f"an era needs a Spectrum, not {self.spectrum!r}.")
        start = bridge_age("from", self.start)
        if self.until != math.inf and bridge_age("until", self.until) <= start:
            raise InputError(
                f"the traffic ends (until = {self.until:g}) before it starts (from = {start:g}). Swap them."
            )
        if not -0.25 <= finite("growth", self.growth) <= 0.25:
            raise InputError(f"growth is a yearly fraction from -0.25 to 0.25, not {self.growth:g}. For 2% write 0.02.")

    def rate(self, time: float) -> float:
        """The multiple of the spectrum that runs at `time`."""
        return (1 + self.growth) ** (time - self.start) if self.start <= time < self.until else 0.0

    def years(self, times: Array) -> Array:
        """How many years' worth of the spectrum have run by each time."""
        elapsed = np.clip(times, self.start, self.until) - self.start
        rate = math.log1p(self.growth)
        return np.expm1(rate * elapsed) / rate if rate else elapsed
