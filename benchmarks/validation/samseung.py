"""Lee, on the Samseung Bridge: Tables 3 and 5, and Eq. 22."""

import math
from dataclasses import replace

import fe_models as fe
import ot_fatigue as otf
from benchmarks.validation.lives import LIMIT, lives_gap, lives_table
from benchmarks.validation.section import Finding, Section
from benchmarks.validation.sources import reference_study, solved

TITLE = "Lee: the Samseung Bridge"
GIRDERS = {f"Girder {number}": str(number) for number in range(1, 6)}
PUBLISHED = {
    "prior": (129, 87, 93, 87, 129),
    "updated": (133, 92, 98, 92, 133),
    "1": (140, 102, 104, 97, 140),
    "2": (168, 120, 127, 120, 168),
    "3": (137, 98, 102, 95, 137),
    "4": (123, 80, 90, 85, 123),
    "5": (159, 108, 120, 112, 159),
}
STRESSES, UPDATED_STRESS = (18.24, 20.77), 17.52
"""MPa, from Table 1: of girders 1 and 2, and of girder 2 after the update."""
UPDATE, SPAN, IMPACT, STATED_COV = 4, 38.8, 1.19, 0.1


def _with_stated_scatter(scenario: str) -> otf.FatigueModel:
    model = reference_study("samseung").model(scenario)
    size = model.damage.initial_size
    narrow = otf.from_moments("lognormal", size.distribution.getMean()[0], cov=STATED_COV)
    return replace(model, damage=replace(model.damage, initial_size=replace(size, distribution=narrow)))


def compare() -> Section:
    exact, m = solved("samseung", "integration"), reference_study("samseung").model("prior").damage.m
    first, second = PUBLISHED["prior"][:2]
    implied_m = math.log(first / second) / math.log(STRESSES[1] / STRESSES[0])
    by_eq_6 = UPDATE + (second - UPDATE) * (STRESSES[1] / UPDATED_STRESS) ** m
    table_3 = {name: PUBLISHED[name] for name in ("prior", "updated")}
    narrow = otf.FatigueAnalysis([*map(_with_stated_scatter, table_3)], [250], method="integration")
    narrow.run()
    gap = lives_gap(PUBLISHED, GIRDERS, exact)
    prior_gap = lives_gap({"prior": PUBLISHED["prior"]}, GIRDERS, narrow.getResult())
    return Section(
        [
            Finding("Samseung: prior lives, with its stated scatter", "Lee's Table 3", prior_gap, LIMIT),
            Finding(
                "Samseung: all lives",
                "Lee's Tables 3 and 5",
                gap,
                LIMIT,
                "{:.0%}",
                "they do not follow from its equations",
            ),
        ],
        [
            f"""Y.-J. Lee, *Probabilistic fatigue life updating for bridges based on comprehensive structural monitoring
            data*, Tables 3 and 5, with its own stresses. The model is updated at {UPDATE} years. In scenarios 1 and 2
            nothing is then found, and in 3 to 5 a crack is measured in girder 2. Each cell is the paper's life in
            years, ours by `integration`, and the gap.""",
            lives_table(PUBLISHED, GIRDERS, exact),
            f"""**The update.** The paper gives no `m`. We take {m:g}, and its lives of girders 1 and 2 imply
            {implied_m:.2f}. Girder 2's stress falls from {STRESSES[1]} to {UPDATED_STRESS} MPa, so by its own Eq. 6 a
            life of {second} years becomes {by_eq_6:.0f}, whatever the random variables. It prints
            {PUBLISHED["updated"][1]}. Its Eq. 7 has its indices off by one, and Eq. 11 drops the stress's exponent; we
            sum n S^m over the eras.""",
            f"""**The initial size.** The paper calls it exponential, with a coefficient of variation of {STATED_COV},
            but an exponential variable's is 1. The table above keeps the exponential, as the reference study does. A
            lognormal size with the stated scatter, and nothing fitted, gives its prior lives, which points to that
            reading:""",
            lives_table(table_3, GIRDERS, narrow.getResult()),
            """Yet with so little scatter, a crack would hardly ever be read as 0.5 mm, as in its scenarios 4 and 5.
            Neither reading gives its lives after the update.""",
            f"""Its impact factor (Eq. 22) is {IMPACT}, and ours is {fe.Impact("span", SPAN).factor(None):.3f}. Its
            stresses cannot be recomputed, since neither its sections nor its vehicle are printed.""",
        ],
    )
