"""Measured modes from another program, as a table."""

import os
from typing import Any

import numpy as np

from ot_fatigue.core.errors import located
from ot_fatigue.files.tables.cells import is_value
from ot_fatigue.files.tables.table import read_table
from ot_fatigue.fitting.modes import MeasuredModes

_NO_SENSORS = ("frequency", "damping", "mode", "")


def read_modes_table(path: str | os.PathLike[str], **options: Any) -> MeasuredModes:
    """A row for each mode: `frequency` in Hz, and a column for each sensor. `options` are those of `read_table`."""
    table = read_table(path, ["frequency"], **options)
    numeric = [k for k in range(len(table.columns)) if any(is_value(row.cells[k]) for row in table.rows)]
    sensors = {k: table.columns[k].name for k in numeric if not table.columns[k].answers_to(_NO_SENSORS)}
    measured, columns = table.numbers("frequency", {"Hz": 1.0}), np.array([table.numbers(k) for k in sensors])
    with located(table.source):
        return MeasuredModes([*sensors.values()], measured, columns.T)
