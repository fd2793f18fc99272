"""What every kind of record file offers, and what a user may state about one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from ot_fatigue.core.numbers import finite, positive, whole
from ot_fatigue.files.tables.dialect import TableOptions
from ot_fatigue.files.tables.header import Column
from ot_fatigue.loading.signal import Block


@dataclass(frozen=True, kw_only=True)
class RecordOptions(TableOptions):
    """Whatever is left out is told from the file."""

    time_column: str | int | None = None
    """Its name, its position among the columns from 1, or "none"."""
    rate: float | None = None
    """Samples a second."""
    missing: float | None = None
    """The logger's code for a missing reading, such as -9999."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rate is not None:
            positive("rate", self.rate)
        if self.missing is not None:
            finite("missing", self.missing)
        if not isinstance(self.time_column, str | None):
            whole("time_column", self.time_column, 1)


class Source(Protocol):
    """One file, of which only the head has been read."""

    name: str
    channels: Sequence[Column]
    clock: str | None
    """What the time is taken from, in words."""
    dated: bool
    """Whether its times are of the calendar, and so run on from file to file."""
    length: float
    """Roughly the number of its last row."""
    row_word: str

    def rate(self, chosen: Sequence[int]) -> float | None:
        """These channels' samples a second."""

    def blocks(self, chosen: Sequence[int]) -> Iterator[Block]:
        """These channels, with the numbers of the rows as marks."""
