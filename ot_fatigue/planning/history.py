"""Where a scenario's history ends and a plan begins."""

from dataclasses import replace

from ot_fatigue.core.errors import InputError
from ot_fatigue.evidence.events import StressChange
from ot_fatigue.reliability.doubts import input_doubts
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.settings import Settings
from ot_fatigue.reliability.solve import solve


def today(model: FatigueModel, settings: Settings) -> float:
    """The later of `age` and the last inspection or repair. A change of stress may lie ahead."""
    start = max([model.age or 0.0, *(event.time for event in model.events if not isinstance(event, StressChange))])
    if start >= settings.end:
        raise InputError(f"the history runs to {start:g} years, so nothing is left to plan. Raise the horizon.")
    return start


def check_history(model: FatigueModel, settings: Settings) -> list[str]:
    """A plan starts after events that are still to come, so the target must hold until then.

    Gives the warnings about the model.
    """
    if model.age is not None and model.events_ahead:
        start = today(model, settings)
        system = solve(model, replace(settings, times=[start], horizon=start), often=True).system
        if system.life_status != "past_horizon":
            when = (
                "may fall to the target" if system.life is None else f"falls to the target at {system.life:.1f} years"
            )
            raise InputError(
                f"the index {when}, after today's age, {model.age:.4g}, and before the scenario's last event at "
                f"{start:.4g}, where a plan would begin. Plan on a scenario without the events that are still to come."
            )
    return input_doubts(model)
