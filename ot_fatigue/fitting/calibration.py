"""A crack model fitted to an S-N curve at constant amplitude (Imam and Kaliyaperumal, section 2.4)."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import openturns as ot
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri

from ot_fatigue.core.display import cautions, facts
from ot_fatigue.core.drawing import BLUE, GREY, graph, line
from ot_fatigue.core.errors import AnalysisError, FatigueWarning, InputError, unknown
from ot_fatigue.core.numbers import Array, vector
from ot_fatigue.core.variables import Variable, correlation_of, quantile
from ot_fatigue.damage.changes import changed
from ot_fatigue.damage.growth import CrackGrowth
from ot_fatigue.damage.initiation import Initiation
from ot_fatigue.damage.paris import ParisLaw
from ot_fatigue.damage.protocol import DamageModel
from ot_fatigue.damage.sn_curves import SNCurve
from ot_fatigue.loading.history import NEVER
from ot_fatigue.loading.spectrum import Spectrum
from ot_fatigue.reliability.member import Member
from ot_fatigue.reliability.model import FatigueModel

RANGES = (50.0, 70.0, 100.0, 140.0, 200.0)
"""MPa."""
TOLERANCE = 0.1
"""The share of a life by which a calibrated line may miss the curve."""
_DESIGN = float(ndtr(-2.0))
_FITTED, _CHECKED = 4096, 16_384
_CYCLES_PER_YEAR = 1e4
_NANOMETRE, _SHORT_CRACK = 1e-6, 0.01
"""mm."""
_WIDEST_COV = 3.0


@dataclass(frozen=True)
class Lines:
    """Cycles to failure at each of some stress ranges."""

    mean: Array
    """At the mean of log life."""
    design: Array
    """At 97.7% survival."""


@dataclass(frozen=True)
class Calibration:
    """What was fitted, and the lines before and after. Those after are from a sample that the fit did not see."""

    damage: DamageModel
    """The crack model with the fitted variable in it."""
    parameter: str
    mean: float
    """Of the fitted lognormal variable: K of the initiation period, or the initial size in mm."""
    cov: float
    m: float | None
    """Of the initiation period."""
    curve: SNCurve
    ranges: Array
    target: Lines
    before: Lines
    """With no initiation period, if that is what was fitted."""
    after: Lines

    @property
    def miss(self) -> float:
        """The largest gap between a calibrated line and the curve's, as a share of the curve's life."""
        ratios = [self.after.mean / self.target.mean, self.after.design / self.target.design]
        return float(np.abs(np.array(ratios) - 1).max())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to use it with care."""
        return tuple(self._doubts())

    def _doubts(self) -> Iterator[str]:
        other = "initial_size" if self.parameter == "initiation" else "initiation"
        if self.parameter == "initial_size" and (median := self.mean / math.hypot(1, self.cov)) < _SHORT_CRACK:
            yield (
                f"the fitted initial size, about {median:.2g} mm, is too small for a growth law of long cracks. "
                "Fit the initiation period."
            )
        if self.miss > TOLERANCE:
            yield (
                f"no {self.parameter} brings the lines nearer to the curve than {self.miss:.0%} in life. "
                f"Check the crack model, or fit {other}."
            )
        elif self.cov > _WIDEST_COV:
            yield (
                f"the fitted {self.parameter} has a coefficient of variation of {self.cov:.3g}, which is no real "
                f"scatter: the curve does not settle it. Check the crack model, or fit {other}."
            )

    def _repr_html_(self) -> str:
        values = {"fitted": self.parameter, "mean": self.mean, "cov": self.cov, "m": self.m}
        caption = f"Calibration to {self.curve.name or 'an S-N curve'}"
        return facts(caption, values | {"largest miss in life": f"{self.miss:.1%}"}) + cautions(self.warnings)

    def draw(self, *, calibrated: bool = True) -> ot.Graph:
        """The curve's lines with the crack model's, after the fit (their Figure 9) or before it (Figure 8)."""
        name, own = self.curve.name or "S-N curve", self.after if calibrated else self.before
        drawables = [
            line(cycles, self.ranges, f"{label}, {kind}", colour, style, width)
            for label, lines, colour, width in ((name, self.target, GREY, 4.0), ("crack model", own, BLUE, 1.5))
            for kind, cycles, style in (("mean", lines.mean, "solid"), ("97.7% survival", lines.design, "dashed"))
        ]
        title = f"{'After' if calibrated else 'Before'} calibration"
        drawn = graph(title, "Cycles", "Stress range (MPa)", drawables, "upper right")
        every = np.array([[lines.mean, lines.design] for lines in (self.target, self.before, self.after)])
        drawn.setLogScale(ot.GraphImplementation.LOGXY)
        corners = (
            [every.min() / 1.5, self.ranges[0] / 1.1],
            [every.max() * 1.5, self.ranges[-1] * (self.ranges[-1] / self.ranges[0]) ** 0.45],
        )
        drawn.setBoundingBox(ot.Interval(*corners))
        return drawn


def calibrate(
    damage: DamageModel,
    curve: str | SNCurve,
    *,
    parameter: str = "initiation",
    ranges: Sequence[float] = RANGES,
) -> Calibration:
    """Fit a lognormal "initiation" period, or "initial_size", to the mean and design lines of the curve's first slope.

    The specimens are cycled from zero to each range: no dead load, cut-off or uncertainty in the load acts on them.
    """
    curve = curve if isinstance(curve, SNCurve) else SNCurve.named(curve)
    if type(damage) not in (ParisLaw, CrackGrowth):
        raise InputError("only crack growth with random variables can be calibrated. Describe the detail in [crack].")
    if parameter not in ("initiation", "initial_size"):
        raise unknown("parameter to fit", parameter, ("initiation", "initial_size"))
    if any(role.startswith(parameter) for link in damage.dependence for role in link.roles):
        raise InputError(f"{parameter} is to be fitted, and so cannot be in a dependence. Leave that out.")
    levels = np.unique(vector("ranges", ranges))
    if len(levels) < 2 or levels[0] < 1 or levels[-1] > 1000:
        raise InputError("give two different stress ranges or more, from 1 to 1000 MPa.")
    lives = levels ** -curve.slopes[0]
    target = Lines(curve.mean_A * lives, curve.A * lives)
    unfitted = changed(damage, {"initiation": None}) if parameter == "initiation" else damage
    before = _lines(_Specimens(unfitted, levels, _CHECKED).lives())
    fit = _fit_initiation if parameter == "initiation" else _fit_initial_size
    changes, variable, m = fit(damage, levels, target)
    fitted = changed(damage, changes)
    after = _lines(_Specimens(fitted, levels, _CHECKED).lives())
    mean, std = variable.getMean()[0], variable.getStandardDeviation()[0]
    calibration = Calibration(fitted, parameter, mean, std / mean, m, curve, levels, target, before, after)
    for doubt in calibration.warnings:
        warnings.warn(doubt, FatigueWarning, stacklevel=2)
    return calibration


class _Specimens:
    """A fixed low-discrepancy sample of a crack model, with one more normal score for the variable being fitted."""

    def __init__(self, damage: DamageModel, ranges: Array, count: int) -> None:
        bare = changed(damage, {"dead_load": 0.0, "cut_off": None})
        model = FatigueModel([Member("specimen", Spectrum(np.ones(1), np.array([_CYCLES_PER_YEAR])))], bare)
        sequence = ot.SobolSequence(model.space.dimension + 1)
        sequence.generate(0 if count == _FITTED else count - 1)
        scores = ndtri(np.array(sequence.generate(count))).T
        self.score, self._crack, self._ranges = scores[0], model.cracks[0], ranges
        self._values = self._crack.values(model.space.points(scores[1:]))

    def lives(self, **changes: Array) -> Array:
        """In cycles, one row for each range."""
        stress = self._ranges[:, None] * np.ones_like(self.score)
        years = self._crack.failure_time({**self._values, **changes, "stress": stress})
        if (endless := (years >= NEVER).mean(axis=1)).any() and not changes:
            raise AnalysisError(
                f"{endless.max():.2%} of the specimens never fail at {self._ranges[endless.argmax()]:g} MPa, so there "
                "is no mean log life. Calibrate at higher ranges, or without the threshold."
            )
        return np.maximum(years * _CYCLES_PER_YEAR, 1.0)


def _lines(lives: Array) -> Lines:
    return Lines(np.exp(np.log(lives).mean(axis=1)), np.quantile(lives, _DESIGN, axis=1))


def _best(lives: Callable[[Array], Array], target: Lines, start: list[float], *bounds: list[float]) -> list[float]:
    def gaps(x: Array) -> Array:
        lines = _lines(lives(x))
        return np.log([lines.mean / target.mean, lines.design / target.design]).ravel()

    start = np.clip(start, bounds[0], bounds[1]).tolist()
    return least_squares(gaps, start, bounds=bounds, diff_step=1e-3, xtol=1e-4, ftol=1e-5, max_nfev=40).x.tolist()


def _fit_initiation(damage: Any, ranges: Array, target: Lines) -> tuple[dict[str, Any], ot.LogNormal, float | None]:
    specimens = _Specimens(changed(damage, {"initiation": None}), ranges, _FITTED)
    growth, middle = specimens.lives(), math.exp(np.log(ranges).mean())

    def lives(x: Array) -> Array:
        return growth + np.exp(x[0] + x[1] * specimens.score) * (ranges[:, None] / middle) ** -x[2]

    start = [float(np.log(target.mean).mean()) - 0.5, 0.5, 3.0]
    level, deviation, m = _best(lives, target, start, [0.0, 0.01, 0.5], [40.0, 3.0, 12.0])
    fitted = ot.LogNormal(level + m * math.log(middle), deviation)
    correlation = correlation_of(old.K) if (old := getattr(damage, "initiation", None)) else 0.0
    return {"initiation": Initiation(Variable(fitted, correlation), m)}, fitted, m


def _fit_initial_size(damage: Any, ranges: Array, target: Lines) -> tuple[dict[str, Any], ot.LogNormal, float | None]:
    specimens = _Specimens(damage, ranges, _FITTED)
    # The search's steps are relative, and would vanish at a logarithm of zero: in nanometres there is none.
    first, last = (math.log(quantile(size, 0.5) / _NANOMETRE) for size in (damage.initial_size, damage.critical_size))

    def lives(x: Array) -> Array:
        return specimens.lives(initial_size=_NANOMETRE * np.exp(x[0] + x[1] * specimens.score))

    level, deviation = _best(lives, target, [first - 0.1, 0.5], [math.log(10), 0.01], [last, 3.0])
    fitted = ot.LogNormal(level + math.log(_NANOMETRE), deviation)
    return {"initial_size": Variable(fitted, correlation_of(damage.initial_size))}, fitted, None
