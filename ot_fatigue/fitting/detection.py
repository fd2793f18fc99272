"""A detection curve from hit-or-miss trials, by maximum likelihood (Berens and Hovey 1981)."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
import openturns as ot
from scipy.optimize import brentq, minimize, minimize_scalar
from scipy.special import expit, log_expit, logit, ndtri

from ot_fatigue.core.display import cautions, facts
from ot_fatigue.core.drawing import BLUE, GREEN, GREY, RED, dots, graph, line
from ot_fatigue.core.errors import AnalysisError, FatigueWarning, InputError
from ot_fatigue.core.numbers import Array, finite
from ot_fatigue.evidence.technique import LogLogisticPod
from ot_fatigue.fitting.specimens import Trials, millimetres

DROP = float(ndtri(0.95)) ** 2 / 2
"""The fall in log likelihood at a one-sided 95% bound."""
ENOUGH_TRIALS = 60
FURTHEST = math.log(1000.0)
"""a90/95 is looked for up to this far above a90, in the logarithm."""


@dataclass(frozen=True)
class PodFit:
    """Log odds of `alpha + beta * ln(size)`. Every size is in the trials' own unit."""

    trials: Trials
    alpha: float
    beta: float
    a90_95: float | None
    """The upper 95% confidence bound on a90, by likelihood ratio; None if the trials give none."""
    warnings: tuple[str, ...]

    def getSize(self, probability: float) -> float:
        """The size that is found with this probability: a50 for 0.5, and a90 for 0.9."""
        if not 0 < finite("probability", probability) < 1:
            raise InputError(f"probability is a fraction between 0 and 1, not {probability:g}. For a90 write 0.9.")
        return math.exp((logit(probability) - self.alpha) / self.beta)

    def getPod(self) -> LogLogisticPod:
        """The curve for sizes in mm."""
        if self.trials.unit is None:
            raise InputError("a study's curve is for sizes in mm. State the unit of the trials' sizes.")
        return LogLogisticPod(self.alpha - self.beta * math.log(millimetres(self.trials.unit)), self.beta)

    def _repr_html_(self) -> str:
        sizes = {"a50": self.getSize(0.5), "a90": self.getSize(0.9), "a90/95": self.a90_95 or "unbounded"}
        values = {"unit": self.trials.unit or "not stated", "alpha": self.alpha, "beta": self.beta, **sizes}
        return facts(f"Detection curve from {len(self.trials.sizes)} trials", values) + cautions(self.warnings)

    def draw(self) -> ot.Graph:
        """The trials and the curve."""
        trials, marks = self.trials, [self.getSize(0.9), self.a90_95 or self.getSize(0.9)]
        sizes = np.geomspace(trials.sizes.min() / 1.2, max(trials.sizes.max(), *marks) * 1.2, 300)
        drawables = [
            dots(trials.sizes, trials.found, "trials", GREY, "circle"),
            line(sizes, expit(self.alpha + self.beta * np.log(sizes)), "fit", BLUE, width=2.0),
            dots([marks[0]], [0.9], "a90", GREEN),
            *([dots([self.a90_95], [0.9], "a90/95", RED, "fsquare")] if self.a90_95 else []),
        ]
        across = f"Crack size ({trials.unit or 'unit not stated'})"
        result = graph("Detection curve", across, "Probability of detection", drawables, "center right")
        result.setLogScale(ot.GraphImplementation.LOGX)
        return result


def fit_pod(trials: Trials) -> PodFit:
    """The log-logistic curve of Huang et al. 2016, Eq. 12. Its warnings are also issued as `FatigueWarning`."""
    _check_overlap(trials)
    logs, signs = np.log(trials.sizes), 2 * trials.found - 1
    centre, spread = float(logs.mean()), float(logs.std())
    design = np.column_stack([np.ones(len(logs)), (logs - centre) / spread])

    def misfit(odds: Array) -> float:
        return float(-log_expit(signs * odds).sum())

    best = minimize(
        lambda b: misfit(design @ b),
        np.zeros(2),
        jac=lambda b: design.T @ (expit(design @ b) - trials.found),
        hess=lambda b: (design.T * expit(design @ b) * expit(-design @ b)) @ design,
        method="trust-exact",
        options={"gtol": 1e-10},
    )
    if np.abs(best.jac).max() > 1e-6 * len(logs):
        raise AnalysisError("the fit of the detection curve did not converge. Check the sizes.")
    beta = float(best.x[1]) / spread
    alpha = float(best.x[0]) - beta * centre
    if beta < 0.1:
        raise InputError("in these trials larger cracks are found no more often. Check the columns: 1 must be a hit.")

    def beyond(log_size: float) -> float:
        """Above zero where no curve that has its a90 at this size fits well enough."""
        profile = minimize_scalar(
            lambda slope: misfit(logit(0.9) + math.exp(slope) * (logs - log_size)),
            bounds=(math.log(beta) - 15, math.log(beta) + 6),
            options={"xatol": 1e-9},
        )
        return float(profile.fun - best.fun - DROP)

    low = (logit(0.9) - alpha) / beta
    bound = math.exp(brentq(beyond, low, low + FURTHEST)) if beyond(low + FURTHEST) > 0 else None
    notes = _remarks(trials, bound)
    for note in notes:
        warnings.warn(note, FatigueWarning, stacklevel=2)
    return PodFit(trials, alpha, beta, bound, tuple(notes))


def _check_overlap(trials: Trials) -> None:
    hits, misses = trials.sizes[trials.found == 1], trials.sizes[trials.found == 0]
    if not len(trials.sizes):
        raise InputError("no trial has both a size and an outcome. Check the columns.")
    if not len(hits) or not len(misses):
        what, more = ("hits", "smaller") if len(hits) else ("misses", "larger")
        raise InputError(f"all {len(trials.sizes)} trials are {what}, so no curve can be fitted. Add {more} cracks.")
    if misses.max() <= hits.min():
        raise InputError(
            f"the trials are perfectly separated: no crack above {misses.max():g} is missed, and none below "
            f"{hits.min():g} is found, so the curve's slope has no estimate. Add trials about those sizes."
        )
    if hits.max() <= misses.min():
        raise InputError("the trials are perfectly separated, with only the smallest found. Check that 1 is a hit.")


def _remarks(trials: Trials, bound: float | None) -> list[str]:
    notes = []
    if len(trials.sizes) < ENOUGH_TRIALS:
        notes.append(f"with {len(trials.sizes)} trials, fewer than {ENOUGH_TRIALS}, the confidence bound is rough.")
    if bound is None:
        notes.append("these trials put no upper bound on a90, so there is no a90/95. Add larger cracks.")
    elif bound > trials.sizes.max():
        notes.append(f"a90/95 is above the largest crack tried, {trials.sizes.max():g}: it is an extrapolation.")
    if bound is not None and len(missed := trials.sizes[(trials.found == 0) & (trials.sizes > bound)]):
        notes.append(
            f"a crack as large as {missed.max():g} was missed, which is above a90/95. Misses there: {len(missed)}."
        )
    return notes
