"""Whatever is done to a valid study or table, the outcome is a result or a clear refusal.

For a longer search, set OT_FATIGUE_MUTATIONS to the number of mutants of each file.
"""

import faulthandler
import json
import os
import shlex
import shutil
import tomllib
from pathlib import Path
from random import Random

import openpyxl
import pytest
import tomli_w
from typer.testing import CliRunner

import ot_fatigue as otf
from ot_fatigue.cli import app
from tests.files.mutations import NONSENSE, is_number, mutated, places

STORED = Path(__file__).with_name("format_1")
STUDIES = {path.name: tomllib.loads(path.read_text()) for path in sorted(STORED.glob("*.toml"))}
MUTANTS = int(os.environ.get("OT_FATIGUE_MUTATIONS", "5"))
HANG = 300
"""Seconds after which a case is taken never to end, and Python stops with its traceback."""

GROWTH = "--size length --cycles cycles --specimen specimen --cycle-unit 1 --stress-range 50"
CASES = [
    *((name, f"run {name}") for name in STUDIES),
    ("sn.toml", "assess sn.toml"),
    ("lines.toml", "spectra lines.toml"),
    ("gamma.toml", "optimise gamma.toml --no-search"),
    ("risk.toml", "optimise risk.toml --no-search"),
    ("risk.toml", "schedule risk.toml --technique eddy"),
    ("monitored.toml", "model-factor monitored.toml"),
    ("monitored.toml", "update-model monitored.toml modes.json"),
    ("log.csv", "run logged.toml --scenario logged"),
    ("strain.csv", "run logged.toml --scenario prior"),
    ("strain.csv", "count strain.csv"),
    ("axles.csv", "run lines.toml"),
    ("line.csv", "run lines.toml"),
    ("trials.csv", "fit pod trials.csv --size depth --found hit"),
    ("trials.xlsx", "fit pod trials.xlsx --size depth --found hit"),
    ("series.csv", f"fit growth series.csv {GROWTH}"),
    ("modes.csv", "update-model monitored.toml modes.csv"),
    ("modes.json", "update-model monitored.toml modes.json"),
    ("update.json", "run monitored.toml --scenario updated"),
    ("factor.json", "run paris.toml --scenario prior"),
]

pytestmark = pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")


def copy_stored(folder):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    book = openpyxl.Workbook()
    for line in (STORED / "trials.csv").read_text().splitlines():
        book.active.append(line.split(","))
    book.save(folder / "trials.xlsx")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    copy_stored(tmp_path)
    monkeypatch.chdir(tmp_path)
    faulthandler.dump_traceback_later(HANG * max(MUTANTS // 5, 1), exit=True, file=2)
    yield
    faulthandler.cancel_dump_traceback_later()


def mutants(name, label, seeds):
    """Writes each in the file's place."""
    valid = Path(name).read_bytes()
    for seed in seeds:
        Path(name).write_bytes(mutated(valid, Path(name).suffix, Random(f"{label} {seed}"), [*STUDIES.values()]))
        yield seed
    Path(name).write_bytes(valid)


def outcome(command):
    """The exit status of a command that gave strict JSON, or else said why not."""
    arguments = shlex.split(command)
    done = CliRunner().invoke(app, [*arguments, "--json", "-"], env={"OT_FATIGUE_TRACEBACK": ""})
    if done.exit_code == 0:
        assert json.loads(done.stdout, parse_constant=pytest.fail)["format"] == 1
        return 0
    assert isinstance(done.exception, SystemExit) and done.exit_code in (1, 2), done.exception
    error = done.stderr[done.stderr.index("Error: ") :]
    assert "fault of its own" not in error and "not enough memory" not in error, error
    assert done.exit_code == 1 or any(name in error for name in arguments if Path(name).is_file()), error
    return done.exit_code


@pytest.mark.parametrize(("name", "command"), CASES)
def test_a_mutant_gives_a_result_or_a_refusal_that_names_the_file(name, command):
    assert outcome(command) == 0
    for seed in mutants(name, command, range(MUTANTS)):
        try:
            outcome(command)
        except AssertionError as error:
            pytest.fail(f"seed {seed}: {error}\n{Path(name).read_bytes()[:3000]!r}")


def show_result():
    try:
        result = otf.read_result("result.json")
    except otf.InputError as error:
        assert str(error).startswith("result.json: ")
        return False
    for name in ("again.csv", "again.json"):
        otf.write_result(result, name)
    assert otf.read_result("again.json") == result
    assert result._repr_html_() and result.drawReliabilityIndex().getDrawables()
    return True


def test_a_mutant_of_a_saved_result_is_refused_or_can_be_shown_and_saved():
    assert {show_result() for _ in mutants("result.json", "result", range(20 * MUTANTS))} == {True, False}


@pytest.mark.parametrize("name", STUDIES)
def test_no_number_in_a_study_can_be_nonsense(name):
    data, random = tomllib.loads(Path(name).read_text()), Random(name)
    for holder, key in [place for place in places(data) if is_number(place[0][place[1]])]:
        valid = holder[key]
        # In quotes, the number of a channel is still one.
        holder[key] = random.choice(NONSENSE[:-1] if "model_factor" in data else NONSENSE)
        Path(name).write_text(tomli_w.dumps(data))
        with pytest.raises(otf.InputError, match=f"^{name}: "):
            otf.read_study(name).check()
        holder[key] = valid
