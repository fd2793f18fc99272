import numpy as np
import pytest
from scipy import integrate, stats

from ot_fatigue.reliability.design.multinormal import log_intersection, propagate, union


def equicorrelated(count, rho):
    return np.column_stack([np.full(count, rho**0.5), (1 - rho) ** 0.5 * np.eye(count)])


def any_fails(beta, rho):
    """Dunnett and Sobel's integral over the one common factor."""

    def given(factor):
        safe = stats.norm.logcdf((beta - rho**0.5 * factor) / (1 - rho) ** 0.5).sum()
        return -np.expm1(safe) * stats.norm.pdf(factor)

    return integrate.quad(given, -10, 10, epsabs=0, epsrel=1e-7, points=[0, 3, 6])[0]


def test_a_likely_component_keeps_its_sign():
    """OpenTURNS' SystemFORM gives 1.136e-3 here."""
    rows = np.linalg.cholesky([[1, -0.6], [-0.6, 1]])
    assert np.exp(log_intersection(rows, np.array([[-3.0], [1.0]])))[0] == pytest.approx(1.579e-4, rel=2e-3)


def test_opposed_half_spaces_leave_exactly_their_slab():
    slab = np.exp(log_intersection(np.array([[1.0, 0], [-1.0, 0]]), np.array([[4.01], [-4.0]])))[0]
    assert slab == pytest.approx(stats.norm.sf(4) - stats.norm.sf(4.01), rel=1e-9)


@pytest.mark.parametrize(("count", "lowest"), [(10, 6.5), (10, 3.0), (40, 3.0), (10, -1.0)])
@pytest.mark.parametrize("rho", [0.3, 0.9])
def test_a_union_keeps_its_relative_precision(count, lowest, rho):
    beta = lowest + np.linspace(0, 1, count)
    failed, intact, recent = union(equicorrelated(count, rho), beta, beta + 0.02)
    exact = any_fails(beta, rho)
    assert min(failed, intact) == pytest.approx(min(exact, 1 - exact), rel=0.02, abs=0)
    assert recent == pytest.approx(exact - any_fails(beta + 0.02, rho), rel=0.05, abs=0)


def test_propagation_gives_a_truncated_normals_moments():
    mean, precision = propagate(np.array([[0.6, 0.8]]), np.array([-3.0]))
    tail = stats.truncnorm(-np.inf, -3)
    np.testing.assert_allclose(mean, tail.mean() * np.array([0.6, 0.8]), rtol=0.01)
    assert 1 / (1 + precision[0]) == pytest.approx(tail.var(), rel=0.02)
