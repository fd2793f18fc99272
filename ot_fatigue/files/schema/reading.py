"""From a study file's bytes to its tables."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ot_fatigue.core.errors import InputError
from ot_fatigue.files.faults import check_magnitudes, refusal
from ot_fatigue.files.output import FORMAT
from ot_fatigue.files.schema.document import Document
from ot_fatigue.files.text import read_text
from ot_fatigue.reliability.model import MOST_EVENTS
from ot_fatigue.reliability.settings import MOST_TIMES
from ot_fatigue.reliability.structure import MOST_MEMBERS

LARGEST_STUDY = 50_000_000
"""Bytes."""


def read_document(path: Path) -> Document:
    """The file's tables. Raises `InputError` with the place in the file."""
    data = _parse(read_text(path, LARGEST_STUDY))
    _check_format(data)
    _check_limits(data)
    check_magnitudes(data)
    try:
        return Document.model_validate(data)
    except ValidationError as error:
        raise refusal(error, data) from None


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        at = re.search(r"at line (\d+), column (\d+)", str(error))
        line, column = (text.split("\n")[int(at[1]) - 1], int(at[2]) - 1) if at else ("", 0)
        if not (char := line[column : column + 1]).isascii():
            fix = f"Type it again without the {unicodedata.name(char, 'odd character').lower()} there."
        elif "\\" in line:
            fix = "In a path, write / for each backslash."
        else:
            fix = "Text needs quotes, numbers a decimal point, and each key and table may appear once."
        raise InputError(f"this is not valid TOML: {error}. {fix}") from None


def _check_format(data: dict[str, Any]) -> None:
    """Comes first, since a newer format has keys that would otherwise be called misspelt."""
    stated = data.get("format")
    if type(stated) is int and stated > FORMAT:
        raise InputError(f"format = {stated} is newer than this version reads ({FORMAT}). Upgrade ot-fatigue.")
    if isinstance(stated, str):
        raise InputError(f"format must be a number, without quotes. Write `format = {FORMAT}`.")
    if type(stated) is not int or stated != FORMAT:
        raise InputError(f"a study starts with the line `format = {FORMAT}`, above its first table. Add or correct it.")


def _check_limits(data: dict[str, Any]) -> None:
    """Comes before any object is built, so that the refusal is immediate."""

    def listed(table: Any, key: str) -> list[Any]:
        return table[key] if isinstance(table, dict) and isinstance(table.get(key), list) else []

    events = sum(len(listed(scenario, "events")) for scenario in listed(data, "scenario"))
    for what, count, limit in (
        ("members", len(listed(data, "member")), MOST_MEMBERS),
        ("events", events, MOST_EVENTS),
        ("times", len(listed(data.get("analysis"), "times")), MOST_TIMES),
    ):
        if count > limit:
            raise InputError(f"there are {count:,} {what}. The limit is {limit:,}: split the study.")
