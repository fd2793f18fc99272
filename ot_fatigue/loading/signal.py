"""A measured record as a stream of blocks, whatever file it comes from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ot_fatigue.core.numbers import Array

Marks: TypeAlias = NDArray[np.int64]
"""For each sample, a rising number from which its record can tell the file and the row."""


@dataclass(frozen=True)
class Channel:
    """One gauge or sensor."""

    name: str
    unit: str | None = None


class Block(NamedTuple):
    """Consecutive samples."""

    marks: Marks
    times: Array | None
    """Seconds from any origin, where the record has a clock."""
    values: Array
    """(samples, channels). NaN is a missing reading."""


class Signal(Protocol):
    """What counting and identification need of a record."""

    @property
    def channels(self) -> Sequence[Channel]: ...

    @property
    def rate(self) -> float | None:
        """Samples a second, where that is known."""

    def blocks(self) -> Iterator[Block]:
        """The record from its start. It may be gone through more than once."""

    def place(self, mark: int) -> str:
        """Where a sample is, for a message."""

    def share(self, mark: int) -> float:
        """Roughly how much of the record has been read at this sample, from 0 to 1."""
