"""OpenTURNS graphs as one image file."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ot_fatigue.core.errors import InputError

FORMATS = (".png", ".svg", ".pdf")


def image_format(target: str | None) -> str:
    """The format that a file's name asks for."""
    if (suffix := ".png" if target is None else Path(target).suffix.lower()) not in FORMATS:
        raise InputError(f"--plot {target}: the name must end in {', '.join(FORMATS)}.")
    return suffix[1:]


def image(graphs: Sequence[Any], kind: str) -> bytes:
    """The graphs two to a row. No window is opened."""
    from matplotlib.figure import Figure
    from openturns.viewer import View

    columns = min(len(graphs), 2)
    rows = -(-len(graphs) // columns)
    figure = Figure(figsize=(7.0 * columns, 4.6 * rows), layout="constrained")
    for number, graph in enumerate(graphs, 1):
        axes = figure.add_subplot(rows, columns, number)
        title = graph.getTitle()
        View(graph, figure=figure, axes=[axes])
        figure.suptitle("")
        axes.set_title(title)
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=110)
    return content.getvalue()
