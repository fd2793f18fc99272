"""The files that carry one step's result to the next: modes, an updated model and a model factor."""

import os
import warnings
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ot_fatigue.core.errors import FatigueWarning, InputError, located
from ot_fatigue.core.variables import Variable, from_moments
from ot_fatigue.coupling.updates import ModelUpdate
from ot_fatigue.files.saved import read_saved
from ot_fatigue.files.tables.modes import read_modes_table
from ot_fatigue.fitting.model_factor import ModelFactor
from ot_fatigue.fitting.modes import MeasuredModes
from ot_fatigue.fitting.updated_model import UpdatedModel


@dataclass
class _Mode:
    frequency: float
    damping: float | None
    shape: list[float]


@dataclass
class _Modes:
    sensors: list[str]
    modes: list[_Mode]
    warnings: tuple[str, ...]


@dataclass
class _Parameter:
    initial: float
    value: float


@dataclass
class _Update:
    fault: str | None
    parameters: dict[str, _Parameter]
    sections: dict[str, float]
    warnings: tuple[str, ...]


@dataclass
class _Moments:
    distribution: str
    mean: float
    cov: float


@dataclass
class _Factor:
    model_factor: _Moments
    warnings: tuple[str, ...]


def modes_data(modes: MeasuredModes) -> dict[str, Any]:
    """For JSON."""
    damping = [None] * len(modes.frequencies) if modes.damping is None else np.asarray(modes.damping).tolist()
    rows = zip(modes.frequencies.tolist(), damping, modes.shapes.tolist(), strict=True)
    listed = [dict(zip(("frequency", "damping", "shape"), row, strict=True)) for row in rows]
    return {"sensors": modes.sensors, "modes": listed, "warnings": modes.warnings}


def read_modes(path: str | os.PathLike[str], **options: Any) -> MeasuredModes:
    """The JSON of `ot-fatigue identify`, or a table with a row for each mode: `frequency`, and a column a sensor."""
    if Path(path).suffix.lower() != ".json":
        return read_modes_table(path, **options)
    with located(str(path)):
        saved = read_saved(Path(path), _Modes, "sensors", "identify")
        if any(len(mode.shape) != len(saved.sensors) for mode in saved.modes):
            raise InputError("each mode's shape needs one number for each sensor. Identify the modes again.")
        frequencies, shapes = (np.array([getattr(mode, key) for mode in saved.modes]) for key in ("frequency", "shape"))
        damping = [mode.damping for mode in saved.modes]
        known = None if None in damping else np.array(damping, float)
        return MeasuredModes(saved.sensors, frequencies, shapes, damping=known, warnings=saved.warnings)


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
    with located(str(path)):
        saved = read_saved(path, _Update, "parameters", "update-model")
        if saved.fault is not None:
            raise InputError(f"this update failed, and is not to be used: {saved.fault}")
        values = {name: each.value for name, each in saved.parameters.items()}
        initial = {name: each.initial for name, each in saved.parameters.items()}
        return ModelUpdate(time, values, saved.sections, saved.warnings, initial)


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
    with located(str(path)):
        saved = read_saved(path, _Factor, "model_factor", "model-factor")
        for doubt in saved.warnings:
            warnings.warn(f"{path}: {doubt}", FatigueWarning, stacklevel=2)
        written = saved.model_factor
        return Variable(from_moments(written.distribution, written.mean, cov=written.cov), correlation)
