"""A schedule against quadrature, and policies against a plain simulation of bridge lives."""

import math
from collections.abc import Callable
from typing import Any

import ot_fatigue as otf
from benchmarks.validation.section import Finding, Section, beside, largest_gap, table
from benchmarks.validation.sources import REFERENCE, read_json, reference_study
from tests.planning import test_risk as risk
from tests.planning.welds import HORIZON, Bridges, V, model

TITLE = "Schedules and policies"
BRIDGES, VISITS = 600_000, (30, 42, 55, 68)


def _policy(**keys: Any) -> otf.Policy:
    return otf.Policy(times=VISITS, technique="eye", **keys)


CASES = {
    "No history; never inspect": (risk.no_history, otf.Policy(), False),
    "No history; repair every find": (risk.no_history, _policy(), False),
    "No history; one weld, replaced from 2 mm": (risk.no_history, _policy(members=["a"], repair_above=2.0), True),
    "Two clear campaigns; repair from 1.5 mm": (risk.two_clear_campaigns, _policy(repair_above=1.5), False),
    "A find and its repair": (risk.one_find_and_its_repair, _policy(), False),
    "A measured crack; two welds": (risk.a_measurement, _policy(members=["a", "b"]), False),
    "A redundant pair; repair from 3 mm": (risk.a_redundant_pair, _policy(repair_above=3.0), False),
}
"""A history, the policy that follows it, and whether a repair also renews C."""


def _valued(history: Callable, policy: otf.Policy, renews: bool, seed: int) -> list[tuple[float, float, float]]:
    """For the cost and for the probability: the simulation's, ours, and their gap in standard errors."""
    keys = history(bridges := Bridges(BRIDGES, seed))
    costs, collapse = risk.lived(bridges, policy, keys.get("cut_sets"), renews)
    repair = otf.RepairMethod(V["repaired"], {"C": V["new C"]} if renews else {})
    value = risk.analyse(model(**keys), [policy], repair, seed=seed).stated[0]
    simulated = bridges.mean(costs.sum(axis=0)), bridges.mean(collapse <= HORIZON)
    ours = (value.cost, value.cost_standard_error), (value.probability, value.probability_standard_error)
    return [
        (right, mine, (mine - right) / math.hypot(error, own_error))
        for (right, error), (mine, own_error) in zip(simulated, ours, strict=True)
    ]


def _cells(right: float, ours: float, score: float, form: str) -> list[str]:
    *values, gap = beside(right, ours, form)
    return [*values, f"{gap} ({score:+z.1f})"]


def compare() -> Section:
    expected = read_json(REFERENCE / "stiffeners.schedule.json")
    visits = reference_study("stiffeners").schedule(expected["technique"]).getInspectionTimes()
    right = expected["inspections"]
    valued = {name: _valued(*case, seed) for seed, (name, case) in enumerate(CASES.items())}
    furthest = max(abs(score) for case in valued.values() for *_, score in case)
    return Section(
        [
            Finding("A schedule", "Quadrature", largest_gap(visits, right), 0.02, "{:.2%}"),
            Finding("Policies' costs and risks", "A plain simulation", furthest, 3.5, "{:.1f} standard errors"),
        ],
        [
            "The schedule is that of `stiffeners`, in years.",
            table(
                ["Visit", "Quadrature", "Ours", "Gap"],
                ([k, *beside(*two, ".2f", 2)] for k, two in enumerate(zip(right, visits, strict=True), 1)),
            ),
            f"""Three correlated welds, with made-up costs, are inspected at {", ".join(map(str, VISITS))} years. The
            reference lives {BRIDGES:,} bridges through each history and policy, in NumPy alone. Each case has its own
            seed. Costs are discounted, and the probability is of failure by {HORIZON:g} years. In brackets is the gap
            in the standard errors of both.""",
            table(
                ["Case", "Cost, simulated", "Ours", "Gap", "Probability, simulated", "Ours", "Gap"],
                ([name, *_cells(*cost, ".1f"), *_cells(*chance, ".2e")] for name, (cost, chance) in valued.items()),
            ),
        ],
    )
