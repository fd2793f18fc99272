"""Fits to published detection trials and crack growth tests."""

import math
from dataclasses import replace

import numpy as np

import ot_fatigue as otf
from benchmarks.validation.section import Finding, Section, beside, largest_gap, table
from benchmarks.validation.sources import DATA

TITLE = "Published tests"
NEEDS_DATA = True
COEFFICIENTS = {"`alpha`": 17.6573206618451, "`beta`": 4.39007841700679}
"""Of JASP's own fit, for depths in inches."""
STRESS_RANGE, HALF_WIDTH = 48.26, 76.2


def compare() -> Section:
    pod = otf.fit_pod(otf.read_trials(DATA / "pod" / "hit_miss.csv", "depth.inch", "hit.miss", "in"))
    coefficients, published = (pod.alpha, pod.beta), list(COEFFICIENTS.values())
    left_out = "; ".join(f"{len(rows)} where {reason}" for reason, rows in pod.trials.left_out.items())
    tests = otf.read_series(
        DATA / "crack_growth" / "virkler.csv",
        "a_mm",
        cycle_unit=1,
        stress_range=STRESS_RANGE,
        geometry=lambda size: np.cos(np.pi * size / 2 / HALF_WIDTH) ** -0.5,
    )
    odd, even = replace(tests, series=tests.series[::2]), tests.series[1::2]
    fits = {"Paris law, lognormal `C`": otf.fit_paris(odd), "Gamma process": otf.fit_gamma_process(odd)}
    paris, gamma = predictions = [fit.predict(even) for fit in fits.values()]
    chance = 2 * math.sqrt(0.9 * 0.1 / len(even))
    life = largest_gap([each.predicted_mean_life for each in predictions], paris.observed_mean_life)
    return Section(
        [
            Finding("A fitted detection curve", "JASP's fit", largest_gap(coefficients, published), 1e-6, "{:.4%}"),
            Finding("Mean life predicted by both growth fits", "Virkler's specimens", life, 0.03),
            Finding(
                "Share of lives in the Paris fit's 90% band",
                "Virkler's specimens",
                abs(paris.coverage - 0.9),
                chance,
                "{:.0%}",
            ),
            Finding(
                "Share of lives in the Gamma fit's 90% band",
                "Virkler's specimens",
                abs(gamma.coverage - 0.9),
                chance,
                "{:.0%}",
                "the process understates scatter",
            ),
        ],
        [
            f"""The hit-or-miss trials are from JASP's quality control module. {len(pod.trials.sizes)} rows are fitted,
            and the rest are left out: {left_out}.""",
            table(
                ["Coefficient", "JASP", "Ours", "Gap"],
                (
                    [name, *beside(*two, ".5f", 4)]
                    for name, *two in zip(COEFFICIENTS, published, coefficients, strict=True)
                ),
            ),
            f"""Virkler, Hillberry and Goel (1979) grew cracks from {even[0].sizes[0]:g} to {even[0].sizes[-1]:g} mm in
            {len(tests.series)} aluminium specimens. Each law is fitted on the odd-numbered ones, and predicts the
            even-numbered, in cycles. With {len(even)} lives, the share in a true 90% band is within {chance:.0%} of
            that (two standard errors).""",
            table(
                ["Fit", "`m`", "Mean life, observed", "Predicted", "Gap", "Lives in the 90% band"],
                (
                    [
                        *(name, f"{fit.m:.2f}", *beside(each.observed_mean_life, each.predicted_mean_life, ",.0f")),
                        f"{round(each.coverage * each.specimens)} of {each.specimens} ({each.coverage:.0%})",
                    ]
                    for (name, fit), each in zip(fits.items(), predictions, strict=True)
                ),
            ),
            f"""**The Gamma process is far too sure of a life.** A slow specimen stays slow, which independent steps
            cannot show. Its `m` is low since its one mean path must stay finite until the slowest specimen's last
            reading. To assess a bridge, make `C` random. The stress range of {STRESS_RANGE} MPa is unconfirmed, and
            changes only `C`; the half width of {HALF_WIDTH} mm is from a public transcription.""",
        ],
    )
