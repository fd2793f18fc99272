"""The distributions carry all that the packages hold, and work outside the checkout.

`make wheels` also installs the wheel for each version in WHEEL_PYTHONS, which needs a package index.
"""

import os
import shutil
import socket
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from tests.fe_models.support import needs_opensees
from tests.manual.pages import ROOT

PACKAGES = ("ot_fatigue", "fe_models")
USER_S_CODE = """
import fe_models as fe
import ot_fatigue as otf

life: str = otf.read_study("bridge.toml").run().getFatigueLife()
span: str = fe.PrattTruss().span
"""


def call(*arguments, status=0, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source distribution, which lies beside it."""
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def test_the_wheel_is_typed_and_has_every_file_of_its_packages(wheel):
    files = (path for package in PACKAGES for path in (ROOT / package).rglob("*.*") if "__pycache__" not in path.parts)
    with zipfile.ZipFile(wheel) as archive:
        carried = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert carried == {path.relative_to(ROOT).as_posix() for path in files}
    assert {"ot_fatigue/py.typed", "ot_fatigue/__init__.pyi", "fe_models/py.typed"} <= carried


def test_the_source_distribution_has_the_project_and_nothing_else(wheel):
    with tarfile.open(next(wheel.parent.glob("*.tar.gz"))) as archive:
        tops = {name.split("/")[1] for name in archive.getnames()}
        assert sum(member.size for member in archive) < 5e6
    assert {*PACKAGES, "pyproject.toml", "README.md", "Makefile", "docs", "examples", "tests"} <= tops
    assert not tops & {".venv", "build", "dist"}


@needs_opensees
def test_the_wheel_writes_runs_and_reports_a_starter(wheel, tmp_path):
    shutil.unpack_archive(wheel, site := tmp_path / "site", "zip")
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert str(site) in call(sys.executable, "-c", "import ot_fatigue; print(ot_fatigue.__file__)", **outside)
    call(sys.executable, "-m", "ot_fatigue", "example", "script", **outside)
    call(sys.executable, "-m", "ot_fatigue", "run", "girder.toml", "--report", "report.html", **outside)
    assert "midspan" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "study.schema.json").exists()


def interpreter(version):
    """On the path or, since pyenv's shims answer only for its chosen versions, among pyenv's own."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for python in filter(None, [shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")]):
        if subprocess.run([python, "--version"], capture_output=True).returncode == 0:
            return python
    pytest.skip(f"Python {version} was not found")


@needs_opensees
@pytest.mark.parametrize("version", os.environ.get("WHEEL_PYTHONS", "").split())
def test_a_new_user_can_follow_the_manual(version, wheel, tmp_path):
    call(interpreter(version), "-m", "venv", tmp_path / "venv")
    python, command = (tmp_path / "venv" / "bin" / name for name in ("python", "ot-fatigue"))
    call(python, "-m", "pip", "install", "--no-compile", wheel)
    call(command, "example", "script", cwd=tmp_path)
    assert "midspan" in call(command, "run", "girder.toml", "--jobs", "2", cwd=tmp_path)

    (tmp_path / "record.tdms").write_bytes(b"TDSm" + bytes(100))
    (tmp_path / "record.csv").write_text("time,A\n" + "".join(f"{k / 100},{k * k % 101}\n" for k in range(20_000)))
    with socket.create_server(("127.0.0.1", 0)) as own:
        needs = {
            "tdms": ["count", "record.tdms"],
            "oma": ["identify", "record.csv"],
            "dask": ["run", "girder.toml", "--scheduler", f"tcp://127.0.0.1:{own.getsockname()[1]}"],
        }
        for extra, arguments in needs.items():
            assert f'pip install "ot-fatigue[{extra}]"' in call(command, *arguments, status=2, cwd=tmp_path)

    call(python, "-m", "pip", "install", "mypy", "psutil", "pytest", "tomli-w")
    (tmp_path / "user.py").write_text(USER_S_CODE)
    faults = call(python, "-m", "mypy", "user.py", status=1, cwd=tmp_path)
    assert 'type "float | None"' in faults and 'type "float"' in faults and "Found 2 errors" in faults

    # With no source beside it, the manual's test can only use the wheel. The page on vibration needs an extra.
    shutil.copytree(ROOT, copy := tmp_path / "manual", ignore=_all_but_the_manual)
    call(python, "-m", "pytest", "tests/test_manual.py", "-k", "not vibration", "--basetemp", "scratch", cwd=copy)


def _all_but_the_manual(folder, names):
    kept = {"README.md", "Makefile", "pyproject.toml", "benchmarks", "docs", "examples", "tests"}
    return set(names) - kept if Path(folder) == ROOT else {"__pycache__"}
