"""A model fitted to measured modes (Lee, Samseung Bridge, section 3.2 and Eq. 21)."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fe_models import Bridge, OpenModel, natural_modes
from ot_fatigue.core.errors import FatigueWarning, InputError, located, unknown
from ot_fatigue.core.executor import checked, run_all, shares_disk
from ot_fatigue.core.numbers import Array, not_negative, positive, vector, whole
from ot_fatigue.core.progress import Progress
from ot_fatigue.coupling import translated
from ot_fatigue.fitting.modes import MeasuredModes, Pairing, pair
from ot_fatigue.fitting.parameters import Parameter, Sensor
from ot_fatigue.fitting.searches import SEARCHES, jacobian, least_squares, squares
from ot_fatigue.fitting.updated_model import NEAR_TOLERANCE, FittedParameter, Stage, UpdatedModel

MOST_PARAMETERS = 100
_PENALTY, _AIM = 3.0, 0.95
"""The weight on a shape's error beyond this share of its tolerance, which holds the fit inside the constraint."""
_PULL = 1e-3
"""The weight on the logarithm of each factor. Of models that the data cannot tell apart, it picks the nearest."""
_DETERMINED = 0.10
_SHAPE_ERROR = 0.02
_REACH, _MOST_MODES = 1.5, 200
"""The model's modes are taken up to this multiple of the highest measured frequency."""


@dataclass(frozen=True, kw_only=True)
class Updating:
    """What to fit, and how."""

    sensors: Mapping[str, Sensor | int | str]
    """By the names of the measured modes' sensors. A node alone is a sensor that points up."""
    parameters: Sequence[Parameter]
    method: str = "least_squares"
    weights: Sequence[float] | None = None
    """w of Eq. 21, for each mode. By default 1."""
    shape_tolerance: float = 0.1
    """Epsilon of Eq. 21, for shapes whose largest component is 1."""
    shape_weight: float = 0.02
    """Of models with the same J, prefers the one with the nearer shapes. With 0, shapes only constrain."""
    frequency_error: float = 0.005
    """The relative scatter of a measured frequency. It serves only to judge what the data determine."""
    seed: int = 0

    def __post_init__(self) -> None:
        if self.method not in SEARCHES:
            raise unknown("method", self.method, SEARCHES)
        if not 1 <= len(self.parameters) <= MOST_PARAMETERS:
            raise InputError(f"updating takes from 1 to {MOST_PARAMETERS} parameters, not {len(self.parameters)}.")
        names = Counter(each.name for each in self.parameters)
        if twice := [name for name in names if names[name] > 1 or ("." in name and name.partition(".")[0] in names)]:
            raise InputError(f'the parameter "{twice[0]}" is given twice, by itself or as a part of another.')
        members = Counter(member for each in self.parameters for member in each.sections)
        if twice := [member for member, times in members.items() if times > 1]:
            raise InputError(f'the section of "{twice[0]}" follows two parameters. Name it in one.')
        if self.weights is not None:
            positive("each weight", vector("weights", self.weights).min(initial=1))
        if positive("shape_tolerance", self.shape_tolerance) > 0.5:
            raise InputError("shape_tolerance is at most 0.5: beyond that, the modes are not the same.")
        not_negative("shape_weight", self.shape_weight)
        positive("frequency_error", self.frequency_error)
        whole("seed", self.seed, 0)


def update_model(
    bridge: Bridge,
    measured: MeasuredModes,
    updating: Updating,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> UpdatedModel:
    """Minimise the frequencies' misfit J under the constraint on shapes: with groups tied, and then freed.

    Look at the result's `fault` before using it.
    """
    misfit = _Misfit(bridge, measured, updating, executor, progress)
    lower, upper = np.log([each.factors for each in updating.parameters]).T
    keys = [(each.group, None if each.group else each.name) for each in updating.parameters]
    tied = np.array([[key == group for group in dict.fromkeys(keys)] for key in keys])
    point, stages = np.zeros(len(keys)), []
    (before,) = misfit.pairings(point[None])
    for ties in ([tied] if tied.shape[1] < len(keys) else []) + [np.eye(len(keys), dtype=bool)]:
        least = np.array([lower[own].max() for own in ties.T])
        greatest = np.array([upper[own].min() for own in ties.T])
        if (least >= greatest).any():
            raise InputError("the factors of one group's parameters leave them no common range. Widen them.")
        residuals = partial(misfit.residuals, ties=ties, shape_weight=updating.shape_weight)
        found, converged = SEARCHES[updating.method](
            residuals, point[ties.argmax(axis=0)], least, greatest, updating.seed
        )
        if ties.shape[1] == len(keys) and misfit.is_constrained(found):
            # A search can stop at the penalty's corner, or at a model with the right frequencies and other shapes.
            by_shapes = partial(misfit.residuals, ties=ties, shape_weight=1.0)
            start, _ = least_squares(by_shapes, found, least, greatest, updating.seed)
            other, settled = least_squares(residuals, start, least, greatest, updating.seed)
            if settled and np.diff(squares(residuals, np.array([found, other]))) < 0:
                found = other
        point = ties @ found
        stages.append(Stage(ties.shape[1], misfit.objective(point), converged))
    spread = (upper - lower) / np.sqrt(12)
    uncertainty = misfit.uncertainty(point, upper, spread)
    fitted = tuple(
        FittedParameter(each, initial, float(np.exp(x)), float(deviation), bool(deviation < min(_DETERMINED, wide / 2)))
        for each, initial, x, deviation, wide in zip(
            updating.parameters, misfit.initial, point, uncertainty, spread, strict=True
        )
    )
    result = UpdatedModel(
        measured=misfit.measured,
        before=before,
        after=misfit.pairings(point[None])[0],
        parameters=fitted,
        method=updating.method,
        initial_objective=misfit.objective(0 * point),
        stages=tuple(stages),
        shape_tolerance=updating.shape_tolerance,
        runs=len(misfit.solved),
        model_warnings=misfit.doubts,
    )
    for doubt in (*result.warnings, *([result.fault] if result.fault else [])):
        warnings.warn(doubt, FatigueWarning, stacklevel=2)
    return result


def _modes_at(
    bridge: Bridge, sensors: Sequence[Sensor], count: int, values: Mapping[str, float]
) -> tuple[Array, Array, tuple[str, ...]]:
    """Frequencies, shapes as (modes, sensors), and doubts about the model."""
    with translated():
        modes = natural_modes(bridge.with_parameters(values), count, [sensor.node for sensor in sensors], warn=False)
    axes = [modes.vertical if sensor.axis is None else "xyz".index(sensor.axis[-1]) for sensor in sensors]
    if max(axes) >= modes.shapes.shape[2]:
        raise InputError('a sensor has the axis "z", but the model is plane. Give "x" or "y".')
    signs = [-1.0 if (sensor.axis or "").startswith("-") else 1.0 for sensor in sensors]
    return modes.frequencies, modes.shapes[:, np.arange(len(sensors)), axes] * signs, modes.warnings


class _Misfit:
    """How far the model is from the measurements, at points that are the logarithms of the parameters' factors."""

    def __init__(
        self,
        bridge: Bridge,
        measured: MeasuredModes,
        updating: Updating,
        executor: Executor | None,
        progress: Progress | None,
    ) -> None:
        self._updating, self._progress = updating, progress
        self.measured = _at_sensors(measured, list(updating.sensors))
        self._weights = np.array([1.0] * len(measured.frequencies) if updating.weights is None else updating.weights)
        if len(self._weights) != len(measured.frequencies):
            raise InputError(f"there are {len(self._weights)} weights for {len(measured.frequencies)} modes.")
        self.initial = []
        for parameter in updating.parameters:
            with located(f'parameter "{parameter.name}"'), translated():
                self.initial.append(value := parameter.value_in(bridge))
                for factor in parameter.factors:
                    bridge.with_parameters({parameter.name: value * factor})
        self._executor = None if isinstance(bridge.model, OpenModel) else checked(executor)
        with translated():
            sent = bridge.portable(shares_disk(self._executor)) if self._executor else bridge
        sensors = [each if isinstance(each, Sensor) else Sensor(each) for each in updating.sensors.values()]
        count = len(measured.frequencies) + 3
        while True:
            self._solve = partial(_modes_at, sent, sensors, count)
            ((frequencies, _, self.doubts),) = run_all(self._solve, [{}], self._executor)
            if len(frequencies) < count or frequencies[-1] > _REACH * measured.frequencies[-1] or count > _MOST_MODES:
                break
            count += count // 2
        self.solved: dict[bytes, Pairing] = {}

    def pairings(self, points: Array) -> list[Pairing]:
        """Those points that are new are solved together, on the executor."""
        keys = [(point + 0.0).tobytes() for point in points]
        new = {key: point for key, point in zip(keys, points, strict=True) if key not in self.solved}
        names = [each.name for each in self._updating.parameters]
        values = [dict(zip(names, (self.initial * np.exp(point)).tolist(), strict=True)) for point in new.values()]
        solved = run_all(self._solve, values, self._executor, self._progress, "Updating the model") if new else []
        self.solved.update({key: pair(self.measured, *modes[:2]) for key, modes in zip(new, solved, strict=True)})
        return [self.solved[key] for key in keys]

    def _errors(self, points: Array) -> Array:
        """For each point: the frequencies' relative errors, and then the shapes' errors."""
        frequencies, shapes = self.measured.frequencies, self.measured.shapes
        return np.array([np.append(p.frequencies / frequencies - 1, p.shapes - shapes) for p in self.pairings(points)])

    def objective(self, point: Array) -> float:
        """J of Eq. 21."""
        return float(np.sum((self._weights * self._errors(point[None])[0, : len(self._weights)]) ** 2))

    def is_constrained(self, point: Array) -> bool:
        """Whether a shape is at its tolerance, or beyond."""
        errors = self._errors(point[None])[0, len(self._weights) :]
        return bool(np.abs(errors).max() > NEAR_TOLERANCE * self._updating.shape_tolerance)

    def residuals(self, unknowns: Array, ties: Array, shape_weight: float) -> Array:
        """Those of J, with the largest weight as 1; of the two preferences; and of the constraint's penalty."""
        points = unknowns @ ties.T
        frequencies, shapes = np.split(self._errors(points), [len(self._weights)], axis=1)
        excess = np.maximum(np.abs(shapes) - _AIM * self._updating.shape_tolerance, 0)
        weighted = frequencies * self._weights / self._weights.max()
        return np.hstack([weighted, shape_weight * shapes, _PENALTY * excess, _PULL * points])

    def uncertainty(self, point: Array, upper: Array, spread: Array) -> Array:
        """The fit's error to first order: from the scatter of the data, and from what they leave open within bounds."""
        modes, settings = len(self._weights), self._updating
        slopes, errors = jacobian(self._errors, point, upper), self._errors(point[None])[0]
        weights = np.append(self._weights / self._weights.max(), np.full(len(errors) - modes, settings.shape_weight))
        scatter = np.append(
            np.full(modes, max(settings.frequency_error, np.sqrt(np.mean(errors[:modes] ** 2)))),
            np.full(len(errors) - modes, max(_SHAPE_ERROR, np.sqrt(np.mean(errors[modes:] ** 2)))),
        )
        weighted, identity = slopes.T * weights**2, np.eye(len(point))
        gain = np.linalg.solve(weighted @ slopes + _PULL**2 * identity, weighted)
        return np.sqrt(gain**2 @ scatter**2 + (identity - gain @ slopes) ** 2 @ spread**2)


def _at_sensors(measured: MeasuredModes, names: list[str]) -> MeasuredModes:
    """With the sensors in this order. Every one must be placed."""
    if stray := [name for name in names if name not in measured.sensors]:
        raise unknown("measured sensor", stray[0], measured.sensors)
    if unplaced := [name for name in measured.sensors if name not in names]:
        raise InputError(f'the sensor "{unplaced[0]}" has no node. Add it to `sensors`, or identify without it.')
    return replace(measured, sensors=names, shapes=measured.shapes[:, [measured.sensors.index(n) for n in names]])
