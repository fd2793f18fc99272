"""Where a scenario's history ends and a plan begins."""

from ot_fatigue.core.errors import InputError
from ot_fatigue.evidence.events import StressChange
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.settings import Settings


def today(model: FatigueModel, settings: Settings) -> float:
    """The later of `age` and the last inspection or repair. A change of stress may lie ahead."""
    start = max([model.age or 0.0, *(event.time for event in model.events if not isinstance(event, StressChange))])
    if start >= settings.end:
        raise InputError(f"the history runs to {start:g} years, so nothing is left to plan. Raise the horizon.")
    return start
