"""The site builds with no warning, needs no network, and shows the tutorial's outputs and every public name."""

import html
import json
import re
import shutil
import subprocess
import sys

import pytest

from tests.fe_models.support import needs_opensees
from tests.manual.pages import ROOT
from tests.test_api import LISTED


def test_the_tutorial_is_stored_without_outputs():
    cells = json.loads((ROOT / "docs" / "tutorial.ipynb").read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


@needs_opensees
def test_the_site_builds_and_its_tutorial_agrees_with_itself(tmp_path):
    """One test, so that parallel workers do not each build it."""
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    shutil.copy(ROOT / "README.md", tmp_path)
    (tmp_path / "tests").mkdir()
    shutil.copy(ROOT / "tests" / "public_api.txt", tmp_path / "tests")
    build = [sys.executable, "-m", "sphinx", "--fail-on-warning", "--quiet", "docs", "site"]
    done = subprocess.run(build, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    pages = {path.name: path.read_text(encoding="utf-8") for path in (tmp_path / "site").rglob("*.html")}

    whole = "".join(pages.values())
    assert re.findall(r'<(?:script|img|link)\b[^>]*(?:src|href)="(?:https?:)?//[^"]*', whole) == []
    shown = set(re.findall(r'id="((?:ot_fatigue|fe_models)\.[\w.]+)"', whole))
    calls = [line.partition("(") for line in LISTED]
    promised = {name for name, _, _ in calls}
    arguments = {f"{name}.{word}" for name, _, rest in calls for word in re.findall(r"\w+", rest)}
    assert promised - shown == set()
    assert shown - promised - arguments == set()

    tutorial = html.unescape(pages["tutorial.html"])
    assert tutorial.count('src="_images/') >= 5
    assert "output stderr" not in tutorial
    peak, form, ours = (
        re.search(pattern, tutorial).groups()
        for pattern in (
            r"peak: ([\d.]+) MPa",
            r"gives beta = ([\d.]+), and ot-fatigue ([\d.]+)",
            r"yours is ([\d.]+) years, and ot-fatigue's ([\d.]+)",
        )
    )
    assert float(peak[0]) == pytest.approx(0.5 * 7.5 / 6 / 0.025 / 1000)
    assert float(form[0]) == pytest.approx(float(form[1]), abs=0.05)
    # Some 125 simulated bridges fail by then: a standard error of 0.027 in beta, or 0.4 years.
    assert float(ours[0]) == pytest.approx(float(ours[1]), abs=1.5)
