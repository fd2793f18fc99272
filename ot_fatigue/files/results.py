"""Results as JSON, which can be read again, and as CSV."""

import csv
import dataclasses
import io
import os
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.numbers import bridge_age
from ot_fatigue.files.output import json_bytes, write_file
from ot_fatigue.files.saved import read_saved
from ot_fatigue.reliability.curve import Curve
from ot_fatigue.reliability.frame import COLUMNS, rows
from ot_fatigue.reliability.result import FatigueResult
from ot_fatigue.reliability.settings import Settings

_AGAIN = "Run the study again."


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
        result = read_saved(Path(path), FatigueResult, "scenarios", "run")
        _check(result)
        return result


def _check(result: FatigueResult) -> None:
    """What every method promises, and so what tables and graphs rely on."""
    Settings(
        **{field.name: getattr(result, field.name) for field in dataclasses.fields(Settings) if field.name != "method"}
    )
    if result.opened is not None:
        try:
            date.fromisoformat(result.opened)
        except ValueError:
            raise InputError(f"opened is not a date. {_AGAIN}") from None
    if result.age is not None:
        bridge_age("age", result.age)
    if not result.scenarios:
        raise InputError(f"it has no scenario. {_AGAIN}")
    for name, scenario in result.scenarios.items():
        with located(f'scenario "{name}"'):
            if not scenario.members or not scenario.members.keys() >= set(scenario.ranking or ()):
                raise InputError(f"some of its members are missing. {_AGAIN}")
            for member, curve in (*scenario.members.items(), *scenario.groups.items(), ("system", scenario.system)):
                with located(f'"{member}"'):
                    _check_curve(curve, result)


def _check_curve(curve: Curve, result: FatigueResult) -> None:
    for field in dataclasses.fields(curve):
        if isinstance(values := getattr(curve, field.name), tuple) and len(values) != len(result.times):
            raise InputError(f"{field.name} does not match times. {_AGAIN}")
    stated = [*zip(curve.beta, curve.status, strict=True), (curve.life, curve.life_status)]
    if any(value is None and status == "ok" for value, status in stated):
        raise InputError(f'a number is missing, though its status is "ok". {_AGAIN}')
    if any(not 0 <= value <= 1 for value in curve.probability if value is not None):
        raise InputError(f"a probability is outside 0 to 1. {_AGAIN}")
    if curve.life is not None and not 0 <= curve.life <= result.horizon * (1 + 1e-9):
        raise InputError(f"its life is outside the horizon. {_AGAIN}")
