"""Where a table's names, units and data are, among its first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ot_fatigue.files.tables.cells import Cell, is_value, word

Wanted: TypeAlias = str | tuple[str, ...]
"""A column's name, or the names that it may go by."""

COMMENT_MARKS = ("#", "//", "%", "!")

CLOCK_NAMES = (
    *("time", "timestamp", "time stamp", "datetime", "date time", "elapsed time", "relative time", "x_value"),
    *("seconds", "secs", "zeit", "temps", "tiempo", "tempo", "tid", "tijd"),
)
"""What a record's column of times is called."""

_UNITS = frozenset(
    word(unit)
    for unit in """- 1 % m mm cm km µm um in inch inches ft feet N kN MN kg t tonne tonnes ton tons lb lbs lbf kip kips
    Pa kPa MPa GPa N/mm2 N/mm^2 kN/m2 psi ksi MPa/kN MPa/N MPa/MN ksi/kip strain microstrain ustrain µε µe ue µm/m um/m
    mm/mm m/m s ms sec min h a yr year years Hz g m/s2 m/s^2 m/s km/h mph V mV cycles TS RN""".split()  # noqa: SIM905
)
_FAILED_FORMULA = re.compile(r"#(N/[AV]|NV|[A-Z/0]+[!?])")
_BRACKETED = re.compile(r"(.*?)\s*[(\[\uff08]\s*([^()\[\]]*?)\s*[)\]\uff09]")
_SUFFIXED = re.compile(r"(.+?)(?: in |\s*[,/]\s*|[ _]+)([^ _]+)")


class Row(NamedTuple):
    number: int
    """From 1, as an editor or a spreadsheet shows it."""
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Column:
    """A column's header."""

    label: str
    """As written."""
    name: str
    """Without its unit."""
    unit: str | None = None

    def answers_to(self, wanted: Wanted) -> bool:
        names = (wanted,) if isinstance(wanted, str) else wanted
        return any(word(name) in (word(self.name), word(self.label)) for name in names)


@dataclass(frozen=True)
class Header:
    """The rows of a table that come before its data."""

    columns: tuple[Column, ...]
    """Named "1", "2", ... where the file names none."""
    row: int | None
    """The number of the row of names."""
    first_row: int
    """No earlier row is data."""


def is_comment(cells: Sequence[Cell]) -> bool:
    """Whether the row starts as comments do. A spreadsheet's failed formula, such as #N/A, is a bad cell."""
    first = cells[0]
    if not isinstance(first, str) or not first.startswith(COMMENT_MARKS):
        return False
    return not (_FAILED_FORMULA.fullmatch(first) or (set(first) == {"#"} and len(first) > 2 and filled(cells) > 1))


def filled(cells: Sequence[Cell]) -> int:
    """The row's width, up to its last cell that is not empty."""
    return next((k + 1 for k in reversed(range(len(cells))) if cells[k] != ""), 0)


def find_header(rows: Sequence[Row], wanted: Sequence[Wanted] = (), header_row: int | None = None) -> Header | None:
    """The header at `header_row` (0 for none), or that has the `wanted` names, or else that stands above the data.

    `rows` holds no empty row.
    """
    if header_row:
        return next((_header_at(rows, k) for k, row in enumerate(rows) if row.number == header_row), None)
    if wanted and header_row is None:
        for comments in (False, True):
            for k, row in enumerate(rows):
                if is_comment(row.cells) == comments and not missing(columns_of(row.cells), wanted):
                    return _header_at(rows, k)
        return None
    data = [k for k, row in enumerate(rows) if not is_comment(row.cells) and _is_data(row.cells)]
    if not data:
        return None
    usual = Counter(filled(rows[k].cells) for k in data).most_common(1)[0][0]
    # A line such as "Sample rate, 100" may stand above the data. A short line of values alone is data.
    first = next(k for k in data if filled(rows[k].cells) >= usual or all(map(is_value, _given(rows[k].cells))))
    # Such a line may also be as wide as the data, and then shows by the row of names between the two.
    valued = [k for k in data if is_value(rows[k].cells[0])]
    between = (rows[k].cells for k in range(first, valued[0])) if 2 * len(valued) > len(data) else ()
    if any(filled(cells) >= usual and not _is_data(cells) for cells in between):
        first = valued[0]
    if header_row is None and len(data) > 1 and _names_numbered_channels(rows[first].cells):
        return _header_at(rows, first)
    width = max(filled(rows[k].cells) for k in data if k >= first)
    for k in reversed(range(first if header_row is None else 0)):
        names = [column.label for column in columns_of(rows[k].cells) if column.label]
        count = filled(rows[k].cells)
        fits = count == width and all(map(_is_name, names)) if is_comment(rows[k].cells) else count >= usual
        if fits and len(set(names)) == len(names) >= usual - 1 and not (k and _is_units(rows[k].cells)):
            return _header_at(rows, k)
    return Header(tuple(Column(str(k), str(k)) for k in range(1, width + 1)), None, rows[first].number)


def missing(columns: Sequence[Column], wanted: Sequence[Wanted]) -> list[Wanted]:
    """Those of `wanted` that no column answers to."""
    return [name for name in wanted if not any(column.answers_to(name) for column in columns)]


def columns_of(cells: Sequence[Cell]) -> list[Column]:
    """A row read as names, each perhaps with a unit: "load (kN)", "load [kN]" or "load_kN"."""
    labels = [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in cells[: filled(cells)]]
    if is_comment(cells) and (first := labels[0].lstrip("#/%! ")):
        labels[0] = first
    return [_column(label[:200]) for label in labels]


def _column(label: str) -> Column:
    if (match := _BRACKETED.fullmatch(label)) and match[1]:
        return Column(label, match[1], match[2] or None)
    if (match := _SUFFIXED.fullmatch(label)) and word(match[2]) in _UNITS and not match[2].isdigit():
        return Column(label, match[1], match[2])
    return Column(label, label)


def _given(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def _is_data(cells: Sequence[Cell]) -> bool:
    return any(map(is_value, cells))


def _names_numbered_channels(cells: Sequence[Cell]) -> bool:
    """Whether the row is like "time,101,102". With one number it may as well be a line such as "Time, 60"."""
    clock, *channels = columns_of(cells)
    distinct = len({each.label for each in channels}) == len(channels) > 1
    numbered = all(each.label.isdigit() or not is_value(each.label) for each in channels)
    return distinct and numbered and clock.answers_to((*CLOCK_NAMES, "t"))


def _is_name(label: str) -> bool:
    return not is_value(label) and not re.search(r"[,;\t]", label)


def _unit(cell: Cell) -> str | None:
    if not isinstance(cell, str) or is_value(cell):
        return None
    if (match := _BRACKETED.fullmatch(cell[:200])) and not match[1]:
        return match[2]
    return cell if word(cell) in _UNITS else None


def _is_units(cells: Sequence[Cell]) -> bool:
    return all(_unit(cell) is not None for cell in _given(cells))


def _header_at(rows: Sequence[Row], index: int) -> Header:
    columns, last = columns_of(rows[index].cells), rows[index]
    if index + 1 < len(rows) and _is_units(rows[index + 1].cells):
        last = rows[index + 1]
        for k, cell in enumerate(last.cells[: len(columns)]):
            if (unit := _unit(cell)) and word(unit) != "_":
                stated = columns[k].unit
                # Two units that disagree are kept together, so that neither can be taken for the right one.
                both = unit if stated is None or word(stated) == word(unit) else f"{stated} and {unit}"
                columns[k] = Column(columns[k].label, columns[k].name, both)
    return Header(tuple(columns), rows[index].number, last.number + 1)
