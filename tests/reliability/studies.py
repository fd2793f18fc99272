"""Made-up models for the tests."""

import dataclasses
import math
import warnings
from pathlib import Path

import numpy as np
import openturns as ot
import pytest

import ot_fatigue as otf
from ot_fatigue.core.variables import from_moments

REFERENCE = Path(__file__).parent.parent / "reference"


def lognormal(mean, cov, correlation=0.0):
    return otf.Variable(from_moments("lognormal", mean, cov=cov), correlation)


def member(name="A", stress=25.0, **keys):
    return otf.Member(name, otf.Spectrum([stress], [400_000]), **keys)


def law(**changes):
    fields = {"m": 3.0, "C": lognormal(2.2e-13, 0.45), "initial_size": 0.2, "critical_size": 25.0}
    return otf.ParisLaw(**(fields | {"geometry": otf.ConstantGeometry(1.2)} | changes))


def resistance(initial=0.2, critical=25.0, m=3.0, geometry=1.2):
    """Paris' integral for a constant geometry function, in closed form."""
    power = 1 - m / 2
    return (critical**power - initial**power) / power / (geometry * math.sqrt(math.pi)) ** m


def exact_beta(time, stress=25.0, covs=(0.45,), initial=0.2):
    """The index of `member` under `law`, when the rate is a product of lognormal variables."""
    variance = sum(math.log1p(cov**2) for cov in covs)
    return (
        np.log(resistance(initial) / (2.2e-13 * stress**3 * 400_000 * np.asarray(time))) + variance / 2
    ) / variance**0.5


def solve(model, times, **settings):
    """The result for one scenario. Its warnings are in it."""
    analysis = otf.FatigueAnalysis(model, times, **settings)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", otf.FatigueWarning)
        analysis.run()
    return analysis.getResult().getScenario()


ONE = otf.FatigueModel([member()], law())
RANDOM_SIZE = law(C=lognormal(2.2e-13, 0.45, 0.5), initial_size=lognormal(0.3, 0.6, 0.3))


def check(curve, expected, annual=False, allowance=0.005):
    """Within four of its own standard errors, if it has any."""
    beta, errors = (curve.annual_beta, curve.annual_standard_error) if annual else (curve.beta, curve.standard_error)
    for got, right, error in zip(beta, expected, errors or [0] * len(beta), strict=True):
        assert got == pytest.approx(right, abs=allowance + 4 * error)


def approximate(model, event, solver=ot.Cobyla, algorithm=ot.FORM):
    solver = solver()
    solver.setStartingPoint(model.getDistribution().getMean())
    analysis = algorithm(solver, event)
    analysis.run()
    return analysis.getResult()


def random_model(seed, most_members=4):
    """A small bridge, with a history that one simulated life of it could have had."""
    rng = np.random.default_rng(seed)

    def rho():
        return float(rng.choice([0.0, 0.3, 0.6, 0.8]))

    def size(mean):
        kind = rng.choice(["lognormal", "exponential", "weibull", "constant"], p=[0.4, 0.3, 0.15, 0.15])
        if kind == "constant":
            return mean
        return otf.Variable(
            from_moments(kind, mean, cov=1.0 if kind == "exponential" else rng.uniform(0.2, 0.8)), rho()
        )

    m = float(rng.choice([2.0, 2.88, 3.0, 3.344]))
    geometry = [otf.ConstantGeometry(1.2), otf.EdgeCrack(200.0), otf.FlangeCrack(100.0)][rng.integers(3)]
    crack = otf.ParisLaw(
        m, lognormal(2.2e-13 * 100 ** (3 - m), rng.uniform(0.2, 0.6), rho()), size(0.2), 20.0, geometry
    )
    error = float(rng.choice([0.05, 0.1, 0.3]))
    technique = otf.Technique(size(1.2), sizing_error=otf.Variable(ot.Normal(0, error), rng.choice([0, 0, 0, 0.5])))
    members = [member(f"M{k}", rng.uniform(24, 38)) for k in range(rng.integers(1, most_members + 1))]
    model = otf.FatigueModel(members, crack, load_scale=lognormal(1.0, rng.uniform(0.05, 0.15)))
    repair = size(0.25)

    events, sizes = [], {each.name: rng.uniform(0.1, 0.6) for each in members}
    times = np.sort(rng.choice(np.arange(10, 60, 5), rng.integers(1, 4), replace=False))
    for time, years in zip(times.tolist(), np.diff(times, prepend=0), strict=True):
        for each in members:
            name, kind = each.name, rng.choice(5, p=[0.35, 0.3, 0.1, 0.1, 0.15])
            sizes[name] *= math.exp(0.015 * years * (each.spectrum.ranges[0] / 28) ** 3)
            if kind == 0 and sizes[name] < 1.2:
                events.append(otf.NoDetection(time, [name], technique))
            elif kind <= 1 and not isinstance(crack.initial_size, float):
                events.append(otf.Measured(time, [name], technique, max(sizes[name] + rng.normal(0, error), 0.05)))
            elif kind == 2:
                events.append(otf.Detected(time, [name], technique))
            elif kind == 3:
                events.append(otf.Survived(time, [name]))
            if kind in (1, 2) and rng.random() < 0.4:
                new = {"C": lognormal(crack.C.distribution.getMean()[0], 0.3)} if rng.random() < 0.3 else {}
                events.append(otf.Repair(time, [name], repair, new))
                sizes[name] = 0.25
        if rng.random() < 0.2:
            events.append(otf.StressChange(time, "all", rng.uniform(0.8, 1.2)))
    return dataclasses.replace(model, events=events)
