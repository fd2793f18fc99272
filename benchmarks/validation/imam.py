"""Imam and Kaliyaperumal, on the Soderstrom stiffener: Eq. 21 and 22, and the calibration to class F2."""

from dataclasses import replace

import numpy as np

import ot_fatigue as otf
from benchmarks.fracture import STUDY, lives
from benchmarks.validation.lives import LIMIT
from benchmarks.validation.section import Finding, Section, beside, largest_gap, table

TITLE = "Imam and Kaliyaperumal: fracture"
HOBBACHER = (1.718, -0.273)
"""u and w, from the paper's Eq. 21 and 22 with its Table 1."""
PRINTED_K, PRINTED_COV, PRINTED_M, PRINTED_C = 3.16e11, (0.5, 0.55), 2.846, 5.86e-15
F2_MEAN, F2_DEVIATION = 12.09, 0.2279
"""Of log10 of the cycles at 1 MPa (BS 7608)."""
RANGES, MIDDLE, SPECIMENS = (50.0, 100.0, 200.0), 100.0, 20_000


def _lines(damage: otf.CrackGrowth, stress: float) -> np.ndarray:
    """The cycles at the mean of log life and at 97.7% survival, from a sample that the calibration did not see."""
    specimen = otf.FatigueModel([otf.Member("specimen", otf.Spectrum([stress], [1.0]))], damage)
    logs = np.log10(np.maximum(lives(specimen, SPECIMENS), 1.0))  # A crack that is critical at once lasts one cycle.
    return 10 ** np.array([logs.mean(), np.quantile(logs, 0.023)])


def _class_f2(stress: float) -> np.ndarray:
    return 10 ** np.array([F2_MEAN, F2_MEAN - 2 * F2_DEVIATION]) / stress**3


def compare() -> Section:
    damage = otf.read_study(STUDY).damage
    plate = damage.geometry
    u, w = plate.weld.coefficients(plate.thickness, plate.width)
    fit = otf.calibrate(damage, "BS 7608 F2")
    printed = otf.Initiation(otf.from_moments("lognormal", PRINTED_K, cov=np.mean(PRINTED_COV)), PRINTED_M)
    models = fit.damage, replace(damage, initiation=printed), replace(damage, initiation=None)
    f2 = np.array([_class_f2(stress) for stress in RANGES])
    ours, theirs, growth = (np.array([_lines(model, stress) for stress in RANGES]) for model in models)
    periods = PRINTED_K / MIDDLE**PRINTED_M, fit.mean / MIDDLE**fit.m
    middle, mean_c = RANGES.index(MIDDLE), damage.variables()["C"].distribution.getMean()[0]

    def line(k: int, which: int) -> list[str]:
        cells = (beside(f2[k, which] / 1000, each[k, which] / 1000, ",.0f", 0) for each in (ours, theirs, growth))
        name = f"{RANGES[k]:g} MPa, {('mean', '97.7%')[which]}"
        return [name, f"{f2[k, which] / 1000:,.0f}", *(f"{cycles} ({gap})" for _, cycles, gap in cells)]

    return Section(
        [
            Finding("A calibrated crack model", "Class F2 of BS 7608", largest_gap(ours, f2), 0.1),
            Finding(
                "Its initiation period",
                "Imam and Kaliyaperumal",
                largest_gap(periods[1], periods[0]),
                LIMIT,
                "{:.0%}",
                "not explained",
            ),
        ],
        [
            f"""B. M. Imam and G. Kaliyaperumal, *Fatigue assessment of a railway bridge detail using dynamic analysis
            and probabilistic fracture mechanics*, as `examples/soderstrom.toml`. For its stiffener, Hobbacher's Eq. 21
            and 22 give u = {HOBBACHER[0]} and w = {HOBBACHER[1]}; ours are {u:.3f} and {w:.3f}. Its initiation period
            (Eq. 18) is fitted to class F2:""",
            table(
                ["Quantity", "Paper", "Ours", "Gap"],
                [
                    ["Mean of `K`", *beside(PRINTED_K, fit.mean, ".2e", 0)],
                    ["Its coefficient of variation", "{} to {}".format(*PRINTED_COV), f"{fit.cov:.2f}", ""],
                    ["`m`", *beside(PRINTED_M, fit.m, ".3f", 0)],
                    [f"Mean period at {MIDDLE:g} MPa, cycles", *beside(*periods, ",.0f", 0)],
                ],
            ),
            f"""These are the lines of mean log life and of 97.7% survival in thousands of cycles, from {SPECIMENS:,}
            fresh specimens, with their gaps from F2. A crack that fractures at once counts as one cycle.""",
            table(
                ["Line", "Class F2", "With our period", "With the paper's period", "Growth alone"],
                (line(k, which) for which in (0, 1) for k in range(len(RANGES))),
            ),
            f"""Ours meets the curve. The paper's period does not in our model, and we cannot say why. It prints a mean
            `C` of {PRINTED_C:g}, where BS 7910 and the JCSS have {mean_c:g}, which we take. The printed value is not
            the cause, since growth alone would then last {growth[middle, 0] / f2[middle, 0] * mean_c / PRINTED_C:.0f}
            times as long as F2, and the paper finds it far shorter. The paper does not state its residual stress, which
            we take at yield. Its failure probabilities and its model factor cannot be recomputed, since their data are
            figures only.""",
        ],
    )
