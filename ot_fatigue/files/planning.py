"""A study's [maintenance] or [risk] as an optimisation, ready to run."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.progress import Progress
from ot_fatigue.files.scenarios import Scenarios
from ot_fatigue.files.schema.base import age_at, named
from ot_fatigue.files.schema.document import PRIOR, Document
from ot_fatigue.files.schema.plan import MaintenanceTable, RiskTable
from ot_fatigue.planning.front import MaintenanceOptimisation
from ot_fatigue.planning.maintenance import MaintenanceModel
from ot_fatigue.planning.policy import RepairMethod
from ot_fatigue.planning.risk import RiskAnalysis
from ot_fatigue.reliability.model import FatigueModel


def plan_settings(scenarios: Scenarios, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The study's settings with these changes. A plan chooses its own times."""
    if scenarios.loading is not None and changes.get("horizon", 0) > scenarios.settings.end:
        raise InputError("the bridge's stresses and members are worked out up to the study's horizon. Raise it there.")
    return dataclasses.asdict(scenarios.settings) | {"times": None} | {**changes}


def check_plans(scenarios: Scenarios) -> None:
    """Refuse any fault in the study's [maintenance] or [risk] that can be found without solving the bridge."""
    if scenarios.loading is None:
        optimisation(scenarios, PRIOR, True, None, None, {})
    else:
        with located(str(scenarios.path)):
            _check_tables(scenarios.document)


def optimisation(
    scenarios: Scenarios,
    scenario: str,
    search: bool,
    interventions: int | None,
    progress: Progress | None,
    settings: Mapping[str, Any],
) -> MaintenanceOptimisation | RiskAnalysis:
    """The arguments are those of `Study.optimise`."""
    document, place = scenarios.document, str(scenarios.path)
    with located(place):
        if (table := document.maintenance or document.risk) is None:
            raise InputError("it has nothing to optimise. Add [costs], and [risk] or [maintenance].")
        if interventions is not None and document.maintenance is None:
            raise InputError("interventions are for [maintenance]. In [risk], give most_visits.")
        stated = plan_settings(scenarios, settings)
        _check_tables(document)
    model = scenarios.model(scenario, None, progress)
    with located(place):
        if isinstance(table, RiskTable):
            return _risk(document, table, model, search, progress, stated)
        return _maintenance(document, table, model, search, interventions, progress, stated["seed"])


def _check_tables(document: Document) -> None:
    opened, costs = document.analysis.opened, document.costs
    for name in costs.inspection if isinstance(costs.inspection, Mapping) else ():
        with located("[costs]: inspection"):
            named("technique", name, document.technique)
    if (table := document.maintenance) is not None:
        with located("[maintenance]"):
            named("technique", table.technique, document.technique)
            for plan in table.plans:
                plan.build(opened)
    if (risk := document.risk) is not None:
        with located("[risk]"):
            named("repair", risk.repair, document.repair)
            used = [policy.build(opened).technique for policy in risk.policies]
            for name in filter(None, [*(risk.techniques or ()), *used]):
                named("technique", name, document.technique)
                costs.of_inspection(name)


def _maintenance(
    document: Document,
    table: MaintenanceTable,
    model: FatigueModel,
    search: bool,
    interventions: int | None,
    progress: Progress | None,
    seed: int,
) -> MaintenanceOptimisation:
    """`interventions` replaces the table's."""
    with located("[maintenance]"):
        costs = dataclasses.replace(document.costs, inspection=document.costs.of_inspection(table.technique))
        limits = table.search(**({} if interventions is None else {"interventions": interventions}))
        plans = [plan.build(document.analysis.opened) for plan in table.plans]
        if not (search or plans):
            raise InputError("with no search there is nothing to value. Add `plans`.")
        crack = MaintenanceModel(
            model, document.technique[table.technique], costs, exponent=table.exponent, member=table.member
        )
        return MaintenanceOptimisation(crack, limits if search else None, plans, seed=seed, progress=progress)


def _risk(
    document: Document,
    table: RiskTable,
    model: FatigueModel,
    search: bool,
    progress: Progress | None,
    settings: Mapping[str, Any],
) -> RiskAnalysis:
    """The search chooses among the techniques that the table lists, or else among all that can detect."""
    opened, repair = document.analysis.opened, document.repair[table.repair]
    detecting = [name for name, technique in document.technique.items() if technique.threshold is not None]
    with located("[risk]"):
        return RiskAnalysis(
            model,
            document.costs,
            document.technique,
            RepairMethod(repair.size, repair.changes),
            [policy.build(opened) for policy in table.policies],
            search=table.search(detecting) if search else None,
            rank_at=None if table.rank_at is None else age_at("rank_at", table.rank_at, opened),
            progress=progress,
            samples=table.samples,
            **settings,
        )
