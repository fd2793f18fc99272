"""Techniques' detection curves, side by side."""

from collections.abc import Mapping

import numpy as np
import openturns as ot

from ot_fatigue.core.drawing import graph, line, nth_style
from ot_fatigue.core.errors import InputError
from ot_fatigue.core.variables import distribution_of, quantile
from ot_fatigue.evidence.technique import Technique


def draw_detection_curves(techniques: Mapping[str, Technique]) -> ot.Graph:
    """The probability of detection against the crack's size, by name (Huang et al. 2016, Fig. 4)."""
    thresholds = {name: each.threshold for name, each in techniques.items() if each.threshold is not None}
    if not thresholds:
        raise InputError("no technique has a detectable_size or a pod to draw.")
    sizes = np.linspace(0, 1.5 * max(quantile(each, 0.9) for each in thresholds.values()), 300)
    curves = [
        line(sizes, np.ravel(distribution_of(each).computeCDF(sizes[:, None])), name, *nth_style(k))
        for k, (name, each) in enumerate(thresholds.items())
    ]
    return graph("Detection curves", "Crack size (mm)", "Probability of detection", curves, "lower right")
