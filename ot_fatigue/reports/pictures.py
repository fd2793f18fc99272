"""Graphs as picture files."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ot_fatigue.core.errors import InputError

if TYPE_CHECKING:
    import openturns as ot

KINDS = ("png", "svg", "pdf")


def picture_kind(name: str | None) -> str:
    """The format that a file's name asks for."""
    if (kind := Path(name or "none.png").suffix.lower().removeprefix(".")) not in KINDS:
        raise InputError(f"--plot {name}: the name must end in .png, .svg or .pdf.")
    return kind


def picture(graphs: Sequence["ot.Graph"], kind: str) -> bytes:
    """The graphs, in up to three columns. No window is opened."""
    from matplotlib.figure import Figure
    from openturns.viewer import View

    columns = min(len(graphs), 2) if len(graphs) < 9 else 3
    rows = -(-len(graphs) // columns)
    figure, content = Figure((7.0 * columns, 4.6 * rows), layout="constrained"), io.BytesIO()
    for number, graph in enumerate(graphs, 1):
        View(graph, figure=figure, axes=[axes := figure.add_subplot(rows, columns, number)])
        axes.set_title(graph.getTitle())
    figure.suptitle("")
    figure.savefig(content, format=kind)
    return content.getvalue()
