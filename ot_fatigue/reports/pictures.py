"""Graphs as pictures. No window is opened."""

import io
import re
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import openturns as ot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter
from openturns.viewer import View

_INK = "#39434c"
_STYLE: dict[Any, Any] = {
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "font.size": 8.5,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.edgecolor": _INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": _INK,
    "ytick.color": _INK,
    "grid.color": "#e3e7ea",
    "grid.linewidth": 0.6,
    "lines.markersize": 5.0,
    "svg.fonttype": "none",
    "svg.hashsalt": "ot-fatigue",
}
_LEGEND_LINE = 0.17
"""Inches."""


def picture(graphs: Sequence[ot.Graph], kind: str) -> bytes:
    """A "png", "svg" or "pdf" file, with the graphs in up to three columns."""
    columns = 1 if len(graphs) < 3 else 2 if len(graphs) < 9 else 3
    return sheet(graphs, kind, columns, (7.0 if columns == 1 else 5.0, 3.2))


def sheet(graphs: Sequence[ot.Graph], kind: str, columns: int, size: tuple[float, float]) -> bytes:
    """`size` is each graph's in inches, without its legend, which goes below it and so hides nothing."""
    rows, content = [graphs[k : k + columns] for k in range(0, len(graphs), columns)], io.BytesIO()
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        if kind == "svg":
            # Its text is set by the program that shows it, which has more fonts.
            warnings.filterwarnings("ignore", "Glyph .* missing")
        heights = [
            max(_height(each, size) + _LEGEND_LINE * _legend_shape(each, size[0])[0] for each in row) for row in rows
        ]
        figure = Figure((size[0] * columns, sum(heights)), layout="constrained")
        panels = figure.subfigures(len(rows), columns, squeeze=False, height_ratios=heights)
        for graph, panel in zip(graphs, panels.ravel(), strict=False):
            _draw(graph, panel, _legend_shape(graph, size[0])[1])
        figure.savefig(
            content, format=kind, dpi=130, metadata={"Date": None, "Creator": None} if kind == "svg" else None
        )
    # XML has no place for these two characters.
    return re.sub(b"\xef\xbf[\xbe\xbf]", b"?", content.getvalue()) if kind == "svg" else content.getvalue()


def _height(graph: ot.Graph, size: tuple[float, float]) -> float:
    """A graph without axes is a drawing to scale, and takes only the height that it needs."""
    if graph.getAxes():
        return size[1]
    box = graph.getBoundingBox()
    wide, high = box.getUpperBound() - box.getLowerBound()
    return min(size[0] * high / wide + 0.45, 1.5 * size[1])


def _legend_shape(graph: ot.Graph, width: float) -> tuple[int, int]:
    """Rows and columns."""
    if not (labels := [label for label in graph.getLegends() if label]):
        return 0, 1
    rows = -(-len(labels) // max(int(width / (0.5 + 0.055 * max(map(len, labels)))), 1))
    return rows, -(-len(labels) // rows)


def _draw(graph: ot.Graph, panel: Any, legend_columns: int) -> None:
    axes: Axes = panel.add_subplot()
    View(graph, figure=panel, axes=[axes], add_legend=False)
    panel.suptitle("").set_in_layout(False)
    axes.set_title(graph.getTitle())
    if not graph.getAxes():
        axes.set_aspect("equal")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and 1e-4 < low < high / 20 and high < 1e5:
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())
    if any(graph.getLegends()):
        panel.legend(loc="outside lower center", ncols=legend_columns, frameon=False, fontsize=8, columnspacing=1.4)
