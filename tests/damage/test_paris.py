import numpy as np
import openturns as ot
import pytest
from scipy.integrate import quad, solve_ivp

import ot_fatigue as otf
from ot_fatigue.damage.geometry import FormulaGeometry
from ot_fatigue.loading.history import NEVER, Loading
from tests.reliability.studies import law, resistance

SPECTRUM = otf.Spectrum([40.0, 15.0], [2e4, 5e5])
STEADY = Loading([otf.Era(SPECTRUM)])
GEOMETRIES = [otf.EdgeCrack(50.0), otf.FlangeCrack(30.0), lambda a: 1.12 * max(1.0, 0.8 * (a / 20) ** -0.3)]


def values(**changes):
    return {"C": 2.2e-13, "m": 3.0, "initial_size": 0.2, "critical_size": 25.0, "stress": 1.0, "volume": 1.0} | changes


@pytest.mark.parametrize("m", [1.5, 3.0, 3.344, 5.1])
def test_a_constant_geometry_gives_the_closed_form_life(m):
    life = law(m=m).failure_time(values(m=m), STEADY, 0.0)
    assert life == pytest.approx(resistance(m=m) / (2.2e-13 * SPECTRUM.moment(m)), rel=1e-8)


def test_an_exponent_of_two_gives_the_logarithm():
    expected = np.log(25 / 0.2) / (1.2**2 * np.pi) / (2.2e-13 * SPECTRUM.moment(2))
    assert law(m=2).failure_time(values(m=2.0), STEADY, 0.0) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_random_exponents_and_critical_sizes_match_adaptive_quadrature(geometry):
    rng = np.random.default_rng(1)
    m, initial, critical = rng.uniform(1.9, 4, 12), rng.uniform(0.01, 3, 12), rng.uniform(10, 25, 12)
    crack = law(m=ot.Uniform(1.9, 4), critical_size=ot.Uniform(10, 25), geometry=geometry)
    lives = crack.failure_time(values(m=m, initial_size=initial, critical_size=critical), STEADY, 0.0)
    for life, power, low, high in zip(lives, m, initial, critical, strict=True):
        integral = quad(lambda a, p: (geometry(a) * np.sqrt(np.pi * a)) ** -p, low, high, (power,), epsabs=0, limit=200)
        assert life == pytest.approx(integral[0] / (2.2e-13 * SPECTRUM.moment(power)), rel=2e-5)


def test_size_follows_a_step_by_step_integration_through_eras_growth_corrosion_and_a_stress_change():
    light, geometry = otf.Spectrum([20.0], [3e5]), otf.EdgeCrack(100.0)
    loading = Loading(
        [otf.Era(light, 0, 30), otf.Era(SPECTRUM, 20, growth=0.02)], [(45, 1.2)], otf.Corrosion(0.002, start=10)
    )

    def rate(time, size):
        yearly = light.moment(3) * (time < 30) + SPECTRUM.moment(3) * (time >= 20) * 1.02 ** (time - 20)
        factor = (1.2 if time >= 45 else 1) / (1 - 0.002 * max(time - 10, 0))
        return 2.2e-13 * yearly * (factor * geometry(size) * np.sqrt(np.pi * size)) ** 3

    expected = solve_ivp(rate, (5, 90), [0.2], rtol=1e-9, atol=0, max_step=0.5).y[0, -1]
    assert expected > 2 * 0.2
    assert law(geometry=geometry).size(values(), loading, 5.0, 90.0) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("m", [3.0, np.linspace(2.5, 3.3, 9)])
def test_growing_backwards_undoes_growing_forwards(m):
    crack, sizes = law(geometry=otf.EdgeCrack(60.0)), np.geomspace(0.05, 24, 9)
    before = crack.size_before(values(m=m), STEADY, 0.0, 40.0, sizes)
    np.testing.assert_allclose(crack.size(values(m=m, initial_size=before), STEADY, 0.0, 40.0), sizes, rtol=1e-6)


def test_a_crack_that_starts_critical_has_no_life_and_one_without_stress_never_fails():
    assert law().failure_time(values(initial_size=np.array([25.0, 40.0])), STEADY, 7.0) == pytest.approx([7, 7])
    assert law().failure_time(values(), Loading([otf.Era(otf.Spectrum([], []))]), 0.0) == NEVER


def test_margins_and_sizes_stay_finite_and_agree_with_the_life_for_any_input():
    wild = np.array([-1e3, -1e-9, 0.0, 1e-300, 1e-12, 0.3, 24.9, 25.0, 1e9])
    growth, initial, stress = (grid.ravel() for grid in np.meshgrid(wild * 1e-12, wild, wild))
    sample, crack = values(C=growth, initial_size=initial, stress=stress), law()
    margin, size = crack.margin(sample, STEADY, 0.0, 50.0), crack.size(sample, STEADY, 0.0, 50.0)
    assert np.isfinite([margin, size]).all()
    np.testing.assert_array_equal(margin <= 0, crack.failure_time(sample, STEADY, 0.0) <= 50)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"geometry": otf.EdgeCrack(40.0)}, "holds for cracks up to 24 mm"),
        ({"geometry": lambda a: 1 - a / 10}, "must be finite and above zero"),
        ({"geometry": FormulaGeometry("1.12 + b")}, "geometry function fails"),
        ({"initial_size": ot.Normal(0.1, 0.1)}, "must be above zero"),
        ({"m": 30}, "m must stay"),
        ({"dependence": [otf.Dependence(["ln C", "m"], -0.9)]}, "m is a constant"),
    ],
)
def test_a_law_that_cannot_hold_is_refused(changes, words):
    with pytest.raises(otf.InputError, match=words):
        law(**changes)
