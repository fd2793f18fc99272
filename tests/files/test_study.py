"""A study file builds the objects that it describes."""

import math
import shutil
from pathlib import Path

import numpy as np
import openturns as ot
import pytest

import ot_fatigue as otf

NORTH, SOUTH = 'name = "north"', 'name = "south"'
SAME_C = 'crack.C = { distribution = "lognormal", mean = 2.5e-13, cov = 0.5, correlation = 0.4 }'
OPENED = ("horizon = 100", "horizon = 100\nopened = 1970-01-01")


def sample(model, size=40_000):
    ot.RandomGenerator.SetSeed(1)
    distribution = model.getDistribution()
    return dict(zip(distribution.getDescription(), np.array(distribution.getSample(size)).T, strict=True))


def correlation(values, first, second):
    return np.corrcoef(values[first], values[second])[0, 1]


def test_a_study_fails_where_the_closed_form_of_the_paris_law_does(study):
    model = study().model()
    means = model.getDistribution().getMean()
    life = 2 * (0.2**-0.5 - 20**-0.5) / (2.5e-13 * (1.12 * 30 * math.sqrt(math.pi)) ** 3 * 300_000)
    before, after = (model.getFailureFunction("north", life * factor)(means)[0] for factor in (0.999, 1.001))
    assert before > 0 > after


def test_the_prior_always_exists_and_has_no_events(study):
    read = study()
    assert read.scenarios == ["prior", "seen"]
    assert read.model("prior").events == ()
    assert [type(event) for event in read.model("seen").events] == [otf.NoDetection, otf.Measured]


def test_members_share_the_declarations_that_they_do_not_override(study):
    values = sample(study((SOUTH, f"{SOUTH}\ncrack.critical_size = 10.0")).model())
    assert correlation(values, "C[north]", "C[south]") == pytest.approx(0.4, abs=0.03)


def test_an_override_is_independent_even_when_written_alike(study):
    values = sample(study((SOUTH, f"{SOUTH}\n{SAME_C}")).model())
    assert correlation(values, "C[north]", "C[south]") == pytest.approx(0, abs=0.03)


def test_a_group_is_one_declaration_and_a_count_has_a_copy_for_each_detail(study):
    group = """[group.welds]
    stress_factor = { distribution = "normal", mean = 1.0, std = 0.1, correlation = 0.7 }
    crack.critical_size = 15.0
    corrosion = { rate = 0.002 }
    """
    north, south = f'{NORTH}\ngroup = "welds"\ncount = 2', f'{SOUTH}\ngroup = "welds"\ncrack.m = 3.1'
    model = study((NORTH, north), (SOUTH, south), more=group).model()
    values = sample(model)
    for other in ("stress_factor[north #2]", "stress_factor[south]"):
        assert correlation(values, "stress_factor[north #1]", other) == pytest.approx(0.7, abs=0.02)
    assert [(each.damage.m, each.damage.critical_size) for each in model.members] == [(3.0, 15.0), (3.1, 15.0)]
    assert {each.corrosion for each in model.members} == {otf.Corrosion(0.002)}


def test_a_named_repair_is_one_declaration_across_events(study):
    more = """[[scenario]]
    name = "twice"
    events = [
      { time = 20, kind = "repair", members = ["north"], repair = "plate" },
      { time = 40, kind = "repair", members = ["south"], repair = "plate" },
    ]
    [repair.plate]
    size = { distribution = "uniform", mean = 0.2, std = 0.05, correlation = 0.8 }
    crack.C = { distribution = "lognormal", mean = 1e-13, cov = 0.2 }
    """
    values = sample(study(more=more).model("twice"))
    sizes = "initial_size[north, event 0]", "initial_size[south, event 1]"
    assert correlation(values, *sizes) == pytest.approx(0.8, abs=0.02)
    assert values["C[north, event 0]"].mean() == pytest.approx(1e-13, rel=0.01, abs=0)


RANDOM_M = 'm = { distribution = "normal", mean = 3.0, std = 0.1 }\n'


def test_ln_c_is_correlated_with_m_as_stated(study):
    dependence = 'dependence = [{ between = ["ln C", "m"], correlation = -0.9 }]'
    values = sample(study(("m = 3.0", RANDOM_M + dependence), (", correlation = 0.4", "")).model())
    assert np.corrcoef(np.log(values["C[north]"]), values["m[north]"])[0, 1] == pytest.approx(-0.9, abs=0.01)


def test_a_named_copula_gives_its_kendall_tau(study):
    dependence = 'dependence = [{ between = ["C", "m"], copula = "ClaytonCopula", parameters = [2.0] }]'
    values = sample(study(("m = 3.0", RANDOM_M + dependence), (", correlation = 0.4", "")).model(), 3000)
    pairs = ot.Sample(np.column_stack([values["C[north]"], values["m[north]"]]))
    assert pairs.computeKendallTau()[0, 1] == pytest.approx(2 / (2 + 2), abs=0.03)


def test_load_keys_a_formula_and_any_distribution_reach_the_model(study):
    more = """[load]
    scale = { distribution = "Beta", parameters = [2, 2, 0.8, 1.2] }
    traffic_volume = { distribution = "gamma", mean = 1.5, cov = 0.2 }
    [system]
    cut_sets = [["north", "south"]]
    """
    model = study(('kind = "constant", value = 1.12', 'kind = "formula", formula = "1 + a / 50"'), more=more).model()
    values = sample(model)
    assert values["load_scale"].std() == pytest.approx(0.4 / math.sqrt(20), rel=0.02)
    assert values["traffic_volume"].mean() == pytest.approx(1.5, rel=0.01)
    assert model.damage.geometry(np.array([5.0])) == pytest.approx(1.1)
    assert model.cut_sets == [["north", "south"]]


def test_dates_are_ages_in_years_of_365_days(study):
    read = study(
        OPENED, ("time = 20,", "time = 1990-01-01,"), ("times = [30,", "age = 2000-01-01\ntimes = [1971-01-01,")
    )
    assert read.model("seen").events[0].time == (20 * 365 + 5) / 365
    assert read.settings.times[0] == 1
    assert read.model("prior").age == read.model("seen").age == (30 * 365 + 7) / 365


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_encodings_and_line_ends_read_the_same(tmp_path, base, encoding, line_end):
    (path := tmp_path / "s.toml").write_bytes(base.replace("Two", "Zwölf").replace("\n", line_end).encode(encoding))
    read = otf.read_study(path)
    assert (read.title, read.settings.times, read.scenarios) == ("Zwölf welds", (30, 60, 100), ["prior", "seen"])


def test_spectra_follow_corrosion(study):
    read = study((NORTH, f"{NORTH}\ncorrosion = {{ rate = 0.005, start = 10 }}"))
    assert read.spectra(50)["north"].ranges == pytest.approx([30 / (1 - 0.005 * 40)])
    assert read.spectra()["north"].ranges == pytest.approx([30 / (1 - 0.005 * 90)])


def test_a_result_carries_the_title_and_the_settings_of_the_call(study):
    result = study(OPENED).run("prior", method="form", horizon=150)
    assert (result.title, result.opened, result.horizon) == ("Two welds", "1970-01-01", 150)
    assert [(name, each.method) for name, each in result.scenarios.items()] == [("prior", "form")]


def test_a_study_shows_as_text_in_a_notebook_without_running_its_script(study, tmp_path):
    (tmp_path / "model.py").write_text("raise SystemExit('it was run')")
    bridge = '[bridge]\nscript = "model.py"\nunits = "kN, m"\n[track.a]\nrails = [{ nodes = [1, 2], share = 1 }]\n'
    more = bridge + '[[traffic]]\nvehicle = "FLM3"\nper_day = 5\n[[member]]\nelements = "all"\n'
    shown = study(("Two welds", "<b>Two</b>"), more=more)._repr_html_()
    assert "&lt;b&gt;Two" in shown and ">seen<" in shown and "once the bridge is solved" in shown


@pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")
def test_a_study_knows_the_files_that_it_reads_and_which_have_changed(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "copy")
    for name, others in {
        "paris": {"factor.json"},
        "lines": {"axles.csv", "line.csv"},
        "monitored": {"girder.py", "update.json"},
        "logged": {"strain.csv", "log.csv"},
    }.items():
        study = otf.read_study(folder / f"{name}.toml")
        assert {path.name for path in study.inputs} == {f"{name}.toml", *others}
    assert study.changed_inputs() == []
    (folder / "log.csv").write_text("emptied")
    assert study.changed_inputs() == [folder / "log.csv"]
    compared = otf.Comparison(folder / "monitored.toml").inputs
    assert {path.name for path in compared} == {"monitored.toml", "girder.py", "line.csv", "strain.csv"}


def test_a_plan_carries_the_doubts_about_its_inputs(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "copy")
    text, factor = (folder / "risk.toml").read_text(), 'stress_factor = { file = "factor.json" }'
    (folder / "risk.toml").write_text(text.replace("[45.0]", "[30.0]").replace("\n\n[tech", f"\n{factor}\n[tech"))
    with pytest.warns(otf.FatigueWarning):
        study = otf.read_study(folder / "risk.toml")
        plans = study.optimise(search=False), study.schedule("eddy", horizon=25)
    assert all("3 ratios from 3 gauges" in plan.warnings[0] for plan in plans)
