"""Tables for notebooks. Every cell is text, whatever markup a user's name holds."""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice

from ot_fatigue.core.text import plain

MOST_ROWS = 30
"""A longer table is cut, and says so."""
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"


def table(caption: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """HTML for `_repr_html_`. A float gets four figures, and None a dash."""
    remaining = iter(rows)
    body = "".join(_row("td", row) for row in islice(remaining, MOST_ROWS))
    if more := sum(1 for _ in remaining):
        body += f'<tr><td colspan="{max(len(columns), 1)}" style="text-align: left">and {more:,} more</td></tr>'
    head = f"<thead>{_row('th', columns)}</thead>" if any(columns) else ""
    title = f'<caption style="caption-side: top; text-align: left"><b>{_text(caption)}</b></caption>' if caption else ""
    return f'<table class="{_NO_FORMULAS}">{title}{head}<tbody>{body}</tbody></table>'


def facts(caption: str, values: Mapping[str, object]) -> str:
    """A table of names and values. Those that are None are left out."""
    return table(caption, ("", ""), ((name, value) for name, value in values.items() if value is not None))


def cautions(warnings: Iterable[str]) -> str:
    """A result's warnings, which go wherever its numbers do."""
    return table("Warnings", ("",), rows) if (rows := [(warning,) for warning in warnings]) else ""


def small_print(lines: Iterable[str]) -> str:
    """Notes under a table."""
    return "".join(f'<p class="{_NO_FORMULAS}"><small>{_text(line)}</small></p>' for line in lines)


def _row(tag: str, cells: Sequence[object]) -> str:
    def side(cell: object) -> str:
        return "left" if isinstance(cell, str) else "right"

    return (
        "<tr>" + "".join(f'<{tag} style="text-align: {side(cell)}">{_text(cell)}</{tag}>' for cell in cells) + "</tr>"
    )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if math.isfinite(cell) and 1e4 <= abs(cell) < 1e9 else f"{cell:.4g}"
    # JupyterLab typesets text between two dollars, unless they are in different elements.
    return "-" if cell is None else escape(plain(str(cell))).replace("$", "<span>$</span>")
