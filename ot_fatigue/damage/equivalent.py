"""The constant range that does a spectrum's damage (Adasooriya, Eq. 4 and 5), and a fitted distribution's spectrum."""

from itertools import pairwise

import numpy as np
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.marginal import marginal_of
from ot_fatigue.core.numbers import LONGEST_TIME, positive
from ot_fatigue.core.variables import Distribution, check_positive, constant_of, distribution_of, quantile
from ot_fatigue.damage.sn_curves import SNCurve
from ot_fatigue.loading.spectrum import Spectrum

_CLASSES = 1000


def equivalent_range(ranges: Spectrum | Distribution, curve: SNCurve) -> float:
    """In MPa, from a histogram or from the distribution of the ranges.

    It belongs with the curve's first slope, even below the knee: Miner's sum is the number of cycles times
    range^m / A. Ranges below a cut-off count as cycles that do no damage.
    """
    if isinstance(ranges, Spectrum):
        total = ranges.cycles_per_year.sum()
        damage = ranges.cycles_per_year @ (curve.counts(ranges.ranges) / curve.cycles(ranges.ranges))
        return float(curve.A * damage / total) ** (1 / curve.slopes[0]) if total else 0.0
    density = _checked(ranges)
    lowest = max(quantile(density, 1e-9), curve.cut_off or 0.0)
    marks = [curve.knee or 0.0, *(quantile(density, 10.0**-power, upper=True) for power in (0.3, *range(1, 16)))]
    edges = np.unique(np.maximum([lowest, *marks], lowest))
    parts = (
        quad(lambda x: curve.A * density.computePDF(x) / curve.cycles(x), low, high)[0] for low, high in pairwise(edges)
    )
    return float(sum(parts)) ** (1 / curve.slopes[0])


def fitted_spectrum(ranges: Distribution, cycles_per_year: float) -> Spectrum:
    """A year's cycles from the distribution of their ranges in MPa, up to the range that comes once in 1,500 years."""
    density, count = _checked(ranges), positive("cycles_per_year", cycles_per_year)
    top = -ndtri(np.clip(1 / (LONGEST_TIME * count), 1e-13, 1e-5))
    scores = np.linspace(-5.0, top, _CLASSES + 1)
    shares = -np.diff(np.concatenate([[1.0], ndtr(-scores[1:-1]), [0.0]]))
    return Spectrum(np.maximum(marginal_of(density).value((scores[:-1] + scores[1:]) / 2), 0.0), count * shares)


def _checked(ranges: Distribution) -> Distribution:
    check_positive("ranges", ranges)
    if constant_of(ranges) is not None or not distribution_of(ranges).isContinuous():
        raise InputError("the distribution of ranges must be continuous. Give single ranges as a spectrum's list.")
    return distribution_of(ranges)
