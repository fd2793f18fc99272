"""Schedules and optimisations, for the terminal and as JSON."""

import dataclasses
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, cast

import numpy as np
import openturns as ot

from ot_fatigue.evidence.technique import Technique
from ot_fatigue.planning.detection import draw_detection_curves
from ot_fatigue.planning.front import MaintenanceResult
from ot_fatigue.planning.maintenance import PlanValue
from ot_fatigue.planning.policy import PolicyValue
from ot_fatigue.planning.risk import RiskResult
from ot_fatigue.planning.schedule import ScheduleResult, Visit
from ot_fatigue.reliability.wording import NO_NUMBER
from ot_fatigue.reports.dates import age_text, day_at, visit_age
from ot_fatigue.reports.lives import MOST_ROWS
from ot_fatigue.reports.tables import Line, Part, Table

MOST_DRAWN = 4
"""Of a study's own plans."""


def schedule_data(result: ScheduleResult, technique: str, opened: date | None) -> dict[str, Any]:
    """`inspections` is null where the target is lost, so that no script takes those visits for a schedule."""
    data = dataclasses.asdict(dataclasses.replace(result, technique=cast(Any, technique)))
    for visit in data["visits"]:
        visit["date"] = day_at(visit["time"], opened).isoformat() if opened else None
        visit["find_status"] = "failed" if visit["find_probability"] is None else "ok"
    held = result.lost_at is None
    head = {"inspections": result.getInspectionTimes() if held else None, "status": "ok" if held else "lost"}
    return head | data


def schedule_tables(result: ScheduleResult, technique: str, opened: date | None) -> list[Part]:
    """The visits, and last whether they hold the target."""
    times = [result.start, *(visit_age(visit.time, result.start) for visit in result.visits)]

    def row(number: int, visit: Visit) -> list[str]:
        found = "FAILED" if visit.find_probability is None else f"{100 * visit.find_probability:.3g}%"
        ages = [f"{times[number + 1]:.1f}", f"{times[number + 1] - times[number]:.1f}"]
        year = [f"{day_at(visit.time, opened):%Y-%m}"] if opened else []
        return [str(number + 1), *([visit.governing or ""] * result.each_member), *ages, *year, found]

    whose = "each inspected member" if result.each_member else "the system"
    target = f"the {result.criterion} index of {whose} at {result.target_beta:g}"
    headers = [
        "Visit",
        *["Due for"] * result.each_member,
        "Age",
        "Interval",
        *["Date"] * bool(opened),
        "Chance of a find",
    ]
    visits = Table(
        f'Inspections with "{technique}", after scenario "{result.scenario}" (by {result.method})',
        headers,
        [row(*pair) for pair in enumerate(result.visits)],
        labels=1 + result.each_member,
        notes=["Each time assumes that the visits before it found nothing. After a find, add it and plan again."],
    )
    if result.lost_at is not None:
        last = f"These visits DO NOT hold {target}: it is lost at {age_text(result.lost_at, opened)}."
    elif not result.visits:
        last = f"No inspection is needed to hold {target} up to {age_text(result.horizon, opened)}."
    elif result.overdue_since is not None:
        last = f"The first visit is OVERDUE. From then on they hold {target} up to {age_text(result.horizon, opened)}."
    else:
        last = f"These visits hold {target} up to {age_text(result.horizon, opened)}."
    return [*([visits] if result.visits else []), Line(""), Line(last)]


def maintenance_data(result: MaintenanceResult) -> dict[str, Any]:
    """The front and the stated plans, each with its times, coefficients, life and costs."""

    def flat(value: PlanValue) -> dict[str, Any]:
        numbers = dataclasses.asdict(value)
        return {**numbers.pop("plan"), "cost": value.cost, **numbers}

    return {
        "kind": "maintenance",
        "member": result.model.name,
        "life_without_maintenance": result.model.life,
        "front": [*map(flat, result.front)],
        "plans": [*map(flat, result.stated)],
        "warnings": result.warnings,
    }


def maintenance_tables(result: MaintenanceResult) -> list[Part]:
    """The stated plans, and an even choice from the front."""

    def plans(title: str, values: Sequence[PlanValue], notes: Sequence[str] = ()) -> Table:
        rows = [
            [
                value.plan.name or str(number),
                ", ".join(f"{time:.1f}" for time in value.plan.times),
                ", ".join(f"{k:.2f}" for k in value.plan.coefficients),
                f"{value.expected_life:.2f}",
                *map(money, (value.inspection_cost, value.repair_cost, value.failure_cost, value.cost)),
                f"{value.early_failure:.1e}",
            ]
            for number, value in enumerate(values, 1)
        ]
        headers = [
            "Plan",
            "Times",
            "Coefficients",
            "Expected life",
            "Inspection",
            "Repair",
            "Failure",
            "Cost",
            "Fails early",
        ]
        return Table(title, headers, rows, labels=3, notes=notes)

    shown = np.linspace(0, len(result.front) - 1, min(MOST_ROWS, len(result.front))).round().astype(int)
    front = [result.front[k] for k in shown]
    return [
        *([plans("Stated plans", result.stated)] if result.stated else []),
        *([plans(f"Pareto front: {len(front)} of {len(result.front)} plans", front)] if front else []),
        Line(""),
        Line(f'Left alone, the mean crack in "{result.model.name}" is critical at {result.model.life:.2f} years.'),
        Line("An expected life ends when the mean crack is critical. About half fail sooner: it is no safe life."),
        Line("Fails early is the probability of failure before the plan's last intervention."),
    ]


def risk_data(result: RiskResult) -> dict[str, Any]:
    """Every policy with its costs and reliability, and the members' ranking."""

    def flat(value: PolicyValue | None) -> dict[str, Any] | None:
        if value is None:
            return None
        numbers = dataclasses.asdict(value)
        return {**numbers.pop("policy"), "cost": value.cost, **numbers}

    data = dataclasses.asdict(result)
    del data["stated"]
    return (
        {"kind": "risk"}
        | data
        | {
            "never": flat(result.never),
            "policies": [*map(flat, result.stated)],
            "front": [*map(flat, result.front)],
            "cheapest": flat(result.getCheapest()),
            "cheapest_meeting_target": flat(result.getCheapest(meeting_target=True)),
        }
    )


def risk_tables(result: RiskResult, opened: date | None) -> list[Part]:
    """The ranking, the policies, and last the two that matter most."""
    shown = sorted({id(v): v for v in (result.never, *result.stated, *result.front)}.values(), key=lambda v: v.cost)
    rows = [
        [
            value.policy.name or str(number),
            when(value.times),
            *(
                [value.policy.technique or "", _whom(value), f"{value.policy.repair_above:g}"]
                if value.times
                else [""] * 3
            ),
            f"{money(value.cost)} ± {money(value.cost_standard_error)}",
            money(value.failure_cost),
            NO_NUMBER[value.status] if value.beta is None else f"{value.beta:.2f} ± {value.standard_error:.2f}",
            "yes" if value.meets_target else "no",
        ]
        for number, value in enumerate(shown, 1)
    ]
    index = "least annual index" if result.criterion == "annual" else "cumulative index at the horizon"
    span = f"From {age_text(result.start, opened)} to {age_text(result.horizon, opened)}"
    parts = [
        *_ranking(result, opened),
        Table(
            f'{span}, after scenario "{result.scenario}"',
            ["Policy", "Visits", "Technique", "Members", "Repair from", "Expected cost", "Risk", "Index", "Target met"],
            rows,
            labels=4,
            notes=[
                f"Index is the {index}, over all outcomes. The target is {result.target_beta:g}, and is met by two "
                "standard errors. Risk is failure's part of the cost. Sizes are in mm."
            ],
        ),
        Line(""),
    ]
    names = {id(value): row[0] for value, row in zip(shown, rows, strict=True)}
    for words, best in (
        ("", result.getCheapest()),
        (" that meets the target", result.getCheapest(meeting_target=True)),
    ):
        some = best is not None and best.policy.members != "all"
        members = f", inspecting {', '.join(best.policy.members[:MOST_ROWS])}" if best and some else ""
        more = ", ..." if best and some and len(best.policy.members) > MOST_ROWS else "."
        parts.append(Line(f"Cheapest{words}: {names[id(best)] if best else 'none'}{members}{more}"))
    return parts


def optimisation_graphs(result: RiskResult | MaintenanceResult, techniques: Mapping[str, Technique]) -> list[ot.Graph]:
    """The front first, and then what explains it."""
    graphs = [result.drawParetoFront()]
    if any(each.threshold is not None for each in techniques.values()):
        graphs.append(draw_detection_curves(techniques))
    if isinstance(result, MaintenanceResult):
        chosen = result.stated[:MOST_DRAWN] or result.front[-1:]
        graphs += [result.drawSamplePaths(), *(result.drawCrackSize(value.plan) for value in chosen)]
    return graphs


def _ranking(result: RiskResult, opened: date | None) -> list[Part]:
    if (visit := result.ranked_for) is None:
        return []
    rows = [[each.member, money(each.value), money(each.standard_error)] for each in result.ranking[:MOST_ROWS]]
    title = f'The value of inspecting one member at {age_text(visit.times[0], opened)}, with "{visit.technique}"'
    note = "The risk that one inspection takes away, less its cost and its repairs'. The visit's cost is left out."
    return [Table(title, ["Member", "Value", "Standard error"], rows, notes=[note])]


def when(times: Sequence[float]) -> str:
    """A policy's visits in a few words."""
    if len(times) > 3 and np.ptp(np.diff(times)) < 1e-9:
        return f"{len(times)}, every {times[1] - times[0]:.4g} from {times[0]:.4g}"
    return "at " + ", ".join(f"{time:.4g}" for time in times) if times else "none"


def _whom(value: PolicyValue) -> str:
    members = value.policy.members
    return "all" if members == "all" else members[0] if len(members) == 1 else f"{len(members)} members"


def money(amount: float) -> str:
    """In the study's own currency."""
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.3g}"
