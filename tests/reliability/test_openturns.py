"""The model inside a user's own OpenTURNS study, and the traps that OpenTURNS sets there."""

import dataclasses
import json
import pickle
import subprocess
import sys

import numpy as np
import openturns as ot
import pytest
from scipy import stats

import ot_fatigue as otf
from tests.reliability.studies import REFERENCE, approximate, exact_beta, law, lognormal, member, resistance, solve

CALUMET = otf.read_study(REFERENCE / "calumet.toml")
ANSWERS = json.loads((REFERENCE / "calumet.json").read_text())["scenarios"]


def occurs(event, sample):
    return np.ravel(event.getFrozenSample(sample)).astype(bool)


def draw(model, size):
    ot.RandomGenerator.SetSeed(0)
    return model.getDistribution().getSample(size)


@pytest.mark.parametrize("solver", [ot.Cobyla, ot.AbdoRackwitz, ot.SQP])
@pytest.mark.parametrize(("name", "time", "place"), [("13", 80, 1), ("4", 60, 0), ("27", 200, 4)])
def test_plain_form_and_sorm_work_with_default_steps(solver, name, time, place):
    model, expected = CALUMET.model(), ANSWERS["prior"]["members"][name]["beta"][place]
    event = model.getFailureEvent(name, time)
    assert approximate(model, event, solver).getGeneralisedReliabilityIndex() == pytest.approx(expected, abs=0.05)
    second = approximate(model, event, solver, ot.SORM)
    assert second.getGeneralisedReliabilityIndexBreitung() == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("scenario", ["1", "6"])
def test_a_million_plain_points_give_the_updated_system(scenario):
    model = CALUMET.model(scenario)
    sample = draw(model, 1_000_000)
    kept = sample.select(np.flatnonzero(occurs(model.getEvidenceEvent(), sample)).tolist())
    beta = stats.norm.isf(occurs(model.getSystemEvent(200), kept).mean())
    assert beta == pytest.approx(ANSWERS[scenario]["system"]["beta"][-1], abs=0.08)


def test_the_events_share_one_vector_and_so_intersect_in_an_algorithm():
    model = CALUMET.model("1")
    both = ot.IntersectionEvent([model.getSystemEvent(200), model.getEvidenceEvent()])
    algorithm = ot.ProbabilitySimulationAlgorithm(both, ot.MonteCarloExperiment())
    algorithm.setBlockSize(10_000)
    algorithm.setMaximumOuterSampling(1)
    algorithm.run()
    assert 0.015 < algorithm.getResult().getProbabilityEstimate() < 0.045


def test_with_no_evidence_the_evidence_event_is_certain():
    assert occurs(CALUMET.model().getEvidenceEvent(), draw(CALUMET.model(), 100)).all()


def test_the_gradient_in_c_is_the_closed_forms():
    model = otf.FatigueModel([member()], law())
    function = model.getFailureFunction("A", 50)
    assert function.gradient([3e-13])[0, 0] == pytest.approx(-1 / 3e-13, rel=1e-5)
    assert function.hessian([3e-13])[0, 0, 0] == pytest.approx(1 / 3e-13**2, rel=1e-3)
    life = resistance() / (3e-13 * 25**3 * 4e5)
    assert model.getFailureFunction("A", life)([3e-13])[0] == pytest.approx(0, abs=1e-7)


def test_form_gives_a_negative_index_where_the_mean_point_has_failed():
    model, expected = otf.FatigueModel([member(stress=60)], law()), exact_beta(60, stress=60)
    assert expected < -0.5
    plain = approximate(model, model.getFailureEvent("A", 60), ot.AbdoRackwitz)
    assert plain.getGeneralisedReliabilityIndex() == pytest.approx(expected, abs=1e-3)
    assert solve(model, [60], method="form").system.beta[0] == pytest.approx(expected, abs=1e-3)


def test_detection_and_measurement_functions_are_differences_of_sizes():
    technique = otf.Technique(ot.Exponential(1.0), sizing_error=ot.Normal(0, 0.1))
    events = [otf.Measured(40, ["A"], technique, 0.3), otf.NoDetection(20, ["A"], technique)]
    model = otf.FatigueModel([member()], law(), events=events)
    named = {"C[A]": 4e-13, "detectable_size[A, event 1]": 0.9, "sizing_error[A, event 0]": 0.05, "acceptance": 0.5}
    point = [named[name] for name in model.getDistribution().getDescription()]

    def size(time):
        return (0.2**-0.5 - 4e-13 * 25**3 * 4e5 * time * (1.2 * np.pi**0.5) ** 3 / 2) ** -2

    assert model.getDetectionFunction("A", 1)(point)[0] == pytest.approx(size(20) - 0.9)
    assert model.getMeasurementFunction("A", 0)(point)[0] == pytest.approx(size(40) - 0.3 - 0.05)
    with pytest.raises(otf.InputError, match=r"Those that are: \[1\]"):
        model.getDetectionFunction("A", 0)


def test_a_failed_member_is_found_however_large_the_detectable_size():
    model = otf.FatigueModel([member()], law(), events=[otf.NoDetection(50, "all", otf.Technique(1000.0))])
    assert model.getDetectionFunction("A", 0)([1e-10])[0] > 0 > model.getDetectionFunction("A", 0)([1e-13])[0]


def test_every_function_is_finite_for_every_input():
    model = CALUMET.model("9")
    wild = np.random.default_rng(0).choice([-1e6, -1, 0, 1e-12, 1, 1e6], (300, model.getDistribution().getDimension()))
    functions = [model.getFailureFunction("13", 80), model.getMeasurementFunction("13", 0)]
    for function in [*functions, model.getDetectionFunction("8", 1), model.getEvidenceEvent().getFunction()]:
        assert np.isfinite(function(wild)).all()
        assert np.isfinite(function.gradient(wild[0])).all()


def test_a_sample_of_the_distribution_has_the_stated_correlations():
    crack = law(
        C=lognormal(2.2e-13, 0.8, 0.5),
        m=otf.Variable(ot.Normal(3, 0.1), 0.4),
        initial_size=otf.Variable(ot.Exponential(9), -0.2),
        dependence=[otf.Dependence(["ln C", "m"], -0.9)],
    )
    own = member("own", damage=dataclasses.replace(crack, initial_size=otf.Variable(ot.Exponential(9), -0.2)))
    model = otf.FatigueModel([member("A"), member("B"), own], crack)
    x = dict(zip(model.getDistribution().getDescription(), np.asarray(draw(model, 200_000)).T, strict=True))
    x["ln C[A]"] = np.log(x["C[A]"])
    for first, second, expected in [
        ("C[A]", "C[own]", 0.5),
        ("m[A]", "m[B]", 0.4),
        ("ln C[A]", "m[A]", -0.9),
        ("initial_size[A]", "initial_size[B]", -0.2),
        ("initial_size[A]", "initial_size[own]", 0.0),
    ]:
        assert np.corrcoef(x[first], x[second])[0, 1] == pytest.approx(expected, abs=0.012), (first, second)


def test_a_correlation_of_one_is_one_shared_variable():
    model = otf.FatigueModel([member("A"), member("B")], law(C=lognormal(2.2e-13, 0.45, 1)))
    assert list(model.getDistribution().getDescription()) == ["C"]
    assert solve(model, [120], method="form").system.beta[0] == pytest.approx(exact_beta(120), abs=1e-3)


def test_system_form_agrees_on_a_small_union():
    crack = law(C=lognormal(2.2e-13, 0.45, 0.6))
    model = otf.FatigueModel([member("A"), member("B", 24), member("C", 23)], crack, load_scale=lognormal(1, 0.1))
    theirs = approximate(model, model.getSystemEvent(80), ot.AbdoRackwitz, ot.SystemFORM)
    ours = solve(model, [80], method="form").system.beta[0]
    assert ours == pytest.approx(theirs.getGeneralisedReliabilityIndex(), abs=0.005)


@pytest.mark.parametrize("method", ["importance_sampling", "form", "subset"])
def test_global_settings_and_the_random_stream_are_left_as_they_were(method):
    def settings():
        return ot.Log.Flags(), {key: ot.ResourceMap.Get(key) for key in ot.ResourceMap.GetKeys()}

    ot.RandomGenerator.SetSeed(5)
    expected, before = ot.RandomGenerator.Generate(), settings()
    ot.RandomGenerator.SetSeed(5)
    solve(otf.FatigueModel([member()], law()), [200], method=method, precision=0.1, target_beta=2)
    assert (ot.RandomGenerator.Generate(), settings()) == (expected, before)


def test_models_and_functions_survive_pickling_and_an_openturns_study(tmp_path):
    model = CALUMET.model("9")
    function, point = model.getFailureFunction("13", 75), model.getDistribution().getMean()
    copy = pickle.loads(pickle.dumps(model))
    assert copy.getDistribution().getDescription() == model.getDistribution().getDescription()
    assert copy.getFailureFunction("13", 75)(point) == pickle.loads(pickle.dumps(function))(point) == function(point)

    study = ot.Study(str(tmp_path / "study.xml"))
    study.add("margin", function)
    study.save()
    script = (
        "import openturns as ot; study, f = ot.Study('study.xml'), ot.Function(); study.load(); "
        f"study.fillObject('margin', f); print(f({list(point)})[0], f.gradient({list(point)})[1, 0])"
    )
    printed = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert [*map(float, printed.stdout.split())] == [function(point)[0], function.gradient(point)[1, 0]]


def test_like_details_are_a_union_that_form_cannot_take_for_one_margin():
    model = otf.FatigueModel([member(count=5)], law())
    expected = stats.norm.ppf(stats.norm.cdf(exact_beta(150.0)) ** 5)
    for event in (model.getFailureEvent("A", 150.0), model.getSystemEvent(150.0)):
        result = approximate(model, event, ot.AbdoRackwitz, ot.SystemFORM)
        assert result.getGeneralisedReliabilityIndex() == pytest.approx(expected, abs=0.01)
        with pytest.raises((TypeError, RuntimeError, ValueError)):
            approximate(model, event, ot.AbdoRackwitz)
    with pytest.warns(otf.FatigueWarning, match="stands for 5 details"):
        model.getFailureFunction("A", 150.0)
