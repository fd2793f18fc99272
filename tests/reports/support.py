"""Studies for the reports' tests, and a report as its reader sees it."""

import base64
import shutil
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

from typer.testing import CliRunner

from ot_fatigue.cli import app

TESTS = Path(__file__).parents[1]
MARKUP = {
    "title": "</title><script>alert(1)</script> {{ 7 * 7 }} $\\frac{a$ \x1b[31m",
    "first": "_<img src=//example.invalid/x>",
    "second": "=[bold red]$x_$[/] & 桥",
    "scenario": "@<b>seen</b> $^$",
    "description": "<!-- [link=x]y[/link] \x1b]0;z\x07",
    "technique": "_$<i>eddy$",
}


def spelled(text):
    """As it is shown: control characters are written out."""
    return text.replace("\x1b", "\\x1b").replace("\x07", "\\x07")


def marked_up_study():
    """Three members, with markup in every text."""
    law = {"distribution": "lognormal", "cov": 0.5}
    names = [MARKUP["first"], MARKUP["second"], "W" * 150]
    seen = {"time": 30, "kind": "no_detection", "members": "all", "technique": MARKUP["technique"]}
    return {
        "format": 1,
        "title": MARKUP["title"],
        "analysis": {"horizon": 100, "times": [40, 70, 100], "method": "integration", "precision": 0.05, "age": 30},
        "crack": {"m": 3.0, "C": law | {"mean": 2.5e-13}, "initial_size": law | {"mean": 0.2}, "critical_size": 20.0}
        | {"geometry": {"kind": "constant", "value": 1.12}},
        "member": [
            {"name": name, "spectrum": {"ranges": [26.0 - k], "cycles_per_year": [300_000]}}
            for k, name in enumerate(names)
        ],
        "technique": {MARKUP["technique"]: {"detectable_size": {"distribution": "exponential", "mean": 0.5}}},
        "scenario": [{"name": MARKUP["scenario"], "description": MARKUP["description"], "events": [seen]}],
    }


def copy_studies(folder):
    """Small ones of every kind, with their tables."""
    shutil.copytree(TESTS / "files/format_1", folder, dirs_exist_ok=True)


def call(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def svg_texts(content):
    """Each text that is written as it stands. A formula is split into glyphs, and so is not among them."""
    return [each.text.strip() for each in ElementTree.fromstring(content).iterfind(".//{*}text") if each.text]


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.texts, self.tags, self.drawn, self.alarms, self._alarm = [], set(), [], [], False
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._alarm = ("role", "alert") in attributes
        if tag == "img":
            self.drawn += svg_texts(base64.b64decode(dict(attributes)["src"].partition(",")[2]))

    def handle_data(self, data):
        if self.lasttag != "style" and (text := " ".join(data.split())):
            self.texts.append(text)
            self.alarms += [text] * self._alarm

    def after(self, label):
        """The value under one of the answer's labels."""
        return self.texts[self.texts.index(label) + 1]
