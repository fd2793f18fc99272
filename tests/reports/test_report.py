"""What the reports say, for every kind of study, plan and fit."""

import dataclasses
import hashlib
import json
import re
from pathlib import Path

import openturns as ot
import pytest

import ot_fatigue as otf
from ot_fatigue.reports.drawings import LifeScale
from ot_fatigue.reports.html.analysis import analysis_page
from ot_fatigue.reports.html.page import Absent, Figure
from ot_fatigue.reports.html.subject import Subject
from ot_fatigue.reports.tables import Table
from tests.reports.support import TESTS, Report, call, copy_studies

pytestmark = pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")
STIFFENERS = (TESTS / "reference/stiffeners.toml").read_text()


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    copy_studies(tmp_path)


def page_of(text, scenarios=None, **settings):
    Path("s.toml").write_text(text)
    study = otf.read_study("s.toml")
    result = study.run(scenarios, **settings)
    return result, analysis_page(result, Subject(study))


def blocks(page, kind):
    return [block for section in page.sections for block in section.blocks if isinstance(block, kind)]


def graphs(page):
    return {graph.getTitle(): graph for figure in blocks(page, Figure) for graph in figure.graphs}


def test_the_next_inspection_is_the_first_of_the_reference_schedule():
    reference = json.loads((TESTS / "reference/stiffeners.schedule.json").read_text())
    result, page = page_of(STIFFENERS, "prior", method="integration")
    _, life, _, visit = page.facts
    assert life.value == f"{result.getFatigueLife():.1f} years"
    assert float(visit.value.removeprefix("By age ")) == pytest.approx(reference["inspections"][0], abs=0.2)


def test_the_worst_history_leads_with_its_files_checksums():
    assert call("run", "paris.toml", "--report", "r.html", "--json", "r.json").exit_code == 0
    report, scenarios = Report("r.html"), json.loads(Path("r.json").read_text())["scenarios"]
    name = min(("seen", "found"), key=lambda name: scenarios[name]["system"]["life"])
    system = scenarios[name]["system"]
    assert f'These figures are for scenario "{name}"' in report.text
    assert report.after("Governing member") == scenarios[name]["ranking"][0]
    assert report.after("Remaining life") == f"{system['remaining_life']:.1f} years"
    assert int(report.after("Next inspection")[-4:]) == pytest.approx(1990 + system["life"], abs=1.5)
    assert {"before updating", "after updating", "± 2 standard errors", "90% band", "repair"} <= set(report.drawn)
    sums = [hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in ("paris.toml", "factor.json")]
    assert [report.after("paris.toml"), report.after("factor.json")] == sums
    assert hashlib.sha256("".join(sums).encode()).hexdigest()[:16] in report.texts
    assert str(Path.cwd()) not in report.text


@pytest.mark.parametrize(
    ("name", "drawn", "tables", "absent"),
    [
        ("sn", [], ["Deterministic check", "Cut sets", "Importance factors"], ["influence lines"]),
        ("gamma", [], [], ["influence lines", "Gamma process has no random variables"]),
        ("lines", ["Influence lines"], ["Traffic", "Importance factors"], []),
        ("truss", ["Members by life", "Influence lines"], ["The structural model", "Importance factors, by form"], []),
        ("script", ["Members by life", "Influence lines"], ["Importance factors, by form"], []),
        ("monitored", ["Members by life", "Loading through the years"], ['Events of scenario "updated"'], []),
    ],
)
def test_each_kind_of_study_has_all_that_applies_to_it(name, drawn, tables, absent):
    # Dynamics would only slow the many runs of the uncertain model.
    _, page = page_of(re.sub("dynamics = .*", "", Path(f"{name}.toml").read_text()))
    assert all(any(title.startswith(each) for title in graphs(page)) for each in [*drawn, "Stress spectra"])
    assert all(any(table.title.startswith(each) for table in blocks(page, Table)) for each in tables)
    reasons = [block.text for block in blocks(page, Absent)]
    assert len(reasons) == len(absent), reasons
    assert all(words in reason for words, reason in zip(absent, reasons, strict=True))
    assert any(graph.getYTitle().startswith("Crack") for graph in graphs(page).values()) == (name != "sn")


def test_a_member_is_drawn_where_its_element_is():
    _, page = page_of(Path("monitored.toml").read_text(), "prior")
    bridge = graphs(page)["Members by life"]
    (member,) = (each for each in bridge.getDrawables() if each.getLegend().endswith("years"))
    span = bridge.getDrawables()[0].getData().getMax()[0]
    assert [point[0] / span for point in member.getData()] == pytest.approx([0.25, 0.5])


def test_a_shorter_life_is_darker_and_thicker():
    scenario = otf.read_result("result.json").getScenario("prior")
    curves = {str(life): dataclasses.replace(scenario.system, life=life, life_status="ok") for life in (40, 50, 70, 95)}
    curves["safe"] = dataclasses.replace(scenario.system, life=None, life_status="past_horizon")
    scale = LifeScale(dataclasses.replace(scenario, members=curves), 100)
    looks = [scale.look(curve) for curve in curves.values()]
    greys = [ot.Point(list(ot.Drawable.ConvertToRGB(look.colour))).dot([0.299, 0.587, 0.114]) for look in looks]
    assert greys == sorted(set(greys))
    assert [look.width for look in looks] == sorted({look.width for look in looks}, reverse=True)
    assert [look.label for look in looks[::2]] == ["under 46 years", "60 to 80 years", "over 100 years"]


@pytest.mark.parametrize(
    ("old", "new", "value", "words"),
    [
        ("[technique.eddy]\ndetectable_size", "[technique.eddy]\nsizing_error", "Not given", "Add a [technique.NAME]"),
        ("[45.0]", "[5.0]", "None needed", "does not replace"),
        ("[45.0]", "[70.0]", "By age", "chance of finding a crack"),
    ],
)
def test_a_next_inspection_is_given_or_explained(old, new, value, words):
    _, page = page_of(Path("risk.toml").read_text().partition("[costs]")[0].replace(old, new), method="integration")
    assert page.facts[-1].value.startswith(value)
    assert words in page.summary[1].text


def test_a_life_that_ended_before_the_last_event_is_an_alarm():
    late = '[[scenario]]\nname = "late"\nevents = [{ time = 50, kind = "repair", members = "all", size = 0.1 }]'
    text = Path("risk.toml").read_text().partition("[costs]")[0].replace("age = 20", "") + late
    _, page = page_of(text, "late", method="integration")
    assert (page.facts[-1].value, page.facts[-1].tone) == ("Overdue", "bad")
    assert ["OVERDUE" in page.alarms[0], "cannot hold the target" in page.alarms[1]] == [True, True]


def test_a_failed_method_leads_and_each_missing_number_has_its_own_word():
    result = otf.read_study("risk.toml").run(method="integration", times=[20, 40, 60])
    good, nothing = result.getScenario(), (None,) * 3
    statuses = ("too_safe", "failed", "certain")
    lost = dataclasses.replace(
        good.system, beta=nothing, probability=nothing, status=statuses, life=None, life_status="failed"
    )
    safe = dataclasses.replace(good.system, life=None, life_status="past_horizon")
    broken = dataclasses.replace(
        good, system=lost, members={"north": lost, "south": safe}, ranking=(), warnings=("odd.",)
    )
    otf.write_report(dataclasses.replace(result, scenarios={"fine": good, "broken": broken}), "r.html")
    report = Report("r.html")
    assert 'FAILED for all or part of scenario "broken"' in report.alarms[0]
    assert report.texts.index(report.alarms[0]) < report.texts.index("1 warning") < report.texts.index("Remaining life")
    assert [report.after(label) for label in ("Life of the bridge", "Next inspection")] == ["FAILED", "Not given"]
    assert {"too safe", "FAILED", "certain", "> 60"} <= set(report.texts)
    assert {"too safe to resolve", "method failed", "certain failure"} <= set(report.drawn)


def test_models_built_in_python_have_their_cracks_and_their_next_inspection():
    model = otf.read_study("risk.toml").model()
    model = dataclasses.replace(model, events=[otf.NoDetection(20, "all", otf.Technique(detectable_size=1.0))], name="")
    analysis = otf.FatigueAnalysis(model, horizon=60, method="integration")
    analysis.run()
    page = analysis_page(analysis.getResult(), Subject(model))
    assert page.facts[-1].value.startswith("By age")
    assert "before updating" in graphs(page)["The bridge"].getLegends()
    assert graphs(page)["north"].getYTitle() == "Crack size (mm)"


def test_a_result_that_the_study_did_not_give_is_not_passed_off_as_its_own():
    study = otf.read_study("sn.toml")
    otf.write_result(study.run("prior"), "saved.json")
    otf.write_report(otf.read_result("saved.json"), "own.html", study)
    otf.write_report(otf.read_result("saved.json"), "other.html", otf.read_study("sn.toml"))
    said = ["not solved from this reading" in Path(name).read_text("utf-8") for name in ("own.html", "other.html")]
    assert said == [False, True]


def test_a_report_is_of_its_own_study_as_that_was_read():
    study = otf.read_study("risk.toml")
    schedule = study.schedule("eddy")
    with pytest.raises(otf.InputError, match="other members"):
        otf.write_report(otf.read_study("sn.toml").run(), "r.html", study)
    with pytest.raises(otf.InputError, match="an input of the report"):
        otf.write_report(schedule, "risk.toml", study)
    with pytest.raises(otf.InputError, match="no report of a Study"):
        otf.write_report(study, "r.html")
    Path("risk.toml").write_text(Path("risk.toml").read_text().replace("45.0", "4.5"))
    otf.write_report(schedule, "r.html", study)
    assert "risk.toml was CHANGED" in Report("r.html").alarms[0]


@pytest.mark.parametrize(
    ("arguments", "label", "value"),
    [
        ("schedule risk.toml --technique eddy", "Visits", lambda data: len(data["inspections"])),
        ("optimise risk.toml --no-search", "Policy", lambda data: data["cheapest_meeting_target"]["name"]),
        ("optimise gamma.toml --no-search", "Left alone", lambda data: f"{data['life_without_maintenance']:.1f} years"),
        ("fit pod trials.csv --size depth --found hit", "a90/95", lambda data: f"{data['a90_95']:.3g} mm"),
        (
            "fit growth series.csv --size length --cycles cycles --specimen specimen",
            "Exponent",
            lambda data: f"m = {data['m']:.3f}",
        ),
        ("model-factor monitored.toml", "Mean", lambda data: f"{data['model_factor']['mean']:.3f}"),
        ("update-model monitored.toml modes.json", "Least MAC", lambda data: "1.000"),
    ],
)
def test_plans_and_fits_lead_with_their_answers(arguments, label, value):
    Path("risk.toml").write_text(Path("risk.toml").read_text().replace("[45.0]", "[36.0]"))
    done = call(*arguments.split(), "--json", "o.json", "--report", "r.html")
    report = Report("r.html")
    assert (done.exit_code, report.alarms) == (0, [])
    assert report.after(label) == str(value(json.loads(Path("o.json").read_text())))
    assert {"Prepared", "Checked", "Signature"} <= set(report.texts)
    assert report.drawn
    for name in re.findall(r"\w+\.(?:toml|csv|json)", arguments):
        assert hashlib.sha256(Path(name).read_bytes()).hexdigest() in report.texts
    for warning in re.findall(r"^Warning: .(.*)", done.stderr, re.M):
        assert warning in report.text


@pytest.mark.parametrize(
    ("arguments", "status", "alarm"),
    [
        (["schedule", "s.toml", "--technique", "ultrasonic", "--member", "south"], 1, "it is LOST"),
        (["optimise", "risk.toml", "--no-search"], 0, "NO policy meets the target"),
        (["calibrate", "risk.toml", "--curve", "BS 7608 F2"], 1, "The calibration FAILED"),
    ],
)
def test_a_plan_or_fit_that_is_not_to_be_used_says_so_first(arguments, status, alarm):
    Path("s.toml").write_text(STIFFENERS)
    assert call(*arguments, "--report", "r.html").exit_code == status
    assert alarm in Report("r.html").alarms[0]
    assert "To use it" not in Report("r.html").text


def test_measured_modes_have_a_report_with_their_file():
    otf.write_report(otf.read_modes("modes.csv"), "r.html", inputs=["modes.csv"])
    assert Report("r.html").after("Mode 1") == "6.750 Hz"
    assert "Mode 2, 27.300 Hz" in Report("r.html").drawn


@pytest.mark.parametrize("criterion", ["annual", "cumulative"])
def test_a_repair_that_is_still_to_come_is_an_alarm_and_puts_off_no_inspection(criterion):
    text = STIFFENERS.split("[[scenario]]")[0].replace("[analysis]", f'[analysis]\nage = 20\ncriterion = "{criterion}"')
    text += '[[scenario]]\nname = "planned"\nevents = [{ time = 95, kind = "repair", members = "all", size = 0.05 }]'
    result, page = page_of(text, "planned", method="integration")
    assert float(page.facts[-1].value.removeprefix("By age ")) == pytest.approx(result.getFatigueLife(), abs=0.1)
    assert [alarm[:60] for alarm in page.alarms] == ["These figures count on an event that has NOT yet happened: r"]
