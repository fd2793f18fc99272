"""Lee, Kim, Suh and Park (2017), Sensors 17, 936: Tables 4 to 6 and Figure 6."""

from dataclasses import replace

import ot_fatigue as otf
from benchmarks.validation.lives import LIMIT, lives_gap, lives_table
from benchmarks.validation.section import Finding, Section, table
from benchmarks.validation.sources import reference_study, solved
from ot_fatigue.damage.laws import growth_preset

TITLE = "Lee and others: the Calumet Bridge"
MEMBERS = {"Member 13": "13", "Member 27": "27", "System": None}
NOTHING_FOUND = {
    "prior": (75.4, 78.2, 70.7),
    "1": (88.8, 84.2, 79.7),
    "2": (97.9, 88.1, 85.0),
    "3": (92.5, 85.8, 81.9),
    "4": (94.2, 88.8, 84.2),
}
MEASURED = {"5": (73.3, 75.3, 69.0), "6": (63.6, 70.7, 62.5), "7": (54.2, 65.3, 54.1), "8": (61.6, 65.4, 60.2)}
PUBLISHED = NOTHING_FOUND | MEASURED
CORRELATIONS = (0.0, 0.2, 0.4, 0.6, 0.8)
INTENSITY = 500.0
"""MPa sqrt(mm), at which two growth laws are compared."""


def _system_life(prior: otf.FatigueModel, correlation: float) -> float:
    changes = {key: replace(getattr(prior.damage, key), correlation=correlation) for key in ("C", "initial_size")}
    analysis = otf.FatigueAnalysis(replace(prior, damage=replace(prior.damage, **changes)), [100], method="integration")
    analysis.run()
    return analysis.getResult().getFatigueLife()


def compare() -> Section:
    exact, linearised = solved("calumet", "integration"), solved("calumet", "msr", tuple(PUBLISHED))
    prior, code = reference_study("calumet").model("prior"), growth_preset("BS 7910 mean")
    faster = prior.damage.C.distribution.getMean()[0] / code["C"] * INTENSITY ** (prior.damage.m - code["m"])
    repaired = " / ".join(f"{exact.getFatigueLife(member, '9'):.1f}" for member in MEMBERS.values())
    clear, linearised_clear = (lives_gap(NOTHING_FOUND, MEMBERS, result) for result in (exact, linearised))
    measured, linearised_measured = (lives_gap(MEASURED, MEMBERS, result) for result in (exact, linearised))
    paper, form = "Lee and others, 2017", "{:.0%}"
    return Section(
        [
            Finding("Calumet: nothing found", paper, clear, LIMIT, form, "the paper linearises"),
            Finding("Calumet: a crack measured", paper, measured, LIMIT, form, "explained only in part"),
        ],
        [
            """Lee, Kim, Suh and Park (2017), *Sensors* 17, 936, Tables 4 to 6. The paper prints no spectra, so those of
            `tests/reference/calumet.toml` are assumed, and **scaled to give its two members' prior lives**: only the
            other numbers are a comparison. In scenarios 1 to 4 nothing is found, and in 5 to 8 a crack is measured in
            member 13. Each cell is the paper's life in years, ours by `integration`, and the gap.""",
            lives_table(PUBLISHED, MEMBERS, exact),
            f"""In scenario 9, with repairs, the paper has all three lives above 100 years, and ours are {repaired}.
            Independent quadrature of the same model [agrees with ours](#reference-studies). The paper linearises each
            margin at its own design point, and `msr` follows that route:""",
            lives_table(PUBLISHED, MEMBERS, linearised),
            f"""**Where nothing is found**, that brings the largest gap from {clear:.0%} to {linearised_clear:.0%}, so
            the approximation accounts for most of it. **Where a crack is measured**, it goes from {measured:.0%} to
            {linearised_measured:.0%}, and no reading of the equations that was tried gives the paper's numbers. Its Eq.
            13 and 15 condition on time, where [ours](theory.md) condition on size. Its scenario 5 is hard to believe: a
            reading of 0.1 mm after 50 years, less than the mean size at the opening, shortens its life. Ours are the
            longer lives in most of these cases.""",
            """The paper finds that the correlation between members has a negligible effect (its Figure 6). It is small
            here too, though that rests on the assumed spectra, in which two members govern:""",
            table(
                ["Correlation of `C` and of the initial size", *map(str, CORRELATIONS)],
                [["The system's life", *(f"{_system_life(prior, each):.1f}" for each in CORRELATIONS)]],
            ),
            f"""The paper's units for `C` mix metres and millimetres. They are read as mm per cycle and MPa sqrt(mm),
            which grows cracks {faster:.0f} times faster than BS 7910's mean at {INTENSITY:g} MPa sqrt(mm): **use that
            `C` only to follow the paper**. Of its two critical sizes, {prior.damage.critical_size:g} mm is taken.""",
        ],
    )
