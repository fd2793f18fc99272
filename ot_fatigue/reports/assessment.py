"""The deterministic check beside the probabilistic life (Adasooriya, Table 1), as tables and as data."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from ot_fatigue.reliability.assessment import Assessment
from ot_fatigue.reliability.curve import Curve
from ot_fatigue.reliability.wording import NO_NUMBER
from ot_fatigue.reports.tables import Part, Table


def assessment_data(checks: Mapping[str, Assessment], curves: Mapping[str, Curve], time: float) -> dict[str, Any]:
    """For JSON. A life that is null has a status beside it."""
    members = {}
    for name, check in checks.items():
        row = dataclasses.asdict(check) | {"below_fatigue_limit": check.below_fatigue_limit}
        for key in ("miner_life", "sequence_life"):
            status = "no_ultimate_strength" if row[key] is None else "infinite" if row[key] == math.inf else "ok"
            row |= {key: row[key] if status == "ok" else None, f"{key}_status": status}
        members[name] = row | {"life": curves[name].life, "life_status": curves[name].life_status}
    return {"time": time, "members": members}


def assessment_tables(
    checks: Mapping[str, Assessment], curves: Mapping[str, Curve], time: float, target_beta: float
) -> list[Part]:
    """The check at one age, and the three lives."""
    verdicts = {True: "yes", False: "no", None: "-"}
    check = Table(
        f"Deterministic check at {time:.4g} years",
        ["Member", "Design A", "Factor", "Equivalent", "Largest", "Limit", "All below", "Miner's sum", "Check"],
        [
            [
                name,
                f"{c.design_A:.4g}",
                f"{c.partial_factor:.3g}",
                f"{c.equivalent_range:.1f}",
                f"{c.largest_range:.1f}",
                "-" if c.fatigue_limit is None else f"{c.fatigue_limit:.1f}",
                verdicts[c.below_fatigue_limit],
                f"{c.miner_sum:.3f}",
                "FAILS" if not passes(c) else "passes" if c.miner_sum <= 1 else "passes by the limit",
            ]
            for name, c in checks.items()
        ],
        notes=[
            "Ranges are in MPa. The factor, gamma_Ff times gamma_Mf, is in the largest range and in Miner's sum.",
            "Loads are at their means. Unless a curve is named or design_A given, the design A is A's 2.3% quantile.",
        ],
    )
    notes = ["The first two are on the design curve, with the partial factors, and take no account of evidence."]
    if any(c.sequence_life is None for c in checks.values()):
        notes.append("The damage stress model needs ultimate_strength in [sn].")
    if any(c.sequence_miner_sum is not None and c.sequence_miner_sum < 0.3 for c in checks.values()):
        notes.append("In the damage stress model even the smallest ranges harm a damaged detail. See cut_off.")
    lives = Table(
        "Lives in years",
        ["Member", "Miner's rule", "Damage stress model", "(Miner's sum then)", f"Index of {target_beta:g}"],
        [
            [
                name,
                _years(c.miner_life),
                _years(c.sequence_life),
                "-" if c.sequence_miner_sum is None else f"{c.sequence_miner_sum:.2f}",
                NO_NUMBER.get(curves[name].life_status) or _years(curves[name].life),
            ]
            for name, c in checks.items()
        ],
        notes=notes,
    )
    return [check, lives]


def passes(check: Assessment) -> bool:
    """By Miner's sum, or because no range is above the fatigue limit."""
    return check.miner_sum <= 1 or bool(check.below_fatigue_limit)


def _years(life: float | None) -> str:
    return "-" if life is None else "infinite" if life == math.inf else f"{life:,.1f}"
