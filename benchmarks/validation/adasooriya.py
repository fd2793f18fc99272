"""Adasooriya, on a riveted railway bridge: Eq. 3 to 6, the damage stress model and Table 1."""

import math

import ot_fatigue as otf
from benchmarks.validation.section import Finding, Section, beside, largest_gap, table
from benchmarks.validation.sources import EXAMPLES
from tests.damage.test_stress_life import RIVET, SPECTRUM, lognormal, rivet_life, two_levels

TITLE = "Adasooriya: stress-life"
A1, PRINTED_A2, KNEE, ULTIMATE, TARGET = 3.117e13, 5.489e16, 42.0, 383.0, 1.65
COVS = {"A": 0.45, "critical_damage": 0.3, "stress": 0.1}
TABLE_1 = {"Cross girder": (133, 119), "Stringer": (134, 135), "Bottom chord": (286, 102), "Diagonal": (259, 108)}
"""Years, by the damage stress model and at the target index."""
SHARE = 0.4
"""Of the life at the first of two ranges, which is spent before the second begins."""


def _eq_6() -> tuple[float, float]:
    """The life at the target, on the first slope alone."""
    a, damage, stress = (math.log1p(cov**2) for cov in COVS.values())
    mean = math.log(A1 / (SPECTRUM.cycles_per_year @ SPECTRUM.ranges**4)) - (a + damage - 4 * stress) / 2
    rule = otf.MinerRule(4, lognormal(A1, COVS["A"]), critical_damage=lognormal(1, COVS["critical_damage"]))
    model = otf.FatigueModel([otf.Member("a", SPECTRUM)], rule, load_scale=lognormal(1, COVS["stress"]))
    analysis = otf.FatigueAnalysis(model, [400], method="closed_form", target_beta=TARGET)
    analysis.run()
    return math.exp(mean - TARGET * math.sqrt(a + damage + 16 * stress)), analysis.getResult().getFatigueLife()


def _two_levels_by_hand(first: float, second: float) -> float:
    """For a first range above the knee."""
    damage = (first / (1 - SHARE) ** 0.25 - first) / (ULTIMATE - first)
    return SHARE + (rivet_life(second + damage * (ULTIMATE - second)) - rivet_life(ULTIMATE)) / rivet_life(second)


def compare() -> Section:
    ranges, counts = SPECTRUM.ranges, SPECTRUM.cycles_per_year
    miner_life = 1 / sum(count / rivet_life(stress) for stress, count in zip(ranges, counts, strict=True))
    equivalent, a2 = (A1 / miner_life / counts.sum()) ** 0.25, float(RIVET.cycles(1.0))
    check = otf.assess(otf.FatigueModel([otf.Member("a", SPECTRUM)], otf.MinerRule([4, 6], A1, KNEE)), 100)["a"]
    equations = {
        "Eq. 4: the equivalent range, MPa": (equivalent, check.equivalent_range),
        "Miner's life, range by range, years": (miner_life, check.miner_life),
        f"Eq. 6 on one slope: the life at an index of {TARGET}, years": _eq_6(),
        "Miner's sum at failure: 60 MPa throughout": (1.0, two_levels(60.0, 60.0, SHARE)),
    } | {
        f"The same: {first:g} and then {second:g} MPa": (
            _two_levels_by_hand(first, second),
            two_levels(first, second, SHARE),
        )
        for first, second in ((100.0, 50.0), (50.0, 100.0))
    }
    by_hand, ours = zip(*equations.values(), strict=True)
    second_branch = a2 / counts.sum() / equivalent**6
    study = otf.read_study(EXAMPLES / "riveted_eras.toml")
    result, checks = study.run(), otf.assess(study.model("prior"), 100)

    def example(name: str) -> list[str]:
        if (each := checks.get(name)) is None:
            return [""] * 3
        return [f"{life:.0f}" for life in (each.sequence_life, result.getFatigueLife(name), each.miner_life)]

    return Section(
        [
            Finding(
                "S-N reliability, sequence effects",
                "Adasooriya's equations",
                largest_gap(ours, by_hand),
                0.01,
                "{:.2%}",
            ),
            Finding("A riveted bridge's lives", "Adasooriya's Table 1", None, 0, reason="its spectra are figures only"),
        ],
        [
            f"""N. D. Adasooriya, *Fatigue reliability of ageing railway bridges: feasibility of probabilistic
            approach*. Its equations are written out for its WI-rivet curve and a made-up spectrum. The last three rows
            are the damage stress model, with the second range starting after {SHARE:.0%} of the life at the first. The
            paper cites that model without stating it, so **its formula is unconfirmed**, and those rows check only the
            arithmetic.""",
            table(
                ["Quantity", "Written out", "Ours", "Gap"],
                ([name, *beside(*two, "#.4g", 2)] for name, two in equations.items()),
            ),
            f"""Eq. 4 is Miner's rule for the first slope's exponent, but the second branch of Eq. 3 and 6 raises that
            range to the second slope's. Here it would give {second_branch:.0f} years where Miner's rule gives
            {miner_life:.0f}, on the unsafe side, so we do not use it. A2 is printed as {PRINTED_A2:.3e}; its A1 and
            knee give {a2:.3e}.""",
            """Table 1 cannot be recomputed. Beside it are the lives of `examples/riveted_eras.toml`, **whose spectra
            are assumed**, so they are no comparison, though in both the index mostly gives the shorter life. Like the
            paper, the example takes the design curve's `A` as the mean, which shortens the life at the target.""",
            table(
                [
                    *("Member", "Paper: damage stress", f"Paper: index of {TARGET}"),
                    *("Example: damage stress", f"Example: index of {TARGET}", "Example: Miner's rule"),
                ],
                ([name, *printed, *example(name.lower())] for name, printed in TABLE_1.items()),
            ),
        ],
    )
