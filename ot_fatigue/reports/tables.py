"""Tables and sentences, which the terminal and the report both show. Nothing in them is read as markup."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

import rich.table
from rich import box
from rich.console import Group, RenderableType
from rich.text import Text

from ot_fatigue.core.text import plain


@dataclass(frozen=True)
class Table:
    """No cell is cut short."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    _: KW_ONLY
    labels: int = 1
    """How many of the first columns are text. The rest are numbers."""
    notes: Sequence[str] = ()

    def __rich__(self) -> RenderableType:
        grid = rich.table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for number, header in enumerate(self.headers):
            grid.add_column(Text(plain(header)), justify="left" if number < self.labels else "right", overflow="fold")
        for row in self.rows:
            grid.add_row(*(Text(plain(cell)) for cell in row))
        notes = (Text(plain(note), style="dim") for note in self.notes)
        return Group(Text(), Text(plain(self.title), style="bold"), grid, *notes)


@dataclass(frozen=True)
class Line:
    """A sentence."""

    text: str
    style: str = ""
    """In the terminal."""

    def __rich__(self) -> RenderableType:
        return Text(plain(self.text), style=self.style)


@dataclass(frozen=True)
class Code:
    """Lines to be read, or pasted, as they are."""

    text: str

    @property
    def shown(self) -> str:
        """With control characters spelled out."""
        return "\n".join(plain(line.expandtabs(4)) for line in self.text.rstrip("\n").split("\n"))

    def __rich__(self) -> RenderableType:
        return Text(f"\n{self.shown}")


Part: TypeAlias = Table | Line | Code
