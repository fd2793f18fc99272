"""What a report is made of, and its HTML."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from typing import Literal, TypeAlias

import jinja2
import openturns as ot
from markupsafe import Markup

from ot_fatigue.core.text import plain
from ot_fatigue.reports.html.provenance import Provenance
from ot_fatigue.reports.pictures import sheet
from ot_fatigue.reports.tables import Part, Table

WIDTH = 7.1
"""Inches: the text's on A4."""


@dataclass(frozen=True)
class Fact:
    """One part of the answer."""

    label: str
    value: str
    detail: str = ""
    tone: Literal["", "bad", "none"] = ""
    """Whether it calls for action, or there is no value."""


@dataclass(frozen=True)
class Figure:
    """Graphs in one or two columns, over one caption."""

    graphs: Sequence[ot.Graph]
    caption: str
    height: float = 2.6
    """Of each graph, in inches."""
    alike: bool = True
    """Whether one legend serves them all."""

    @property
    def address(self) -> str:
        """The SVG as data. As an image it can run nothing, and its styles cannot reach the page."""
        panels = [self.graphs] if self.alike else [[graph] for graph in self.graphs]
        columns = min(len(panels), 2)
        content = sheet(panels, "svg", columns, (WIDTH / columns, self.height))
        return f"data:image/svg+xml;base64,{b64encode(content).decode()}"


@dataclass(frozen=True)
class BarTable(Table):
    """With a bar after each row's labels: its length as a fraction, and its colour."""

    bars: Sequence[tuple[float, str]] = field(kw_only=True)


@dataclass(frozen=True)
class Points:
    """A list of sentences."""

    texts: Sequence[str]


@dataclass(frozen=True)
class Absent:
    """Why something that the reader would expect here is not."""

    text: str


Block: TypeAlias = Part | Figure | Points | Absent


@dataclass(frozen=True)
class Section:
    """Numbered, and listed in the contents."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, kw_only=True)
class Page:
    """One report."""

    kind: str
    """Such as "Inspection schedule"."""
    title: str
    facts: Sequence[Fact]
    summary: Sequence[Block]
    """What the answer rests on."""
    alarms: Sequence[str] = ()
    """Why the answer is not to be used, or calls for action now."""
    warnings: Sequence[str] = ()
    sections: Sequence[Section]
    method: Sequence[tuple[str, str]]
    """How it was computed, as names and values."""


def render(page: Page, provenance: Provenance) -> str:
    """One file that needs no other."""
    loader = jinja2.PackageLoader(__package__)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"plain": plain, "sentence": _sentence, "kind": lambda block: type(block).__name__}
    figures, tables = count(1), count(1)
    return environment.get_template("report.html").render(
        page=page,
        provenance=provenance,
        written=date.today().isoformat(),
        style=Markup(loader.get_source(environment, "report.css")[0]),
        next_figure=figures.__next__,
        next_table=tables.__next__,
    )


def _sentence(text: str) -> str:
    """Errors and warnings start in lower case, to follow their place. A name, such as a90 or m, keeps its case."""
    shown, first = plain(text), text.partition(" ")[0]
    return shown[:1].upper() + shown[1:] if first.isalpha() and (len(first) > 1 or first == "a") else shown
