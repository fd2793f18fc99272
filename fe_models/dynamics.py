"""How a bridge's vibration is to be followed."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from fe_models.checks import credible, finite
from fe_models.errors import ModelError, unknown

STEPS_PER_PERIOD = 20
FADED = 0.02
"""Free vibration is followed until it has fallen to this fraction."""
MOST_STEPS = 4_000_000


@dataclass(frozen=True)
class Dynamics:
    """Moving forces on a linear bridge, with the same damping in every mode up to `max_frequency`."""

    damping: float
    """A fraction of critical."""
    max_frequency: float = 30.0
    """Hz. Higher modes respond statically."""
    _: KW_ONLY
    method: Literal["modal", "newmark"] = "modal"
    ramp: float = 1.2
    """m over which an axle comes onto, and leaves, a deck that does not end at a support. Assumed: two sleepers."""

    def __post_init__(self) -> None:
        if not 0.001 <= finite("damping", self.damping) <= 0.3:
            raise ModelError(f"damping is a fraction from 0.001 to 0.3, not {self.damping:g}. For 1% write 0.01.")
        credible("max_frequency", self.max_frequency, 0.1, 10_000, "Hz")
        credible("ramp", self.ramp, 0.01, 100, "m")
        if self.method not in ("modal", "newmark"):
            raise unknown("method of dynamics", self.method, ("modal", "newmark"))

    def steps(self, crossing: float, panel: float, lowest_frequency: float) -> tuple[float, int]:
        """The time step and the number of steps, given the seconds to cross the track and its shortest panel."""
        step = min(1 / (STEPS_PER_PERIOD * self.max_frequency), panel / 4)
        tail = -math.log(FADED) / (self.damping * 2 * math.pi * lowest_frequency)
        count = math.ceil((crossing + tail) / step) + 1
        if count > MOST_STEPS:
            raise ModelError(
                f"a passage of {crossing:.0f} s and {tail:.0f} s of free vibration need {count:,} time steps. "
                "Check the speed (km/h) and the model's mass, lower max_frequency, or leave dynamics out."
            )
        return step, count
