"""A study as a schedule or an optimisation, ready to run."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeVar, cast

from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.core.progress import Progress
from ot_fatigue.files.document import PRIOR
from ot_fatigue.files.plan import RiskTable
from ot_fatigue.files.schema import age_at
from ot_fatigue.files.study import Study
from ot_fatigue.planning.front import MaintenanceOptimisation
from ot_fatigue.planning.maintenance import MaintenanceModel
from ot_fatigue.planning.policy import RepairMethod
from ot_fatigue.planning.risk import RiskAnalysis
from ot_fatigue.planning.schedule import InspectionSchedule
from ot_fatigue.reliability.model import FatigueModel

T = TypeVar("T")


def schedule_study(
    study: Study,
    technique: str,
    scenario: str = PRIOR,
    *,
    members: Sequence[str] | Literal["all"] = "all",
    each_member: bool = False,
    min_interval: float = 1.0,
    progress: Progress | None = None,
    **settings: Any,
) -> InspectionSchedule:
    """The schedule with the study's technique of this name. `settings`, such as `horizon`, replace the file's."""
    with located(str(study.path)):
        chosen, stated = _named("technique", technique, study.document.technique), _settings(study, settings)
    model = _model(study, scenario, progress)
    with located(str(study.path)):
        return InspectionSchedule(
            model,
            chosen,
            members=members,
            each_member=each_member,
            min_interval=min_interval,
            progress=progress,
            **stated,
        )


def optimise_study(
    study: Study,
    scenario: str = PRIOR,
    *,
    search: bool = True,
    interventions: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> MaintenanceOptimisation | RiskAnalysis:
    """What the study's [maintenance] or [risk] asks for. Without `search`, only what it states is valued."""
    if study.document.maintenance is None and study.document.risk is None:
        raise InputError(f"{study.path}: it has nothing to optimise. Add [costs], and [risk] or [maintenance].")
    if interventions is not None and study.document.maintenance is None:
        raise InputError(f"{study.path}: interventions are for [maintenance]. In [risk], give most_visits.")
    model = _model(study, scenario, progress)
    with located(str(study.path)):
        return _optimisation(study, model, search, interventions, progress, _settings(study, settings))


def check_plans(study: Study) -> None:
    """Refuse any fault in [maintenance] or [risk] that can be found without solving the bridge."""
    document = study.document
    if document.maintenance is None and document.risk is None:
        return
    if study.loading is None:
        optimise_study(study)
        return
    with located(str(study.path)):
        if document.maintenance is not None:
            with located("[maintenance]"):
                _named("technique", document.maintenance.technique, document.technique)
                for plan in document.maintenance.plans:
                    plan.build(study.opened)
        if (risk := document.risk) is not None:
            with located("[risk]"):
                _named("repair", risk.repair, document.repair)
                used = [policy.build(study.opened).technique for policy in risk.policies]
                for name in filter(None, [*risk.search(_detecting(study)).techniques, *used]):
                    _named("technique", name, document.technique)
                    document.costs.of_inspection(name)


def _optimisation(
    study: Study,
    model: FatigueModel,
    search: bool,
    interventions: int | None,
    progress: Progress | None,
    settings: dict[str, Any],
) -> MaintenanceOptimisation | RiskAnalysis:
    document, costs = study.document, study.document.costs
    for name in costs.inspection if isinstance(costs.inspection, Mapping) else ():
        with located("[costs]: inspection"):
            _named("technique", name, document.technique)
    if (table := document.maintenance) is not None:
        with located("[maintenance]"):
            technique = _named("technique", table.technique, document.technique)
            costs = dataclasses.replace(costs, inspection=costs.of_inspection(table.technique))
            limits = table.search(**({} if interventions is None else {"interventions": interventions}))
            plans = [plan.build(study.opened) for plan in table.plans]
            if not (search or plans):
                raise InputError("with no search there is nothing to value. Add `plans`.")
            crack = MaintenanceModel(model, technique, costs, table.exponent, table.member)
            return MaintenanceOptimisation(
                crack, limits if search else None, plans, seed=settings["seed"], progress=progress
            )
    risk = cast(RiskTable, document.risk)
    with located("[risk]"):
        repair = _named("repair", risk.repair, document.repair)
        return RiskAnalysis(
            model,
            costs,
            document.technique,
            RepairMethod(repair.size, repair.changes),
            [policy.build(study.opened) for policy in risk.policies],
            search=risk.search(_detecting(study)) if search else None,
            rank_at=None if risk.rank_at is None else age_at("rank_at", risk.rank_at, study.opened),
            progress=progress,
            samples=risk.samples,
            **settings,
        )


def _detecting(study: Study) -> list[str]:
    return [name for name, technique in study.document.technique.items() if technique.threshold is not None]


def _model(study: Study, scenario: str, progress: Progress | None) -> FatigueModel:
    if scenario in study.events:
        study.members(None, progress)
    return study.model(scenario)


def _settings(study: Study, changes: Mapping[str, Any]) -> dict[str, Any]:
    """A plan chooses its own times."""
    if study.loading is not None and changes.get("horizon", 0) > study.settings.end:
        raise InputError("the bridge's stresses and members are worked out up to the study's horizon. Raise it there.")
    return dataclasses.asdict(study.settings) | {"times": None} | {**changes}


def _named(what: str, name: str, defined: Mapping[str, T]) -> T:
    if name not in defined:
        raise unknown(what, name, defined)
    return defined[name]
