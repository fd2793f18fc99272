"""How a delimited text file is written. All of it is told from the file's head, so a file of any size can follow."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from ot_fatigue.core.errors import FatigueWarning, InputError
from ot_fatigue.core.numbers import whole
from ot_fatigue.files.tables.cells import DATE_ORDERS, Cell, is_value, tidy
from ot_fatigue.files.tables.header import COMMENT_MARKS, Header, Row, Wanted, filled, find_header, is_comment
from ot_fatigue.files.text import unicode_encoding

HEAD_ROWS = 300
"""How many rows are looked at."""

SPACES, COLUMNS_OF_SPACES, SINGLE = " ", "  ", ""
"""Delimiters: any run of spaces, a run of two or more, and none."""

_DELIMITERS = ("\t", ";", ",", "|", COLUMNS_OF_SPACES, SPACES, SINGLE)
_CODE_PAGES = [*(f"cp125{k}" for k in range(9)), "cp874", "cp932", "cp936", "cp949", "cp950"]
_TOKEN = re.compile(r'"((?:[^"]|"")*)"|(\S+)')


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """What a user may state about a table. Whatever is left out is told from the file, or asked for."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    """The number of the row of names, from 1; 0 where there is none."""
    comment: str | None = None
    """What starts a row that is to be skipped; "" for nothing."""

    def __post_init__(self) -> None:
        for key, allowed in (("delimiter", _DELIMITERS), ("decimal", (".", ",")), ("date_order", DATE_ORDERS)):
            if (value := getattr(self, key)) not in (None, *allowed):
                raise InputError(f"{key} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")
        if self.header_row is not None:
            whole("header_row", self.header_row, 0)


@dataclass(frozen=True)
class Dialect:
    """What a reader needs to take the rest of the file row by row."""

    delimiter: str
    header: Header

    def rows(self, lines: Iterable[str]) -> Iterator[Row]:
        """The rows from the first that may be data, given the file's lines from its start."""
        return split(islice(lines, self.header.first_row - 1, None), self.delimiter, self.header.first_row)


def sniff_encoding(head: bytes) -> tuple[str, bool]:
    """The encoding, and whether it is certain. A code page never is, though it changes no number."""
    if encoding := unicode_encoding(head):
        return encoding, True
    from charset_normalizer import from_bytes

    telling = b"\n".join(islice((line for line in head.splitlines() if not line.isascii()), HEAD_ROWS))
    matches = from_bytes(telling, cp_isolation=_CODE_PAGES)
    best = matches.best()
    if best is None or any("cp1252" in m.could_be_from_charset and m.chaos <= best.chaos for m in matches):
        return "cp1252", False
    return best.encoding, False


def split(lines: Iterable[str], delimiter: str, start: int = 1) -> Iterator[Row]:
    """The rows that are not empty. Lines keep their ends, since a quoted cell may hold one."""
    rows: Iterator[Row]
    if delimiter in (SPACES, COLUMNS_OF_SPACES, SINGLE):
        rows = (Row(number, _split_at_spaces(line, delimiter)) for number, line in enumerate(lines, start))
    else:
        rows = _split_csv(lines, delimiter, start)
    return (row for row in rows if any(row.cells))


def _split_csv(lines: Iterable[str], delimiter: str, start: int) -> Iterator[Row]:
    number = start

    def guarded() -> Iterator[str]:
        for count, line in enumerate(lines, start):
            # A quote in a comment must not swallow the rows below it.
            comment = count == number and line.startswith(COMMENT_MARKS) and line.count('"') % 2
            yield line.replace('"', "") if comment else re.sub(rf'" +(?=[{delimiter}\n])', '"', line)

    reader = csv.reader(guarded(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield Row(number, [tidy(cell) for cell in cells])
            number = start + reader.line_num
    except csv.Error as error:
        raise InputError(f"row {number}: its quotes do not pair up ({error}). Correct them.") from None


def _split_at_spaces(line: str, delimiter: str) -> list[str]:
    line = tidy(line)
    if delimiter != SPACES:
        return [cell.strip('"') for cell in (re.split(r"\s{2,}", line) if delimiter else [line])]
    cells: list[str] = []
    for quoted, bare in _TOKEN.findall(line):
        unit = bare[:1] in ("(", "[") and cells and cells[-1][-1:] not in (")", "]") and not is_value(cells[-1])
        if unit or (len(cells) == 1 and cells[0] in COMMENT_MARKS):
            cells[-1] += f" {bare or quoted}"
        else:
            cells.append(bare or quoted.replace('""', '"'))
    return cells


def head_rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    """The first rows, each line by itself, so that a stray quote in a title does no harm."""
    rows: list[Row] = []
    for number, line in enumerate(lines[:HEAD_ROWS], 1):
        try:
            rows += split([line], delimiter, number)
        except InputError:
            rows += split([line.replace('"', "")], delimiter, number)
    return rows


def sniff(lines: Sequence[str], wanted: Sequence[Wanted], options: TableOptions) -> Dialect | None:
    """The dialect of a file that starts with these lines, or None if no table with the `wanted` columns does."""
    declared = re.fullmatch(r'"?sep=([;,\t|])"?\s*', lines[0], re.IGNORECASE) if lines else None
    stated = options.delimiter if options.delimiter is not None else declared[1] if declared else None
    data: dict[Dialect, list[list[Cell]]] = {}
    for delimiter in _DELIMITERS if stated is None else (stated,):
        rows = head_rows(lines, delimiter)
        if header := find_header(rows, wanted, options.header_row):
            body = [list(row.cells) for row in rows if row.number >= header.first_row and not is_comment(row.cells)]
            parts = 2 * sum(len(cells) > 1 for cells in body) >= len(body)
            taken = header.row is not None and any(other.header.row == header.row for other in data)
            if stated is not None or (not taken if delimiter == SINGLE else parts):
                data[Dialect(delimiter, header)] = body
    scores = {dialect: _score(body, len(dialect.header.columns)) for dialect, body in data.items()}
    tied = [dialect for dialect in scores if scores[dialect] == max(scores.values())]
    if not tied:
        return None
    best = next((each for each in tied if each.header.row is not None and each.delimiter != SINGLE), tied[0])
    rivals = [each for each in tied if data[each] != data[best]]
    if best.header.row is not None or best.delimiter != "," or not rivals:
        return best
    return _commas_or_decimals(best, rivals[0], options.decimal)


def _score(data: Sequence[Sequence[Cell]], width: int) -> float:
    """From 0 to 1: the share of the cells that are values, in rows that fit under the header."""
    cells = sum(cell != "" for row in data for cell in row)
    return sum(sum(map(is_value, row)) for row in data if filled(row) <= width) / max(cells, 1)


def _commas_or_decimals(two: Dialect, one: Dialect, decimal: str | None) -> Dialect:
    """For rows such as 12,5 with no pair of names above them."""
    if decimal is not None:
        return one if decimal == "," else two
    if one.header.row is None:
        raise InputError(
            f"row {one.header.first_row}: the commas may part columns or be decimal marks. "
            'Say which, with delimiter = "," or decimal = ",".'
        )
    warnings.warn(
        f'the table is read as the one column "{one.header.columns[0].label}", with decimal commas. '
        'Confirm that with decimal = ",", or give delimiter = ",".',
        FatigueWarning,
        stacklevel=2,
    )
    return one
