"""A record in National Instruments' TDMS format, through npTDMS."""

import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.extras import load_extra
from ot_fatigue.files.tables.header import Column
from ot_fatigue.loading.signal import Block

MARK = b"TDSm"
_SAMPLES = 200_000


class TdmsSource:
    """Its numeric channels, scaled as the file says. A name that two groups share is written "group/name"."""

    row_word, dated = "sample", False
    clock: str | None = None

    def __init__(self, path: Path) -> None:
        self.name, self._path = str(path), path
        with self._opened() as channels:
            shared = Counter(channel.name for channel in channels)
            labels = [f"{c.group_name}/{c.name}" if shared[c.name] > 1 else c.name for c in channels]
            units = [str(channel.properties.get("unit_string") or "") or None for channel in channels]
            self._shapes = [(len(channel), channel.properties.get("wf_increment")) for channel in channels]
        if not labels:
            raise InputError(f"{path}: it has no channel of numbers. Check that it is the right file.")
        self.channels: Sequence[Column] = [Column(name, name, unit) for name, unit in zip(labels, units, strict=True)]
        self.length = float(max(length for length, _ in self._shapes))

    @contextmanager
    def _opened(self) -> Iterator[list[Any]]:
        library = load_extra("nptdms", "tdms", "a TDMS file")
        try:
            with library.TdmsFile.open(self._path) as file:
                every = [channel for group in file.groups() for channel in group.channels()]
                yield [each for each in every if len(each) and each.dtype.kind in "iuf" and each.name.lower() != "time"]
        except (ValueError, KeyError, EOFError, NotImplementedError, struct.error) as error:
            raise InputError(f"{self._path}: this TDMS file cannot be read ({error}). Export it again.") from None

    def rate(self, chosen: Sequence[int]) -> float | None:
        first = chosen[0]
        if (other := next((k for k in chosen if self._shapes[k] != self._shapes[first]), None)) is not None:
            raise InputError(
                f'{self._path}: the channels "{self.channels[first].label}" and "{self.channels[other].label}" '
                "differ in length or in rate. Choose channels that are alike, and count the others apart."
            )
        step = self._shapes[first][1]
        return 1 / float(step) if step else None

    def blocks(self, chosen: Sequence[int]) -> Iterator[Block]:
        size = max(_SAMPLES // len(chosen), 1000)
        with self._opened() as channels:
            for start in range(0, self._shapes[chosen[0]][0], size):
                values = np.column_stack([channels[k][start : start + size] for k in chosen]).astype(float)
                yield Block(np.arange(len(values), dtype=np.int64) + start + 1, None, values)
