"""The one reader of tables: delimited text and spreadsheets, as people save them."""

import io
import os
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ot_fatigue.core.errors import FatigueWarning, InputError, located, unknown
from ot_fatigue.core.numbers import Array
from ot_fatigue.files.tables import cells
from ot_fatigue.files.tables.cells import Cell
from ot_fatigue.files.tables.dialect import (
    COLUMNS_OF_SPACES,
    HEAD_ROWS,
    SPACES,
    TableOptions,
    head_rows,
    sniff,
    sniff_encoding,
)
from ot_fatigue.files.tables.header import (
    Column,
    Header,
    Row,
    Wanted,
    columns_of,
    filled,
    find_header,
    is_comment,
    missing,
)
from ot_fatigue.files.text import decode, read_bytes

LARGEST_TABLE = 200_000_000
"""Bytes."""

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OR_NAMES = " If this row names the columns, give its number as header_row (--header-row)."

T = TypeVar("T")
Key: TypeAlias = Wanted | int
"""A column's name, the names that it may go by, or its position from 0."""


@dataclass(frozen=True)
class DataTable:
    """A table's rows of data. A cell is converted, or refused with its row and column, when its column is asked for."""

    source: str
    """The file, and the sheet of a workbook."""
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    options: TableOptions
    delimiter: str | None = None
    """None for a workbook."""
    guessed_encoding: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def named(self) -> bool:
        """Whether the file names its columns."""
        return any(column.label != str(k) for k, column in enumerate(self.columns, 1))

    def has(self, column: Wanted) -> bool:
        """Whether there is such a column, in any letter case."""
        return not missing(self.columns, [column])

    def place(self, row: int, column: Key | None = None) -> str:
        """Where the data's row of this index is in the file, for a message."""
        where = f"{self.source}, row {self.rows[row].number}"
        return where if column is None else f'{where}, column "{self.columns[self.index(column)].label}"'

    def blanking(self, fillers: Collection[str], columns: Collection[int]) -> "DataTable":
        """With these columns' cells emptied where they hold one of these lower-case words, such as "n/a"."""

        def blanked(row: Row) -> Row:
            found = {k for k in columns if isinstance(cell := row.cells[k], str) and cell.lower() in fillers}
            return Row(row.number, ["" if k in found else cell for k, cell in enumerate(row.cells)]) if found else row

        return replace(self, rows=tuple(map(blanked, self.rows)))

    def texts(self, column: Key) -> list[str]:
        """The cells as text, without spaces at their ends."""
        texts = [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in self._cells(column)]
        if self.guessed_encoding and (row := next((k for k, t in enumerate(texts) if not t.isascii()), -1)) >= 0:
            warnings.warn(
                f'{self.place(row, column)}: the file does not name its encoding, and reads as "{texts[row]}" in '
                f'{self.guessed_encoding}. Confirm that with encoding = "{self.guessed_encoding}", or give another.',
                FatigueWarning,
                stacklevel=2,
            )
        return texts

    def words(self, column: Key) -> list[str]:
        """The cells as keywords: "No detection" is "no_detection"."""
        return [cells.word(text) for text in self.texts(column)]

    def numbers(self, column: Key, units: Mapping[str, float] | None = None, *, optional: bool = False) -> Array:
        """The cells as finite numbers; with `optional`, an empty cell is NaN.

        `units` gives the factor for each unit that the file may state. Any other that it states is refused.
        """
        decimal, factor = self.decimal_mark(column), 1.0 if units is None else self._factor(column, units)
        values = self._each(column, lambda cell: np.nan if optional and cell == "" else cells.to_number(cell, decimal))
        return factor * np.array(values, dtype=float)

    def dates(self, column: Key) -> list[date]:
        """The cells as days."""
        order = self._order(column)
        return self._each(column, lambda cell: cells.to_date(cell, order))

    def times(self, column: Key) -> list[float | date]:
        """Each cell as a day if it is written as one, or else as a number."""
        decimal, order = self.decimal_mark(column), self._order(column)
        return self._each(
            column, lambda cell: cells.to_date(cell, order) if cells.is_date(cell) else cells.to_number(cell, decimal)
        )

    def index(self, column: Key) -> int:
        """The column's position, from 0."""
        with located(self.source):
            if isinstance(column, int):
                if not 0 <= column < len(self.columns):
                    raise InputError(f"it has {len(self.columns)} columns, and so no column {column + 1}.")
                return column
            found = [k for k, each in enumerate(self.columns) if each.answers_to(column)]
            if not found:
                raise _no_column(column, self.columns)
            if len(found) > 1:
                first, second = (self.columns[k].label for k in found[:2])
                raise InputError(f'the columns "{first}" and "{second}" mean the same. Rename or remove one.')
            return found[0]

    def _cells(self, column: Key) -> list[Cell]:
        index = self.index(column)
        return [row.cells[index] for row in self.rows]

    def _each(self, column: Key, convert: Callable[[Cell], T]) -> list[T]:
        values: list[T] = []
        known: dict[Cell, T] = {}
        for cell in self._cells(column):
            if cell not in known:
                try:
                    known[cell] = convert(cell)
                except InputError as error:
                    fix = "" if values or self.named or self.options.header_row is not None else _OR_NAMES
                    raise InputError(f"{self.place(len(values), column)}: {error}{fix}") from None
            values.append(known[cell])
        return values

    def _factor(self, column: Key, units: Mapping[str, float]) -> float:
        header = self.columns[self.index(column)]
        if header.unit is None:
            return 1.0
        factors = {factor for unit, factor in units.items() if cells.word(unit) == cells.word(header.unit)}
        if len(factors) != 1 and header.unit not in units:
            raise InputError(f'{self.source}, column "{header.label}": {unknown("unit", header.unit, units)}')
        return units[header.unit] if header.unit in units else factors.pop()

    def _order(self, column: Key) -> str | None:
        with located(f'{self.source}, column "{self.columns[self.index(column)].label}"'):
            return self.options.date_order or cells.settled_order(self._cells(column))

    def decimal_mark(self, column: Key) -> str | None:
        """The column's decimal mark, or None if the file does not settle it."""
        if self.options.decimal:
            return self.options.decimal
        own = self._cells(column)
        if marks := cells.settled_marks(own):
            return marks.pop() if len(marks) == 1 else None
        # What is left is like 1,234 or 1.234. Other columns may show its mark to be a decimal one, but never that it
        # parts thousands: they may hold names such as 2.1.
        numbers = [cell for cell in set(own) if isinstance(cell, str) and cells.decimal_marks(cell)]
        used = {mark for mark in ".," if any(mark in cell for cell in numbers)}
        if len(used) != 1:
            return None
        elsewhere = cells.settled_marks(cell for row in self.rows for cell in row.cells)
        usual = self.delimiter == "," or (self.delimiter != ";" and all("." in cell for cell in numbers))
        return used.pop() if elsewhere == used or (used == {"."} and usual and not elsewhere) else None


def read_table(path: str | os.PathLike[str], columns: Sequence[Wanted] = (), **options: Any) -> DataTable:
    """Read delimited text or a workbook. `options` are those of `TableOptions`.

    `columns` are those that the table must have, and tell its header from a title. Without them, the header is the
    row of names above the first numbers, if there is one.
    """
    with located(str(path)):
        stated = TableOptions(**options)
        content = read_bytes(Path(path), LARGEST_TABLE)
        read = _read_workbook if content.startswith(WORKBOOK_MARKS) else _read_delimited
        if not len(table := read(str(path), content, columns, stated)):
            raise InputError("the table has no rows of data. Check that it is the right file.")
        return table


def _read_delimited(source: str, content: bytes, wanted: Sequence[Wanted], options: TableOptions) -> DataTable:
    encoding, certain = (options.encoding, True) if options.encoding else sniff_encoding(content)
    lines = io.StringIO(
        decode(content, encoding, 'Save it as UTF-8, or name its encoding: encoding = "cp1250".')
    ).readlines()
    dialect = sniff(lines, wanted, options)
    if dialect is None:
        raise _no_table([row for delimiter in ",;\t " for row in head_rows(lines, delimiter)], wanted)
    # Between spaces an empty cell leaves no trace, so a short row cannot be told from a shifted one.
    spaced = dialect.delimiter in (SPACES, COLUMNS_OF_SPACES)
    rows = tuple(data_rows(dialect.rows(lines), dialect.header, options.comment, full=spaced))
    return DataTable(source, dialect.header.columns, rows, options, dialect.delimiter, None if certain else encoding)


def _read_workbook(source: str, content: bytes, wanted: Sequence[Wanted], options: TableOptions) -> DataTable:
    sheets = _sheets(content)
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise unknown("sheet", options.sheet, sheets)
        sheets = {options.sheet: sheets[options.sheet]}
    headers = {name: find_header(rows[:HEAD_ROWS], wanted, options.header_row) for name, rows in sheets.items()}
    found = [(name, header) for name, header in headers.items() if header]
    if not found:
        raise _no_table([row for rows in sheets.values() for row in rows[:HEAD_ROWS]], wanted)
    name, header = found[0]
    if len(found) > 1:
        raise InputError(f'the sheets "{name}" and "{found[1][0]}" both hold a table. Say which: sheet = "{name}".')
    rows = tuple(data_rows((row for row in sheets[name] if row.number >= header.first_row), header, options.comment))
    return DataTable(f'{source}, sheet "{name}"', header.columns, rows, options)


def _sheets(content: bytes) -> dict[str, list[Row]]:
    from python_calamine import CalamineError, CalamineWorkbook

    def cell(value: Any) -> Cell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return float(value)
        return value if isinstance(value, date) else cells.tidy(str(value))

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except CalamineError as error:
        raise InputError(f"this is no workbook that can be read ({error}). Save it again, as xlsx or CSV.") from None
    sheets = {}
    for name, grid in grids.items():
        rows = [
            row for number, values in enumerate(grid, 1) if filled((row := Row(number, [*map(cell, values)])).cells)
        ]
        margin = min((next(k for k, value in enumerate(row.cells) if value != "") for row in rows), default=0)
        sheets[name] = [Row(row.number, row.cells[margin:]) for row in rows]
    return sheets


def data_rows(rows: Iterable[Row], header: Header, comment: str | None, *, full: bool = False) -> Iterator[Row]:
    """Rows as wide as the header, without comments or repeats of the header."""
    width, labels = len(header.columns), [column.label for column in header.columns]
    body = [row for row in rows if list(row.cells[:width]) != labels]
    valued = all(cells.is_value(row.cells[0]) for row in body[:HEAD_ROWS] if not is_comment(row.cells))
    for row in body:
        first, count = str(row.cells[0]), filled(row.cells)
        if comment is not None:
            if comment and first.startswith(comment):
                continue
        elif is_comment(row.cells):
            if valued or count == 1 or not any(map(cells.is_value, row.cells)):
                continue
            raise InputError(
                f'row {row.number}: "{first}" may start a comment or be a name. '
                f'Say which, with comment = "{first[0]}" or comment = "".'
            )
        if count > width or (full and len(row.cells) < width):
            raise InputError(
                f"row {row.number}: it has {count} cells, where the table has {width} columns. Correct the row; "
                "a cell that holds the delimiter, such as a decimal comma between commas, needs quotes."
            )
        yield Row(row.number, [*row.cells[:width], *[""] * (width - len(row.cells))])


def _no_column(name: Wanted, columns: Sequence[Column]) -> InputError:
    return unknown("column", name if isinstance(name, str) else name[0], [each.label for each in columns if each.label])


def _no_table(rows: Sequence[Row], wanted: Sequence[Wanted]) -> InputError:
    if not rows or not wanted:
        return InputError("it holds no table of numbers. Check that it is the right file.")
    nearest = min((columns_of(row.cells) for row in rows), key=lambda each: (len(missing(each, wanted)), -len(each)))
    names = ", ".join(name if isinstance(name, str) else name[0] for name in wanted)
    absent = missing(nearest, wanted)
    hint = _no_column(absent[0], nearest) if absent else "check header_row and delimiter."
    return InputError(f"it needs a header row with the columns {names}: {hint}")
