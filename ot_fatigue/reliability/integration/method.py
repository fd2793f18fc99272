"""`integration`: grids refined until the answer stops changing."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.core.numbers import Array
from ot_fatigue.reliability.estimate import CHECKED, Estimate, annual_index, within_reach
from ot_fatigue.reliability.integration.grid import IMPOSSIBLE, Grid
from ot_fatigue.reliability.integration.pieces import OutOfReach, Pieces
from ot_fatigue.reliability.integration.rates import sharpest_reading
from ot_fatigue.reliability.lives import criterion_from, lives_from, system_end
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.settings import Settings

STEP = 1.8
"""The first step of a factor, in standard deviations of the narrowest bell that it must sum: an error of 0.5%."""
REFINEMENT = 1.35
MOST_REFINEMENTS = 7
NEGLIGIBLE = 1e-15
"""Nodes with less of the posterior are dropped, which changes no probability by more."""


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    step: float

    @property
    def nodes(self) -> Array:
        count = math.ceil((self.high - self.low) / self.step - 1e-9)
        return (self.low + self.high) / 2 + self.step * (np.arange(count + 1) - count / 2)


def integration(model: FatigueModel, settings: Settings, report: Callable[[float], None]) -> Estimate:
    """Every curve of one scenario, with no sampling. Raises `OutOfReach` where the study does not suit it."""
    pieces, structure, ages = Pieces(model), model.structure, settings.ages.tolist()
    try:
        grid, lives, errors = _Refinement(pieces, settings, report).run()
    except AnalysisError as error:
        return Estimate.failed(len(structure.unions), len(ages), str(error))
    beta, before = (np.array(grid.indices(times)).T for times in (ages, [age - 1 for age in ages]))
    beta = np.where((np.abs(beta) > CHECKED) & (errors > settings.precision), np.copysign(np.inf, beta), beta)
    estimate = Estimate(within_reach(beta), within_reach(annual_index(beta, before)), lives, error_estimate=errors)
    at_life = grid.indices([system_end(lives, settings)])[0]
    estimate.involvement = ndtr(-at_life[: len(structure.members)]) * structure.in_system
    if any(crack.sightings for crack in model.cracks):
        estimate.moments = grid.moments()
    return estimate


class _Refinement:
    """First inside the cohorts, then over the factors. The last change of each, added, is the error estimate."""

    def __init__(self, pieces: Pieces, settings: Settings, report: Callable[[float], None]) -> None:
        self._pieces, self._settings, self._report = pieces, settings, report
        self._axes = [_Axis(-8.5, 8.5, STEP * width) for width in _widths(pieces)]
        self._fineness, self._ticks = 1.0, 0

    def _tick(self) -> None:
        self._ticks += 1
        self._report(1 - math.exp(-self._ticks / (8 * len(self._pieces.cohorts))))

    def _grid(self) -> Grid:
        return Grid(self._pieces, [axis.nodes for axis in self._axes], self._fineness, self._tick)

    def _fitted_grid(self) -> Grid:
        """With each axis spanning the posterior, in steps that resolve it."""
        for _ in range(12):
            grid, fits = self._grid(), True
            mode = np.unravel_index(grid.posterior.argmax(), grid.posterior.shape)
            for k, axis in enumerate(self._axes):
                nodes, mass = axis.nodes, np.moveaxis(grid.posterior, k, 0).reshape(len(axis.nodes), -1).sum(axis=1)
                held = nodes[mass > NEGLIGIBLE]
                short = mass[[0, -1]] > 100 * NEGLIGIBLE
                low, high = held[[0, -1]] + np.array([-1, 1]) * np.where(short, 3.0, axis.step / 2)
                if max(-low, high) > 25:
                    raise AnalysisError(IMPOSSIBLE)
                middle = int(np.clip(mode[k], 1, len(nodes) - 2))
                line = grid.log_posterior[(*mode[:k], slice(middle - 1, middle + 2), *mode[k + 1 :])]
                width = axis.step / math.sqrt(max(-float(np.diff(line, 2)[0]), 1e-6))
                coarse = axis.step > 1.1 * STEP * width
                self._axes[k] = _Axis(low, high, max(STEP * width, axis.step / 3) if coarse else axis.step)
                fits = fits and not coarse and not short.any()
            if fits:
                return grid
        raise OutOfReach("no grid resolves the posterior of its factors")

    def _lives(self, grid: Grid) -> Array:
        return lives_from(grid.indices, self._pieces.model, self._settings)

    def _watch(self, grid: Grid, lives: list[float]) -> Array:
        """The indices whose change is the error: those asked for, then the criterion's at some lives."""
        indices = grid.indices(self._settings.ages.tolist())
        indices += criterion_from(grid.indices, lives, self._settings) if lives else []
        return np.clip(np.array(indices).T, -8.0, 12.0)

    def run(self) -> tuple[Grid, Array, Array]:
        """The finest grid, the lives on it, and each index's error."""
        settings, grid = self._settings, self._fitted_grid()
        # Lives are as sure as the indices about them, so the check takes in a few of those too.
        lives = np.sort(self._lives(grid))
        lives = lives[np.isfinite(lives) & (lives > 0)]
        watched = np.unique(lives[[0, len(lives) // 2, -1]]).tolist() if len(lives) else []
        beta = self._watch(grid, watched)
        errors = np.zeros(beta.shape)
        for inside in (True, False) if self._axes else (True,):
            for _ in range(MOST_REFINEMENTS):
                if inside:
                    self._fineness *= REFINEMENT
                else:
                    self._axes = [replace(axis, step=axis.step / REFINEMENT) for axis in self._axes]
                del grid
                grid, previous = self._grid(), beta
                beta = self._watch(grid, watched)
                change = np.abs(beta - previous)
                if (
                    change[np.minimum(np.abs(beta), np.abs(previous)) < CHECKED].max(initial=0.0)
                    < settings.precision / 2
                ):
                    break
            else:
                raise OutOfReach(f"its grid does not settle to a precision of {settings.precision:g}")
            errors += change
        return grid, self._lives(grid), errors[:, : len(settings.ages)]


def _widths(pieces: Pieces) -> list[float]:
    """For each factor, its standard deviation once one piece's own value is known."""
    space, widths = pieces.model.space, [1.0] * len(pieces.factors)
    for cohort in pieces.cohorts:
        sizes = [crack.slots["initial_size"] for crack in cohort.first.cracks]
        # An unknown initial size blurs the rate too.
        blurred = all(isinstance(size, int) for size in sizes) and sharpest_reading(pieces, cohort) == math.inf
        spread = math.hypot(cohort.spread, 0.3 if blurred else 0.05)
        curved = {k: power * marginal.spread / marginal.median for k, (marginal, power) in cohort.curved.items()}
        for k, load in (cohort.loads | curved).items():
            widths[k] = min(widths[k], spread / math.hypot(spread, load))
        for variable in (*sizes, *(s.noise for crack in cohort.first.cracks for s in crack.sightings)):
            if isinstance(variable, int) and (factor := pieces.factor(variable)) is not None:
                widths[factor] = min(widths[factor], space.own_weight(variable))
    return widths
