"""The pieces that every graph is made from."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import openturns as ot

from ot_fatigue.core.text import plain

BLUE, RED, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#b0b0b0"
COLOURS = (BLUE, RED, GREEN, "#cc79a7", "#e69f00", "#56b4e9")
"""From the palette of Okabe and Ito, which colour-blind readers can tell apart."""
SLATE, PALE_BLUE = "#5f6b76", "#c6dff0"
LINE_STYLES = ("solid", "dashed", "dotdash", "longdash", "twodash")
LONGEST_LABEL = 100


def graph(title: str, across: str, up: str, drawables: Iterable[Any], legend: str = "upper left") -> ot.Graph:
    """A graph with a grid, and its legend in this corner."""
    result = ot.Graph(as_label(title), as_label(across), as_label(up), True)
    for drawable in drawables:
        result.add(drawable)
    result.setLegendPosition(legend)
    return result


def line(x: Any, y: Any, label: str = "", colour: str = BLUE, style: str = "solid", width: float = 1.5) -> ot.Curve:
    """Through these points."""
    curve = ot.Curve(np.column_stack([x, y]).astype(float), as_label(label))
    curve.setColor(colour)
    curve.setLineStyle(style)
    curve.setLineWidth(width)
    return curve


def dots(x: Any, y: Any, label: str = "", colour: str = BLUE, style: str = "fcircle") -> ot.Cloud:
    """At these points."""
    cloud = ot.Cloud(np.column_stack([x, y]).astype(float), as_label(label))
    cloud.setColor(colour)
    cloud.setPointStyle(style)
    return cloud


def band(x: Any, low: Any, high: Any, label: str = "", colour: str = PALE_BLUE) -> ot.Polygon:
    """The area between two lines."""
    area = ot.Polygon(np.column_stack([np.append(x, x[::-1]), np.append(low, high[::-1])]).astype(float))
    area.setLegend(as_label(label))
    area.setColor(colour)
    area.setEdgeColor(colour)
    return area


def words(x: Any, y: Any, texts: Sequence[str], side: str = "top") -> ot.Text:
    """A text on this side of each point."""
    written = ot.Text(np.column_stack([x, y]).astype(float), [*map(as_label, texts)], side)
    written.setColor("black")
    written.setTextSize(0.8)
    return written


def nth_style(number: int) -> tuple[str, str]:
    """The colour and the dashes of one of several lines. Neighbours differ in both, and so also in grey."""
    return COLOURS[number % len(COLOURS)], LINE_STYLES[number % len(LINE_STYLES)]


def nth_mark(number: int) -> tuple[str, str]:
    """The colour and the shape of one of several points that stand beside blue dots."""
    shapes = ("fsquare", "ftriangleup", "fdiamond", "triangledown", "times", "plus")
    return COLOURS[1 + number % (len(COLOURS) - 1)], shapes[number % len(shapes)]


def shortened(text: str, most: int) -> str:
    """Without its middle, if it is longer than this: names often differ only at the end."""
    return text if len(text) <= most else f"{text[: most - most // 3 - 1]}…{text[-(most // 3) :]}"


def as_label(text: str) -> str:
    """Users' text for a graph. Matplotlib would take dollars for a formula, and a first underscore for "no legend"."""
    shown = shortened(plain(text), LONGEST_LABEL)
    return (" " if shown.startswith("_") else "") + shown.replace("$", r"\$")
