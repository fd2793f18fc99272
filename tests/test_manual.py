"""Every code block of the README and of the pages under docs/ runs, and what they say is printed is printed."""

import re
import shutil

import pytest

from tests.fe_models.support import needs_opensees
from tests.manual.inputs import write_inputs
from tests.manual.pages import PAGES, ROOT, blocks, command, follow

NOT_RUN = {"README.md": 1, "installing.md": 1, "clusters.md": 1}
"""How many blocks of each page are marked as not run: they install, build or need a cluster."""


@needs_opensees
@pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_a_page_can_be_followed(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    runnable, names = [block for block in blocks(page) if not block.not_run], {}
    write_inputs("".join(block.code for block in runnable))
    for block in runnable:
        follow(block, names)


def test_only_the_known_blocks_are_not_run():
    marked = {page.name: sum(block.not_run is not None for block in blocks(page)) for page in PAGES}
    assert {name: count for name, count in marked.items() if count} == NOT_RUN


def test_every_page_can_be_reached_from_the_readme_without_the_site():
    reached = [ROOT / "README.md"]
    for page in reached:
        links = re.findall(r"\]\(([\w/-]+\.(?:md|ipynb))", page.read_text(encoding="utf-8"))
        reached += {page.parent / link for link in links} - set(reached)
    assert set(PAGES) - set(reached) == {ROOT / "docs" / "index.md"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_that_a_page_names_exist(page):
    named = re.findall(r"\b(?:examples|tests|benchmarks|docs)/[\w/.-]*\w", page.read_text(encoding="utf-8"))
    assert [name for name in named if not (ROOT / name).exists()] == []


@needs_opensees
def test_the_readme_shows_what_the_demo_prints(monkeypatch):
    monkeypatch.chdir(ROOT)
    (demo,) = re.findall(r"^DEMO := (.*)", (ROOT / "Makefile").read_text(), re.M)
    shown = next(block.code for block in blocks(ROOT / "README.md") if block.language == "text").splitlines()
    printed = command(demo).splitlines()[-len(shown) :]

    # Another machine may draw another sample, so a row's three estimates need only agree within their errors.
    row = re.compile(r"(.*)\((\d+)%\) +([\d.]+) +([\d.]+)")
    assert sum(bool(row.match(line)) for line in shown) == demo.count("--scenario")
    for ours, theirs in zip(shown, printed, strict=True):
        if not (expected := row.match(ours)):
            assert ours.split() == theirs.split()
            continue
        label, share, life, error = row.match(theirs).groups()
        assert label.split() == expected[1].split()
        assert float(life) == pytest.approx(float(expected[3]), abs=4 * float(expected[4]))
        assert float(error) == pytest.approx(float(expected[4]), abs=0.11)
        assert int(share) == pytest.approx(int(expected[2]), abs=3)
