"""Users' text stays text: in the report and a real browser, in plots, in the terminal and in a spreadsheet."""

import csv
import io
import os
import shutil

import matplotlib
import openturns as ot
import pytest
import tomli_w
from matplotlib.figure import Figure
from openturns.viewer import View

import ot_fatigue as otf
from ot_fatigue.reports import pictures
from tests.reports.support import MARKUP, Report, call, copy_studies, marked_up_study, spelled, svg_texts

SCHEDULE = ("--technique", MARKUP["technique"], "--scenario", MARKUP["scenario"], "--horizon", 70, "--each-member")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("markup")
    copy_studies(folder)
    (folder / "s.toml").write_text(tomli_w.dumps(marked_up_study()), encoding="utf-8")
    files = (f"--{option}={folder}/r.{kind}" for option, kind in (("report", "html"), ("csv", "csv"), ("json", "json")))
    assert call("run", folder / "s.toml", *files).exit_code == 0
    return folder


def test_the_report_opens_offline_in_a_browser_and_its_markup_is_text(folder):
    if (browser := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        reason = "this test needs chromium on the PATH"
        (pytest.fail if os.environ.get("OT_FATIGUE_REQUIRE_BROWSER") else pytest.skip)(reason)
    from playwright.sync_api import sync_playwright

    address, requests, complaints = (folder / "r.html").as_uri(), [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser).new_page(offline=True)
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: complaints.append(what))
        page.goto(address)
        assert page.inner_text("h1") == spelled(MARKUP["title"])
        assert page.inner_text(".facts .value") == MARKUP["first"]
        assert all(spelled(text) in page.inner_text("#answer") for text in (MARKUP["scenario"], MARKUP["description"]))
        assert page.locator("script, img:not(figure img)").count() == 0
        widths = page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth)")
        assert len(widths) >= 4
        assert all(widths)
        # 680 pixels are the 180 mm of text on A4, where a table cannot scroll.
        for media, width in (("screen", 1280), ("screen", 375), ("print", 680)):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 900})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert [each for each in requests if not each.startswith("data:")] == [address]
    assert complaints == []


def test_the_report_holds_each_text_whole_and_no_tag_of_the_user_s(folder):
    report = Report(folder / "r.html")
    assert all(spelled(text) in report.text for text in MARKUP.values())
    assert "script" not in report.tags
    assert {MARKUP["first"], MARKUP["second"]} <= set(report.drawn)


def shown(graph):
    """The texts of a graph, as a user's own call of OpenTURNS' viewer draws it."""
    assert isinstance(graph, ot.Graph)
    figure, content = Figure(), io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        View(graph, figure=figure)
        figure.savefig(content, format="svg")
    return svg_texts(content.getvalue())


@pytest.mark.filterwarnings("ignore:Glyph", "ignore:Tight layout")
def test_names_stay_text_in_a_user_s_own_view(folder):
    result = otf.read_result(folder / "r.json")
    by_member = shown(result.drawReliabilityIndex(scenario="prior"))
    assert {MARKUP["first"], MARKUP["second"], f"{spelled(MARKUP['title'])}: scenario prior"} <= set(by_member)
    assert MARKUP["scenario"] in shown(result.drawFailureProbability())


@pytest.mark.filterwarnings("ignore:Glyph", "ignore:Tight layout")
@pytest.mark.parametrize(
    ("arguments", "renamed", "text"),
    [
        (["run", "truss.toml"], None, "Age (years)"),
        (["spectra", "s.toml"], None, MARKUP["second"]),
        (["schedule", "s.toml", *SCHEDULE], None, "if nothing is found"),
        (["optimise", "risk.toml", "--no-search"], "regular", MARKUP["technique"]),
        (["count", "strain.csv"], "SG1", f"Channel {MARKUP['technique']}"),
        (["diagram", "surface.toml", "--member", MARKUP["technique"]], "stiffener", f"diagram: {MARKUP['technique']}"),
    ],
)
def test_a_command_s_plots_are_graphs_that_the_viewer_shows(folder, monkeypatch, arguments, renamed, text):
    monkeypatch.chdir(folder)
    if renamed:
        source = folder / arguments[1]
        source.write_text(source.read_text().replace(renamed, MARKUP["technique"]))
    graphs, picture = [], pictures.picture
    monkeypatch.setattr(pictures, "picture", lambda drawn, kind: graphs.extend(drawn) or picture(drawn, kind))
    done = call(*arguments, "--plot", "p.svg")
    assert done.exit_code == 0
    for texts in ([each for graph in graphs for each in shown(graph)], svg_texts((folder / "p.svg").read_bytes())):
        assert any(text in each for each in texts)


def test_the_terminal_shows_markup_and_obeys_none(folder, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    done = [
        call("run", folder / "s.toml", "--scenario", "none" + MARKUP["title"]),
        call("spectra", folder / "s.toml"),
        call("run", folder / "s.toml"),
    ]
    refusal, spectra, lives = (each.stdout + each.stderr for each in done)
    assert not {"\x1b", "\x07"} & set(refusal + spectra + lives)
    assert spelled(MARKUP["title"]) in refusal
    assert MARKUP["second"] in spectra
    assert all(spelled(text) in lives for key, text in MARKUP.items() if key != "technique")


def test_a_name_is_no_formula_in_a_spreadsheet(folder):
    with (folder / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {f"'{MARKUP['second']}", f"'{MARKUP['scenario']}"} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]
