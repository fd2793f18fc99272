"""`schedule`, `optimise` and `fit`, as their user meets them."""

import json
import math
import re
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import ot_fatigue as otf
from ot_fatigue.cli import app

ROOT = Path(__file__).parents[2]
STIFFENERS = (ROOT / "tests/reference/stiffeners.toml").read_text()
RIB = (ROOT / "examples/stiffening_rib.toml").read_text()
CALUMET = (ROOT / "examples/calumet_planning.toml").read_text().replace("[risk]", "[risk]\nsamples = 10000")
TRIALS = "depth,seen\n0.01,miss\n0.02,miss\n0.02,hit\n0.03,hit\n0.03,miss\n0.04,hit\n0.06,hit\nNA,hit\n0,hit\n0.05,\n"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def call(command, text, *arguments):
    Path("input").write_text(text)
    done = CliRunner().invoke(app, [*command.split(), "input", *arguments, "--json", "o.json"], catch_exceptions=False)
    return done, json.loads(Path("o.json").read_text()) if Path("o.json").exists() else None


def test_a_schedule_has_dates_chances_and_its_curve():
    study = STIFFENERS.replace("[analysis]", "[analysis]\nopened = 1980-07-01")
    done, data = call("schedule", study, "--technique", "ultrasonic", "--scenario", "clear", "--plot", "s.png")
    assert (done.exit_code, data["format"], data["start"]) == (0, 1, 33)
    first = data["visits"][0]
    assert data["inspections"][0] == first["time"] > 33
    assert int(first["date"][:4]) == int(1980.5 + first["time"] * 365 / 365.25)
    assert first["date"][:7] in done.stdout
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")


def test_a_target_that_is_lost_gives_its_year_and_no_schedule():
    done, data = call("schedule", STIFFENERS, "--technique", "ultrasonic", "--member", "south")
    assert (done.exit_code, data["inspections"], data["status"]) == (1, None, "lost")
    assert f"lost at {data['lost_at']:.1f} years" in done.stderr


def test_the_rib_s_front_is_listed_and_drawn():
    done, data = call("optimise", RIB, "--plot", "rib.svg")
    assert (done.exit_code, [plan["name"] for plan in data["plans"]]) == (0, ["A1", "A2", "B1", "B2"])
    assert f"{data['front'][-1]['expected_life']:.2f}" in done.stdout
    assert "Plan B2" in Path("rib.svg").read_text()


def test_stated_policies_are_valued_from_a_scenario():
    done, data = call("optimise", CALUMET, "--scenario", "clear", "--no-search", "--plot", "p.png")
    assert (done.exit_code, data["start"], data["policies"][0]["times"]) == (0, 50, list(range(60, 150, 10)))
    assert data["ranking"][0]["member"] == "13"


@pytest.mark.parametrize(
    ("study", "old", "new", "words"),
    [
        (RIB, "repair = 100000", "repair = -1", r"\[costs\].*cost of repair must be zero or more"),
        (RIB, "[0.30]", "[1.3]", 'plan "A1".*at most 1, not 1.3'),
        (RIB, "[0.1, 0.9]", "[0.1, 9]", "maintenance.*at most 1, not 9"),
        (RIB, "gamma_process = { rate = 1.0 }", "", "Add gamma_process"),
        (RIB, "[costs]", "[costs]\ndiscount_rate = 0.02", "does not discount"),
        (CALUMET, 'repair = "as_new"', 'repair = "asnew"', r'\[risk\].*Did you mean "as_new"'),
        (CALUMET, ", fine = 1200", "", 'none for inspection with "fine"'),
        (CALUMET, '["13", "27"]', '["13", "72"]', 'policy "13 and 27": no member "72"'),
        (STIFFENERS, "", "", "nothing to optimise"),
    ],
)
def test_a_bad_plan_is_refused_with_its_place(study, old, new, words):
    done, data = call("optimise", study.replace(old, new))
    assert (done.exit_code, data) == (2, None)
    assert re.search(words, done.stderr)


def test_a_curve_fitted_in_inches_pastes_in_mm():
    done, data = call("fit pod", TRIALS, "--size", "depth", "--found", "seen", "--unit", "in", "--plot", "p.png")
    assert [each["rows"] for each in data["left_out"]] == [[9], [11], [10]]
    Path("s.toml").write_text(STIFFENERS + done.stdout[done.stdout.index("[technique") :])
    pod = otf.read_study("s.toml").techniques["fitted"].pod
    assert pod(25.4 * data["a90"]) == pytest.approx(0.9, abs=1e-4)


def test_no_block_is_printed_without_units():
    done, data = call("fit pod", TRIALS, "--size", "depth", "--found", "seen")
    assert (done.exit_code, data["block"], "[technique" in done.stdout, "--unit" in done.stdout) == (
        0,
        None,
        False,
        True,
    )


def test_fitted_growth_pastes_only_with_all_of_its_units():
    rows = [
        f"{n},"
        + ",".join(f"{(2**-0.5 - 0.5 * c * (80 * math.sqrt(math.pi)) ** 3 * n) ** -2:.6f}" for c in (2e-13, 3e-13))
        for n in range(0, 1_000_001, 100_000)
    ]
    table, stated = "\n".join(["N,x,y", *rows]), ["--cycles", "N", "--unit", "mm", "--stress-range", "80"]
    done, data = call("fit growth", table, *stated)
    assert (data["C"], data["block"], "--cycle-unit" in done.stdout) == (None, None, True)
    done, data = call("fit growth", table, *stated, "--cycle-unit", "1", "--plot", "g.png")
    crack = tomllib.loads(done.stdout[done.stdout.index("[crack]") :])["crack"]
    assert (crack["m"], crack["C"]["mean"] / 2.5e-13) == pytest.approx((3, 1), abs=0.03)


@pytest.mark.parametrize(
    "study", [CALUMET, (ROOT / "examples/calumet.toml").read_text() + CALUMET[CALUMET.index("[costs]") :]]
)
@pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")
def test_a_plan_is_checked_without_solving(study):
    Path("s.toml").write_text(study.replace('technique = "fine", times', 'technique = "fin", times'))
    with pytest.raises(otf.InputError, match=r'\[risk\].*Did you mean "fine"'):
        otf.read_study("s.toml").check()
