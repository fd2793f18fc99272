"""Crack-size bands against plain simulations that share no code with them."""

import math

import numpy as np
import openturns as ot
import pytest
from scipy.stats import norm

import ot_fatigue as otf
from ot_fatigue.planning.size_bands import LEVELS, size_bands
from ot_fatigue.reliability.settings import Settings

SETTINGS, COUNT = Settings(horizon=80), 400_000
SPECTRUM = otf.Spectrum([30.0], [400_000])
DEMAND = 400_000 * (30 * math.sqrt(math.pi)) ** 3
"""A year's sum of n (S sqrt(pi))^3."""
GAUGE = otf.Technique(detectable_size=ot.Exponential(1.0), sizing_error=ot.Normal(0.0, 0.15))


def grown(size, speed, years):
    """The Paris law for m = 3 and Y = 1."""
    return np.maximum(size**-0.5 - 0.5 * speed * DEMAND * years, 1e-3) ** -2.0


def chances_below(band, time, sizes, weights, side=0):
    """How much of a simulation lies below each of the band's three lines."""
    column = np.flatnonzero(band.times == time)[side]
    return [np.average(sizes <= size, weights=weights) for size in band.sizes[:, column]]


def test_a_reading_on_one_member_moves_both_and_a_repair_starts_again():
    law = otf.ParisLaw(
        3.0, ot.LogNormal(math.log(2.5e-13), 0.4), ot.LogNormal(math.log(0.2), 0.5), 20.0, otf.ConstantGeometry(1.0)
    )
    events = [otf.Measured(40, ["a"], GAUGE, 1.2), otf.NoDetection(40, ["b"], GAUGE), otf.Repair(50, ["a"], 0.1)]
    members = [otf.Member(name, SPECTRUM) for name in "ab"]
    model = otf.FatigueModel(members, law, load_scale=ot.LogNormal(0.0, 0.15), events=events)
    a, b = size_bands(model, ["a", "b"], SETTINGS)

    random = np.random.default_rng(1)
    speed = random.lognormal(math.log(2.5e-13), 0.4, (2, COUNT)) * random.lognormal(0, 0.15, COUNT) ** 3
    initial = random.lognormal(math.log(0.2), 0.5, (2, COUNT))
    seen = grown(initial, speed, 40)
    weights = norm.pdf(seen[0], 1.2, 0.15) * np.exp(-seen[1]) * (seen < 20).all(axis=0)
    for band, time, sizes, own in (
        (a.updated, 20, grown(initial[0], speed[0], 20), weights),
        (a.updated, 50, grown(initial[0], speed[0], 50), weights),
        (a.updated, 80, grown(0.1, speed[0], 30), weights),
        (b.updated, 40, seen[1], weights),
        (a.prior, 40, seen[0], None),
    ):
        assert chances_below(band, time, sizes, own) == pytest.approx(LEVELS, abs=0.015)
    assert a.updated.sizes[:, a.updated.times == 50][:, 1] == pytest.approx(0.1)


def test_a_gamma_process_is_given_later_evidence_too():
    process = otf.GammaProcess(
        m=3.0, C=6e-13, initial_size=0.5, critical_size=8.0, geometry=otf.ConstantGeometry(1.0), rate=4.0
    )
    events = [otf.NoDetection(20, "all", GAUGE), otf.Measured(40, "all", GAUGE, 2.8)]
    (found,) = size_bands(otf.FatigueModel([otf.Member("rib", SPECTRUM)], process, events=events), ["rib"], SETTINGS)

    times = np.array([10, 20, 30, 40, 45])
    shapes = 4.0 * np.diff(grown(0.5, 6e-13, times), prepend=0.5)
    paths = 0.5 + np.random.default_rng(2).gamma(shapes, 1 / 4.0, (COUNT, len(times))).cumsum(axis=1).T
    weights = np.exp(-paths[1]) * norm.pdf(paths[3], 2.8, 0.15)
    for time, sizes in zip(times[1:], paths[1:], strict=True):
        assert chances_below(found.updated, time, sizes, weights) == pytest.approx(LEVELS, abs=0.015)
    assert chances_below(found.prior, 40, paths[3], None) == pytest.approx(LEVELS, abs=0.015)
