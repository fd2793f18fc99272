"""The files that carry one step's result to the next: modes, an updated model and a model factor."""

import json
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ot_fatigue.core.errors import FatigueWarning, InputError, located
from ot_fatigue.core.variables import Variable, from_moments
from ot_fatigue.coupling.updates import ModelUpdate
from ot_fatigue.files.output import FORMAT
from ot_fatigue.files.tables.cells import is_value
from ot_fatigue.files.tables.table import read_table
from ot_fatigue.files.text import read_text
from ot_fatigue.fitting.model_factor import ModelFactor
from ot_fatigue.fitting.modes import MeasuredModes
from ot_fatigue.fitting.updated_model import UpdatedModel

_LARGEST = 50_000_000


@contextmanager
def _written_by(command: str, path: Path) -> Iterator[Any]:
    """The file's JSON. A key that it turns out to lack is reported as the wrong kind of file."""
    fix = f"Write it with `ot-fatigue {command} --json`."
    with located(str(path)):
        if not path.exists():
            raise InputError(f"there is no such file. {fix}")
        try:
            data = json.loads(read_text(path, _LARGEST))
            if data["format"] != FORMAT:
                raise InputError(f"its format is {data['format']!r}, and this version reads {FORMAT}. {fix}")
            yield data
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError(f"this is not the file that is needed here, or it is damaged. {fix}") from None


def modes_data(modes: MeasuredModes) -> dict[str, Any]:
    """For JSON."""
    damping = [None] * len(modes.frequencies) if modes.damping is None else np.asarray(modes.damping).tolist()
    rows = zip(modes.frequencies.tolist(), damping, modes.shapes.tolist(), strict=True)
    listed = [dict(zip(("frequency", "damping", "shape"), row, strict=True)) for row in rows]
    return {"sensors": modes.sensors, "modes": listed, "warnings": modes.warnings}


def read_modes(path: str | os.PathLike[str], **options: Any) -> MeasuredModes:
    """The JSON of `ot-fatigue identify`, or a table with a row for each mode: `frequency`, and a column a sensor."""
    if Path(path).suffix.lower() == ".json":
        with _written_by("identify", Path(path)) as data:
            frequencies, shapes, damping = (
                [m[key] for m in data["modes"]] for key in ("frequency", "shape", "damping")
            )
            known: Any = None if None in damping else np.array(damping, float)
            return MeasuredModes(
                data["sensors"],
                np.array(frequencies),
                np.array(shapes),
                damping=known,
                warnings=tuple(data["warnings"]),
            )
    table = read_table(path, ["frequency"], **options)
    others = ("frequency", "damping", "mode", "")
    numeric = [k for k in range(len(table.columns)) if any(is_value(row.cells[k]) for row in table.rows)]
    sensors = {k: table.columns[k].name for k in numeric if not table.columns[k].answers_to(others)}
    measured, columns = table.numbers("frequency", {"Hz": 1.0}), np.array([table.numbers(k) for k in sensors])
    with located(table.source):
        return MeasuredModes([*sensors.values()], measured, columns.T)


def update_data(model: UpdatedModel) -> dict[str, Any]:
    """For JSON."""
    keys = ("initial", "value", "factor", "uncertainty", "determined", "at_bound")
    pairings = {"before": model.before, "after": model.after}
    modes = [
        {"measured": frequency}
        | {
            when: {"mode": int(each.modes[k]) + 1, "frequency": float(each.frequencies[k]), "mac": float(each.mac[k])}
            for when, each in pairings.items()
        }
        for k, frequency in enumerate(model.measured.frequencies.tolist())
    ]
    return {
        "fault": model.fault,
        "parameters": {each.parameter.name: {key: getattr(each, key) for key in keys} for each in model.parameters},
        "sections": model.sections,
        "modes": modes,
        "method": model.method,
        "initial_objective": model.initial_objective,
        "stages": [asdict(stage) for stage in model.stages],
        "runs": model.runs,
        "warnings": model.warnings,
    }


def read_update(path: Path, time: float) -> ModelUpdate:
    """The model that `ot-fatigue update-model` wrote, as the one that holds from `time`."""
    with _written_by("update-model", path) as data:
        if data["fault"] is not None:
            raise InputError(f"this update failed, and is not to be used: {data['fault']}")
        values, initial = (
            {name: each[key] for name, each in data["parameters"].items()} for key in ("value", "initial")
        )
        return ModelUpdate(time, values, data["sections"], tuple(map(str, data["warnings"])), initial)


def factor_data(factor: ModelFactor) -> dict[str, Any]:
    """For JSON."""
    return {
        "model_factor": {"distribution": "lognormal", "mean": factor.mean, "cov": factor.cov},
        "measure": factor.measure,
        "ratios": [asdict(ratio) | {"mean_range": ratio.mean_range} for ratio in factor.ratios],
        "warnings": factor.warnings,
    }


def read_factor(path: Path, correlation: float = 0.0) -> Variable:
    """The variable that `ot-fatigue model-factor` wrote."""
    with _written_by("model-factor", path) as data:
        written = data["model_factor"]
        for doubt in data["warnings"]:
            warnings.warn(f"{path}: {doubt}", FatigueWarning, stacklevel=2)
        return Variable(from_moments(written["distribution"], written["mean"], cov=written["cov"]), correlation)
