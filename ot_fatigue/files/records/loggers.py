"""The heads of loggers' text files: Campbell TOA5, LabVIEW LVM and OpenSees' XML recorder."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ot_fatigue.core.errors import InputError
from ot_fatigue.files.tables import cells
from ot_fatigue.files.tables.dialect import SPACES, Dialect, head_rows
from ot_fatigue.files.tables.header import Column, Header, columns_of


@dataclass(frozen=True)
class Layout:
    """How a text record is written."""

    dialect: Dialect
    decimal: str | None = None
    steps: Sequence[float] = ()
    """Each channel's time step in seconds, where the head states it."""
    keywords: frozenset[str] = frozenset()
    """What starts a row that is no data, further down."""


def logger_layout(lines: Sequence[str]) -> Layout | None:
    """The layout of a file that starts with these lines, if it is a logger's own."""
    start = lines[0].lstrip(' "') if lines else ""
    if start.startswith("TOA5"):
        return _toa5(lines)
    if start.startswith(("TOB1", "TOB2", "TOB3")):
        raise InputError("this is a binary Campbell file. Convert it to TOA5.")
    if start.startswith("LabVIEW Measurement"):
        return _lvm(lines)
    return _recorder(lines) if start.startswith("<?xml") else None


def _toa5(lines: Sequence[str]) -> Layout:
    delimiter = next((char for char in lines[0] if char in ",;\t"), ",")
    rows = {row.number: [*map(str, row.cells)] for row in head_rows(lines[:4], delimiter)}
    if 2 not in rows:
        raise InputError("a TOA5 file has its names in row 2, but this has none. Export it again.")
    units = [*rows.get(3, []), *[""] * len(rows[2])]
    columns = tuple(Column(name, name, unit or None) for name, unit in zip(rows[2], units, strict=False))
    return Layout(Dialect(delimiter, Header(columns, 2, 5)), "." if delimiter == "," else None)


def _lvm(lines: Sequence[str]) -> Layout:
    delimiter = "," if any(re.match(r"Separator.Comma", line) for line in lines[:20]) else "\t"
    rows = head_rows(lines, delimiter)
    if (names := next((row for row in rows if row.cells[0] == "X_Value"), None)) is None:
        raise InputError("this LabVIEW file has no row of names that starts with X_Value. Save it with its headers.")
    keys = {str(row.cells[0]): [*map(str, row.cells[1:]), ""] for row in rows if row.number <= names.number}
    decimal = "." if delimiter == "," else keys.get("Decimal_Separator", [""])[0] or None
    columns, units = columns_of(names.cells), keys.get("Y_Unit_Label", [])
    for k, unit in enumerate(units[: len(columns) - 1], 1):
        if unit:
            name = columns[k].name if columns[k].unit == unit else columns[k].label
            columns[k] = Column(columns[k].label, name, unit)
    columns = [Column(each.label, each.name, "s") if each.label == "X_Value" else each for each in columns]
    steps = [cells.to_number(step, decimal) for step in keys.get("Delta_X", []) if step]
    keywords = frozenset(key for key in (*keys, "Notes") if key and not cells.is_value(key))
    return Layout(Dialect(delimiter, Header(tuple(columns), names.number, names.number + 1)), decimal, steps, keywords)


def _recorder(lines: Sequence[str]) -> Layout:
    start = next((number for number, line in enumerate(lines, 1) if line.strip() == "<Data>"), None)
    if start is None:
        raise InputError("this XML is no OpenSees recorder's, or has a very long head. Record with -file instead.")
    names, owner = [], ""
    for kind, tag, response in re.findall(r'(node|ele)Tag="(\d+)"|<ResponseType>(.*?)<', "".join(lines[:start])):
        if response:
            names.append(response if response == "time" else f"{owner} {response}".strip())
        else:
            owner = f"{'node' if kind == 'node' else 'element'} {tag}"
    header = Header(tuple(Column(name, name) for name in names), start, start + 1)
    return Layout(Dialect(SPACES, header), ".", keywords=frozenset({"</Data>", "</OpenSees>"}))
