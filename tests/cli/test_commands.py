"""The commands, their outputs and their exit statuses."""

import json
import os
import runpy
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from typer.testing import CliRunner

from ot_fatigue.cli import app
from ot_fatigue.files.starters import starters

REFERENCE = Path(__file__).parents[1] / "reference"
STIFFENERS = (REFERENCE / "stiffeners.toml").read_text()
QUICK = ("--scenario", "prior", "--method", "form")


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.toml").write_text(STIFFENERS)


def call(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def test_run_writes_its_files_and_ends_with_the_lives():
    done = call("run", "s.toml", "--scenario", "prior", "--scenario", "clear", "--json", "r.json", "--csv", "r.csv")
    scenarios = json.loads(Path("r.json").read_text())["scenarios"]
    assert (done.exit_code, list(scenarios)) == (0, ["prior", "clear"])
    last_table = done.stdout.partition("The bridge's life")[2]
    assert all(f"{each['system']['life']:.1f}" in last_table for each in scenarios.values())
    assert "scenario clear" in done.stderr
    assert len(Path("r.csv").read_text(encoding="utf-8").splitlines()) == 1 + 2 * 4 * 5


def test_standard_output_holds_json_alone_and_one_seed_gives_one_answer():
    first, again, other = (call("run", "s.toml", "--scenario", "prior", "--seed", n, "--json", "-") for n in (3, 3, 4))
    assert json.loads(first.stdout)["seed"] == 3
    assert json.loads(first.stdout)["scenarios"] == json.loads(again.stdout)["scenarios"]
    assert json.loads(first.stdout)["scenarios"] != json.loads(other.stdout)["scenarios"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "none.toml"], "none.toml: there is no such file"),
        (["run", "s.toml", "--scenario", "cleer"], 'Did you mean "clear"?'),
        (["run", "s.toml", "--method", "from"], 'Did you mean "form"?'),
        (["run", "s.toml", "--json", "none/r.json"], "does not exist"),
        (["run", "s.toml", "--json", "."], "this is a folder"),
        (["run", "s.toml", "--csv", "s.toml"], "an input of this command"),
        (["run", "s.toml", "--json", "r", "--csv", "r"], "also given to --json"),
        (["run", "s.toml", "--report", "r.pdf"], "must end in .html"),
        (["run", "s.toml", "--plot", "r.jpg"], "must end in .png, .svg or .pdf"),
        (["assess", "s.toml", "--at", "2030-01-01"], "Give the opening date"),
        (["spectra", "s.toml", "--at", "2030"], "looks like a calendar year"),
        (["sweep", "s.toml"], "needs a [bridge] with dynamics"),
        (["example", "trus"], 'Did you mean "truss"?'),
    ],
)
def test_a_refusal_is_one_line_before_any_work_and_status_2(arguments, message):
    done = call(*arguments)
    assert (done.exit_code, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert message in done.stderr
    assert [each.name for each in Path().iterdir()] == ["s.toml"]


@pytest.mark.parametrize("script", ["raise RuntimeError('no')", "import os; os._exit(3)", "pass"])
def test_a_bad_script_is_refused_by_run_and_not_run_by_check(script):
    Path("p.toml").write_text((REFERENCE / "pratt.toml").read_text())
    Path("pratt_truss.py").write_text(script)
    checked, done = call("check", "p.toml"), call("run", "p.toml")
    assert (checked.exit_code, done.exit_code) == (0, 2)
    assert "pratt_truss.py was not run" in checked.stdout
    assert "Error: p.toml: " in done.stderr
    assert "pratt_truss.py" in done.stderr


def test_impossible_evidence_gives_status_1_or_a_warning_said_once():
    events = ", ".join(
        f'{{ time = {t}, kind = "measured", members = ["south"], technique = "ultrasonic", size = {size} }}'
        for t, size in ((5, 20.0), (6, 0.5))
    )
    Path("s.toml").write_text(STIFFENERS + f'[[scenario]]\nname = "shrunk"\nevents = [{events}]')
    done = call("run", "s.toml", "--scenario", "shrunk")
    warned = [line for line in done.stderr.splitlines() if line.startswith("Warning")]
    assert done.exit_code == 1 or (done.exit_code == 0 and warned)
    assert len(set(warned)) == len(warned)
    assert "fault of its own" not in done.stderr


def test_spectra_match_the_reference():
    done = call("spectra", REFERENCE / "pratt.toml", "--json", "-")
    faults = runpy.run_path(str(REFERENCE / "compare.py"))["spectrum_faults"]
    assert not list(faults(json.loads(done.stdout), REFERENCE / "pratt.spectra.json"))


def test_spectra_are_plotted_even_for_a_member_with_no_stress(tmp_path):
    idle = '[[member]]\nname = "$idle"\nspectrum = { ranges = [], cycles_per_year = [] }\n'
    (tmp_path / "s.toml").write_text((REFERENCE / "stiffeners.toml").read_text() + idle)
    call("spectra", tmp_path / "s.toml", "--plot", tmp_path / "s.png")
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweep_peaks_where_bogies_arrive_at_the_first_frequency():
    done = call("sweep", REFERENCE / "resonance.toml", "--lowest", 220, "--highest", 300, "--step", 10, "--json", "-")
    swept = json.loads(done.stdout)
    assert swept["speeds"] == list(range(220, 301, 10))
    assert swept["members"]["midspan"]["worst_speed"] == pytest.approx(18 * swept["frequencies"][0] * 3.6, abs=5)


@pytest.mark.parametrize("name", starters())
def test_each_starter_runs_and_is_never_written_over(name):
    assert call("example", name, "--to", "new").exit_code == 0
    (study,) = Path("new").glob("*.toml")
    done = call("run", study, "--scenario", "prior")
    assert (done.exit_code, "Warning" in done.stderr) == (0, False)
    study.write_text("mine")
    assert (call("example", name, "--to", "new").exit_code, study.read_text()) == (2, "mine")


def loaded(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "ot_fatigue", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


def test_each_command_loads_only_what_it_needs():
    assert loaded("--help") & {"typer", "openturns", "openseespy", "numpy", "pydantic"} == {"typer"}
    assert loaded("run", "s.toml", *QUICK) & {"openturns", "openseespy", "pandas", "matplotlib"} == {"openturns"}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("number", "jobs"), [(signal.SIGINT, "1"), (signal.SIGTERM, "2")])
def test_an_interrupted_run_leaves_no_file_and_no_worker(number, jobs):
    Path("p.toml").write_text((REFERENCE / "pratt.toml").read_text())
    Path("pratt_truss.py").write_text("import time\nopen('started', 'w').close()\ntime.sleep(90)")
    Path("r.json").write_text("old")
    command = [sys.executable, "-m", "ot_fatigue", "run", "p.toml", "--json", "r.json", "--jobs", jobs]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        wait_until(Path("started").exists)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        errors = process.communicate(timeout=60)[1]
    assert workers
    wait_until(lambda: all(map(has_ended, workers)))
    assert (process.returncode, "Traceback" in errors) == (128 + number, False)
    assert (Path("r.json").read_text(), list(Path().glob(".*"))) == ("old", [])


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_inside_an_openturns_call_is_an_interruption_and_no_crash():
    program = """
from ot_fatigue.cli.terminal import command
with command():
    import os, signal, openturns as ot
    def pressed(x):
        os.kill(os.getpid(), signal.SIGINT)
        return x
    ot.PythonFunction(1, 1, pressed)(ot.Sample(100_000, 1))
"""
    done = subprocess.run(
        [sys.executable, "-c", program],
        capture_output=True,
        text=True,
        timeout=60,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert "Error: interrupted." in done.stderr
