"""The model factor B_st: measured over modelled stress (Imam's fracture assessment, section 4.1)."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
import openturns as ot

from ot_fatigue.core.display import cautions, facts
from ot_fatigue.core.errors import FatigueWarning, InputError, located, unknown
from ot_fatigue.core.numbers import Array, not_negative
from ot_fatigue.core.variables import from_moments
from ot_fatigue.fitting.histograms import draw_histogram
from ot_fatigue.loading.spectrum import Spectrum

MEASURES = ("mean_range", "damage")
_FEWEST, _FEW = 3, 10
_UNLIKE = math.log(1.25)
"""Between the two measures of one ratio. One small cycle on either side of the gate can do that."""


@dataclass(frozen=True)
class GaugePassage:
    """The cycles at one gauge in one passage, as measured and in the model."""

    gauge: str
    passage: str
    measured: Spectrum
    modelled: Spectrum
    _: KW_ONLY
    warnings: Sequence[str] = ()
    """About its record, such as a spike. They stay with the fitted factor."""


@dataclass(frozen=True)
class StressRatio:
    """One gauge in one passage. The mean ranges are in MPa."""

    gauge: str
    passage: str
    measured: float
    modelled: float
    damage: float
    """The factor on the model's stresses that gives the measured sum of n S^3."""

    @property
    def mean_range(self) -> float:
        """The ratio of the mean ranges, E[Sr]."""
        return self.measured / self.modelled


@dataclass(frozen=True, eq=False)
class ModelFactor:
    """The ratios, and the lognormal distribution that is fitted to them."""

    ratios: tuple[StressRatio, ...]
    measure: str
    record_warnings: tuple[str, ...]
    """Those of the passages. They are among `warnings`."""

    @property
    def values(self) -> Array:
        """The ratios by the chosen measure."""
        return np.array([getattr(ratio, self.measure) for ratio in self.ratios])

    @property
    def cov(self) -> float:
        """Of the lognormal."""
        return math.sqrt(math.expm1(np.log(self.values).var(ddof=1)))

    @property
    def mean(self) -> float:
        """Of the lognormal."""
        return math.exp(np.log(self.values).mean()) * math.sqrt(1 + self.cov**2)

    def getDistribution(self) -> ot.Distribution:
        """For a member's `stress_factor`."""
        return from_moments("lognormal", self.mean, cov=self.cov)

    def draw(self) -> ot.Graph:
        """The ratios, with the fitted density."""
        legend = f"lognormal: mean {self.mean:.3g}, cov {self.cov:.2g}"
        ones = np.ones(len(self.ratios))
        return draw_histogram(self.values, ones, self.getDistribution(), legend, "Model factor", "Measured / modelled")

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to use it with care."""
        return tuple(self._doubts())

    def _doubts(self) -> Iterator[str]:
        from scipy.stats import shapiro

        yield from self.record_warnings
        gauges = len({ratio.gauge for ratio in self.ratios})
        if len(self.ratios) < _FEW or gauges < _FEWEST:
            yield f"{len(self.ratios)} ratios from {gauges} gauges say little of the scatter, which may be far larger."
        if not 0.5 < self.mean < 2:
            yield f"the measured stresses are {self.mean:.3g} times the model's. Check the units and the vehicles."
        if (chance := shapiro(np.log(self.values)).pvalue) < 0.01:
            yield f"a lognormal fits the ratios badly (Shapiro-Wilk, p = {chance:.2g}). Look for a faulty gauge."
        excesses = [ratio.damage for ratio in self.ratios] / self.values
        if (excess := math.exp(np.log(excesses).mean())) > 1.05:
            yield (
                f"the measured damage needs a factor {excess - 1:.0%} larger than the mean ranges give, since the "
                'cycles differ in number. This factor is unsafe: use measure = "damage".'
            )
        elif (np.abs(np.log(excesses)) > _UNLIKE).any():
            worst = self.ratios[int(np.abs(np.log(excesses)).argmax())]
            yield (
                f'at gauge "{worst.gauge}" in passage "{worst.passage}" the ratio is {worst.mean_range:.3g} by mean '
                f"range but {worst.damage:.3g} by damage, since the cycles differ in number. That distorts the fit: "
                'change gate, or use measure = "damage".'
            )

    def _repr_html_(self) -> str:
        values = {"measure": self.measure, "mean": self.mean, "cov": self.cov}
        return facts(f"Lognormal model factor from {len(self.ratios)} ratios", values) + cautions(self.warnings)


def fit_model_factor(
    passages: Sequence[GaugePassage], *, measure: str = "mean_range", gate: float = 0.1
) -> ModelFactor:
    """Fit a lognormal to the ratios, by the mean and the variance of their logarithms.

    Noise adds small cycles without number, so those up to `gate` times a history's own largest range are left out.
    """
    if measure not in MEASURES:
        raise unknown("measure", measure, MEASURES)
    if not_negative("gate", gate) >= 1:
        raise InputError(f"gate is a fraction of each history's largest range, below 1, not {gate:g}.")
    if len(passages) < _FEWEST:
        raise InputError(
            f"a distribution needs at least {_FEWEST} ratios, not {len(passages)}. Add gauges or passages."
        )
    ratios = []
    for each in passages:
        with located(f'gauge "{each.gauge}", passage "{each.passage}"'):
            measured, modelled = _gated(each.measured, gate, "record"), _gated(each.modelled, gate, "model")
        means = (own.moment(1) / own.moment(0) for own in (measured, modelled))
        damage = (measured.moment(3) / modelled.moment(3)) ** (1 / 3)
        ratios.append(StressRatio(each.gauge, each.passage, next(means), next(means), damage))
    doubts = dict.fromkeys(f'passage "{each.passage}": {doubt}' for each in passages for doubt in each.warnings)
    factor = ModelFactor(tuple(ratios), measure, tuple(doubts))
    if factor.cov < 1e-6:
        raise InputError(f"every ratio is {factor.mean:.6g}, so there is no scatter to fit. Use that as a constant.")
    for doubt in factor.warnings:
        warnings.warn(doubt, FatigueWarning, stacklevel=2)
    return factor


def _gated(cycles: Spectrum, gate: float, source: str) -> Spectrum:
    if not cycles.moment(1):
        raise InputError(f"the {source} has no stress there. Leave the gauge out of this passage.")
    kept = cycles.ranges > gate * cycles.ranges.max()
    return Spectrum(cycles.ranges[kept], cycles.cycles_per_year[kept])
