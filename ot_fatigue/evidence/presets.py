"""Published detection curves, for sizes in mm."""

import math


def _by_median(median: float, slope: float) -> tuple[float, float]:
    """The curve 1 - 1 / (1 + (size / median)^slope) is log-logistic."""
    return -slope * math.log(median), slope


PRESETS = {
    # Huang et al. 2016, Table 1, after Forsyth and Fahr 1998. The size is the crack's length.
    "ultrasonic": (-0.87, 7.1),
    "liquid_penetrant": (-4.17, 5.14),
    # DNV-RP-C210, Table 11-1, for eddy current, magnetic particle and ACFM, by working conditions. From a public
    # transcription; that the size is the crack's depth in mm is unconfirmed.
    "dnv_good": _by_median(0.4, 1.43),
    "dnv_normal": _by_median(0.45, 0.9),
    "dnv_bad": _by_median(1.16, 0.9),
}
