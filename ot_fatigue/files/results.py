"""Results as JSON, which can be read again, and as CSV."""

import csv
import dataclasses
import io
import json
import os
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.files.faults import refusal
from ot_fatigue.files.output import FORMAT, json_bytes, write_file
from ot_fatigue.files.text import read_text
from ot_fatigue.reliability.frame import COLUMNS, rows
from ot_fatigue.reliability.result import FatigueResult

LARGEST_RESULT = 2_000_000_000


def result_json(result: FatigueResult) -> bytes:
    """The whole result."""
    return json_bytes(TypeAdapter(FatigueResult).dump_python(result, warnings=False))


def result_csv(result: FatigueResult) -> bytes:
    """One row for each scenario, member and time, with the mark by which spreadsheets know UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    writer.writerows([_inert(cell) for cell in row] for row in rows(result))
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet will not take for a formula."""
    formula = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r"))
    return f"'{cell}" if formula else cell


def write_result(result: FatigueResult, path: str | os.PathLike[str]) -> None:
    """Save a result: as CSV if the name ends in .csv, otherwise as JSON."""
    write_file(Path(path), result_csv(result) if Path(path).suffix.lower() == ".csv" else result_json(result))


def read_result(path: str | os.PathLike[str]) -> FatigueResult:
    """A result that was saved as JSON."""
    with located(str(path)):
        try:
            data = json.loads(read_text(Path(path), LARGEST_RESULT), parse_constant=_not_a_number)
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"this is not JSON ({error}). Name a file from `ot-fatigue run --json`.") from None
        if not isinstance(data, dict) or "format" not in data or "scenarios" not in data:
            raise InputError("this is not a result. Name a file from `ot-fatigue run --json`.")
        if data["format"] != FORMAT:
            raise InputError(f"this version reads format {FORMAT}, not {data['format']!r}. Upgrade ot-fatigue.")
        try:
            result = TypeAdapter(FatigueResult).validate_python(data)
        except ValidationError as error:
            raise refusal(error, data) from None
        _check_lengths(result)
        return result


def _not_a_number(word: str) -> None:
    raise InputError(f"a result never holds {word}. Run the study again.")


def _check_lengths(result: FatigueResult) -> None:
    for name, scenario in result.scenarios.items():
        for curve in (*scenario.members.values(), *scenario.groups.values(), scenario.system):
            for field in dataclasses.fields(curve):
                if isinstance(values := getattr(curve, field.name), tuple) and len(values) != len(result.times):
                    raise InputError(f'scenario "{name}": {field.name} does not match times. Run the study again.')
