"""A study's [maintenance] or [risk] as an optimisation, ready to run."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.progress import Progress
from ot_fatigue.files.schema.base import age_at, named
from ot_fatigue.files.schema.document import Document
from ot_fatigue.files.schema.plan import MaintenanceTable, RiskTable
from ot_fatigue.planning.front import MaintenanceOptimisation
from ot_fatigue.planning.maintenance import MaintenanceModel
from ot_fatigue.planning.policy import RepairMethod
from ot_fatigue.planning.risk import RiskAnalysis
from ot_fatigue.reliability.model import FatigueModel


def check_plans(document: Document) -> None:
    """Refuse any fault in [costs], [maintenance] or [risk] that can be found without a model."""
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


def maintenance_optimisation(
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


def risk_analysis(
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
