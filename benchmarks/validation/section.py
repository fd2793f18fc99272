"""What a subject reports, as Markdown."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Finding:
    """A row of the summary. Its verdict follows from its numbers."""

    subject: str
    reference: str
    gap: float | None
    """None where there is nothing to compare."""
    limit: float
    form: str = "{:.1%}"
    """How the gap is written."""
    reason: str = ""
    """Shown unless the gap is within the limit."""

    @property
    def verdict(self) -> str:
        if self.gap is None:
            return f"**Not compared**: {self.reason}"
        limit = f"{100 * self.limit:.2g}%" if "%" in self.form else f"{self.limit:g}"
        if self.gap <= self.limit:
            return f"Within {limit}" if self.limit else "The same"
        return f"**Misses** {limit}" + (f": {self.reason}" if self.reason else "")


@dataclass(frozen=True)
class Section:
    """A subject's rows of the summary, and its paragraphs and tables."""

    findings: Sequence[Finding]
    blocks: Sequence[str]


def paragraph(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 120, break_long_words=False, break_on_hyphens=False)


def row(cells: Iterable[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def table(headers: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    return "\n".join(map(row, [headers, ["---"] * len(headers), *rows]))


def largest_gap(ours: ArrayLike, references: ArrayLike) -> float:
    """As a share of the reference. A missing number gives NaN, which is within no limit."""
    return float(np.max(np.abs(np.array(ours, dtype=float) / np.array(references, dtype=float) - 1)))


def beside(reference: float, ours: float, form: str, decimals: int = 1) -> list[str]:
    """Three cells: the reference, our value, and the gap as a share of the reference."""
    return [format(reference, form), format(ours, form), f"{ours / reference - 1:+z.{decimals}%}"]
