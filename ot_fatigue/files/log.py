"""An inspection log: a table with a row for each event."""

import math
from collections.abc import Callable, Collection, Iterable
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.evidence.events import Event
from ot_fatigue.files import cells
from ot_fatigue.files.events import Definitions, EventTable
from ot_fatigue.files.table import DataTable, read_table

KINDS = ("no_detection", "detected", "measured", "survived", "repair", "stress_change")

_TIMES = ("time", "age", "year", "years")
_YEARS = ("a", "y", "yr", "yrs", "year", "years", "-")
_SIZES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "µm": 1e-3, "um": 1e-3, "in": 25.4, "inch": 25.4, "inches": 25.4}
_NOTHING = frozenset({"-", "--", "\u2013", "\u2014", "n/a", "na"})

MemberName = Callable[[str], str]
"""The study's own spelling of a member or a group. Raises `InputError` if it has none such."""


def spelled(name: str, known: Collection[str]) -> str:
    """The one known name that differs from this only in letter case and spaces; or else the name as it is."""
    alike = [] if name in known else [each for each in known if cells.word(each) == cells.word(name)]
    return alike[0] if len(alike) == 1 else name


def read_log(path: Path, definitions: Definitions, member_name: MemberName, **options: Any) -> list[Event]:
    """The events in the order of their rows. `options` are those of `read_table`."""
    table = read_table(path, [(*_TIMES, "date"), ("member", "members"), "kind"], **options)
    optional = [key for key in ("technique", "size", "factor") if table.has(key)]
    table = table.blanking(_NOTHING, [table.index(key) for key in optional])
    nothing = [math.nan] * len(table)
    columns: list[Iterable[Any]] = [
        _times(table),
        table.texts(("member", "members")),
        table.words("kind"),
        table.texts("technique") if "technique" in optional else [""] * len(table),
        table.numbers("size", _SIZES, optional=True) if "size" in optional else nothing,
        table.numbers("factor", {"-": 1.0, "%": 0.01}, optional=True) if "factor" in optional else nothing,
    ]
    events, adapter = [], TypeAdapter[Any](EventTable)
    for row, (time, member, kind, name, size, factor) in enumerate(zip(*columns, strict=True)):
        with located(table.place(row, ("member", "members"))):
            if not member:
                raise InputError('the cell is empty. Give a member, a group or "all".')
            members = "all" if member.lower() == "all" else [member_name(member)]
        if kind not in KINDS:
            raise InputError(f"{table.place(row, 'kind')}: {unknown('kind', kind, KINDS)}")
        with located(table.place(row)):
            keys = _keys(kind, name, float(size), float(factor), definitions)
            written = adapter.validate_python({"time": time, "kind": kind, "members": members, **keys})
            events.append(written.build(definitions))
    return events


def _times(table: DataTable) -> list[float | date]:
    """Beside a column of dates, one named "time" may hold the time of day, and one named "year" the calendar year."""
    if table.has("date"):
        written = table.texts("date")
        return [*table.dates("date")] if all(len(t) == 8 and t.isdigit() for t in written) else table.times("date")
    column = table.columns[table.index(_TIMES)]
    if column.unit is not None and cells.word(column.unit) not in _YEARS and "yy" not in column.unit.lower():
        raise InputError(f'{table.source}, column "{column.label}": a time is an age in years, or a date. Convert it.')
    return table.times(_TIMES)


def _keys(kind: str, name: str, size: float, factor: float, definitions: Definitions) -> dict[str, Any]:
    """The row's other cells as the keys of its event. A number that the kind has no use for is refused."""
    keys: dict[str, Any] = {}
    if kind in ("no_detection", "detected", "measured"):
        if not name:
            raise InputError(f'"{kind}" needs a technique. Give its name under "technique".')
        keys["technique"] = spelled(name, definitions.techniques)
    if kind == "repair":
        if bool(name) != math.isnan(size):
            raise InputError('a repair needs its name under "technique", or the size that it leaves, and not both.')
        if name:
            keys["repair"] = spelled(name, definitions.repairs)
    for key, value, needed in (("size", size, kind == "measured"), ("factor", factor, kind == "stress_change")):
        if math.isnan(value):
            if needed:
                raise InputError(f'"{kind}" needs a number under "{key}". Fill it in.')
        elif needed or (key, kind) == ("size", "repair"):
            keys[key] = value
        elif value:
            raise InputError(
                f'"{kind}" has no {key}, but the row gives {value:g}. Correct the kind, or empty the cell.'
            )
    return keys
