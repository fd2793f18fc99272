import math

import numpy as np
import openturns as ot
import pytest
from scipy import stats

import ot_fatigue as otf
from ot_fatigue.core.marginal import marginal_of
from ot_fatigue.core.nataf import normal_correlation
from ot_fatigue.core.variables import from_parameters

SCORES = np.linspace(-5.5, 5.5, 47)
TWINS = [
    (ot.Normal(2, 0.3), stats.norm(2, 0.3)),
    (ot.LogNormal(-27, 0.5), stats.lognorm(0.5, scale=math.exp(-27))),
    (ot.Exponential(9), stats.expon(scale=1 / 9)),
    (ot.WeibullMin(0.2, 1.7), stats.weibull_min(1.7, scale=0.2)),
    (ot.Gumbel(0.1, 1), stats.gumbel_r(1, 0.1)),
    (ot.Gamma(3, 20), stats.gamma(3, scale=0.05)),
    (ot.Beta(2, 5, 0.1, 1.1), stats.beta(2, 5, 0.1)),
    (otf.LogLogisticPod(-0.87, 7.1).detectable_size, stats.fisk(7.1, scale=math.exp(0.87 / 7.1))),
]


@pytest.mark.parametrize(("ours", "scipys"), TWINS)
def test_values_and_scores_match_scipys_quantiles(ours, scipys):
    marginal = marginal_of(ours)
    values = np.where(SCORES < 0, scipys.ppf(stats.norm.cdf(SCORES)), scipys.isf(stats.norm.sf(SCORES)))
    np.testing.assert_allclose(marginal.value(SCORES), values, rtol=1e-5)
    np.testing.assert_allclose(marginal.score(values), SCORES, atol=1e-3)
    np.testing.assert_allclose(marginal.log_density(values), scipys.logpdf(values), atol=1e-6)


@pytest.mark.parametrize("distribution", [pair[0] for pair in TWINS] + [ot.Uniform(1, 2)])
def test_no_score_or_value_is_ever_nan_and_both_rise(distribution):
    marginal = marginal_of(distribution)
    for mapped in marginal.value(np.array([-1e3, -9, 0, 9, 1e3])), marginal.score(np.array([-5, 0, 1e-30, 1.5, 1e9])):
        assert np.isfinite(mapped).all()
        assert (np.diff(mapped) >= 0).all()


@pytest.mark.parametrize("name", ["normal", "lognormal", "weibull", "gumbel", "gamma", "uniform"])
@pytest.mark.parametrize("mean", [1.5e-12, 30.0])
def test_a_distribution_by_moments_has_them(name, mean):
    distribution = otf.from_moments(name, mean, cov=0.25)
    assert distribution.getMean()[0] == pytest.approx(mean, rel=1e-9, abs=0)
    assert distribution.getStandardDeviation()[0] == pytest.approx(mean / 4, rel=1e-6, abs=0)


def test_an_exponential_variable_cannot_have_the_samseung_papers_cov():
    with pytest.raises(otf.InputError, match="always 1"):
        otf.from_moments("exponential", 0.1, cov=0.1)


def test_a_lone_parameter_is_not_taken_for_a_dimension():
    with pytest.raises(otf.InputError, match="takes the parameters"):
        from_parameters("Normal", [3])


@pytest.mark.parametrize("pearson", [-0.3, 0.2, 0.6, 0.999])
@pytest.mark.parametrize("cov", [0.2258, 1.0])
def test_pearsons_correlation_converts_as_the_lognormal_closed_form(pearson, cov):
    value = marginal_of(otf.from_moments("lognormal", 1.5e-12, cov=cov)).value
    expected = math.log1p(pearson * cov**2) / math.log1p(cov**2)
    assert normal_correlation(pearson, value, value) == pytest.approx(expected, abs=1e-9)


def test_exponential_variables_cannot_be_more_opposed_than_the_known_bound():
    value, bound = marginal_of(ot.Exponential(9)).value, 1 - math.pi**2 / 6
    assert normal_correlation(0.6, value, value) == pytest.approx(0.6433, abs=1e-4)
    assert normal_correlation(bound + 0.001, value, value) > -1
    with pytest.raises(otf.InputError, match="cannot exist"):
        normal_correlation(bound - 0.001, value, value)
