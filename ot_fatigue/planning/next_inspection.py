"""The first visit of a schedule, without the cost of planning all of it."""

from dataclasses import dataclass, replace

from ot_fatigue.evidence.events import NoDetection
from ot_fatigue.evidence.technique import Technique
from ot_fatigue.planning.history import today
from ot_fatigue.planning.schedule import InspectionSchedule
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.settings import Settings

LOOK_AHEAD = 3.0
"""Years past the life: enough to tell whether the visit holds the target until another can be made."""
MOST_DETAILS = 50
"""Above this many, the chance of a find costs many times the analysis, and the schedule is not run."""


@dataclass(frozen=True)
class NextInspection:
    """Of every member."""

    time: float | None
    """The latest age for it; None if the target is held to the horizon without it."""
    overdue: bool
    find_probability: float | None
    lost_at: float | None
    """When the target is lost even if nothing is found; None if the visit buys at least a year."""
    method: str | None
    """The schedule's; None if the time is the life itself, and neither a find nor a loss was looked into."""
    warnings: tuple[str, ...] = ()


def next_inspection(model: FatigueModel, technique: Technique, settings: Settings, life: float) -> NextInspection:
    """`life` is the system's, from an analysis. Where the schedule's own method differs, the earlier time holds."""
    start = today(model, settings)
    # An annual index that has been below the target may have risen again, for any length of time.
    open_ended = settings.annual and life <= start
    if model.structure.count > MOST_DETAILS and not open_ended:
        replace(
            model, events=[*model.events, NoDetection(start, "all", technique)]
        )  # Refuses a technique that is unfit.
        return NextInspection(max(life, start), life <= start, None, None, None)
    horizon = settings.end if open_ended else min(max(life, start) + LOOK_AHEAD, settings.end)
    planner = InspectionSchedule(
        model,
        technique,
        horizon=horizon,
        target_beta=settings.target_beta,
        criterion=settings.criterion,
        seed=settings.seed,
        precision=settings.precision,
    )
    planner.run()
    schedule = planner.getResult()
    times = [*schedule.getInspectionTimes()[:1], *([] if open_ended else [max(life, start)])]
    return NextInspection(
        time=min(times, default=None),
        overdue=schedule.overdue_since is not None or (life <= start and not open_ended),
        find_probability=schedule.visits[0].find_probability if schedule.visits else None,
        lost_at=schedule.lost_at,
        method=schedule.method,
        warnings=schedule.warnings,
    )
