"""Huang, Zhou, Chen and Ren (2016), on a stiffening rib: Eq. 10 and 14 to 19, and Table 3."""

import numpy as np

import ot_fatigue as otf
from benchmarks.validation.lives import LIMIT
from benchmarks.validation.section import Finding, Section, beside, largest_gap, table
from benchmarks.validation.sources import solved
from tests.planning.test_maintenance import STUDY, by_hand, optimised
from tests.reliability.test_closed_form import RIB, paths

TITLE = "Huang and others: the Gamma process"
TABLE_3 = {"A1": (53.7, 151_575.9), "A2": (58.2, 175_524.4), "B1": (61.3, 174_042.4), "B2": (64.4, 183_649.2)}
"""The life in years and the cost in CNY."""
GRID, PATHS = 500, 400_000


def _excess(front: list, life: float) -> float:
    """How much dearer the front is, at worst, than a plan of a grid that lives no longer."""
    times, coefficients = np.meshgrid(np.linspace(1, life, GRID, endpoint=False), np.linspace(0.1, 0.9, GRID))
    grid_lives, grid_costs = by_hand([times.ravel()], [coefficients.ravel()])
    lives, costs = np.array([(value.expected_life, value.cost) for value in front]).T
    return float(np.max(costs[np.minimum(np.searchsorted(lives, grid_lives), len(lives) - 1)] / grid_costs) - 1)


def _sampled() -> list[list[str]]:
    """At the times when failure is likely enough to be sampled."""
    result = solved("gamma_rib", "closed_form")
    failed = np.mean(paths(result.times, PATHS) >= RIB.critical_size, axis=0)
    return [
        [f"{time:g}", *beside(share, ours, ".4g"), f"{np.sqrt((1 - share) / share / PATHS):.1%}"]
        for time, share, ours in zip(result.times, failed, result.getFailureProbability(), strict=True)
        if share * PATHS > 100
    ]


def compare() -> Section:
    result, costs = optimised(interventions=1), STUDY.document.costs
    stated, alone = result.stated, result.model.life
    written = [by_hand(value.plan.times, value.plan.coefficients) for value in stated]
    ours, printed = [(value.expected_life, value.cost) for value in stated], list(TABLE_3.values())
    certain = otf.MaintenanceModel(STUDY.model(), otf.Technique(detectable_size=0.01), costs)
    repaired = [certain.evaluate(value.plan).expected_life for value in stated]
    excess = _excess(result.front, alone)

    def loss(life: float) -> float:
        """Eq. 16."""
        return costs.failure * alone / (alone + life)

    def implied(k: int) -> list[str]:
        value, (life, cost) = stated[k], printed[k]
        detection = [(each - alone) / (repaired[k] - alone) for each in (value.expected_life, life)]
        risk = detection[0] * loss(repaired[k]) + (1 - detection[0]) * loss(alone)
        failure = value.failure_cost / risk, (cost - value.inspection_cost - value.repair_cost) / loss(life)
        return [value.plan.name, *(f"{each:.3f}" for each in (*detection, *failure))]

    return Section(
        [
            Finding("A rib's maintenance plans", "Huang's Eq. 14 to 18", largest_gap(ours, written), 1e-6, "{:.4%}"),
            Finding("Their Pareto front", "A dense grid", excess, 0.01, "{:.2%}"),
            Finding(
                "Their lives and costs",
                "Huang's Table 3",
                largest_gap(ours, printed),
                LIMIT,
                "{:.0%}",
                "the table does not follow from Eq. 14",
            ),
        ],
        [
            f"""Huang, Zhou, Chen and Ren (2016), *Stochastic modelling and optimum inspection and maintenance strategy
            for fatigue affected steel bridge members*, as `examples/stiffening_rib.toml`. It gives no rate for its
            process, and 1 per mm is assumed. Left alone, its mean crack is critical at {alone:.2f} years. "Written out"
            is its equations in plain NumPy, as [they are read here](gamma-process.md). Lives are in years, and costs in
            CNY.""",
            table(
                ["Plan", "Life, printed", "Ours", "Gap", "Eq. 14 written out", "If every repair happens"],
                (
                    [name, *beside(printed[k][0], ours[k][0], ".2f", 0), f"{written[k][0]:.2f}", f"{repaired[k]:.1f}"]
                    for k, name in enumerate(TABLE_3)
                ),
            ),
            table(
                ["Plan", "Cost, printed", "Ours", "Gap", "Eq. 18 written out", "Of ours, Eq. 15"],
                (
                    [
                        name,
                        *beside(printed[k][1], ours[k][1], ",.0f", 0),
                        f"{written[k][1]:,.0f}",
                        f"{stated[k].repair_cost:,.0f}",
                    ]
                    for k, name in enumerate(TABLE_3)
                ),
            ),
            """**Table 3 does not follow from Table 2 and Eq. 14.** Its lives need a chance of detection far below that
            of its own Eq. 12. Its costs are then consistent: with the printed lives in Eq. 16, and Eq. 12 in Eq. 15,
            both single plans imply nearly one probability of failure in Eq. 17, and that is near ours.""",
            table(
                [
                    "Plan",
                    "Detection by Eq. 12",
                    "Implied by the printed life",
                    "Failure in Eq. 17, ours",
                    "Implied by the printed cost",
                ],
                map(implied, (0, 1)),
            ),
            f"""For one intervention, the front lists {len(result.front)} plans. Each of {GRID**2:,} plans on a grid is
            matched by a listed one that lives as long and costs at most {excess:.2%} more. The probability of failure
            (Eq. 10) is set beside {PATHS:,} paths by sequential sampling:""",
            table(["Years", "Share of paths failed", "Eq. 10", "Gap", "Standard error"], _sampled()),
        ],
    )
