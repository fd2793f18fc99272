"""Where one part of a damage model meets another."""

import json

import numpy as np
import openturns as ot
import pytest

import ot_fatigue as otf
from ot_fatigue.core.randomness import seeded
from ot_fatigue.reliability.design.failures import Failures
from ot_fatigue.reliability.sampling.chart import Chart
from ot_fatigue.reliability.sampling.mixture import Component, Mixture
from ot_fatigue.reliability.sampling.posterior import Posterior
from tests.reliability.studies import REFERENCE, approximate, lognormal


def two_stage(near=4.8e-18):
    return otf.CrackGrowth(
        m=2.88,
        C=lognormal(5.86e-13, 0.6),
        initial_size=lognormal(0.15, 0.66),
        critical_size=20.0,
        geometry=otf.ConstantGeometry(1.5),
        near_threshold=otf.NearThreshold(m=5.1, C=lognormal(near, 1.7)),
        threshold=lognormal(140.0, 0.4),
    )


def test_ripples_in_an_integrated_size_do_not_bias_the_weights_of_a_measurement():
    eras = [otf.Era(otf.Spectrum([120.0], [1e4]), 0, 30), otf.Era(otf.Spectrum([75.0], [4e4]), 30)]
    events = [otf.Measured(40, "all", otf.Technique(sizing_error=ot.Normal(0.2, 0.3)), 1.0)]
    model = otf.FatigueModel([otf.Member("A", eras)], two_stage(), load_scale=lognormal(1, 0.2), events=events)
    posterior, failures = Posterior(model), Failures(model)
    chart = Chart(posterior, failures.evidence.readings, failures.mode.design.point)
    components = [Component.around(failures.mode, chart, 2.0), Component.plain(np.zeros(len(posterior.sampled)))]

    def weights(size, share):
        with seeded(0):
            points, log_weights, _ = Mixture(components, chart if share else Chart(posterior, [], None)).draw(
                size, np.array([share, 1 - share])
            )
        return np.exp(log_weights + posterior.evaluate(points).log_likelihood)

    aimed, plain = weights(40_000, 0.98), weights(200_000, 0.0)
    assert aimed.max() < 300 * aimed.mean()
    assert aimed.mean() == pytest.approx(plain.mean(), rel=0.04)


def test_a_near_threshold_constant_in_metres_is_warned_of_with_its_conversion():
    with pytest.warns(otf.FatigueWarning, match=r"near_threshold meets.*write 2.4\de-18"):
        two_stage(near=4.8e-18 * 1000 ** (5.1 / 2 - 1))


def test_a_members_own_line_does_not_silently_keep_the_bridges_cut_off(tmp_path):
    text = """format = 1
analysis.horizon = 50
sn = { m = 3.0, A = 1e12, cut_off = 36.0, critical_damage = { distribution = "lognormal", mean = 1.0, cov = 0.3 } }
[[member]]
name = "a"
spectrum = { ranges = [30.0], cycles_per_year = [1e6] }
sn = { m = 4.0, A = 3e13%s }
"""
    (path := tmp_path / "s.toml").write_text(text % "")
    with pytest.raises(otf.InputError, match="Give cut_off"):
        otf.read_study(path)
    path.write_text(text % ", cut_off = 0.0")
    assert otf.read_study(path).run().getFatigueLife() < 3e13 / 30**4 / 1e6


def test_sorm_finds_no_false_curvature_where_a_design_point_lies_on_a_knee():
    """The reference is by quadrature. A fine step in the Hessian made these indices 0.3 too high."""
    study = otf.read_study(REFERENCE / "riveted.toml")
    expected = json.loads((REFERENCE / "riveted.json").read_text())["scenarios"]["prior"]
    result = study.run(method="sorm")
    assert result.getFatigueLife() == pytest.approx(expected["system"]["life"], rel=0.02)
    for name, curve in expected["members"].items():
        assert result.getReliabilityIndex(name) == pytest.approx(curve["beta"], abs=0.05)
        for time, beta in zip(result.times, curve["beta"], strict=True):
            own = approximate(study.model(), study.model().getFailureEvent(name, time), algorithm=ot.SORM)
            assert own.getGeneralisedReliabilityIndexBreitung() == pytest.approx(beta, abs=0.05)
