"""Whether the standard errors of importance sampling mean what they say."""

import numpy as np

from benchmarks.validation.section import Finding, Section, table
from benchmarks.validation.sources import reference_study
from tests.reliability.studies import solve
from tests.reliability.test_agreement import scores

TITLE = "Sampling errors"
SCENARIOS = {"found": "A crack seen but not sized", "tracked": "One crack measured three times"}
SEEDS, TIMES, PRECISION = 40, (45, 70, 100), 0.03


def _gaps(scenario: str) -> np.ndarray:
    model = reference_study("stiffeners").model(scenario)
    exact = solve(model, TIMES, method="integration", precision=0.002)
    runs = (solve(model, TIMES, seed=seed, precision=PRECISION) for seed in range(SEEDS))
    return np.array([score for run in runs for score in scores(run, exact)])


def compare() -> Section:
    gaps = {name: _gaps(name) for name in SCENARIOS}
    covered = {name: float(np.mean(each < 1.96)) for name, each in gaps.items()}
    miss = max(abs(share - 0.95) for share in covered.values())
    return Section(
        [Finding("Coverage of 95% intervals", "`integration`, over many seeds", miss, 0.03)],
        [
            f"""Two hard scenarios of `stiffeners` are each sampled with {SEEDS} seeds, at a `precision` of {PRECISION}.
            An interval of 1.96 standard errors, plus the error estimate of `integration`, should hold the integrated
            index 95% of the time. The indices of one run share a sample, so the share is itself good to only a few
            percent.""",
            table(
                ["Scenario", "Indices", "In their interval", "Largest gap, in standard errors"],
                (
                    [SCENARIOS[name], len(each), f"{covered[name]:.1%}", f"{each.max():.1f}"]
                    for name, each in gaps.items()
                ),
            ),
            """The tests also compare the two methods on studies drawn at random, and `monte_carlo`, `subset` and cut
            sets with closed forms.""",
        ],
    )
