"""Measured modes, and their pairing with a model's."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from ot_fatigue.core.display import cautions, table
from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array, Indices, vector, whole

_REPEATED = 1e-5
"""The relative difference below which two of a model's frequencies are one."""
_UNSEEN = 1e-4
"""Of the largest motion at the sensors: a mode that moves them less has only round-off there."""
_FREQUENCY_WEIGHT = 0.2


@dataclass(frozen=True, eq=False)
class MeasuredModes:
    """Natural modes at some sensors."""

    sensors: Sequence[str]
    frequencies: Array
    """Hz, rising."""
    shapes: Array
    """(modes, sensors). Each is scaled so that its largest component is 1."""
    _: KW_ONLY
    damping: Array | None = None
    """Fractions of critical."""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        frequencies = vector("frequencies", self.frequencies)
        shapes = [vector("a shape", shape) for shape in self.shapes]
        if not len(frequencies) or frequencies[0] <= 0 or (np.diff(frequencies) < 0).any():
            raise InputError("modes need frequencies above zero, in rising order.")
        if not 1e-3 <= frequencies[0] <= frequencies[-1] <= 1e5:
            raise InputError("frequencies are in Hz, from 0.001 to 100,000. Check their unit.")
        if len(set(self.sensors)) < len(self.sensors):
            raise InputError("two sensors have one name. Rename one.")
        if len(shapes) != len(frequencies) or any(len(s) != len(self.sensors) or not s.any() for s in shapes):
            raise InputError("each mode needs a shape with one number for each sensor, not all of them zero.")
        if self.damping is not None:
            object.__setattr__(self, "damping", damping := vector("damping", self.damping))
            if len(damping) != len(frequencies):
                raise InputError(f"there are {len(frequencies)} modes, but damping has {len(damping)} numbers.")
            if not 0 <= damping.min() <= damping.max() < 1:
                raise InputError("damping is a fraction of critical, from 0 to 1. For 2% write 0.02.")
        object.__setattr__(self, "sensors", tuple(self.sensors))
        object.__setattr__(self, "frequencies", frequencies)
        object.__setattr__(self, "shapes", np.array([shape / shape[np.abs(shape).argmax()] for shape in shapes]))

    def _repr_html_(self) -> str:
        damping = [None] * len(self.frequencies) if self.damping is None else self.damping
        rows = ((k + 1, self.frequencies[k], damping[k], *shape.round(3)) for k, shape in enumerate(self.shapes))
        return table("Modes", ("Mode", "Frequency (Hz)", "Damping", *self.sensors), rows) + cautions(self.warnings)

    def only(self, numbers: Sequence[int]) -> "MeasuredModes":
        """These modes, numbered from 1."""
        rows = [whole("a mode's number", number, 1) - 1 for number in numbers]
        if not rows or rows != sorted(set(rows)) or rows[-1] >= len(self.frequencies):
            raise InputError(f"modes must be rising numbers from 1 to {len(self.frequencies)}, not {list(numbers)}.")
        damping = None if self.damping is None else self.damping[rows]
        return replace(self, frequencies=self.frequencies[rows], shapes=self.shapes[rows], damping=damping)


def mac(first: Array, second: Array) -> Array:
    """The modal assurance criterion between each row of one and each row of the other. Rows may be complex."""
    sizes = np.outer(np.sum(np.abs(first) ** 2, axis=1), np.sum(np.abs(second) ** 2, axis=1))
    return np.abs(first.conj() @ second.T) ** 2 / np.where(sizes > 0, sizes, 1.0)


@dataclass(frozen=True, eq=False)
class Pairing:
    """A model's mode for each measured one."""

    modes: Indices
    """From 0."""
    frequencies: Array
    shapes: Array
    """Each scaled, by least squares, to its measured shape."""
    mac: Array


def pair(measured: MeasuredModes, frequencies: Array, shapes: Array) -> Pairing:
    """One to one, by MAC. Frequency decides only between modes that the sensors barely tell apart.

    Modes of one frequency mix freely, so a measured shape is compared with the nearest of their mixtures.
    """
    from scipy.optimize import linear_sum_assignment

    if len(frequencies) < len(measured.frequencies):
        raise InputError(f"the model has {len(frequencies)} modes, but {len(measured.frequencies)} were measured.")
    nearest = np.empty((len(frequencies), *measured.shapes.shape))
    for group in np.split(np.arange(len(frequencies)), np.flatnonzero(np.diff(np.log(frequencies)) > _REPEATED) + 1):
        _, sizes, directions = np.linalg.svd(shapes[group], full_matrices=False)
        basis = directions[sizes > _UNSEEN * np.abs(shapes).max()]
        nearest[group] = measured.shapes @ basis.T @ basis
    likeness = (np.sum(nearest**2, axis=2) / np.sum(measured.shapes**2, axis=1)).T
    apart = np.abs(np.log(frequencies / measured.frequencies[:, None]))
    rows, modes = linear_sum_assignment(_FREQUENCY_WEIGHT * apart - likeness)
    return Pairing(modes, frequencies[modes], nearest[modes, rows], likeness[rows, modes])
