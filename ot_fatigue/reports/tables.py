"""The look of every table in the terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ot_fatigue.core.text import plain


def table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[str]], *, labels: int = 1, notes: Iterable[str] = ()
) -> RenderableType:
    """The first `labels` columns are text and the rest numbers. No cell is read as markup, and none is cut short."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for number, header in enumerate(headers):
        grid.add_column(Text(plain(header)), justify="left" if number < labels else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(plain(cell)) for cell in row))
    return Group(Text(), Text(plain(title), style="bold"), grid, *(Text(plain(note), style="dim") for note in notes))


def heading(title: str) -> RenderableType:
    """A study's title."""
    return Text(plain(title), style="bold underline")


def line(text: str) -> RenderableType:
    """A sentence."""
    return Text(plain(text))
