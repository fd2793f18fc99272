"""The first visit of a schedule, without the cost of planning all of it."""

import math
from dataclasses import asdict, dataclass, replace

from ot_fatigue.core.errors import InputError
from ot_fatigue.evidence.events import NoDetection
from ot_fatigue.evidence.technique import Technique
from ot_fatigue.planning.history import today
from ot_fatigue.planning.schedule import InspectionSchedule
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.settings import Settings
from ot_fatigue.reliability.solve import FALLBACK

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
    """`life` is the system's, by these settings. Where the schedule's own method differs, the earlier time holds."""
    start = today(model, settings)
    if model.age is not None and model.age < life <= start:
        return NextInspection(life, False, None, None, None)
    # An annual index that has been below the target may have risen again, for any length of time.
    if settings.annual and life <= start:
        return _first_visit(model, technique, replace(settings, method=None))
    # This refuses a technique that does not suit the cracks.
    replace(model, events=[*model.events, NoDetection(start, "all", technique)])
    at_life = NextInspection(max(life, start), life <= start, None, None, None)
    if model.structure.count > MOST_DETAILS:
        return at_life
    # After an analysis that was quick because it is approximate, a schedule by sampling would take far longer.
    method = "integration" if settings.method in ("form", "sorm", "msr") else None
    horizon = min(max(life, start) + LOOK_AHEAD, settings.end)
    try:
        visit = _first_visit(model, technique, replace(settings, method=method, times=None, horizon=horizon))
    except InputError:
        return at_life
    time = min(max(life, start), math.inf if visit.time is None else visit.time)
    return replace(visit, time=time, overdue=visit.overdue or at_life.overdue)


def _first_visit(model: FatigueModel, technique: Technique, settings: Settings) -> NextInspection:
    planner = InspectionSchedule(model, technique, **asdict(settings))
    planner.run()
    schedule = planner.getResult()
    first = schedule.visits[0] if schedule.visits else None
    return NextInspection(
        time=first.time if first else None,
        overdue=schedule.overdue_since is not None,
        find_probability=first.find_probability if first else None,
        lost_at=schedule.lost_at,
        method=schedule.method,
        # How long sampling takes is no doubt about the visit.
        warnings=tuple(note for note in schedule.warnings if not note.startswith(FALLBACK)),
    )
