"""The examples, the manual's Python and the built wheel all run."""

import os
import re
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import ot_fatigue as otf
from tests.fe_models.support import needs_opensees

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"


@needs_opensees
def test_the_main_example_has_the_paper_s_scenarios_on_its_ten_most_damaged_members():
    study = otf.read_study(EXAMPLES / "calumet.toml")
    assert sum(entry.per_day for entry in study.loading.traffic) == 20
    assert [len(study.model(name).members) for name in study.scenarios] == [10] * 10
    assert [member.name for member in study.members()[:2]] == ["L8-U9 left", "U1-L2 left"]
    result = study.run(["prior", "1", "7"], precision=0.05)
    prior, clear, cracked = (result.getFatigueLife(scenario=name) for name in result.scenarios)
    assert cracked < prior < clear


@needs_opensees
def test_the_girder_example_is_symmetric_and_ranks_its_uncertain_parameters():
    result = otf.read_study(EXAMPLES / "samseung.toml").run("prior", precision=0.03)
    first, last = result.getCurve("girder 1"), result.getCurve("girder 5")
    assert first.life == pytest.approx(last.life, rel=0.06)
    assert sum(indices.total for indices in first.sobol_indices.values()) == pytest.approx(1, abs=0.05)


def test_plain_openturns_agrees_with_the_whole_job(capsys):
    runpy.run_path(str(EXAMPLES / "plain_openturns.py"))
    _, monte_carlo, own = map(float, re.findall(r"beta = (\S+)", capsys.readouterr().out))
    assert monte_carlo == pytest.approx(own, abs=0.04)


def test_correlation_lengthens_a_series_system_s_life(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["correlation_sweep.py", str(tmp_path / "sweep.png")])
    result = runpy.run_path(str(EXAMPLES / "correlation_sweep.py"))["result"]
    assert result.getFatigueLife(scenario="correlation 0.8") > result.getFatigueLife(scenario="correlation 0.0")
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S | re.M)


def test_the_manual_s_study_and_python_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bridge.toml").write_text(blocks("study-file.md", "toml")[0])
    exec("\n".join(blocks("python.md", "python")), {})
    assert otf.read_result("result.json").getFatigueLife(scenario="prior") > 0


def test_the_manual_s_damage_models_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("damage-models.md", "python")), names := {})
    assert any(isinstance(value, otf.CrackGrowth | otf.MinerRule) for value in names.values())


def test_every_public_name_loads():
    assert all(getattr(otf, name).__name__ == name for name in otf.__all__)


@needs_opensees
def test_the_wheel_is_typed_and_writes_and_runs_a_starter(tmp_path):
    def python(*arguments, **options):
        return subprocess.run(
            [sys.executable, *arguments], check=True, capture_output=True, text=True, **options
        ).stdout

    python("-m", "build", "--wheel", "--no-isolation", "--outdir", str(tmp_path), str(ROOT))
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {"ot_fatigue/py.typed", "ot_fatigue/__init__.pyi"} <= set(wheel.namelist())
        wheel.extractall(site := tmp_path / "site")
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert str(site) in python("-c", "import ot_fatigue; print(ot_fatigue.__file__)", **outside)
    python("-m", "ot_fatigue", "example", "script", **outside)
    assert "The bridge's life" in python("-m", "ot_fatigue", "run", "girder.toml", **outside)
