"""Against answers from solvers that use neither OpenTURNS nor OpenSees."""

import json
import warnings
from functools import cache

import pytest

import ot_fatigue as otf
from ot_fatigue.files.results import result_json
from tests.fe_models.support import needs_opensees
from tests.reference.compare import result_faults
from tests.reliability.studies import REFERENCE

STUDIES = ["calumet", "samseung", "stiffeners", pytest.param("pratt", marks=needs_opensees)]


@cache
def run(name, method=None, scenarios=None, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", otf.FatigueWarning)
        result = otf.read_study(REFERENCE / f"{name}.toml").run(scenarios, method=method, **settings)
    return json.loads(result_json(result))


def gaps(method, scenario, members=None, **settings):
    """Each index's distance from calumet's reference."""
    got = run("calumet", method, scenario, **settings)["scenarios"][scenario]
    want = json.loads((REFERENCE / "calumet.json").read_text())["scenarios"][scenario]
    pairs = [(got["members"][name], want["members"][name]) for name in members or want["members"]]
    pairs += [] if members else [(got["system"], want["system"])]
    return [abs(a - b) for x, y in pairs for a, b in zip(x["beta"], y["beta"], strict=True) if b is not None and b < 6]


@pytest.mark.parametrize("name", STUDIES)
def test_the_default_method_meets_the_reference_at_full_precision(name):
    result = run(name)
    assert list(result_faults(result, REFERENCE / f"{name}.json")) == []
    for scenario in result["scenarios"].values():
        assert scenario["method"] == "importance_sampling"
        for curve in [*scenario["members"].values(), scenario["system"]]:
            pairs = zip(curve["beta"], curve["standard_error"], strict=True)
            assert all(error <= 0.01 for beta, error in pairs if beta is not None and -2 <= beta <= 5)


@pytest.mark.parametrize("name", STUDIES)
def test_integration_meets_the_reference_exactly(name):
    assert list(result_faults(run(name, "integration"), REFERENCE / f"{name}.json", exact=True)) == []


def test_a_whole_bridge_is_integrated_without_being_asked():
    result = run("whole_bridge")
    assert {scenario["method"] for scenario in result["scenarios"].values()} == {"integration"}
    assert list(result_faults(result, REFERENCE / "whole_bridge.json", exact=True)) == []


@pytest.mark.parametrize(("method", "tolerance"), [("form", 0.05), ("sorm", 0.02), ("msr", 0.05)])
def test_approximations_are_close_before_updating(method, tolerance):
    assert max(gaps(method, "prior")) <= tolerance


@pytest.mark.parametrize("scenario", "123456")
def test_form_stays_near_after_updating(scenario):
    assert max(gaps("form", scenario, ("13", "27"))) <= 0.2


@pytest.mark.parametrize(("scenario", "published"), [("1", 88.8), ("2", 97.9), ("3", 92.5)])
def test_msr_comes_nearer_to_the_papers_lives_than_the_exact_answer_does(scenario, published):
    result = run("calumet", "msr", scenario, times=(100,))["scenarios"][scenario]
    exact = json.loads((REFERENCE / "calumet.json").read_text())["scenarios"][scenario]["members"]["13"]["life"]
    assert abs(result["members"]["13"]["life"] - published) < abs(exact - published)
    assert any("only to follow the paper" in warning for warning in result["warnings"])


def test_the_updated_variables_agree_between_sampling_and_integration():
    sampled, exact = (run("calumet", method, "9")["scenarios"]["9"]["variables"] for method in (None, "integration"))
    assert sampled.keys() == exact.keys() >= {"load_scale", "C[13]", "initial_size[13]", "initial_size[27, event 2]"}
    for name, update in exact.items():
        for moment in ("mean", "std"):
            assert abs(sampled[name][moment] - update[moment]) < 0.05 * update["prior_std"], name
    assert exact["initial_size[13]"]["mean"] > 2 * exact["initial_size[13]"]["prior_mean"]
