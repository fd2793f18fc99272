"""The result of fitting a model to measured modes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ot_fatigue.core.display import cautions, table
from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.coupling.updates import ModelUpdate
from ot_fatigue.fitting.modes import MeasuredModes, Pairing
from ot_fatigue.fitting.parameters import Parameter

NOTABLE_MISFIT, WORST_MISFIT = 0.02, 0.10
"""Of a frequency: worth a warning, and too much to accept."""
NEAR_TOLERANCE = 0.9
"""The share of `shape_tolerance` beyond which the constraint, and not the frequencies, holds a fit where it is."""


@dataclass(frozen=True)
class FittedParameter:
    """A parameter before and after."""

    parameter: Parameter
    initial: float
    factor: float
    uncertainty: float
    """The standard deviation of the factor's logarithm, to first order."""
    determined: bool
    """Whether the data settle it: within 10%, and twice as closely as its bounds alone do."""

    @property
    def value(self) -> float:
        return self.initial * self.factor

    @property
    def at_bound(self) -> bool:
        return bool(np.isclose(self.factor, self.parameter.factors, rtol=2e-3).any())


@dataclass(frozen=True)
class Stage:
    """One search."""

    unknowns: int
    objective: float
    """J of Eq. 21 at its end."""
    converged: bool


@dataclass(frozen=True, eq=False)
class UpdatedModel:
    """The fitted parameters, with the model's modes before and after."""

    measured: MeasuredModes
    before: Pairing
    after: Pairing
    parameters: tuple[FittedParameter, ...]
    method: str
    initial_objective: float
    stages: tuple[Stage, ...]
    shape_tolerance: float
    runs: int
    """How many times the model was solved."""
    model_warnings: tuple[str, ...]
    """About the model as it was given, such as its units. They are among `warnings`."""

    @property
    def values(self) -> dict[str, float]:
        """For `Bridge.with_parameters`."""
        return {each.parameter.name: each.value for each in self.parameters}

    @property
    def sections(self) -> dict[str, float]:
        """By member, the factor on its section modulus."""
        return {member: each.factor for each in self.parameters for member in each.parameter.sections}

    @property
    def fault(self) -> str | None:
        """Why the fit is not to be used, if it is not."""
        errors = np.abs(self.after.shapes - self.measured.shapes)
        mode, sensor = divmod(int(errors.argmax()), errors.shape[1])
        if errors.max() > self.shape_tolerance:
            return (
                f"no model was found that meets the shape constraint: mode {mode + 1} is off by {errors.max():.3f} at "
                f'sensor "{self.measured.sensors[sensor]}", where shape_tolerance is {self.shape_tolerance:g}. Check '
                "the sensors' nodes and directions, leave out a doubtful mode, or free other parameters."
            )
        if (misfit := self._misfit())[0] > WORST_MISFIT:
            return f"{misfit[1]} Check the model's mass and units, or widen the parameters' factors."
        if not self.stages[-1].converged:
            return f"the {self.method} search did not converge. Try another method, or fewer parameters."
        return None

    def _misfit(self) -> tuple[float, str]:
        errors = self.after.frequencies / self.measured.frequencies - 1
        mode = int(np.abs(errors).argmax())
        return abs(errors[mode]), f"the updated model misses the frequency of mode {mode + 1} by {errors[mode]:+.1%}."

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to use the fit with care."""
        return tuple(self._doubts())

    def _doubts(self) -> Iterator[str]:
        yield from self.model_warnings
        yield from (f"in identification, {doubt}" for doubt in self.measured.warnings)
        if names := [each.parameter.name for each in self.parameters if not each.determined]:
            yield (
                f"the data cannot determine {', '.join(names)}: other values fit as well, and may give other "
                "stresses. Fit fewer parameters, or measure more modes."
            )
        if names := [each.parameter.name for each in self.parameters if each.at_bound]:
            yield f"the fit ends on the bounds of {', '.join(names)}, which may hide another fault of the model."
        if NEAR_TOLERANCE < np.abs(self.after.shapes - self.measured.shapes).max() / self.shape_tolerance <= 1:
            yield (
                "the fit ends on the shape constraint, so shapes and frequencies disagree, and the parameters depend "
                "on shape_tolerance. Check the sensors, or free other parameters."
            )
        if (misfit := self._misfit())[0] > NOTABLE_MISFIT:
            yield misfit[1]

    def _repr_html_(self) -> str:
        modes = zip(
            self.measured.frequencies, self.before.frequencies, self.after.frequencies, self.after.mac, strict=True
        )
        parameters = (
            (each.parameter.name, each.initial, each.value, each.uncertainty, "yes" if each.determined else "NO")
            for each in self.parameters
        )
        return (
            cautions([*([f"Not to be used: {self.fault}"] if self.fault else []), *self.warnings])
            + table("Frequencies in Hz", ("Measured", "Before", "After", "MAC after"), modes)
            + table("Parameters", ("Name", "Before", "After", "Relative uncertainty", "Determined"), parameters)
        )

    def at(self, time: float) -> ModelUpdate:
        """As the model that gives the stresses from this age on."""
        if self.fault:
            raise AnalysisError(self.fault)
        initial = {each.parameter.name: each.initial for each in self.parameters}
        return ModelUpdate(time, self.values, self.sections, self.warnings, initial)
