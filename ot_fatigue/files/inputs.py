"""The other files that a study reads."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ot_fatigue.core.errors import InputError
from ot_fatigue.files.records.record import matching
from ot_fatigue.files.schema.base import Table


def inputs_of(tables: Any, folder: Path) -> list[Path]:
    """Each once. A pattern that matches nothing is left for its reader to refuse."""
    paths: list[Path] = []
    for name in dict.fromkeys(_named(tables)):
        with suppress(InputError):
            paths += matching(folder / name)
    return list(dict.fromkeys(paths))


def stamp(path: Path) -> tuple[int, int] | None:
    """What changes when the file does; None if it is absent."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _named(value: Any) -> Iterator[str]:
    """Every `file` and `script` in these tables, at any depth."""
    if isinstance(value, Table):
        for key, own in value.given().items():
            if key in ("file", "script"):
                yield from [own] if isinstance(own, str) else own
            else:
                yield from _named(own)
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _named(item)
