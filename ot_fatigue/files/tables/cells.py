"""Numbers, dates and words as people write them in a table's cells. What is ambiguous is refused."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime
from typing import TypeAlias

from ot_fatigue.core.errors import InputError
from ot_fatigue.files.faults import LARGEST

Cell: TypeAlias = str | float | date
"""Text or, from a spreadsheet, a number or a date."""

DATE_ORDERS = ("day_first", "month_first")

_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?P<group>[{other} '])\d{{3}}(?:(?P=group)\d{{3}})*)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}

_CLOCK = r"(?:[T ,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AaPp][Mm])? ?(?:Z|UTC|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[.日일]?{_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d)\.?{_CLOCK}")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_MONTH = r"(?P<month>[^\W\d]{3,})"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_NAMED = [
    re.compile(rf"(?:[^\W\d]+,? )?{first}[-./, ]+(?:de )?{second}[-./, ]+(?:de )?{_YEAR}{_CLOCK}")
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]
_MONTHS = (
    "january januar janvier enero gennaio januari",
    "february februar fevrier febrero febbraio februari",
    "march marz mrz mars marzo maart",
    "april avril abril aprile",
    "may mai mayo maggio mei maj",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)


def tidy(text: str) -> str:
    """Without stray or invisible spaces."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text).translate(_SPACES)).strip()


def word(text: str) -> str:
    """One spelling for a header or a keyword: "No detection" is "no_detection"."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", tidy(text)).casefold().rstrip(".:"))


def _normal(text: str) -> str:
    # A superscript would fold into a digit, and 10² be read as 102.
    if text.isascii() or any(unicodedata.category(char) == "No" for char in text):
        return text
    return unicodedata.normalize("NFKC", text).translate(_SIGNS)


def decimal_marks(text: str) -> str:
    """The decimal marks with which the text is a number: ".", ",", both or neither."""
    text = _normal(text)
    return "".join(mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text))


def settled_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    return {marks for cell in set(cells) if isinstance(cell, str) and len(marks := decimal_marks(cell)) == 1}


def to_number(cell: Cell, decimal: str | None) -> float:
    """The cell's finite value. Without `decimal`, it must read the same with either mark."""
    if isinstance(cell, float) and abs(cell) <= LARGEST:
        return cell
    if not isinstance(cell, str) or not (marks := decimal_marks(cell)):
        raise InputError(f'"{cell}" is not a number. Correct it.' if cell != "" else "the cell is empty. Fill it in.")
    if decimal is not None and decimal not in marks:
        raise InputError(f'"{cell}" is not a number with "{decimal}" as the decimal mark. Write all numbers alike.')
    text = _normal(cell)
    values = {float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", ".")) for mark in decimal or marks}
    if len(values) > 1:
        raise InputError(
            f'"{cell}" may be {min(values, key=abs):g} or {max(values, key=abs):g}. '
            'Say which is the decimal mark, with decimal = "," or decimal = ".".'
        )
    if abs(value := values.pop()) > LARGEST:
        raise InputError(f'"{cell}" is too large. Correct it.')
    return value


def is_date(cell: Cell) -> bool:
    """Whether it is written as a date, be it a valid one or not."""
    if not isinstance(cell, str):
        return isinstance(cell, date)
    text = _normal(cell)
    named = any((match := pattern.fullmatch(text)) and _month(match["month"]) for pattern in _NAMED)
    return named or bool(_YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text))


def is_value(cell: Cell) -> bool:
    """Whether it is a number or a date."""
    return not isinstance(cell, str) or bool(decimal_marks(cell)) or is_date(cell)


def settled_order(cells: Iterable[Cell]) -> str | None:
    """The order of day and month that a column's dates show, if they show just one."""
    found = [match for cell in set(cells) if isinstance(cell, str) and (match := _YEAR_LAST.fullmatch(_normal(cell)))]
    shown = [order for order, part in zip(DATE_ORDERS, (1, 3), strict=True) if any(int(m[part]) > 12 for m in found)]
    if len(shown) > 1:
        raise InputError("some dates have the day first and some the month. Write them alike, as in 2019-04-03.")
    # Where dates are written with points, the day comes first.
    return shown[0] if shown else "day_first" if all(match[2] == "." for match in found) else None


def to_date(cell: Cell, order: str | None) -> date:
    """The cell's day. Without `order`, it must read the same with the day or the month first."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = _normal(cell) if isinstance(cell, str) else f"{cell:.15g}"
    if match := _YEAR_FIRST.fullmatch(text) or re.fullmatch(r"(1[89]\d\d|2[01]\d\d)(\d\d)(\d\d)", text):
        year, month, day = match.groups()
    elif match := _YEAR_LAST.fullmatch(text):
        day, _, month, year = match.groups()
        if order is None and int(day) != int(month):
            raise InputError(
                f'"{cell}" may have the day or the month first. '
                'Say which, with date_order = "day_first" or date_order = "month_first".'
            )
        if order == "month_first":
            day, month = month, day
    elif (match := _NAMED[0].fullmatch(text) or _NAMED[1].fullmatch(text)) and (number := _month(match["month"])):
        year, month, day = match["year"], str(number), match["day"]
    else:
        raise InputError(f'"{text}" is not a date. Write it as in 2019-04-03.')
    if len(year) < 4:
        raise InputError(f'"{cell}" does not give its century. Write the year in full.')
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        raise InputError(f'"{cell}" is no day of the calendar. Correct it.') from None


def _month(name: str) -> int | None:
    start = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    found = [k for k, names in enumerate(_MONTHS, 1) if any(each.startswith(start) for each in names.split())]
    return found[0] if len(found) == 1 and len(start) >= 3 else None
