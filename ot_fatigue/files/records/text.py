"""A record in delimited text, of any length."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ot_fatigue.core.errors import FatigueWarning, InputError, located
from ot_fatigue.files.faults import LARGEST
from ot_fatigue.files.records.columns import Columns
from ot_fatigue.files.records.loggers import Layout, logger_layout
from ot_fatigue.files.records.source import RecordOptions
from ot_fatigue.files.records.stamps import Stamps
from ot_fatigue.files.tables.dialect import (
    COLUMNS_OF_SPACES,
    HEAD_ROWS,
    SINGLE,
    SPACES,
    head_rows,
    sniff,
    sniff_encoding,
    split,
)
from ot_fatigue.files.tables.header import COMMENT_MARKS, Column
from ot_fatigue.files.tables.table import DataTable, data_rows
from ot_fatigue.files.text import decode
from ot_fatigue.loading.signal import Block

BLOCK = 1_000_000
"""Characters read at once."""
_HEAD_LINES = 2_000
_SWAPPED = str.maketrans(",.", ".,")
_STAMP = 48


class TextSource:
    """Regular blocks go through NumPy's parser. Any other goes through the reader of tables, cell by cell."""

    row_word = "row"
    channels: Sequence[Column]

    def __init__(self, path: Path, start: bytes, options: RecordOptions) -> None:
        """`start` is the file's first bytes."""
        self.name, self._path = str(path), path
        self._encoding = options.encoding or sniff_encoding(start)[0]
        with located(self.name):
            decode(b" " * 4, self._encoding)
            with self._open() as file:
                lines = list(islice(iter(lambda: file.readline(BLOCK), ""), _HEAD_LINES))
            if any("\0" in line or len(line) == BLOCK for line in lines):
                raise InputError("this is not a text file with a row for each sample. Export it as CSV or TDMS.")
            lines[:1] = [line.lstrip("\ufeff") for line in lines[:1]]
            self._layout = layout = logger_layout(lines) or _sniffed(lines, options)
        self._options = replace(options, decimal=options.decimal or layout.decimal)
        header, self._delimiter = layout.dialect.header, layout.dialect.delimiter
        self._above = {tuple(row.cells) for row in head_rows(lines[: header.first_row - 1], self._delimiter)}
        head = self._table(lines[header.first_row - 1 :], header.first_row)
        if not len(head):
            raise InputError(f"{self.name}: it has no rows of data. Check that it is the right file.")
        if header.row is None and options.header_row is None and _starts_with_numbered_names(head):
            doubt = "its first row, of whole numbers unlike the rest, is counted as a sample"
            fix = "If it names the channels, give header_row (--header-row); if not, give 0 for it."
            warnings.warn(f"{self.name}: {doubt}. {fix}", FatigueWarning, stacklevel=2)
        self.columns = columns = Columns(head, self._options, header.row is not None)
        self.channels, self.clock, self.dated = columns.names, columns.clock, columns.dated
        marks = {mark for mark in columns.marks.values() if mark}
        self._decimal = marks.pop() if len(marks) == 1 else None if marks or self._delimiter == ";" else "."
        self.length = path.stat().st_size * len(lines) / len("".join(lines).encode(self._encoding, "replace"))

    def _open(self) -> io.TextIOWrapper:
        # A byte that does not decode spoils only its own cell, which is then refused if it is a reading.
        return self._path.open(encoding=self._encoding, errors="replace")

    def rate(self, chosen: Sequence[int]) -> float | None:
        if self.clock is None and len(steps := set(self._layout.steps)) == 1 and min(steps) > 0:
            return 1 / min(steps)
        return self.columns.rate()

    def blocks(self, chosen: Sequence[int]) -> Iterator[Block]:
        number, readers = self._layout.dialect.header.first_row, self.columns.readers()
        with self._open() as file:
            for _ in range(number - 1):
                file.readline()
            while text := file.read(BLOCK):
                text = (text + file.readline(BLOCK)).lstrip("\ufeff").removesuffix("\x1a")
                block = self._regular(text, number, chosen, readers)
                if block is None:
                    block = self.columns.block(self._table(io.StringIO(text).readlines(), number), chosen, readers)
                if len(block.marks):
                    yield block
                number += text.count("\n")

    def _table(self, lines: Sequence[str], number: int) -> DataTable:
        header, keywords = self._layout.dialect.header, self._layout.keywords
        with located(self.name):
            rows = (
                row
                for row in split((line.replace("\x1a", "") for line in lines), self._delimiter, number)
                if tuple(row.cells) not in self._above and row.cells[0] not in keywords
            )
            spaced = self._delimiter in (SPACES, COLUMNS_OF_SPACES)
            kept = tuple(data_rows(rows, header, self._options.comment, full=spaced))
        return DataTable(self.name, header.columns, kept, self._options, self._delimiter)

    def _regular(self, text: str, number: int, chosen: Sequence[int], readers: dict[int, Stamps]) -> Block | None:
        """None unless every row is as wide as the first, and every cell that is needed is plain."""
        columns, comment = self.columns, self._options.comment
        if any(mark in text for mark in ((comment,) if comment else COMMENT_MARKS)):
            return None
        if self._decimal is None and ("." in text or "," in text):
            return None
        swap = self._decimal == "," and self._delimiter != ","
        if self._decimal == "," and not swap:
            return None
        wanted = [columns.channels[k] for k in chosen]
        kinds = dict.fromkeys(wanted if columns.time is None else [*wanted, columns.time], "f8")
        kinds |= dict.fromkeys(readers, f"U{_STAMP}")
        lines = (text.translate(_SWAPPED) if swap else text).removesuffix("\n").split("\n")
        try:
            rows = self._parsed(lines, kinds)
            times = None if columns.time is None else columns.seconds(rows[f"f{columns.time}"])
            for k, reader in readers.items():
                stamps = rows[f"f{k}"]
                seconds = reader.all_at_once(np.char.replace(stamps, ",", ".") if swap else stamps)
                times = seconds if times is None else times + seconds
        except (ValueError, UserWarning):
            return None
        marks = (
            np.arange(len(lines)) if len(rows) == len(lines) else np.flatnonzero([*map(bool, map(str.strip, lines))])
        )
        values = np.column_stack([rows[f"f{k}"] for k in wanted])
        if len(marks) != len(rows) or np.isfinite(values[np.abs(values) > LARGEST]).any():
            return None
        return Block(number + marks.astype(np.int64), times, values)

    def _parsed(self, lines: list[str], kinds: dict[int, str]) -> Any:
        delimiter = None if self._delimiter in (SPACES, COLUMNS_OF_SPACES, SINGLE) else self._delimiter
        width, first = len(self._layout.dialect.header.columns), next((line for line in lines if line.strip()), "")
        count = len(first.split(delimiter))
        if count <= max(kinds) or (delimiter is None and count != width):
            raise ValueError("a row is short")
        dtype = [(f"f{k}", kinds.get(k, "U1")) for k in range(count)]

        def load(lines: list[str]) -> Any:
            with warnings.catch_warnings():
                warnings.simplefilter("error", UserWarning)
                return np.loadtxt(lines, dtype, comments=None, delimiter=delimiter, quotechar='"', ndmin=1)

        try:
            rows = load(lines)
        except ValueError:
            if delimiter is None or count > width:
                raise
            hole = re.compile(rf"(?<=[{delimiter}])(?=[{delimiter}]|$)")
            rows = load([hole.sub("nan", line) if line.strip(delimiter) else "" for line in lines])
        if any((rows[f"f{k}"] != "").any() for k in range(width, count)):
            raise ValueError("a row is long")
        return rows


def _sniffed(lines: Sequence[str], options: RecordOptions) -> Layout:
    # A first row of missing readings is data, and no row of names.
    head = [re.sub(r"(?i)\b(nan|inf)\b", "0", line) for line in lines[:HEAD_ROWS]]
    if (dialect := sniff(head, (), options)) is None:
        raise InputError("it holds no table of numbers. Check that it is the right file.")
    return Layout(dialect)


def _starts_with_numbered_names(head: DataTable) -> bool:
    """Whether the first row is like "101,102": different whole numbers, above rows that have none."""
    first, *rest = ([str(cell).strip() for cell in row.cells] for row in head.rows[:6])
    numbered = len(set(first)) == len(first) > 1 and all(cell.isdigit() and cell != "0" for cell in first)
    return numbered and bool(rest) and not any(cell.lstrip("-").isdigit() for row in rest for cell in row)
