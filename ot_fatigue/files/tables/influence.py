"""An influence line from another program, as a table."""

from pathlib import Path
from typing import Any

from fe_models import InfluenceLine
from ot_fatigue.core.errors import located
from ot_fatigue.coupling import translated
from ot_fatigue.files.tables.axles import LENGTHS
from ot_fatigue.files.tables.table import read_table

_POSITION = ("position", "x", "distance")
_STRESSES = {"MPa/kN": 1.0, "MPa": 1.0, "N/mm2/kN": 1.0, "kPa/kN": 1e-3, "Pa/kN": 1e-6, "MPa/N": 1e3, "Pa/N": 1e-3}


def read_influence_line(path: Path, column: str, **options: Any) -> InfluenceLine:
    """In m and MPa per kN, unless a header states its unit. `options` are those of `read_table`."""
    table = read_table(path, [_POSITION, column], **options)
    positions, stresses = table.numbers(_POSITION, LENGTHS), table.numbers(column, _STRESSES)
    with located(table.source), translated():
        return InfluenceLine(positions.tolist(), stresses.tolist())
