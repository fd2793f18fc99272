"""Schedules against a reference, the ordinary analysis and a plain simulation."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtri

import ot_fatigue as otf
from ot_fatigue.planning.schedule import InspectionSchedule
from tests.planning.welds import EYE, HORIZON, RANGES, Bridges, model
from tests.reliability.studies import RANDOM_SIZE, member, solve

REFERENCE = Path(__file__).parents[1] / "reference"


def plan(bridge, technique=EYE, **options):
    schedule = InspectionSchedule(
        bridge, technique, **{"horizon": HORIZON, "target_beta": 2.2, "precision": 0.03} | options
    )
    schedule.run()
    return schedule.getResult()


def test_the_reference_schedule_is_matched():
    expected = json.loads((REFERENCE / "stiffeners.schedule.json").read_text())
    schedule = otf.read_study(REFERENCE / "stiffeners.toml").schedule(expected["technique"], "prior")
    assert schedule.getInspectionTimes() == pytest.approx(expected["inspections"], rel=0.02)


@pytest.mark.parametrize(
    "options",
    [{}, {"each_member": True}, {"criterion": "annual", "target_beta": 3.0}, {"each_member": True, "members": ["b"]}],
)
def test_simulated_bridges_are_at_the_target_and_show_cracks_as_often_as_said(options):
    horizon = 50 if "criterion" in options else HORIZON
    result = plan(model(events=[otf.NoDetection(20, ["a"], EYE)]), horizon=horizon, **options)
    bridges = Bridges(600_000)
    bridges.advance(20)
    bridges.weight *= ~bridges.found("a")
    assert result.visits
    assert result.lost_at is None
    for visit in result.visits:
        bridges.advance(visit.time)
        failure = bridges.collapse() if visit.governing is None else bridges.failure[visit.governing]
        since = visit.time - 1 if result.criterion == "annual" else -1
        chance = bridges.mean((since < failure) & (failure <= visit.time))[0] / bridges.mean(failure > since)[0]
        assert -ndtri(chance) == pytest.approx(result.target_beta, abs=0.04)
        found = np.any([bridges.found(name) for name in options.get("members", RANGES)], axis=0)
        chance, error = bridges.mean(found)
        assert abs(visit.find_probability - chance) < 3.5 * math.hypot(error, visit.find_standard_error)
        bridges.weight *= ~found


def test_an_uninspected_member_loses_the_target_when_its_own_life_ends():
    with pytest.warns(otf.FatigueWarning, match="it is lost at"):
        result = plan(model(), members=["c"])
    prior = otf.FatigueAnalysis(model(), horizon=HORIZON, target_beta=2.2, method="integration")
    prior.run()
    assert prior.getResult().getFatigueLife() < result.lost_at < 1.3 * prior.getResult().getFatigueLife("a")


def test_a_blind_technique_cannot_hold_an_annual_target():
    with pytest.warns(otf.FatigueWarning, match="it is lost at"):
        result = plan(model(), otf.Technique(detectable_size=500.0), criterion="annual", target_beta=3.0)
    assert len(result.visits) == 1
    assert result.lost_at == pytest.approx(result.visits[0].time, abs=1.0)


def test_no_visit_is_put_in_the_past():
    with pytest.warns(otf.FatigueWarning, match="overdue"):
        result = plan(model(events=[otf.NoDetection(70, ["c"], EYE)]))
    assert result.overdue_since < result.visits[0].time == 70


def test_an_annual_index_that_a_repair_restored_is_followed_from_there():
    events = [otf.Repair(55, "all", 0.6)]
    result = plan(model(events=events), criterion="annual", target_beta=3.0, horizon=100)
    due = result.visits[0].time
    analysis = otf.FatigueAnalysis(model(events=events), [54, due], method="integration")
    analysis.run()
    before, then = analysis.getResult().getCurve().annual_beta
    assert before < 3.0
    assert due > 57
    assert then == pytest.approx(3.0, abs=0.01)


def test_sampling_gives_the_same_first_visits():
    sampled = plan(model(), method="importance_sampling", horizon=70, precision=0.02)
    assert sampled.getInspectionTimes() == pytest.approx(plan(model(), horizon=70).getInspectionTimes(), rel=0.03)


def test_intervals_that_would_cheat_the_annual_index_are_refused():
    with pytest.raises(otf.InputError, match="min_interval is at least 1"):
        plan(model(), criterion="annual", min_interval=0.5)


def test_a_known_crack_ends_the_schedule_at_the_visit_that_is_sure_to_find_it():
    study = otf.read_study(REFERENCE / "stiffeners.toml")
    with pytest.warns(otf.FatigueWarning) as raised:
        schedule = study.schedule("ultrasonic", "tracked")
    life = json.loads((REFERENCE / "stiffeners.json").read_text())["scenarios"]["tracked"]["system"]["life"]
    assert schedule.getInspectionTimes() == [36]
    assert schedule.lost_at == pytest.approx(life, rel=0.01)
    assert any("almost surely find a crack" in str(each.message) for each in raised)


@pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")
@pytest.mark.parametrize("criterion", ["annual", "cumulative"])
def test_a_repair_that_is_still_to_come_does_not_hide_the_years_before_it(criterion):
    def repaired_at(time):
        return otf.FatigueModel([member(stress=30.0)], RANDOM_SIZE, age=20, events=[otf.Repair(time, "all", 0.05)])

    settings = {"horizon": 120, "target_beta": 3.7, "criterion": criterion}
    life = solve(otf.FatigueModel([member(stress=30.0)], RANDOM_SIZE, age=20), None, method="integration", **settings)
    with pytest.raises(otf.InputError, match=rf"falls to the target at {int(life.system.life)}\.\d years"):
        plan(repaired_at(life.system.life + 10), **settings)
    assert "runs past today: repair" in plan(repaired_at((20 + life.system.life) / 2), **settings).warnings[0]


def test_a_plan_that_leaves_out_the_study_s_history_says_so_unless_the_prior_is_named():
    study = otf.read_study(REFERENCE / "stiffeners.toml")
    technique = next(iter(study.techniques))
    with pytest.warns(otf.FatigueWarning, match="leaves out every inspection and repair of"):
        assert "for the prior" in study.schedule(technique, horizon=45).warnings[0]
    assert not study.schedule(technique, "prior", horizon=45).warnings
