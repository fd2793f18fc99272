"""Graphs as pictures. No window is opened."""

import io
import math
import re
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import openturns as ot
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, ScalarFormatter
from openturns.viewer import View

from ot_fatigue.core.drawing import as_label, shortened
from ot_fatigue.core.errors import FatigueWarning

_INK = "#39434c"
_STYLE: dict[Any, Any] = {
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "font.size": 8.5,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.edgecolor": _INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": _INK,
    "ytick.color": _INK,
    "grid.color": "#e3e7ea",
    "grid.linewidth": 0.6,
    "figure.constrained_layout.h_pad": 0.07,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.4,
    "legend.handlelength": 2.6,
    "lines.markersize": 5.0,
    "lines.solid_capstyle": "round",
    "svg.fonttype": "none",
    "svg.hashsalt": "ot-fatigue",
}
_LEGEND_LINE = 0.17
"""Inches."""


def picture(graphs: Sequence[ot.Graph], kind: str) -> bytes:
    """A "png", "svg" or "pdf" file, with the graphs in up to three columns."""
    columns = 1 if len(graphs) < 3 else 2 if len(graphs) < 9 else 3
    return sheet([[graph] for graph in graphs], kind, columns, (7.0 if columns == 1 else 5.0, 2.9))


def sheet(panels: Sequence[Sequence[ot.Graph]], kind: str, columns: int, size: tuple[float, float]) -> bytes:
    """The graphs of one panel stand two abreast and share a legend, which goes below them and so hides nothing.

    `size` is a panel's width, and the height of each of its rows, in inches.
    """
    content = io.BytesIO()
    heights = [max(_height(each, size) for each in panels[k : k + columns]) for k in range(0, len(panels), columns)]
    with matplotlib.rc_context(), warnings.catch_warnings(record=True) as raised:
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.simplefilter("always")
        figure = Figure((size[0] * columns, sum(heights)), layout="constrained")
        places = figure.subfigures(len(heights), columns, squeeze=False, height_ratios=heights)
        for graphs, place in zip(panels, places.ravel(), strict=False):
            _draw_panel(graphs, place, size[0])
        undated = {"Date": None, "Creator": None} if kind == "svg" else None
        figure.savefig(content, format=kind, dpi=130, metadata=undated)
    # An SVG's text is set by the program that shows it, which has more fonts.
    if kind != "svg" and any("Glyph" in str(each.message) for each in raised):
        warnings.warn(
            "the picture's font lacks some letters of these names. Draw a .svg.", FatigueWarning, stacklevel=2
        )
    for each in raised:
        if "Glyph" not in str(each.message):
            warnings.warn(each.message, stacklevel=2)
    # XML has no place for these two characters.
    return re.sub(b"\xef\xbf[\xbe\xbf]", b"?", content.getvalue()) if kind == "svg" else content.getvalue()


def _height(graphs: Sequence[ot.Graph], size: tuple[float, float]) -> float:
    """A graph without axes is a drawing to scale, and takes only the height that it needs."""
    legend = _LEGEND_LINE * _legend_shape(graphs, size[0])[0]
    if graphs[0].getAxes():
        return size[1] * math.ceil(len(graphs) / 2) + legend
    box = graphs[0].getBoundingBox()
    wide, high = box.getUpperBound() - box.getLowerBound()
    return min(size[0] * high / wide + 0.7, 1.5 * size[1]) + legend


def _legend_shape(graphs: Sequence[ot.Graph], width: float) -> tuple[int, int]:
    """Rows and columns."""
    if not (labels := {label for graph in graphs for label in graph.getLegends() if label}):
        return 0, 1
    rows = math.ceil(len(labels) / max(int(width / (0.5 + 0.055 * max(map(len, labels)))), 1))
    return rows, math.ceil(len(labels) / rows)


def _draw_panel(graphs: Sequence[ot.Graph], place: Any, width: float) -> None:
    entries: dict[str, Any] = {}
    for number, graph in enumerate(graphs, 1):
        axes = place.add_subplot(math.ceil(len(graphs) / 2), min(len(graphs), 2), number)
        View(graph, figure=place, axes=[axes], add_legend=False)
        # A title that counts as centred takes no room from the graphs beside it.
        axes.set_title(_within(graph.getTitle(), 12.5 * width / min(len(graphs), 2)), x=0, ha="left")
        if not graph.getAxes():
            axes.set_aspect("equal")
        for axis in (axes.xaxis, axes.yaxis):
            _plain_ticks(axis)
        entries |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    place.suptitle("").set_in_layout(False)
    if entries:
        columns = _legend_shape(graphs, width)[1]
        place.legend(
            [*entries.values()],
            [_within(label, 14 * width) for label in entries],
            loc="outside lower center",
            ncols=columns,
        )


def _within(label: str, characters: float) -> str:
    return as_label(shortened(label.replace(r"\$", "$"), int(characters)))


def _plain_ticks(axis: Axis) -> None:
    """Powers of ten only where the numbers would be long."""
    low, high = axis.get_view_interval()
    if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
        formatter.set_powerlimits((-5, 6))
    elif low > 1e-4 and high < 1e5:
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(LogLocator(subs=(2, 5)))
        axis.set_minor_formatter("{x:g}" if high < 100 * low else "")
