"""Fracture, by toughness alone or by the failure assessment diagram (Imam and Kaliyaperumal, Eq. 2 to 9)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array, not_negative
from ot_fatigue.core.variables import Quantity, check_positive, check_quantity, quantile
from ot_fatigue.damage.compiled import Record, kernel
from ot_fatigue.damage.protocol import Values


@dataclass(frozen=True)
class OfYield:
    """A stress that is a fixed multiple of the yield stress, and so fully correlated with it."""

    factor: float

    def __post_init__(self) -> None:
        if not_negative("of_yield", self.factor) > 5:
            raise InputError(f"of_yield is a multiple of the yield stress, such as 1.5, not {self.factor:g}.")


@dataclass(frozen=True, eq=False)
class Fracture:
    """Checked under the highest stress of the traffic that runs, plus the dead load.

    With a yield stress the diagram decides, and without one the toughness alone.
    """

    toughness: Quantity
    """In MPa sqrt(mm)."""
    yield_stress: Quantity | None = None
    ultimate_stress: Quantity | OfYield | None = None
    residual_stress: Quantity | OfYield = 0.0
    """Uniform through the thickness, tension positive."""

    def __post_init__(self) -> None:
        check_toughness(self.toughness)
        if self.yield_stress is None:
            if self.ultimate_stress is not None or isinstance(self.residual_stress, OfYield):
                raise InputError("ultimate_stress and of_yield need a yield_stress. Add it.")
        else:
            check_positive("yield_stress", self.yield_stress)
            if not 50 <= (median := quantile(self.yield_stress, 0.5)) <= 3000:
                raise InputError(f"yield_stress is in MPa, from 50 to 3000, not {median:g}.")
            if (ultimate := self.ultimate_stress) is None:
                raise InputError("the assessment diagram needs ultimate_stress, such as { of_yield = 1.5 }. Add it.")
            if not isinstance(ultimate, OfYield):
                check_positive("ultimate_stress", ultimate)
            if (ultimate.factor if isinstance(ultimate, OfYield) else quantile(ultimate, 0.5) / median) < 1:
                raise InputError(
                    "ultimate_stress is below yield_stress. For a multiple of it, write { of_yield = 1.5 }."
                )
        if not isinstance(self.residual_stress, OfYield):
            check_quantity("residual_stress", self.residual_stress)
            if quantile(self.residual_stress, 0.5) < 0:
                raise InputError("no credit is taken for a compressive residual_stress. Give 0.")

    def variables(self) -> Mapping[str, Quantity]:
        """Those that are declared here, and not tied to another."""
        names = ("toughness", "yield_stress", "ultimate_stress", "residual_stress")
        return {name: value for name in names if not isinstance(value := getattr(self, name), OfYield | None)}

    def columns(self, values: Values) -> dict[str, Array | float]:
        """What `diagram_point` reads, from a sample of `variables`."""
        strength = 0.0 if self.yield_stress is None else np.maximum(values["yield_stress"], 1e-6)

        def stress(name: str) -> Array | float:
            return tie.factor * strength if isinstance(tie := getattr(self, name), OfYield) else values[name]

        return {
            "toughness": np.maximum(values["toughness"], 1e-6),
            "yield_stress": strength,
            "residual_stress": np.maximum(stress("residual_stress"), 0.0),
            "collapse": 0.0
            if self.yield_stress is None
            else np.clip((1 + stress("ultimate_stress") / strength) / 2, 1.0, 1.2),
        }


@dataclass(frozen=True)
class DiagramPath:
    """A crack's sizes in mm as it grows, with its Lr and Kr at each."""

    size: Array
    load_ratio: Array
    fracture_ratio: Array
    collapse: float
    """The largest Lr (Eq. 9)."""
    fails: bool
    """Whether it ends in failure, by any criterion, and does not stop growing first."""


def check_toughness(toughness: Quantity) -> None:
    """No structural steel or iron is as brittle as a toughness in MPa sqrt(m) would make it."""
    check_positive("toughness", toughness)
    if (median := quantile(toughness, 0.5)) < 300:
        raise InputError(
            f"toughness is in MPa sqrt(mm), and {median:g} looks like MPa sqrt(m). "
            f"If so, write {median * math.sqrt(1000):.4g}."
        )


@kernel
def envelope(load_ratio: float) -> float:
    """The fracture ratio at which a crack fails, short of plastic collapse (Eq. 3)."""
    return (1 - 0.14 * load_ratio**2) * (0.3 + 0.7 * math.exp(-0.65 * load_ratio**6))


@kernel
def interaction(chi: float, load_ratio: float) -> float:
    """rho of Eq. 5 (JCSS, after BS 7910). Past its stated end at 4, the fit is followed up to 0.25, at 5.2."""
    chi = min(chi, 5.3)
    return min(0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5, 0.25) * min(max(4 * (1.05 - load_ratio), 0.0), 1.0)


@kernel
def diagram_point(point: Record, peak: float, applied: float, uniform: float, reference: float) -> tuple[float, float]:
    """Lr and Kr (Eq. 5 to 7), from the K of a unit of applied and of uniform stress, and a unit's reference stress."""
    residual = point["residual_stress"] * uniform
    ratio = (peak * applied + residual) / point["toughness"]
    if point["yield_stress"] == 0:
        return 0.0, ratio
    load_ratio = peak * reference / point["yield_stress"]
    return load_ratio, ratio + interaction(residual * reference / (point["yield_stress"] * applied), load_ratio)


@kernel
def usage(point: Record, load_ratio: float, fracture_ratio: float) -> float:
    """1 on the envelope, and more outside it."""
    if point["yield_stress"] == 0:
        return fracture_ratio
    return max(fracture_ratio / envelope(min(load_ratio, point["collapse"])), load_ratio / point["collapse"])
