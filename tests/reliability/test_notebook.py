"""Models and results show as tables in Jupyter."""

import dataclasses
import warnings
from xml.etree import ElementTree

import openturns as ot
import pytest
from IPython.core.formatters import DisplayFormatter

import fe_models as fe
import ot_fatigue as otf
from tests.reliability.studies import RANDOM_SIZE, exact_beta, law, member

MARKUP = "<script>alert(1)</script> $x$ & \x1b[31m"
PROBE = otf.Technique(ot.Exponential(1.0), sizing_error=ot.Normal(0.0, 0.2))


def page(value):
    return ElementTree.fromstring(f"<div>{DisplayFormatter().format(value)[0]['text/html']}</div>")


def rows(value):
    return [["".join(cell.itertext()) for cell in row] for row in page(value).iter("tr")]


def run(models, times, **settings):
    analysis = otf.FatigueAnalysis(models, times, **settings)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", otf.FatigueWarning)
        analysis.run()
    return analysis.getResult()


def test_a_model_shows_its_members_variables_and_events_by_the_numbers_that_its_functions_take():
    events = [otf.NoDetection(20, "all", PROBE), otf.Measured(30, ["B"], PROBE, 0.7)]
    shown = rows(otf.FatigueModel([member("A"), member("B", 31.0)], RANDOM_SIZE, events=events))
    assert ["B", "", "1", "ParisLaw", "31", "400,000"] in shown
    assert ["C", "LogNormal, mean 2.2e-13, std 9.9e-14", "0.5", "2"] in shown
    assert ["1", "30", "measured", "B", "size 0.7"] in shown


def test_a_result_shows_the_closed_form_s_indices_and_tells_a_life_past_the_horizon_from_a_number():
    shown = rows(run(otf.FatigueModel([member("A"), member("idle", 1.0)], law()), [60, 90], method="integration"))
    assert ["prior", *(f"{beta:.2f}" for beta in exact_beta([60, 90]))] in shown
    assert ["idle", "> 90"] in shown


def test_a_failed_method_and_its_warning_show_with_the_result():
    events = [otf.Measured(1, ["A"], PROBE, 20.0)]
    text = "".join(page(run(otf.FatigueModel([member()], RANDOM_SIZE, events=events), [60])).itertext())
    assert "FAILED: the method found no trustworthy number" in text
    assert "all but impossible" in text


def test_scenarios_with_other_members_show_side_by_side():
    models = [otf.FatigueModel([member(name)], law(), name=f"with {name}") for name in "AB"]
    assert next(row for row in rows(run(models, [60], method="form")) if row[0] == "A")[2] == "-"


def test_markup_in_names_stays_text():
    model = otf.FatigueModel([member(MARKUP)], law(), name=MARKUP, description=MARKUP)
    result = dataclasses.replace(run(model, [60], method="form"), title=MARKUP)
    for value in (model, model.members[0], result):
        assert page(value).find(".//script") is None
        assert any(MARKUP.replace("\x1b", "\\x1b") in row for row in rows(value))


def test_a_thousand_members_make_a_short_table_that_says_what_it_leaves_out():
    model = otf.FatigueModel([member(f"M{k}") for k in range(1000)], law())
    assert len(rows(model)) < 50
    assert ["and 970 more"] in rows(model)
    assert len(repr(model)) < 100


def test_a_law_shows_its_parts_by_the_names_of_their_variables():
    crack = otf.CrackGrowth.named("JCSS", initial_size=0.15, critical_size=20.0, geometry=otf.EdgeCrack(300.0))
    shown = dict(rows(crack))
    assert set(crack.variables()) - {"dead_load"} <= set(shown)
    assert shown["geometry.width"] == "300"


@pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")
def test_plans_show_their_visits():
    model = otf.FatigueModel([member(stress=30.0)], RANDOM_SIZE)
    schedule = otf.InspectionSchedule(model, PROBE, horizon=60)
    policy = otf.Policy(name="decennial", interval=10, technique="probe")
    costs = otf.Costs(inspection=1, repair=10, failure=1000)
    risk = otf.RiskAnalysis(model, costs, {"probe": PROBE}, otf.RepairMethod(0.2), [policy], samples=5000, horizon=40)
    schedule.run()
    risk.run()
    times = schedule.getResult().getInspectionTimes()
    assert times
    assert [float(row[0]) for row in rows(schedule.getResult())[1 : 1 + len(times)]] == pytest.approx(times, abs=0.01)
    assert ["decennial", "10, 20, 30", "probe", "all"] in [row[:4] for row in rows(risk.getResult())]


def test_traffic_and_the_deterministic_check_show_a_row_each():
    loading = otf.BridgeLoading(None, [otf.Traffic(fe.Vehicle([0, 2], [100, 100]), per_day=40, until=60)])
    assert rows(loading)[1] == ["1", "2 axles", "main", "40", "-", "0", "60", "0"]
    checked = rows(otf.assess(otf.FatigueModel([member(stress=20.0)], otf.MinerRule(3.0, 1e12)), 100))
    assert dict(zip(*checked, strict=True))["miner_sum"] == f"{100 * 400_000 * 20**3 / 1e12:.4g}"
