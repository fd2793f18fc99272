"""The latest inspections that hold a target reliability, if each finds nothing."""

import dataclasses
import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Unpack

import numpy as np
import openturns as ot

from ot_fatigue.core.algorithm import Algorithm
from ot_fatigue.core.display import cautions, small_print, table
from ot_fatigue.core.drawing import BLUE, GREEN, GREY, RED, dots, graph, line
from ot_fatigue.core.errors import AnalysisError, FatigueWarning, InputError
from ot_fatigue.core.numbers import Array, finite
from ot_fatigue.core.progress import Progress
from ot_fatigue.evidence.events import NoDetection
from ot_fatigue.evidence.technique import Technique
from ot_fatigue.planning.finds import Chance, find_chances, inspected
from ot_fatigue.planning.history import check_history, today
from ot_fatigue.planning.policy import MOST_VISITS
from ot_fatigue.reliability.curve import Curve
from ot_fatigue.reliability.doubts import input_doubts
from ot_fatigue.reliability.estimate import FURTHEST
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.settings import Options, Settings
from ot_fatigue.reliability.solve import EARLY_LIFE, SAMPLING, solve

SURE = 0.95
UNLIKELY = "the model finds it all but impossible that, after this history, the visits find nothing."
POINTS = 16
"""Times at which each tooth of the curve is looked at."""


@dataclass(frozen=True)
class Visit:
    """One inspection of a schedule."""

    time: float
    governing: str | None
    """The member that falls to the target then; None for the system."""
    find_probability: float | None
    """Of a crack in any inspected member, given none at the earlier visits. None if the sample cannot tell."""
    find_standard_error: float | None


@dataclass(frozen=True, kw_only=True)
class ScheduleResult:
    """It holds only until something is found: then add the finding to the scenario, and plan again."""

    scenario: str
    technique: Technique
    members: Sequence[str] | Literal["all"]
    """Those inspected at each visit."""
    min_interval: float
    seed: int
    start: float
    """The age at which the history ends and the plan begins."""
    horizon: float
    target_beta: float
    criterion: str
    each_member: bool
    method: str
    visits: tuple[Visit, ...]
    lost_at: float | None
    """When the target is lost in spite of the visits; None if they hold it to the horizon."""
    overdue_since: float | None
    """When the index fell to the target, if it is below it at the start. The first visit is then at once."""
    teeth: tuple[tuple[tuple[float, float], ...], ...]
    """Before, between and after the visits: times, each with the governing index. Those too safe are left out."""
    warnings: tuple[str, ...]

    def _repr_html_(self) -> str:
        rows = ([visit.time, visit.governing or "the system", visit.find_probability] for visit in self.visits)
        caption = f"Inspections from {self.start:.4g} to {self.horizon:g} years, if each finds nothing"
        held = f"The {self.criterion} index stays at or above {self.target_beta:g} up to the horizon."
        return (
            table(caption, ["Age (years)", "Due for", "Chance of a find"], rows)
            + small_print([held] if self.lost_at is None and self.overdue_since is None else [])
            + cautions(self.warnings)
        )

    def getInspectionTimes(self) -> list[float]:
        """The bridge's age at each visit."""
        return [visit.time for visit in self.visits]

    def drawReliabilityIndex(self) -> ot.Graph:
        """The sawtooth curve."""
        teeth, ends = [np.array(tooth) for tooth in self.teeth if tooth], [self.start, self.horizon]
        drawables = [line(ends, [self.target_beta] * 2, f"target, index {self.target_beta:g}", RED, "dotted")]
        for number, tooth in enumerate(teeth):
            drawables.append(line(tooth[:, 0], tooth[:, 1], "" if number else "if nothing is found", BLUE, width=2.0))
            if number:
                rise = np.array([teeth[number - 1][-1], tooth[0]])
                drawables.append(line(rise[:, 0], rise[:, 1], "", GREY, "dashed"))
        if self.visits:
            drawables.append(dots(self.getInspectionTimes(), [self.target_beta] * len(self.visits), "visit", GREEN))
        if self.lost_at is not None:
            drawables.append(dots([self.lost_at], [self.target_beta], "target lost", RED, "fsquare"))
        whose = "The least reliable member" if self.each_member else "The system"
        return graph(whose, "Age (years)", f"{self.criterion} reliability index".capitalize(), drawables, "upper right")


@dataclass(frozen=True)
class _Tooth:
    """The governing index from one visit on."""

    times: Array
    beta: Array
    due: float
    """When it falls to the target: infinite if that is past the horizon."""
    governing: str | None


class InspectionSchedule(Algorithm[ScheduleResult]):
    """Puts each visit where the index falls to the target, given the history and no find at the visits before.

    Its result is a `ScheduleResult`.
    """

    def __init__(
        self,
        model: FatigueModel,
        technique: Technique,
        *,
        members: Sequence[str] | Literal["all"] = "all",
        each_member: bool = False,
        min_interval: float = 1.0,
        progress: Progress | None = None,
        **settings: Unpack[Options],
    ) -> None:
        """`members` are inspected at each visit. The target is the system's or, with `each_member`, each of theirs.

        `settings` are as in `FatigueAnalysis`.
        """
        self._settings = Settings(**settings)
        self._model, self._start = model, today(model, self._settings)
        self._visit = NoDetection(self._start, members, technique)
        details = set(inspected(model, self._visit.members))
        dataclasses.replace(model, events=[*model.events, self._visit])
        own = [name for name in model.structure.members if model.structure.details[name][0] in details]
        self._watched: Sequence[str | None] = own if each_member else [None]
        # For a year after a visit, the annual index counts only the part of that year since the visit.
        if finite("min_interval", min_interval) < (least := 1.0 if self._settings.annual else 0.05):
            raise InputError(
                f"under the {self._settings.criterion} criterion, min_interval is at least {least:g} years."
            )
        self._gap, self._progress = min_interval, progress
        self._notes: dict[str, None] = {}
        self._method = self._settings.method

    def run(self) -> None:
        """Plan. A target that is lost is part of the result, and also a `FatigueWarning`."""
        settings, history = self._settings, self._model.prepared(self._settings.seed, self._progress)
        visits: list[NoDetection] = []
        governing: list[str | None] = []
        teeth: list[tuple[tuple[float, float], ...]] = []
        lost, overdue = None, None
        self._notes, self._method = dict.fromkeys(check_history(history, settings)), settings.method
        while True:
            now = visits[-1].time if visits else self._start
            if self._progress is not None:
                self._progress("Schedule", (now - self._start) / (settings.end - self._start))
            try:
                tooth = self._tooth(dataclasses.replace(history, events=[*history.events, *visits]), now, bool(visits))
            except AnalysisError:
                # No method can go on from finding nothing where a crack is sure to be found.
                if (sure := _first_sure(find_chances(history, visits, settings))) is None:
                    raise
                del visits[sure + 1 :], governing[sure + 1 :], teeth[sure + 1 :]
                lost = visits[-1].time if sure or overdue is None else overdue
                break
            shown = (tooth.times < tooth.due) & np.isfinite(tooth.beta)
            points = [*zip(tooth.times[shown].tolist(), tooth.beta[shown].tolist(), strict=True)]
            teeth.append((*points, *([(tooth.due, settings.target_beta)] if now < tooth.due < math.inf else [])))
            if tooth.due >= settings.end:
                break
            if visits and tooth.due < now + self._gap:
                lost = max(tooth.due, now) if settings.annual else tooth.due
                break
            if len(visits) == MOST_VISITS:
                raise AnalysisError(
                    f"{MOST_VISITS} visits hold the target only to {tooth.due:.1f} years. Lower the horizon."
                )
            if tooth.due <= now:
                overdue = tooth.due
            visits.append(dataclasses.replace(self._visit, time=max(tooth.due, now)))
            governing.append(tooth.governing)
        chances = find_chances(history, visits, settings)
        notes = (*self._notes, *self._remarks(lost, overdue, visits, chances))
        for note in notes:
            warnings.warn(note, FatigueWarning, stacklevel=2)
        self._result = ScheduleResult(
            scenario=self._model.name,
            technique=self._visit.technique,
            members=self._visit.members,
            min_interval=self._gap,
            seed=settings.seed,
            start=self._start,
            horizon=settings.end,
            target_beta=settings.target_beta,
            criterion=settings.criterion,
            each_member=self._watched != [None],
            method=self._method or "",
            visits=tuple(
                Visit(visit.time, name, *(chance or (None, None)))
                for visit, name, chance in zip(visits, governing, chances, strict=True)
            ),
            lost_at=lost,
            overdue_since=overdue,
            teeth=tuple(teeth),
            warnings=notes,
        )

    def _tooth(self, model: FatigueModel, now: float, visited: bool) -> _Tooth:
        end, target = self._settings.end, self._settings.target_beta
        # Later teeth are short, and are looked at closely near their start.
        fractions = np.linspace(0, 1, POINTS + 1) ** (2 if visited else 1)
        # Until a year has passed, the annual index counts failures that are history.
        first = min(now + 1, end) if self._settings.annual else now
        times = np.unique(np.minimum(first + (end - first) * fractions[0 if first else 1 :], end))
        curves = self._solve(model, times)
        beta = np.array([self._index(curve) for curve in curves.values()])
        dues = []
        for (name, curve), row in zip(curves.items(), beta, strict=True):
            life = math.inf if curve.life is None else curve.life
            if life <= now and row[0] > target:
                life = self._later_crossing(model, name, times, row)
            dues.append(life)
        return _Tooth(times, beta.min(axis=0), min(dues), list(curves)[int(np.argmin(dues))])

    def _later_crossing(self, model: FatigueModel, name: str | None, times: Array, beta: Array) -> float:
        """For an annual index that has been below the target in the past, and is above it again."""
        target = self._settings.target_beta
        for refine in (True, True, False):
            if not (beta <= target).any():
                return math.inf if refine and times[-1] == self._settings.end else float(times[-1])
            k = max(int(np.argmax(beta <= target)), 1)
            if refine:
                times = np.linspace(times[k - 1], times[k], 9)
                beta = self._index(self._solve(model, times)[name])
        return float(np.interp(target, np.clip(beta[[k, k - 1]], -FURTHEST, FURTHEST), times[[k, k - 1]]))

    def _solve(self, model: FatigueModel, times: Array) -> dict[str | None, Curve]:
        def heed(_label: str, _done: float) -> None:
            if self._progress is not None:
                self._progress("Schedule", (times[0] - self._start) / (self._settings.end - self._start))

        settings = dataclasses.replace(self._settings, times=times.tolist())
        result = solve(model, settings, heed, often=True)
        if self._method not in SAMPLING:
            self._method = result.method
        # The history has been checked, and the visits are no slips. A life that lies before one has other words here.
        slips = input_doubts(model)
        notes = [note for note in result.warnings if note not in slips and not note.startswith(EARLY_LIFE)]
        if len(model.events) > len(self._model.events):
            notes = [UNLIKELY if "all but impossible" in note else note for note in notes]
        self._notes |= dict.fromkeys(notes)
        curves = {name: result.system if name is None else result.members[name] for name in self._watched}
        if any(curve.life_status == "failed" for curve in curves.values()):
            raise AnalysisError(
                " ".join([f"{result.method} found no life after {times[0]:.1f} years.", *result.warnings])
            )
        return curves

    def _index(self, curve: Curve) -> Array:
        pairs = zip(*curve.indices(self._settings.annual), strict=True)
        missing = {"too_safe": math.inf, "certain": -math.inf}
        return np.array([missing.get(status, math.nan) if beta is None else beta for beta, status in pairs])

    def _remarks(
        self, lost: float | None, overdue: float | None, visits: list[NoDetection], chances: list[Chance]
    ) -> list[str]:
        notes = []
        if overdue is not None:
            notes.append(
                f"the index fell to the target at {overdue:.1f} years, before the plan starts at {self._start:g}: "
                "an inspection is overdue."
                + (" If every member has survived until now, give `age`." if self._model.age is None else "")
            )
        if (sure := _first_sure(chances)) is not None:
            notes.append(
                f"the visit at {visits[sure].time:.1f} years will almost surely find a crack, so what follows it rests "
                "on an unlikely outcome. Plan a repair for then, or compare policies with `optimise`."
            )
        if lost is not None:
            notes.append(
                f"no schedule of these inspections, {self._gap:g} or more years apart, holds the target: it is lost "
                f"at {lost:.1f} years. Inspect more members, use a finer technique, repair, or lower the stresses."
            )
        if None in chances:
            notes.append("the chance of a find could not be resolved for every visit. The times do not depend on it.")
        return notes


def _first_sure(chances: Sequence[Chance]) -> int | None:
    return next((k for k, chance in enumerate(chances) if chance is not None and chance[0] > SURE), None)
