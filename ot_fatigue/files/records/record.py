"""One or many files as one record."""

import glob
import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.core.numbers import whole
from ot_fatigue.files.records import tdms
from ot_fatigue.files.records.source import RecordOptions, Source
from ot_fatigue.files.records.text import TextSource
from ot_fatigue.files.records.workbook import WorkbookSource
from ot_fatigue.files.tables.cells import word
from ot_fatigue.files.tables.header import Column
from ot_fatigue.files.tables.table import WORKBOOK_MARKS
from ot_fatigue.files.text import read_start
from ot_fatigue.loading.signal import Block, Channel

Name: TypeAlias = str | os.PathLike[str]

_ROWS = 2**40
"""A mark is a file's number times this, plus a row's."""
_SAME_RATE = 0.01


class Record:
    """Files that follow one another, with the same channels. Only their heads are read until `blocks` is called."""

    def __init__(self, paths: Sequence[Path], channels: Sequence[str | int], options: RecordOptions) -> None:
        self.paths, self._options = tuple(paths), options
        self._files: list[tuple[str, str, float]] = []
        """Each one's name, its word for a row, and its length."""
        self._wanted = channels
        self._first = first = _open(paths[0], options)
        with located(first.name):
            chosen = [_find(key, first.channels) for key in channels] or list(range(len(first.channels)))
            if twice := [k for k, times in Counter(chosen).items() if times > 1]:
                raise InputError(f'channel "{first.channels[twice[0]].label}" is chosen twice. Give it once.')
        self._chosen, names = chosen, Counter(column.name for column in first.channels)
        self.channels = [
            Channel(each.name if names[each.name] == 1 else each.label, each.unit)
            for each in (first.channels[k] for k in chosen)
        ]
        self.positions = [k + 1 for k in chosen]
        """Of the channels among the first file's, from 1."""
        self.clock = first.clock
        """What the time is taken from, in words."""
        self._own_rate = own = first.rate(chosen)
        if own and options.rate and not math.isclose(own, options.rate, rel_tol=_SAME_RATE):
            raise InputError(
                f"{first.name}: rate is {options.rate:g}, but the file has {own:.6g} samples a second. Leave rate out, "
                "or correct the file's times or their unit."
            )
        self.rate = options.rate or own

    def _columns_in(self, source: Source) -> list[int]:
        """Where a file has the first one's channels."""
        first = self._first
        if source is first:
            return self._chosen
        with located(source.name):
            unnamed = all(column.label == str(k) for k, column in enumerate(first.channels, 1))
            if (unnamed or not self._wanted) and len(source.channels) != len(first.channels):
                raise InputError(
                    f"it has {len(source.channels)} channels, but {first.name} has {len(first.channels)}. "
                    "The files of one record must be alike."
                )
            same = [column.label for column in source.channels] == [column.label for column in first.channels]
            names = [channel.name for channel in self.channels]
            chosen = self._chosen if same else [_find(name, source.channels, by_position=False) for name in names]
            for channel, own in zip(self.channels, (source.channels[k] for k in chosen), strict=True):
                if word(own.unit or "") != word(channel.unit or ""):
                    raise InputError(
                        f'channel "{channel.name}" is in {own.unit or "no unit"}, but in {channel.unit or "no unit"} '
                        f"in {first.name}. The files of one record must be alike."
                    )
            rate = source.rate(chosen)
            if rate and self._own_rate and not math.isclose(rate, self._own_rate, rel_tol=_SAME_RATE):
                raise InputError(
                    f"it has {rate:.6g} samples a second, but {first.name} has {self._own_rate:.6g}. Take them apart."
                )
        return chosen

    def blocks(self) -> Iterator[Block]:
        """The files in order. A clock that starts again in the next file is carried on."""
        self._files, last = [], -math.inf
        for number, path in enumerate(self.paths):
            source = _open(path, self._options) if number else self._first
            self._files.append((source.name, source.row_word, source.length))
            shift, samples, backward = None, 0, 0
            for rows, times, values in source.blocks(self._columns_in(source)):
                if times is not None:
                    if shift is None:
                        again = not source.dated and times[0] <= last
                        shift = last - times[0] + 1 / (self.rate or math.inf) if again else 0.0
                    times = np.where(np.isfinite(times), times + shift, np.nan)
                    last, samples = times[-1], samples + len(times)
                    backward += int((np.diff(times) < 0).sum())
                if self._options.missing is not None:
                    values = np.where(values == self._options.missing, np.nan, values)
                yield Block(rows + number * _ROWS, times, values)
            if backward > max(2, 0.01 * samples):
                raise InputError(
                    f"{source.name}: {source.clock} was taken for the time, but it falls {backward:,} times. "
                    'If it is a channel, give time_column = "none". If not, put the rows in order of time.'
                )

    def place(self, mark: int) -> str:
        """A sample's file and row."""
        name, row_word, _ = self._files[mark // _ROWS]
        return f"{name}, {row_word} {mark % _ROWS}"

    def share(self, mark: int) -> float:
        """Roughly how much has been read at this sample."""
        number, row = divmod(mark, _ROWS)
        return (number + min(row / self._files[number][2], 1.0)) / len(self.paths)


def read_record(files: Name | Sequence[Name], channels: str | int | Sequence[str | int] = (), **options: Any) -> Record:
    """Open delimited text, workbooks, TOA5, LVM, OpenSees recorder or TDMS files as one record.

    A name may be a pattern such as "day_*.csv". A channel is a name, or a position from 1 that leaves the time out.
    `options` are those of `RecordOptions`.
    """
    paths = [path for name in ([files] if isinstance(files, str | os.PathLike) else files) for path in matching(name)]
    if not paths:
        raise InputError("a record needs at least one file.")
    if twice := [path for path, times in Counter(path.resolve() for path in paths).items() if times > 1]:
        raise InputError(f"{twice[0]}: this file is given twice. Give it once.")
    return Record(paths, [channels] if isinstance(channels, str | int) else channels, RecordOptions(**options))


def matching(name: Name) -> list[Path]:
    """The files that a name or a pattern stands for, in natural order: day_9 before day_10."""
    path = Path(name)
    if path.exists() or not any(char in str(path) for char in "*?"):
        return [path]
    if not (found := glob.glob(str(path).replace("[", "[[]"))):  # noqa: PTH207 (the pattern may be absolute)
        raise InputError(f"{path}: no file matches this. Check the path.")
    return [*map(Path, sorted(found, key=lambda each: re.sub(r"\d+", lambda digits: digits[0].zfill(30), each)))]


def _open(path: Path, options: RecordOptions) -> Source:
    with located(str(path)):
        if path.exists() and not path.is_file():
            raise InputError('this is not a file. Name one, or several by a pattern such as "folder/*.csv".')
        start = read_start(path, 100_000)
    if start.startswith(tdms.MARK):
        return tdms.TdmsSource(path)
    return WorkbookSource(path, options) if start.startswith(WORKBOOK_MARKS) else TextSource(path, start, options)


def _find(key: str | int, columns: Sequence[Column], by_position: bool = True) -> int:
    if isinstance(key, str):
        exact = [k for k, column in enumerate(columns) if key == column.label]
        found = exact or [k for k, column in enumerate(columns) if column.answers_to(key)]
        if len(found) > 1:
            raise InputError(f'channels {found[0] + 1} and {found[1] + 1} are both "{key}". Give the position instead.')
        if found:
            return found[0]
        if not (by_position and key.isdecimal()):
            raise unknown("channel", key, [column.label for column in columns])
    if (position := whole("channel", int(key) if isinstance(key, str) else key, 1)) > len(columns):
        raise InputError(f"it has {len(columns)} channels besides its time, and so no channel {position}.")
    return position - 1
