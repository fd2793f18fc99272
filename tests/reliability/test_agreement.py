"""Two methods that share no numerics, on studies drawn at random."""

import numpy as np
import openturns as ot
import pytest

import ot_fatigue as otf
from tests.reliability.studies import REFERENCE, law, lognormal, member, random_model, solve

TIMES = [30, 62, 80, 120]


def curves(result):
    return [*result.members.values(), result.system]


def scores(sampled, exact):
    """Each sampled index's gap in its own standard errors, once integration's error is allowed for."""
    for mine, right in zip(curves(sampled), curves(exact), strict=True):
        for beta, error, value, slack in zip(
            mine.beta, mine.standard_error, right.beta, right.error_estimate, strict=True
        ):
            if value is not None and -2 < value < 5:
                yield max(abs(beta - value) - slack, 0.0) / error


def test_sampling_and_integration_agree_within_their_errors_on_random_studies():
    compared = 0
    for seed in range(24):
        model = random_model(seed, most_members=3)
        try:
            exact = solve(model, TIMES, method="integration", target_beta=3)
        except otf.InputError as refusal:
            assert "importance_sampling" in str(refusal)
            continue
        sampled = solve(model, TIMES, target_beta=3, seed=seed)
        assert sampled.failed == exact.failed, seed
        if exact.failed:
            assert "all but impossible" in exact.warnings[0]
            continue
        compared += 1
        assert max(scores(sampled, exact), default=0) < 4, seed
        for mine, right in zip(curves(sampled), curves(exact), strict=True):
            allowance = 4 * (mine.life_standard_error or 0) + 0.2
            assert (mine.life or TIMES[-1]) == pytest.approx(right.life or TIMES[-1], abs=allowance), seed
    assert compared >= 20


@pytest.mark.parametrize("scenario", ["found", "tracked"])
def test_the_95_percent_intervals_of_sampling_cover_the_exact_value_as_often(scenario):
    model, times = otf.read_study(REFERENCE / "stiffeners.toml").model(scenario), [45, 70, 100]
    exact = solve(model, times, method="integration", precision=0.002)
    gaps = np.array([z for seed in range(40) for z in scores(solve(model, times, seed=seed, precision=0.03), exact)])
    assert len(gaps) > 300
    assert 0.92 <= np.mean(gaps < 1.96) <= 0.98


@pytest.mark.parametrize("seed", range(3))
def test_readings_that_almost_no_initial_size_could_give_do_not_spoil_the_sample(seed):
    """A coarse reading of a small crack often draws a true size of nothing, where a Weibull score has no floor."""
    crack = law(C=lognormal(2.5e-13, 0.8), initial_size=otf.from_moments("weibull", 0.3, cov=0.5))
    technique = otf.Technique(sizing_error=otf.Variable(ot.Normal(0, 0.3), 0.3))
    events = [otf.Measured(20, ["A"], technique, 0.6), otf.Measured(28, ["A"], technique, 1.0)]
    model = otf.FatigueModel([member(stress=33)], crack, events=events)
    sampled = solve(model, [50, 80], seed=seed)
    assert sampled.effective_samples > sampled.samples / 10
    assert max(scores(sampled, solve(model, [50, 80], method="integration"))) < 4


def test_the_error_of_a_sampled_annual_life_is_as_large_as_its_scatter_for_every_seed():
    damage = law(C=lognormal(2.2e-13, 0.6), initial_size=lognormal(0.15, 0.66))
    model = otf.FatigueModel([member(stress=24.0)], damage, load_scale=lognormal(1, 0.1))
    settings = {"horizon": 120, "criterion": "annual", "target_beta": 3.7, "precision": 0.03}
    curves = [solve(model, [40, 80], seed=seed, **settings).system for seed in range(20)]
    ratios = np.array([curve.life_standard_error for curve in curves]) / np.std([curve.life for curve in curves])
    assert 0.5 < ratios.min() <= ratios.max() < 2
