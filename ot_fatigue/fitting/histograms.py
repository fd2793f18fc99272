"""Histograms with a fitted density, as OpenTURNS graphs."""

import math

import numpy as np
import openturns as ot

from ot_fatigue.core.drawing import PALE_BLUE, RED, graph, line
from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array
from ot_fatigue.loading.spectrum import Spectrum

FEWEST_RANGES = 5
"""No density is drawn through fewer different ranges than this."""


def fit_ranges(ranges: Array, counts: Array) -> ot.Distribution | None:
    """The likelier of a Weibull and a lognormal, each by maximum likelihood. None if the ranges are all alike."""
    from scipy.optimize import brentq
    from scipy.special import logsumexp, softmax

    logs, shares = np.log(ranges), counts / counts.sum()
    mean = float(shares @ logs)
    if (deviation := math.sqrt(shares @ (logs - mean) ** 2)) < 1e-6:
        return None
    scores = (logs - mean) / deviation
    power = brentq(lambda k: softmax(k * scores + np.log(shares)) @ scores - 1 / k, 1e-3, 1e6)
    scale = math.exp(mean + deviation * logsumexp(power * scores, b=shares) / power)
    fits = ot.WeibullMin(scale, power / deviation), ot.LogNormal(mean, deviation)
    return max(fits, key=lambda fit: float(shares @ np.ravel(fit.computeLogPDF(ranges[:, None]))))


def draw_spectrum(spectrum: Spectrum, *, title: str = "Stress ranges", unit: str | None = "MPa") -> ot.Graph:
    """The cycles' ranges, with the density that `fit_ranges` gives. That is for the eye: lives use the cycles."""
    kept = (spectrum.ranges > 0) & (spectrum.cycles_per_year > 0)
    if not kept.any():
        raise InputError(f"{title}: there are no cycles to draw.")
    ranges, counts = spectrum.ranges[kept], spectrum.cycles_per_year[kept]
    legend = ""
    fit = fit_ranges(ranges, counts) if len(np.unique(ranges.round(6))) >= FEWEST_RANGES else None
    if fit is not None:
        mean, name = fit.getMean()[0], "Weibull" if fit.getClassName() == "WeibullMin" else "lognormal"
        legend = f"{name}: mean {mean:.3g}, cov {fit.getStandardDeviation()[0] / mean:.2g}"
    return draw_histogram(ranges, counts, fit, legend, title, f"Range ({unit})" if unit else "Range")


def draw_histogram(
    values: Array, weights: Array, fit: ot.Distribution | None, legend: str, title: str, label: str
) -> ot.Graph:
    """Bars of unit area in all, and the density over them. The values are above zero."""
    margin = 0.05 * (np.ptp(values) or values[0])
    span = max(values.min() - margin, 0.0), values.max() + margin
    heights, edges = np.histogram(values, min(max(round(2 * math.sqrt(len(values))), 5), 50), span, True, weights)
    bars = ot.BarPlot(np.column_stack([np.diff(edges), heights]), edges[0])
    bars.setColor(PALE_BLUE)
    bars.setFillStyle("solid")
    points = np.linspace(max(span[0], 0.25 * edges[1]), span[1], 300)[:, None]
    density = [] if fit is None else [line(points, fit.computePDF(points), legend, RED, width=2.0)]
    return graph(title, label, "Density", [bars, *density], "upper right" if density else "")
