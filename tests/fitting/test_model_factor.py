"""The model factor, from SIMULATED gauges whose ratios are planted, and histograms."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

from ot_fatigue.cli import app
from ot_fatigue.core.errors import FatigueWarning, InputError
from ot_fatigue.files.study import read_study
from ot_fatigue.fitting.histograms import draw_spectrum, fit_ranges
from ot_fatigue.fitting.model_factor import GaugePassage, fit_model_factor
from ot_fatigue.loading.spectrum import Spectrum

STUDY = """format = 1
analysis = { horizon = 100 }
crack = { m = 3.0, C = 2e-13, initial_size = 0.2, critical_size = 20.0, geometry = { kind = "constant", value = 1.0 } }
traffic = [{ vehicle = { positions = [0.0], loads = [50.0] }, per_day = 10 }]

[[member]]
name = "beam"
influence_line = { positions = [0.0, 5.0, 10.0], stresses = [0.0, 0.2, 0.0] }
stress_factor = { file = "factor.json", correlation = 0.3 }

[model_factor]
gauges = [
  { channel = "a", influence_line = { positions = [0.0, 5.0, 10.0], stresses = [0.0, 0.2, 0.0] } },
  { channel = "b", influence_line = { positions = [0.0, 5.0, 10.0], stresses = [0.0, -0.1, 0.0] } },
  { channel = "c", influence_line = { positions = [0.0, 5.0, 10.0], stresses = [0.0, 0.4, 0.0] } },
]
"""
PASSAGE = """[[model_factor.passage]]
vehicle = {{ positions = [0.0], loads = [{load}] }}
record = {{ file = "{load}.csv", unit = "microstrain", modulus = 200000 }}
"""


def test_planted_ratios_come_back_as_a_study_s_variable(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    random, loads = np.random.default_rng(0), [100.0, 150.0, 200.0, 250.0]
    planted, triangle = random.lognormal(0.05, 0.2, (4, 3)), np.interp(np.arange(401), [100, 200, 300], [0, 1, 0])
    for load, ratios in zip(loads, planted, strict=True):
        stresses = np.outer(triangle, load * ratios * [0.2, -0.1, 0.4]) + random.normal(0, 0.005, (401, 3))
        np.savetxt(f"{load}.csv", 700 + stresses / 0.2, "%.4f", ",", header="a,b,c", comments="")
    Path("s.toml").write_text(STUDY + "".join(PASSAGE.format(load=load) for load in loads))
    done = CliRunner().invoke(app, ["model-factor", "s.toml", "--json", "factor.json", "--plot", "f.png"])
    assert done.exit_code == 0, done.output
    ratios = json.loads(Path("factor.json").read_text())["ratios"]
    assert [ratio["mean_range"] for ratio in ratios] == pytest.approx(planted.ravel(), rel=0.005)
    expected = stats.lognorm(np.log(planted).std(ddof=1), scale=stats.gmean(planted.ravel()))
    factor = read_study("s.toml").members()[0].stress_factor
    assert factor.distribution.getMean()[0] == pytest.approx(expected.mean(), rel=0.005)
    assert factor.distribution.getStandardDeviation()[0] == pytest.approx(expected.std(), rel=0.01)
    assert factor.correlation == 0.3
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")


def test_extra_measured_cycles_lower_the_mean_range_and_that_is_called_unsafe():
    passages = [GaugePassage(str(k), "1", Spectrum([50 + k, 20], [1, 3]), Spectrum([50], [1])) for k in range(12)]
    with pytest.warns(FatigueWarning, match="unsafe"):
        assert fit_model_factor(passages).mean < 1
    by_damage = [((50 + k) ** 3 + 3 * 20**3) ** (1 / 3) / 50 for k in range(12)]
    assert fit_model_factor(passages, measure="damage").values == pytest.approx(by_damage)
    with pytest.raises(InputError, match="at least 3"):
        fit_model_factor(passages[:2])


@pytest.mark.parametrize("law", [stats.weibull_min(1.7, scale=20), stats.lognorm(0.6, scale=9)])
def test_a_spectrum_s_fit_is_scipy_s_on_the_cycles_written_out(law):
    random = np.random.default_rng(0)
    ranges, counts = law.rvs(500, random), random.integers(1, 4, 500)
    expected = law.dist(*law.dist.fit(np.repeat(ranges, counts), floc=0))
    assert fit_ranges(ranges, counts).computeCDF(15.0) == pytest.approx(expected.cdf(15.0), rel=1e-3)
    bars, density = draw_spectrum(Spectrum(ranges, counts)).getDrawables()
    assert np.prod(bars.getData(), axis=1).sum() == pytest.approx(1)
    at, heights = np.transpose(density.getData())
    assert heights == pytest.approx(expected.pdf(at), rel=0.01, abs=1e-6)


def test_one_range_is_drawn_without_a_density():
    assert len(draw_spectrum(Spectrum([30.0], [1e6])).getDrawables()) == 1


def test_a_small_cycle_on_one_side_of_the_gate_is_pointed_out_and_a_record_s_faults_are_kept():
    modelled = Spectrum([50, 5.2], [1, 1])
    measured = [Spectrum([50 + k / 10, 4.9 if k == 3 else 5.5], [1, 1]) for k in range(12)]
    passages = [GaugePassage(str(k), "<b>", own, modelled, warnings=["a spike."]) for k, own in enumerate(measured)]
    with pytest.warns(FatigueWarning):
        factor = fit_model_factor(passages)
    assert factor.warnings.count('passage "<b>": a spike.') == 1
    assert factor.warnings[-1].startswith('at gauge "3" in passage "<b>" the ratio is 1.82 by mean range but 1.01')
    assert "&lt;b&gt;" in factor._repr_html_()


def test_a_spectrum_s_table_leads_with_the_most_damaging_range():
    cells = re.findall(r"<td[^>]*>(.*?)</td>", Spectrum([20.0, 10.0], [1.0, 24.0])._repr_html_())
    assert cells == ["10", "24", "75.0%", "20", "1", "25.0%"]
