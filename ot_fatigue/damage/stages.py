"""A member's loading in the form that a law which is no single power of the stress needs.

Time is kept by a clock, the sum of n S^3, so that traffic which only grows or shrinks is one stage.
"""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ot_fatigue.core.numbers import Array, Indices
from ot_fatigue.loading.history import NEVER, Loading
from ot_fatigue.loading.spectrum import Spectrum

CLOCK_EXPONENT = 3.0
MOST_EXACT = 128
"""Up to this many different cycles, none is merged with another."""
STRESS_DRIFT, MIX_DRIFT = 0.02, 0.05
"""How far, within a stage, the logarithms of the stresses and of the ratio of two eras' traffic may move."""


class Stages(NamedTuple):
    """Classes of cycles, and spans of the clock in each of which their mix and their stresses are steady."""

    ranges: Array
    means: Array
    counts: Array
    """For each stage and class, the cycles in one unit of the clock."""
    ends: Array
    """The clock at the end of each stage; infinite if the traffic goes on."""
    factors: Array
    """The multiple of the traffic's stresses."""
    wastage: Array
    """The multiple of the dead-load stress, which only corrosion changes."""
    peaks: Array
    """The highest stress from traffic, before any factor."""


_known: WeakKeyDictionary[Loading, dict[bool, Stages]] = WeakKeyDictionary()


def stages_of(loading: Loading, *, with_means: bool) -> Stages:
    """`with_means` keeps cycles of one range apart where their mean stresses differ."""
    known = _known.setdefault(loading, {})
    if with_means not in known:
        known[with_means] = _stages(loading, with_means)
    return known[with_means]


def clock_at(loading: Loading, time: float) -> float:
    """The clock at an age."""
    return float(loading.moment(CLOCK_EXPONENT, time))


def age_at(loading: Loading, clock: Array, start: float) -> Array:
    """When the clock passes each value: from `start` to `NEVER`. Through a pause in the traffic it stands still."""
    age = loading.time_at(CLOCK_EXPONENT, np.minimum(clock, 1e300) * (1 + 1e-13) + 1e-200)
    return np.where(np.isinf(clock), NEVER, np.where(age > start + 1e-9, age, start))


def means_of(spectrum: Spectrum) -> Array:
    """Where a spectrum gives no means, each cycle rises from the dead-load stress."""
    return spectrum.ranges / 2 if spectrum.means is None else spectrum.means


def _stages(loading: Loading, with_means: bool) -> Stages:
    spectra = [era.spectrum for era in loading.eras]
    cubes = np.array([spectrum.moment(CLOCK_EXPONENT) for spectrum in spectra])
    spans = np.diff(loading.starts, append=loading.starts[-1] + 1)
    years = loading.rates * spans * (cubes > 0)[:, None]
    unfactored = cubes @ years
    ticks = unfactored * loading.factors**CLOCK_EXPONENT
    if not len(running := np.flatnonzero(ticks > 0)):
        nothing = np.zeros(0)
        return Stages(nothing, nothing, np.zeros((0, 0)), nothing, nothing, nothing, nothing)
    wastage = loading.corrosion.factor(loading.starts + spans / 2) if loading.corrosion else np.ones(len(spans))
    firsts = _firsts(loading, years, wastage, running)

    def total(values: Array) -> Array:
        return np.add.reduceat(values[..., running], firsts, axis=-1)

    ends = np.cumsum(ticks)[running[np.append(firsts[1:], len(running)) - 1]]
    if ticks[-1] > 0:
        ends[-1] = math.inf
    ranges, means, counts = _classes(spectra, with_means)
    tops = [(means_of(s) + s.ranges / 2)[s.cycles_per_year > 0].max(initial=0.0) for s in spectra]
    return Stages(
        ranges,
        means,
        np.ascontiguousarray((total(years) / total(ticks)).T @ counts),
        ends,
        (total(ticks) / total(unfactored)) ** (1 / CLOCK_EXPONENT),
        total(ticks * wastage) / total(ticks),
        np.where(total(years) > 0, np.array(tops)[:, None], 0.0).max(axis=0),
    )


def _firsts(loading: Loading, years: Array, wastage: Array, running: Indices) -> Indices:
    """Which of the running periods start a stage. Only a gradual change is ever averaged."""
    eras = years[:, running] > 0
    mixes = np.log(np.where(eras, years[:, running], 1.0))
    stresses, changes = np.log(wastage[running]), (loading.factors / wastage)[running]
    sudden = (eras[:, 1:] != eras[:, :-1]).any(axis=0) | ~np.isclose(changes[1:], changes[:-1], rtol=1e-9, atol=0)
    firsts = [0]
    for k in range(1, len(running)):
        # Centuries on, a life is long against any stage.
        slack, first = max(loading.starts[running[k]] / 300, 1.0) ** 3, firsts[-1]
        if (
            sudden[k - 1]
            or stresses[k] - stresses[first] > STRESS_DRIFT * slack
            or np.ptp((mixes[:, k] - mixes[:, first])[eras[:, k]]) > MIX_DRIFT * slack
        ):
            firsts.append(k)
    return np.array(firsts)


def _classes(spectra: list[Spectrum], with_means: bool) -> tuple[Array, Array, Array]:
    """Each class's range and mean, and its yearly cycles in each era, which keep the era's sum of n S^3."""
    era = np.concatenate([np.full(len(spectrum.ranges), k) for k, spectrum in enumerate(spectra)])
    ranges, cycles = (np.concatenate([getattr(s, key) for s in spectra]) for key in ("ranges", "cycles_per_year"))
    means = np.concatenate([means_of(spectrum) for spectrum in spectra])
    keep = cycles * ranges**CLOCK_EXPONENT > 0
    era, ranges, cycles, means = era[keep], ranges[keep], cycles[keep], means[keep]
    kinds, first, index = np.unique(ranges + 1j * means * with_means, return_index=True, return_inverse=True)
    cubes = cycles * ranges**CLOCK_EXPONENT
    if len(kinds) <= MOST_EXACT:
        class_ranges, class_means = ranges[first], means[first]
    else:
        # Classes are 0.4% wide at the largest range, and 2% wide at a third of it.
        rows = np.floor(60 * np.log1p(4 * np.log(ranges.max() / ranges)))
        columns = np.floor(means / (0.1 * ranges.max())) * with_means
        index = np.unique(rows + 1j * columns, return_inverse=True)[1]
        class_ranges = (np.bincount(index, cubes) / np.bincount(index, cycles)) ** (1 / CLOCK_EXPONENT)
        class_means = np.bincount(index, cubes * means) / np.bincount(index, cubes)
    counts = np.zeros((len(spectra), len(class_ranges)))
    np.add.at(counts, (era, index), cubes / class_ranges[index] ** CLOCK_EXPONENT)
    return class_ranges, class_means, counts
