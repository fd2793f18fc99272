"""What an inspection can see, and how well it measures."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import openturns as ot
from scipy.special import expit

from ot_fatigue.core.description import Described
from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.numbers import TINY, Array, finite, positive
from ot_fatigue.core.unusual import warn_of_size
from ot_fatigue.core.variables import (
    Quantity,
    Variable,
    check_positive,
    check_quantity,
    constant_of,
    correlation_of,
    distribution_of,
)
from ot_fatigue.evidence.presets import PRESETS


@dataclass(frozen=True, eq=False)
class LogLogisticPod:
    """A probability of detection whose log odds are `alpha + beta * ln(size)`, with the size in mm."""

    alpha: float
    """The log odds of finding a crack of 1 mm."""
    beta: float
    """The slope of the log odds against the logarithm of the size."""
    correlation: float = 0.0
    """The Pearson correlation between the detectable sizes of any two inspections."""

    def __post_init__(self) -> None:
        if abs(finite("alpha", self.alpha) / positive("beta", self.beta)) > 20:
            raise InputError("alpha and beta put the detectable size beyond any crack. They are for sizes in mm.")
        if not 0.1 <= self.beta <= 1000:
            raise InputError(f"beta must be from 0.1 to 1000, not {self.beta:g}. For a step, give detectable_size.")
        if self.correlation and self.beta <= 2:
            raise InputError("with beta at or below 2 the detectable size has no variance, and so no correlation.")
        self.detectable_size  # noqa: B018 (checks the correlation)

    @classmethod
    def named(cls, name: str, correlation: float = 0.0) -> "LogLogisticPod":
        """The published curve "ultrasonic", "liquid_penetrant", "dnv_good", "dnv_normal" or "dnv_bad"."""
        if name not in PRESETS:
            raise unknown("preset", name, PRESETS)
        return cls(*PRESETS[name], correlation)

    def __call__(self, size: Array) -> Array:
        return expit(self.alpha + self.beta * np.log(np.maximum(size, TINY)))

    @cached_property
    def detectable_size(self) -> Variable:
        """The size whose distribution function is this curve."""
        # A Burr distribution with k = 1 is the log-logistic, in closed form.
        median = math.exp(-self.alpha / self.beta)
        return Variable(ot.Burr(self.beta, 1.0) * median, self.correlation)


@dataclass(frozen=True, eq=False)
class Technique(Described):
    """An inspection technique. Each variable has one copy per event and member."""

    detectable_size: Quantity | None = None
    """The smallest crack that is found, in mm. Its distribution function is the probability of detection."""
    pod: LogLogisticPod | None = None
    """A detection curve, in place of `detectable_size`."""
    sizing_error: Quantity | None = None
    """The true size less the reading, in mm."""
    sees: Literal["depth", "length"] | None = None
    """What its sizes are of, for a surface crack whose depth and length both grow. A length is from tip to tip."""

    def __post_init__(self) -> None:
        if self.sees not in (None, "depth", "length"):
            raise InputError(f'sees must be "depth" or "length", not {self.sees!r}.')
        if self.detectable_size is not None and self.pod is not None:
            raise InputError("give detectable_size or pod, not both.")
        if self.pod is not None and not hasattr(self.pod, "detectable_size"):
            raise InputError(f"pod must be a detection curve such as LogLogisticPod, not {self.pod!r}.")
        if self.threshold is None and self.sizing_error is None:
            raise InputError("a technique needs detectable_size or pod to detect, or sizing_error to measure.")
        if self.detectable_size is not None:
            check_positive("detectable_size", self.detectable_size)
        if self.threshold is not None:
            warn_of_size("the detectable size", self.threshold, 0.01)
        if self.sizing_error is not None:
            check_quantity("sizing_error", self.sizing_error)
            if constant_of(self.sizing_error) is not None or not distribution_of(self.sizing_error).isContinuous():
                raise InputError(
                    "sizing_error must be random and continuous, since no reading is exact. "
                    "Give it a distribution, such as a normal one with a mean of 0 and a std in mm."
                )
            if correlation_of(self.sizing_error) == 1:
                raise InputError("sizing errors with a correlation of 1 have no joint density. Give one below 1.")

    @property
    def threshold(self) -> Quantity | None:
        """The detectable size, however it was given."""
        return self.detectable_size if self.pod is None else self.pod.detectable_size
