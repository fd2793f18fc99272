"""The stresses of a finite-element model as spectra."""

from ot_fatigue.coupling.bridge_loading import BridgeLoading, Point
from ot_fatigue.coupling.stresses import Stresses
from ot_fatigue.coupling.sweep import SpeedSweep, speed_sweep
from ot_fatigue.coupling.traffic import Meeting, Traffic
from ot_fatigue.coupling.translation import translated

__all__ = ["BridgeLoading", "Meeting", "Point", "SpeedSweep", "Stresses", "Traffic", "speed_sweep", "translated"]
