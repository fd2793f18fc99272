"""One scenario, solved by the method that it asks for or that suits it."""

import logging
from collections.abc import Callable
from typing import TypeAlias

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.progress import Progress
from ot_fatigue.damage.gamma_process import NO_FUNCTION
from ot_fatigue.reliability.closed_form import closed_form, has_process
from ot_fatigue.reliability.curve import ScenarioResult
from ot_fatigue.reliability.doubts import input_doubts
from ot_fatigue.reliability.estimate import Estimate
from ot_fatigue.reliability.form import form, sorm
from ot_fatigue.reliability.integration.method import integration
from ot_fatigue.reliability.integration.pieces import OutOfReach
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.msr import msr
from ot_fatigue.reliability.plausibility import DOUBTFUL, INCREDIBLE, doubt
from ot_fatigue.reliability.sampling.importance import importance_sampling
from ot_fatigue.reliability.sampling.monte_carlo import monte_carlo
from ot_fatigue.reliability.sampling.subset import subset
from ot_fatigue.reliability.settings import Settings
from ot_fatigue.reliability.summary import summarise

Method: TypeAlias = Callable[[FatigueModel, Settings, Callable[[float], None]], Estimate]

METHODS: dict[str, Method] = {
    method.__name__: method
    for method in (importance_sampling, form, sorm, monte_carlo, subset, integration, msr, closed_form)
}
SAMPLING = ("importance_sampling", "monte_carlo", "subset")
MOST_SAMPLED = 20
"""Above this many members, integration is preferred."""
FALLBACK, EARLY_LIFE = "integration does not apply", "the bridge's life"
"""How the warnings start that a plan leaves out."""

logger = logging.getLogger(__name__)


def solve(
    model: FatigueModel, settings: Settings, progress: Progress | None = None, *, often: bool = False
) -> ScenarioResult:
    """Every curve and life of one model. A caller that solves `often` is given integration wherever that applies."""
    label = f"scenario {model.name}"

    def report(done: float) -> None:
        if progress is not None:
            progress(label, done)

    large = model.structure.count > MOST_SAMPLED
    usual = "closed_form" if has_process(model) else "integration" if large or often else "importance_sampling"
    method, notes = settings.method or usual, []
    with located(f'scenario "{model.name}"'):
        try:
            estimate = _run(method, model, settings, report)
        except OutOfReach as error:
            if settings.method is not None:
                raise
            method, minutes = "importance_sampling", max(round(3 * (model.structure.count / 100) ** 2), 1)
            notes.append(
                f"{FALLBACK}, since {error.reason}. Importance sampling takes of the order of "
                f"{minutes} min for this many members."
            )
            logger.info("%s: %s", label, notes[0])
            label += f" (by sampling: of the order of {minutes} min)"
            estimate = _run(method, model, settings, report)
    estimate.warnings = [*input_doubts(model), *estimate.warnings, *notes, *_early_life(model, settings, estimate)]
    report(1.0)
    return summarise(model, method, estimate)


def _run(method: str, model: FatigueModel, settings: Settings, report: Callable[[float], None]) -> Estimate:
    report(0.0)
    if has_process(model):
        if method != "closed_form":
            raise InputError(f"{method} cannot solve this study: {NO_FUNCTION}")
        return closed_form(model, settings, report)
    chance, reason = doubt(model)
    if chance < INCREDIBLE:
        return Estimate.failed(len(model.structure.unions), len(settings.ages), reason)
    estimate = METHODS[method](model, settings, report)
    if chance < DOUBTFUL:
        estimate.warnings.insert(0, reason)
    return estimate


def _early_life(model: FatigueModel, settings: Settings, estimate: Estimate) -> list[str]:
    """Evidence on one member says nothing direct about another's survival."""
    last = max((s.event.time for crack in model.cracks for s in crack.sightings), default=0.0)
    if last >= settings.end:
        return [
            f"there is evidence at {last:g} years, which is not before the horizon, {settings.end:g}. Every index is "
            "given all of the evidence, so these look back and say little. Check the time, or raise the horizon."
        ]
    if not (life := estimate.lives[-1]) < last:
        return []
    return [
        f"{EARLY_LIFE}, {life:.1f} years, falls before its last inspection at {last:g}, since nothing says that "
        "every member had survived until then. If they had, give `age`."
    ]
