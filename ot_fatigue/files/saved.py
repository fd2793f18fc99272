"""The JSON that one command wrote, read back by another."""

import json
import math
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from ot_fatigue.core.errors import InputError
from ot_fatigue.files.faults import refusal, shown
from ot_fatigue.files.output import FORMAT
from ot_fatigue.files.text import read_text

LARGEST_JSON = 2_000_000_000
"""Bytes."""

T = TypeVar("T")


def read_saved(path: Path, shape: type[T], mark: str, command: str) -> T:
    """The file that `command` wrote, which has the key `mark`. Keys that `shape` does not know are passed over."""
    fix = f"Write it with `ot-fatigue {command} --json`."
    if not path.exists():
        raise InputError(f"there is no such file. {fix}")
    text = read_text(path, LARGEST_JSON)
    try:
        data = json.loads(text, parse_float=_finite, parse_int=_whole, parse_constant=_finite)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not JSON ({error}). {fix}") from None
    stated = data.get("format") if isinstance(data, dict) else None
    if type(stated) is int and stated > FORMAT:
        raise InputError(
            f"its format, {shown(stated)}, is newer than this version reads ({FORMAT}). Upgrade ot-fatigue."
        )
    if stated is None or mark not in data:
        raise InputError(f"this is not the file that is needed here. {fix}")
    if stated is True or stated != FORMAT:
        raise InputError(f"its format must be the number {FORMAT}, not {shown(stated)}. {fix}")
    try:
        return TypeAdapter(shape).validate_json(text, strict=True)
    except ValidationError as error:
        raise InputError(f"it is damaged: {refusal(error, data)} {fix}") from None


def _whole(text: str) -> int:
    _finite(text)
    return int(text)


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"a saved file never holds {text[:30]}")
    return number
