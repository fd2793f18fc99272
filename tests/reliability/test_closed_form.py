"""The Gamma process against its reference, its own paths and quadrature."""

import json
import math
import runpy
from pathlib import Path

import numpy as np
import openturns as ot
import pytest
from scipy import integrate, stats
from scipy.special import expit, ndtr

import ot_fatigue as otf
from ot_fatigue.damage.gamma_process import GammaProcess
from ot_fatigue.files.results import result_json
from ot_fatigue.loading.history import Loading
from ot_fatigue.planning.schedule import InspectionSchedule

REFERENCE = Path(__file__).parents[1] / "reference"
RIB = GammaProcess(2.54, 3.6e-13, 0.1, 15.0, otf.ConstantGeometry(1.0), rate=1.0)
SPECTRUM = otf.Spectrum([30.0], [1.1e7])
PROBE = otf.Technique(pod=otf.LogLogisticPod.named("liquid_penetrant"), sizing_error=ot.Normal(0.0, 0.3))


def mean(time, size=0.1):
    """Eq. 4."""
    return (size**-0.27 - 0.27 * 3.6e-13 * (30 * math.sqrt(math.pi)) ** 2.54 * 1.1e7 * time) ** (-1 / 0.27)


def rib(names=("rib",), **keys):
    return otf.FatigueModel([otf.Member(name, SPECTRUM) for name in names], RIB, **keys)


def solved(model, times, **settings):
    analysis = otf.FatigueAnalysis(model, times, **settings)
    analysis.run()
    return analysis.getResult()


def paths(times, count=400_000):
    values = {**RIB.variables(), "stress": 1.0, "volume": 1.0}
    return RIB.sample_paths(values, Loading(otf.Member("rib", SPECTRUM).eras), times, count, seed=3)


def agrees(probability, happened, weights=None):
    weights = np.ones(len(happened)) if weights is None else weights
    seen = np.average(happened, weights=weights)
    return abs(probability - seen) < 4 * np.linalg.norm(weights * (happened - seen)) / weights.sum()


def test_the_reference_is_met_exactly():
    result = json.loads(result_json(otf.read_study(REFERENCE / "gamma_rib.toml").run()))
    faults = runpy.run_path(str(REFERENCE / "compare.py"))["result_faults"]
    assert result["scenarios"]["prior"]["method"] == "closed_form"
    assert list(faults(result, REFERENCE / "gamma_rib.json", exact=True)) == []


def test_sampled_paths_fail_as_often_as_the_reference_says():
    expected, sizes = json.loads((REFERENCE / "gamma_rib.json").read_text()), paths([10, 35, 42, 48, 52, 54.5])
    assert (np.diff(sizes, axis=1) >= 0).all()
    assert sizes[:, 1].mean() == pytest.approx(mean(35), rel=0.01)
    for beta, column in zip(expected["scenarios"]["prior"]["system"]["beta"][2:], sizes.T[3:], strict=True):
        assert agrees(ndtr(-beta), column >= 15)


def test_a_measurement_updates_as_quadrature_does_far_into_the_tail():
    def weight(size):
        return stats.gamma.pdf(size - 0.1, mean(40) - 0.1) * stats.norm.pdf(size, 1.8, 0.3)

    def failure(time):
        both = integrate.quad(lambda a: weight(a) * stats.gamma.sf(15 - a, mean(time) - mean(40)), 0.1, 5, epsabs=0)
        return both[0] / integrate.quad(weight, 0.1, 5)[0]

    result = solved(rib(events=[otf.Measured(40, ["rib"], PROBE, 1.8)]), [41, 46, 52])
    assert result.getFailureProbability() == pytest.approx([failure(t) for t in (41, 46, 52)], rel=1e-3)


@pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")
def test_a_history_of_every_observation_agrees_with_weighted_paths():
    events = [
        otf.NoDetection(35, "all", PROBE),
        otf.Measured(44, ["rib"], PROBE, 4.0),
        otf.Survived(48, "all"),
        otf.Detected(52, ["rib"], PROBE),
    ]
    sizes = paths([35, 44, 48, 50, 52, 54])
    pod = np.where(sizes >= 15, 1.0, expit(-4.17 + 5.14 * np.log(sizes)))
    weights = (1 - pod[:, 0]) * stats.norm.pdf(sizes[:, 1], 4.0, 0.3) * (sizes[:, 2] < 15) * pod[:, 4]
    probabilities = solved(rib(events=events), [50, 52, 54]).getFailureProbability()
    assert all(agrees(p, column >= 15, weights) for p, column in zip(probabilities, sizes.T[3:], strict=True))


def test_repairs_stress_changes_and_cut_sets_combine_independent_cracks():
    events = [otf.Repair(50, ["a"], 2.0), otf.StressChange(50, ["b"], 0.5)]
    a = 1 - stats.gamma.cdf(14.9, mean(50) - 0.1) * stats.gamma.cdf(13, mean(10, 2.0) - 2)
    b = stats.gamma.sf(14.9, mean(50 + 10 * 0.5**2.54) - 0.1)
    assert solved(rib("ab", events=events), [60]).getFailureProbability() == pytest.approx([a + b - a * b], rel=1e-5)
    both = rib("ab", events=events, cut_sets=[["a", "b"]])
    assert solved(both, [60]).getFailureProbability() == pytest.approx([a * b], rel=1e-5)


def test_a_crack_ahead_of_the_mean_path_is_warned_of():
    with pytest.warns(otf.FatigueWarning, match="may be unsafe"):
        solved(rib(events=[otf.Measured(30, ["rib"], PROBE, 4.0)]), [50])


@pytest.mark.filterwarnings("ignore:the visit at")
def test_a_schedule_follows_the_paths_that_show_nothing():
    schedule = InspectionSchedule(rib(), PROBE, horizon=54, target_beta=2.5)
    schedule.run()
    first, second, *_ = schedule.getResult().visits
    sizes = paths([first.time, second.time])
    pod = np.where(sizes >= 15, 1.0, expit(-4.17 + 5.14 * np.log(sizes)))
    assert agrees(first.find_probability, pod[:, 0])
    assert agrees(second.find_probability, pod[:, 1], 1 - pod[:, 0])
    assert agrees(ndtr(-2.5), sizes[:, 1] >= 15, 1 - pod[:, 0])


@pytest.mark.parametrize(
    "method", ["importance_sampling", "form", "sorm", "monte_carlo", "subset", "integration", "msr"]
)
def test_no_other_method_ignores_the_process(method):
    with pytest.raises(otf.InputError, match="closed_form"):
        solved(rib(), [50], method=method)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: GammaProcess(2.54, ot.LogNormal(-28, 0.1), 0.1, 15.0, RIB.geometry, 1.0), "C is random"),
        (lambda: GammaProcess.about(RIB.law, -1.0), "rate must be above zero"),
        (lambda: solved(rib(load_scale=ot.LogNormal(0, 0.1)), [50]), "load_scale is random"),
        (lambda: solved(rib("abc", cut_sets=[["a", "b"], ["a", "c"]]), [50]), "share a member"),
        (lambda: solved(rib(events=[otf.Repair(9, "all", ot.Uniform(1, 2))]), [50]), "initial_size.* is random"),
        (
            lambda: solved(
                rib(
                    "ab",
                    events=[otf.NoDetection(9, "all", otf.Technique(pod=otf.LogLogisticPod.named("ultrasonic", 0.5)))],
                ),
                [50],
            ),
            "correlated between inspections",
        ),
        (lambda: solved(otf.FatigueModel(rib().members, RIB.law), [50], method="closed_form"), "closed_form"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(make, words):
    with pytest.raises(otf.InputError, match=words):
        make()
