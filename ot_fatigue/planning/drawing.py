"""The pieces that the graphs of plans and fits are made from."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import openturns as ot

from ot_fatigue.core.text import plain

BLUE, RED, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#b0b0b0"
COLOURS = (BLUE, RED, GREEN, "#cc79a7", "#e69f00", "#56b4e9")


def graph(title: str, across: str, up: str, drawables: Iterable[Any], legend: str = "upper left") -> ot.Graph:
    """A graph with a grid, and its legend in this corner."""
    result = ot.Graph(_label(title), _label(across), _label(up), True)
    for drawable in drawables:
        result.add(drawable)
    result.setLegendPosition(legend)
    return result


def line(x: Any, y: Any, label: str = "", colour: str = BLUE, style: str = "solid", width: float = 1.5) -> ot.Curve:
    """Through these points."""
    curve = ot.Curve(np.column_stack([x, y]).astype(float), _label(label))
    curve.setColor(colour)
    curve.setLineStyle(style)
    curve.setLineWidth(width)
    return curve


def dots(x: Any, y: Any, label: str = "", colour: str = BLUE, style: str = "fcircle") -> ot.Cloud:
    """At these points."""
    cloud = ot.Cloud(np.column_stack([x, y]).astype(float), _label(label))
    cloud.setColor(colour)
    cloud.setPointStyle(style)
    return cloud


def _label(text: str) -> str:
    # Matplotlib would take dollars for a formula, and a leading underscore for "no legend".
    return (" " if text.startswith("_") else "") + plain(text).replace("$", r"\$")
