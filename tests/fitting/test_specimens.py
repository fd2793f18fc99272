"""Detection curves and growth constants, from simulated tests and from published ones."""

import dataclasses
import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit

import ot_fatigue as otf
from ot_fatigue.files.tables.trials import read_series, read_trials
from ot_fatigue.fitting.detection import fit_pod
from ot_fatigue.fitting.growth import fit_gamma_process, fit_paris
from ot_fatigue.fitting.specimens import CrackSeries, GrowthTests, Trials

DATA = Path(__file__).parents[3] / "shared/data"
published = pytest.mark.skipif(not DATA.is_dir(), reason="the published data are not beside the project")
pytestmark = pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")


def trials(random, count):
    sizes = random.lognormal(0.2, 0.6, count)
    return Trials(sizes, random.random(count) < expit(-0.5 + 3 * np.log(sizes)), unit="mm")


def grown(constant, cycles):
    """From 2 mm, with m = 3, Y = 1 and 80 MPa."""
    return (2**-0.5 - 0.5 * constant * (80 * math.sqrt(math.pi)) ** 3 * cycles) ** -2.0


@published
def test_the_published_trials_give_the_published_curve():
    expected = json.loads((DATA / "constants.json").read_text())["pod_logit_fits"]["example3"]
    fit = fit_pod(read_trials(DATA / "pod/hit_miss.csv", "depth.inch", "hit.miss", "in"))
    assert (fit.alpha, fit.beta) == pytest.approx((expected["intercept"], expected["slope"]), rel=1e-6)
    assert fit.getSize(0.9) == pytest.approx(expected["computed_a90"], rel=1e-4)
    assert (len(fit.trials.sizes), [len(rows) for rows in fit.trials.left_out.values()]) == (119, [14, 1])
    assert fit.getPod()(np.array(25.4 * expected["computed_a50"])) == pytest.approx(0.5, abs=1e-4)


def test_a90_95_is_above_the_true_a90_in_95_of_100_campaigns():
    random = np.random.default_rng(0)
    bounds = np.array([fit_pod(trials(random, 300)).a90_95 for _ in range(400)])
    assert np.mean(bounds > math.exp((math.log(9) + 0.5) / 3)) == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize(
    ("found", "words"),
    [
        ([1, 1, 1, 1, 1], "all 5 trials are hits"),
        ([0, 0, 0, 0, 0], "all 5 trials are misses"),
        ([0, 0, 0, 1, 1], "perfectly separated: no crack above 2"),
        ([0, 0, 1, 1, 1], "perfectly separated: no crack above 2"),
        ([1, 0, 0, 0, 0], "only the smallest found"),
        ([1, 1, 0, 1, 0], "found no more often"),
    ],
)
def test_trials_that_have_no_curve_are_refused(found, words):
    with pytest.raises(otf.InputError, match=words):
        fit_pod(Trials([1, 2, 2, 3, 4], found))


def test_weak_trials_have_no_bound():
    with pytest.warns(otf.FatigueWarning, match="no upper bound"):
        assert fit_pod(Trials([1, 2, 3, 4], [0, 1, 0, 1])).a90_95 is None


def test_paris_constants_come_back_in_mm_from_inches_and_kilocycles():
    constants, cycles = 3e-13 * np.exp(0.15 * np.random.default_rng(1).standard_normal(40)), np.linspace(0, 8e5, 12)
    series = [CrackSeries(str(k), cycles / 1000, grown(c, cycles) / 25.4) for k, c in enumerate(constants)]
    fit = fit_paris(GrowthTests(series, unit="in", cycle_unit=1000, stress_range=80))
    assert fit.m == pytest.approx(3, abs=1e-4)
    assert fit.C / constants.mean() == pytest.approx(1, abs=0.002)
    assert fit.cov == pytest.approx(constants.std(ddof=1) / constants.mean(), rel=0.05)


def test_a_simulated_gamma_process_gives_back_its_constants():
    cycles, random = np.linspace(0, 1.1e6, 21), np.random.default_rng(2)
    steps = random.gamma(20 * np.diff(grown(3e-13, cycles)), 1 / 20, (150, 20))
    series = [CrackSeries(str(k), cycles, 2 + np.append(0, row.cumsum())) for k, row in enumerate(steps)]
    fit = fit_gamma_process(GrowthTests(series, unit="mm", stress_range=80))
    assert (fit.m, fit.rate) == pytest.approx((3, 20), rel=0.06)
    assert fit.C * 300**fit.m / (3e-13 * 300**3) == pytest.approx(1, abs=0.03)
    reached = np.mean(2 + steps[:, :15].sum(axis=1) >= 8.0)
    assert fit.getLife(2.0, 8.0, reached) == pytest.approx(cycles[15], rel=0.01)


@published
@pytest.mark.parametrize(("fit", "inside"), [(fit_paris, 31), (fit_gamma_process, 9)])
def test_virkler_s_odd_specimens_predict_the_even(fit, inside):
    tests = read_series(
        DATA / "crack_growth/virkler.csv",
        "a_mm",
        cycle_unit=1,
        stress_range=48.26,
        geometry=lambda size: np.cos(np.pi * size / 152.4) ** -0.5,
    )
    prediction = fit(dataclasses.replace(tests, series=tests.series[::2])).predict(tests.series[1::2])
    assert prediction.predicted_mean_life == pytest.approx(prediction.observed_mean_life, rel=0.03)
    # The manual reports these counts.
    assert round(34 * prediction.coverage) == inside


def test_long_and_wide_tables_read_alike(tmp_path):
    (tmp_path / "long.csv").write_text("id,N,a (in)\nx,0,1\ny,0,1\nx,5,1.5\ny,5,1.25\nx,9,2.5\n")
    (tmp_path / "wide.csv").write_text("N,x (in),y (in)\n0,1,1\n5,1.5,1.25\n9,2.5,NA\n")
    for tests in (read_series(tmp_path / "long.csv", "a", "N", "id"), read_series(tmp_path / "wide.csv", cycles="N")):
        assert (tests.unit, [each.sizes.tolist() for each in tests.series]) == ("in", [[1, 1.5, 2.5], [1, 1.25]])
    with pytest.raises(otf.InputError, match="in mm and in in"):
        read_series(tmp_path / "long.csv", "a", "N", "id", unit="mm")


def test_a_crack_that_shrinks_is_refused():
    with pytest.raises(otf.InputError, match=r'specimen "7": the crack shrinks from 3 to 2\.9 at 20 cycles'):
        CrackSeries("7", [0, 10, 20], [2, 3, 2.9])


def test_close_and_noisy_readings_do_not_raise_m():
    cycles, random = np.linspace(0, 1.1e6, 200), np.random.default_rng(3)
    readings = np.maximum.accumulate(grown(3e-13, cycles) + random.normal(0, 0.02, (30, 200)), axis=1)
    fit = fit_paris(GrowthTests([CrackSeries(str(k), cycles, row) for k, row in enumerate(readings)]))
    assert fit.m == pytest.approx(3, abs=0.03)


def test_the_cycles_before_a_notch_cracks_are_not_taken_for_slow_growth():
    cycles = np.linspace(0, 1.6e6, 17)
    series = [CrackSeries("1", cycles, grown(3e-13, np.maximum(cycles - 5e5, 0)))]
    fit = fit_paris(GrowthTests(series, unit="mm", stress_range=80))
    assert (fit.m, fit.C / 3e-13) == pytest.approx((3, 1), abs=1e-3)
    assert any("before any growth was seen" in doubt for doubt in fit.warnings)


def test_the_standard_error_of_a_loose_m_is_its_scatter_between_campaigns():
    sizes, random = np.linspace(2, 3, 5), np.random.default_rng(4)
    steps = -np.diff(sizes**-0.5) * 1e7 * random.lognormal(0, 0.1, (60, 6, 4))
    fits = [fit_paris(GrowthTests([CrackSeries("", [0, *row.cumsum()], sizes) for row in rows])) for rows in steps]
    errors = [float(re.search(r"standard error of about ([\d.]+),", fit.warnings[0])[1]) for fit in fits]
    assert np.mean(errors) == pytest.approx(np.std([fit.m for fit in fits]), rel=0.2)


def test_a_gamma_process_is_fitted_to_specimens_with_different_notches():
    random, series = np.random.default_rng(5), []
    for k, start in enumerate([-6e5, 6e5] * 20):
        cycles = np.linspace(start, 1.15e6, 16)
        mean = grown(3e-13, cycles)
        sizes = np.cumsum([mean[0], *random.gamma(20 * np.diff(mean), 1 / 20)])
        series.append(CrackSeries(str(k), cycles - start, sizes))
    fit = fit_gamma_process(GrowthTests(series, unit="mm", stress_range=80))
    assert fit.m == pytest.approx(3, rel=0.03)
    assert fit.rate == pytest.approx(20, rel=0.15)


def test_a_notebook_shows_no_constant_whose_units_are_unknown():
    cycles = np.linspace(0, 1e6, 6)
    tests = GrowthTests([CrackSeries("1", cycles, grown(3e-13, cycles))], unit="mm")
    assert "needs stress_range" in fit_paris(tests)._repr_html_()
    assert ">3e-13<" in fit_paris(dataclasses.replace(tests, stress_range=80))._repr_html_()
    weak = fit_pod(Trials([1, 2, 3, 4], [0, 1, 0, 1]))
    assert all(words in weak._repr_html_() for words in ("unbounded", "no upper bound"))
    with pytest.raises(otf.InputError, match=r"write 0\.9"):
        weak.getSize(90)
