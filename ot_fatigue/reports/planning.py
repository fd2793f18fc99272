"""Schedules and optimisations, for the terminal and as JSON."""

import dataclasses
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from rich.console import RenderableType

from ot_fatigue.core.numbers import DAYS_PER_YEAR
from ot_fatigue.planning.front import MaintenanceResult
from ot_fatigue.planning.maintenance import PlanValue
from ot_fatigue.planning.policy import PolicyValue
from ot_fatigue.planning.risk import RiskResult
from ot_fatigue.planning.schedule import ScheduleResult, Visit
from ot_fatigue.reports.lives import MOST_ROWS, NO_NUMBER
from ot_fatigue.reports.tables import line, table


def _day(opened: date, age: float) -> date:
    return opened + min(timedelta(days=age * DAYS_PER_YEAR), date.max - opened)


def _age(age: float, opened: date | None) -> str:
    return f"{age:.1f} years" + (f" ({_day(opened, age).year})" if opened else "")


def schedule_data(result: ScheduleResult, technique: str, scenario: str, opened: date | None) -> dict[str, Any]:
    """`inspections` is null where the target is lost, so that no script takes those visits for a schedule."""
    data = dataclasses.asdict(result)
    for visit in data["visits"]:
        visit["date"] = _day(opened, visit["time"]).isoformat() if opened else None
        visit["find_status"] = "failed" if visit["find_probability"] is None else "ok"
    held = result.lost_at is None
    head = {"inspections": result.getInspectionTimes() if held else None, "status": "ok" if held else "lost"}
    return head | {"technique": technique, "scenario": scenario} | data


def schedule_tables(result: ScheduleResult, technique: str, scenario: str, opened: date | None) -> list[RenderableType]:
    """The visits, and last whether they hold the target."""

    # Rounded down: a visit may come sooner, never later.
    times = [result.start, *(max(np.floor(visit.time * 10 + 1e-9) / 10, result.start) for visit in result.visits)]

    def row(number: int, visit: Visit) -> list[str]:
        found = "FAILED" if visit.find_probability is None else f"{100 * visit.find_probability:.3g}%"
        ages = [f"{times[number + 1]:.1f}", f"{times[number + 1] - times[number]:.1f}"]
        year = [f"{_day(opened, visit.time):%Y-%m}"] if opened else []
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
    visits = table(
        f'Inspections with "{technique}", after scenario "{scenario}" (by {result.method})',
        headers,
        [row(*pair) for pair in enumerate(result.visits)],
        labels=1 + result.each_member,
        notes=["Each time assumes that the visits before it found nothing. After a find, add it and plan again."],
    )
    if result.lost_at is not None:
        last = f"These visits DO NOT hold {target}: it is lost at {_age(result.lost_at, opened)}."
    elif not result.visits:
        last = f"No inspection is needed to hold {target} up to {_age(result.horizon, opened)}."
    elif result.overdue_since is not None:
        last = f"The first visit is OVERDUE. From then on they hold {target} up to {_age(result.horizon, opened)}."
    else:
        last = f"These visits hold {target} up to {_age(result.horizon, opened)}."
    return [*([visits] if result.visits else []), line(""), line(last)]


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


def maintenance_tables(result: MaintenanceResult) -> list[RenderableType]:
    """The stated plans, and an even choice from the front."""

    def plans(title: str, values: Sequence[PlanValue], notes: Sequence[str] = ()) -> RenderableType:
        rows = [
            [
                value.plan.name or str(number),
                ", ".join(f"{time:.1f}" for time in value.plan.times),
                ", ".join(f"{k:.2f}" for k in value.plan.coefficients),
                f"{value.life:.2f}",
                *map(_money, (value.inspection_cost, value.maintenance_cost, value.failure_cost, value.cost)),
                f"{value.early_failure:.1e}",
            ]
            for number, value in enumerate(values, 1)
        ]
        headers = [
            "Plan",
            "Times",
            "Coefficients",
            "Life",
            "Inspection",
            "Maintenance",
            "Failure",
            "Cost",
            "Fails early",
        ]
        return table(title, headers, rows, labels=3, notes=notes)

    shown = np.linspace(0, len(result.front) - 1, min(MOST_ROWS, len(result.front))).round().astype(int)
    front = [result.front[k] for k in shown]
    return [
        *([plans("Stated plans", result.stated)] if result.stated else []),
        *([plans(f"Pareto front: {len(front)} of {len(result.front)} plans", front)] if front else []),
        line(""),
        line(f'Left alone, the mean crack in "{result.model.name}" is critical at {result.model.life:.2f} years.'),
        line("Life is when the mean crack is critical: about half of all members fail sooner. It is no safe life."),
        line("Fails early is the probability of failure before the plan's last intervention."),
    ]


def risk_data(result: RiskResult, scenario: str) -> dict[str, Any]:
    """Every policy with its costs and reliability, and the members' ranking."""

    def flat(value: PolicyValue | None) -> dict[str, Any] | None:
        if value is None:
            return None
        numbers = dataclasses.asdict(value)
        return {**numbers.pop("policy"), "cost": value.cost, **numbers}

    data = dataclasses.asdict(result)
    del data["stated"]
    return (
        {"kind": "risk", "scenario": scenario}
        | data
        | {
            "never": flat(result.never),
            "policies": [*map(flat, result.stated)],
            "front": [*map(flat, result.front)],
            "cheapest": flat(result.getCheapest()),
            "cheapest_meeting_target": flat(result.getCheapest(meeting_target=True)),
        }
    )


def risk_tables(result: RiskResult, scenario: str, opened: date | None) -> list[RenderableType]:
    """The ranking, the policies, and last the two that matter most."""
    shown = sorted({id(v): v for v in (result.never, *result.stated, *result.front)}.values(), key=lambda v: v.cost)
    rows = [
        [
            value.policy.name or str(number),
            _when(value.times),
            *(
                [value.policy.technique or "", _whom(value), f"{value.policy.repair_above:g}"]
                if value.times
                else [""] * 3
            ),
            f"{_money(value.cost)} ± {_money(value.cost_standard_error)}",
            _money(value.failure_cost),
            NO_NUMBER[value.status] if value.beta is None else f"{value.beta:.2f} ± {value.standard_error:.2f}",
            "yes" if value.meets_target else "no",
        ]
        for number, value in enumerate(shown, 1)
    ]
    index = "least annual index" if result.criterion == "annual" else "cumulative index at the horizon"
    parts = [
        *_ranking(result, opened),
        table(
            f'From {_age(result.start, opened)} to {_age(result.horizon, opened)}, after scenario "{scenario}"',
            ["Policy", "Visits", "Technique", "Members", "Repair from", "Expected cost", "Risk", "Index", "Target met"],
            rows,
            labels=4,
            notes=[
                f"Index is the {index}, over all outcomes. The target is {result.target_beta:g}, and is met by two "
                "standard errors. Risk is failure's part of the cost. Sizes are in mm."
            ],
        ),
        line(""),
    ]
    names = {id(value): row[0] for value, row in zip(shown, rows, strict=True)}
    for words, best in (
        ("", result.getCheapest()),
        (" that meets the target", result.getCheapest(meeting_target=True)),
    ):
        some = best is not None and best.policy.members != "all"
        members = f", inspecting {', '.join(best.policy.members[:MOST_ROWS])}" if best and some else ""
        more = ", ..." if best and some and len(best.policy.members) > MOST_ROWS else "."
        parts.append(line(f"Cheapest{words}: {names[id(best)] if best else 'none'}{members}{more}"))
    return parts


def _ranking(result: RiskResult, opened: date | None) -> list[RenderableType]:
    if (visit := result.ranked_for) is None:
        return []
    rows = [[each.member, _money(each.value), _money(each.standard_error)] for each in result.ranking[:MOST_ROWS]]
    title = f'The value of inspecting one member at {_age(visit.times[0], opened)}, with "{visit.technique}"'
    note = "The risk that one inspection takes away, less its cost and its repairs'. The visit's cost is left out."
    return [table(title, ["Member", "Value", "Standard error"], rows, notes=[note])]


def _when(times: Sequence[float]) -> str:
    if len(times) > 3 and np.ptp(np.diff(times)) < 1e-9:
        return f"{len(times)}, every {times[1] - times[0]:.4g} from {times[0]:.4g}"
    return "at " + ", ".join(f"{time:.4g}" for time in times) if times else "none"


def _whom(value: PolicyValue) -> str:
    members = value.policy.members
    return "all" if members == "all" else members[0] if len(members) == 1 else f"{len(members)} members"


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.3g}"
