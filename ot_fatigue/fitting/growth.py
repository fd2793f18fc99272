"""The Paris law with its scatter, or a Gamma process, from cracks grown in specimens."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import openturns as ot
from scipy.optimize import minimize, minimize_scalar
from scipy.special import gammaln, gdtrib, ndtri

from ot_fatigue.core.display import cautions, facts
from ot_fatigue.core.drawing import BLUE, GREY, RED, graph, line
from ot_fatigue.core.errors import AnalysisError, FatigueWarning, InputError
from ot_fatigue.core.exponent_table import HIGHEST_EXPONENT, LOWEST_EXPONENT
from ot_fatigue.core.numbers import Array
from ot_fatigue.damage.gamma_process import ParisCurve
from ot_fatigue.damage.geometry import ConstantGeometry
from ot_fatigue.fitting.specimens import CrackSeries, GrowthTests

BAND = (0.05, 0.95)
_MIDPOINTS = (np.arange(400) + 0.5) / 400
ENOUGH_SPECIMENS = 6
LOOSE_EXPONENT = 0.15
"""The standard error of m that is worth a warning: a fifth in life, at a quarter of the stress intensity tested."""
_PARIS_STEPS = 10
"""At most, for each specimen. In the logarithm of a shorter step, the error of the readings would raise m."""


@dataclass(frozen=True)
class Prediction:
    """A fit against specimens, each from its first size to its last. Lives are in cycles."""

    specimens: int
    predicted_mean_life: float
    observed_mean_life: float
    coverage: float
    """The fraction of the lives that lie in the 90% band."""


@dataclass(frozen=True)
class GrowthFit:
    """In mm, cycles and MPa. What the tests do not state counts as 1, and `C` is then not a study's."""

    tests: GrowthTests
    curve: ParisCurve
    m: float
    C: float
    """The mean."""
    cov: float | None = None
    """Of a lognormal C between specimens. None for a Gamma process, or for one specimen."""
    rate: float | None = None
    """Of a Gamma process."""
    warnings: tuple[str, ...] = ()

    def getLife(self, small: float, large: Array | float, probability: Array | float) -> Array:
        """The cycles within which a crack grows between these sizes, in the tests' unit, with this probability."""
        small, large = small * self.tests.scale, large * self.tests.scale
        speed = self.C * (self.tests.stress_range or 1.0) ** self.m
        if self.rate is not None:
            mean = gdtrib(self.rate, 1 - probability, np.maximum(large - small, 1e-12)) / self.rate
            return self.curve.demand(self.m, small, small + mean) / speed
        spread = math.sqrt(math.log1p((self.cov or 0.0) ** 2))
        return self.curve.demand(self.m, small, large) / speed * np.exp(spread**2 / 2 + spread * ndtri(probability))

    def predict(self, series: Sequence[CrackSeries] | None = None) -> Prediction:
        """Of other specimens that were tested alike; by default, of those that were fitted."""
        specimens = self.tests.series if series is None else series
        ends = [(float(each.sizes[0]), float(each.sizes[-1])) for each in specimens]
        # A crack reached its last size when that was first read.
        lives = np.array([s.cycles[np.argmax(s.sizes)] - s.cycles[0] for s in specimens]) * (self.tests.cycle_unit or 1)
        mean = np.mean([self.getLife(*pair, _MIDPOINTS).mean() for pair in ends])
        low, high = np.array([self.getLife(*pair, np.array(BAND)) for pair in ends]).T
        return Prediction(
            len(lives), float(mean), float(lives.mean()), float(np.mean((low <= lives) & (lives <= high)))
        )

    def _repr_html_(self) -> str:
        tests, own = self.tests, self.predict()
        values = {
            "m": self.m,
            "Mean C (mm, MPa)": f"needs {', '.join(tests.unstated)}" if tests.unstated else self.C,
            "Coefficient of variation of C": self.cov,
            "Rate (per mm)": self.rate if tests.unit else None,
            "Mean life of the specimens": own.observed_mean_life,
            "Mean life by the fit": own.predicted_mean_life,
        }
        return facts(f"{self._law} from {own.specimens} specimens", values) + cautions(self.warnings)

    @property
    def _law(self) -> str:
        return "Gamma process" if self.rate else "Paris law"

    def draw(self) -> ot.Graph:
        """The specimens, and the fit's median and 90% band from the median first size."""
        series, unit = self.tests.series, self.tests.cycle_unit or 1.0
        small = float(np.median([each.sizes[0] for each in series]))
        sizes = np.geomspace(small, max(each.sizes[-1] for each in series), 120)[1:]
        drawables = [
            line(unit * (each.cycles - each.cycles[0]), each.sizes, "" if k else "specimens", GREY, width=0.8)
            for k, each in enumerate(series)
        ]
        drawables.append(line(self.getLife(small, sizes, 0.5), sizes, "median", BLUE, width=2.5))
        for chance, label in zip(BAND, ("90% band", ""), strict=True) if self.cov or self.rate else ():
            drawables.append(line(self.getLife(small, sizes, chance), sizes, label, RED, "dashed", 2.0))
        across = "Cycles" if self.tests.cycle_unit else "Cycles (unit not stated)"
        up = f"Crack size ({self.tests.unit or 'unit not stated'})"
        return graph(self._law, across, up, drawables)


def _growing(series: CrackSeries) -> tuple[Array, Array]:
    """Each size, and the cycles at its first reading."""
    sizes, first = np.unique(series.sizes, return_index=True)
    return sizes, series.cycles[first]


def _spread_out(series: CrackSeries) -> tuple[Array, Array]:
    """A few sizes, even in their logarithm, and their cycles."""
    sizes, cycles = _growing(series)
    # A rounded size is true midway through its readings. The first may be an uncracked notch, and the last at rest.
    cycles[1:-1] = (cycles[1:-1] + series.cycles[np.searchsorted(series.sizes, sizes[1:-1], "right") - 1]) / 2
    if series.sizes[1] == series.sizes[0] and len(sizes) > 3:
        sizes, cycles = sizes[1:], cycles[1:]
    if len(sizes) <= _PARIS_STEPS + 1:
        return sizes, cycles
    even = np.geomspace(sizes[0], sizes[-1], _PARIS_STEPS + 1)
    nearest = np.unique(np.abs(sizes - even[:, None]).argmin(axis=1))
    return sizes[nearest], cycles[nearest]


class _Steps:
    """Each specimen's growth from one of the chosen readings to the next."""

    def __init__(self, tests: GrowthTests, readings: Callable[[CrackSeries], tuple[Array, Array]]) -> None:
        rows = []
        for number, series in enumerate(tests.series):
            sizes, cycles = readings(series)
            sizes, cycles = sizes * tests.scale, (cycles - cycles[0]) * (tests.cycle_unit or 1.0)
            rows += [(number, sizes[0], *sizes[k : k + 2], *cycles[k : k + 2]) for k in range(len(sizes) - 1)]
        specimen, self.initial, self.small, self.large, self.before, self.after = np.array(rows).T
        self.specimen = specimen.astype(int)
        if len(rows) < len(tests.series) + 2:
            raise InputError("there are too few readings to fit m. Some specimen needs four or more sizes.")
        if not 1e-6 <= self.small.min() <= self.large.max() <= 1e6:
            raise InputError("the sizes must lie from 0.000001 to 1,000,000. Check their column and their unit.")
        self.curve = ParisCurve(tests.geometry or ConstantGeometry(1.0), float(self.large.max()))

    def total(self, values: Array) -> Array:
        """By specimen."""
        return np.bincount(self.specimen, values).astype(float)

    def residuals(self, m: float) -> Array:
        """Each step's ln(C S^m), less the mean of its specimen's."""
        logs = np.log(self.curve.demand(m, self.small, self.large) / (self.after - self.before))
        return logs - (self.total(logs) / np.bincount(self.specimen))[self.specimen]

    def exponent(self) -> tuple[float, float]:
        """m by least squares, and its standard error."""
        best = minimize_scalar(
            lambda m: np.sum(self.residuals(m) ** 2),
            bounds=(LOWEST_EXPONENT, HIGHEST_EXPONENT),
            options={"xatol": 1e-7},
        )
        if not LOWEST_EXPONENT + 0.01 < (m := float(best.x)) < HIGHEST_EXPONENT - 0.01:
            raise InputError(
                f"these series follow no Paris law with m from {LOWEST_EXPONENT:g} to {HIGHEST_EXPONENT:g}. "
                "Check which column is which, and the geometry."
            )
        slopes = (self.residuals(m + 0.005) - self.residuals(m - 0.005)) / 0.01
        freedoms = len(slopes) - self.specimen.max() - 2
        return m, math.sqrt(best.fun / freedoms / (slopes @ slopes))


def fit_paris(tests: GrowthTests) -> GrowthFit:
    """One m for all, by least squares on the logarithms of the steps, and for each specimen the C that gives its life.

    The scatter of C is thus that between specimens, and leaves out the noise from one reading to the next.
    """
    steps = _Steps(tests, _spread_out)
    m, error = steps.exponent()
    logs = np.log(
        steps.total(steps.curve.demand(m, steps.small, steps.large)) / steps.total(steps.after - steps.before)
    )
    variance = float(logs.var(ddof=1)) if len(logs) > 1 else 0.0
    mean = math.exp(logs.mean() + variance / 2) / (tests.stress_range or 1.0) ** m
    return _remarked(GrowthFit(tests, steps.curve, m, mean, cov=math.sqrt(math.expm1(variance)) or None), error)


def fit_gamma_process(tests: GrowthTests) -> GrowthFit:
    """C, m and the rate by maximum likelihood on the steps (Huang et al. 2016, Eq. 8)."""
    steps = _Steps(tests, _growing)
    growth, (exponent, error) = steps.large - steps.small, _Steps(tests, _spread_out).exponent()
    lasts = np.flatnonzero(np.diff(steps.specimen, append=-1))
    initial, cycles = steps.initial[lasts], steps.after[lasts]

    def speed(m: float, log_reach: float) -> float:
        """C S^m, from the most that any mean path has grown by its last reading: so none of them runs away."""
        return float(np.min(steps.curve.demand(m, initial, initial + math.exp(log_reach)) / cycles))

    def misfit(point: Array) -> float:
        m, rate = float(point[0]), math.exp(point[2])
        before, after = (
            steps.curve.size(m, steps.initial, speed(m, point[1]) * n) for n in (steps.before, steps.after)
        )
        shape = np.maximum(rate * (after - before), 1e-12)
        return float(np.mean(gammaln(shape) - shape * np.log(rate * growth) + rate * growth))

    span = math.log(steps.total(growth).max())
    bounds = [(LOWEST_EXPONENT, HIGHEST_EXPONENT), (span - 8, span + 6), (-12.0, 25.0)]
    start = np.array([exponent, span, math.log(10 / growth.mean())])
    best = minimize(
        misfit, start, method="Nelder-Mead", bounds=bounds, options={"xatol": 1e-5, "fatol": 1e-9, "maxfev": 3000}
    )
    if not best.success or any(min(x - low, high - x) < 1e-3 for x, (low, high) in zip(best.x, bounds, strict=True)):
        raise AnalysisError("the likelihood of a Gamma process has no maximum for these series. Fit the Paris law.")
    m = float(best.x[0])
    constant = speed(m, best.x[1]) / (tests.stress_range or 1.0) ** m
    return _remarked(GrowthFit(tests, steps.curve, m, constant, rate=math.exp(best.x[2])), error)


def _remarked(fit: GrowthFit, exponent_error: float) -> GrowthFit:
    notes, own = [], fit.predict()
    if exponent_error > LOOSE_EXPONENT:
        notes.append(
            f"m has a standard error of about {exponent_error:.2g}, so the constants hold only near the sizes and the "
            "stress range tested. Add specimens, or grow the cracks further."
        )
    if own.specimens < ENOUGH_SPECIMENS:
        notes.append(f"{own.specimens} specimens say little of the scatter between specimens, and one says nothing.")
    elif own.coverage < 0.9 - 2 * math.sqrt(0.09 / own.specimens):
        notes.append(
            f"the 90% band holds only {own.coverage:.0%} of the specimens' own lives: this fit understates their "
            "scatter, and would overstate reliability." + (" Fit the Paris law with a random C." if fit.rate else "")
        )
    if abs(miss := own.predicted_mean_life / own.observed_mean_life - 1) > 0.03:
        notes.append(f"the fit's mean life differs from the specimens' own by {miss:+.1%}.")
        if not fit.rate and any(each.sizes[1] == each.sizes[0] for each in fit.tests.series):
            notes[-1] += " Their lives include cycles before any growth was seen, which the fit leaves out."
    if fit.tests.geometry is None:
        notes.append("no geometry is given, so Y = 1 is assumed, and m and C take up the specimens' own geometry.")
    for note in notes:
        warnings.warn(note, FatigueWarning, stacklevel=3)
    return replace(fit, warnings=tuple(notes))
