"""Three correlated welds, as a model and as a plain simulation that shares no code with it."""

import math

import numpy as np
import openturns as ot

import ot_fatigue as otf

RANGES = {"a": 30.0, "b": 27.0, "c": 20.0}
CYCLES, CRITICAL, HORIZON = 1e6, 20.0, 80.0
LOGNORMALS = {  # The mean, the coefficient of variation and the correlation.
    "scale": (1.0, 0.1, 0.0),
    "C": (2.2e-13, 0.45, 0.5),
    "initial": (0.2, 0.6, 0.3),
    "detectable": (2.5, 0.9, 0.6),
    "repaired": (0.3, 0.7, 0.4),
    "new C": (1e-13, 0.4, 0.0),
}
SIZING = 0.4

V = {key: otf.Variable(otf.from_moments("lognormal", m, cov=cov), rho) for key, (m, cov, rho) in LOGNORMALS.items()}
EYE = otf.Technique(detectable_size=V["detectable"], sizing_error=ot.Normal(0.0, SIZING))


def model(**keys):
    members = [otf.Member(name, otf.Spectrum([stress], [CYCLES])) for name, stress in RANGES.items()]
    law = otf.ParisLaw(3.0, V["C"], V["initial"], CRITICAL, otf.ConstantGeometry(1.0))
    return otf.FatigueModel(members, law, load_scale=V["scale"], **keys)


class Bridges:
    """With m = 3 and Y = 1, a crack's size to the power -1/2 falls at a steady pace."""

    def __init__(self, count, seed=1):
        self.count, self.random = count, np.random.default_rng(seed)
        self._common = {key: self.random.standard_normal(count) for key in LOGNORMALS}
        scale = self.draw("scale")
        self.push = {name: 0.5 * CYCLES * (stress * scale) ** 3 * math.pi**1.5 for name, stress in RANGES.items()}
        self.pace = {name: self.draw("C") * self.push[name] for name in RANGES}
        self.root = {name: self.draw("initial") ** -0.5 for name in RANGES}
        self.failure = {name: np.full(count, np.inf) for name in RANGES}
        self.time, self.weight = 0.0, np.ones(count)

    def draw(self, key):
        mean, cov, pearson = LOGNORMALS[key]
        variance = math.log1p(cov**2)
        rho = math.log1p(pearson * cov**2) / variance
        score = math.sqrt(rho) * self._common[key] + math.sqrt(1 - rho) * self.random.standard_normal(self.count)
        return mean * np.exp(math.sqrt(variance) * score - variance / 2)

    def advance(self, time):
        for name, root in self.root.items():
            fails = self.time + np.maximum(root - CRITICAL**-0.5, 0) / self.pace[name]
            self.failure[name] = np.minimum(self.failure[name], np.where(fails <= time, fails, np.inf))
            self.root[name] = root - self.pace[name] * (time - self.time)
        self.time = time

    def size(self, name):
        """Infinite once it has failed."""
        return np.where(self.root[name] > CRITICAL**-0.5, np.maximum(self.root[name], 1e-9) ** -2.0, np.inf)

    def found(self, name):
        return self.size(name) >= self.draw("detectable")

    def repair(self, name, chosen, replace=False):
        self.root[name] = np.where(chosen, self.draw("repaired") ** -0.5, self.root[name])
        if replace:
            self.pace[name] = np.where(chosen, self.draw("new C") * self.push[name], self.pace[name])

    def collapse(self, cut_sets=None):
        ways = [np.max([self.failure[name] for name in names], axis=0) for names in cut_sets or RANGES]
        return np.min(ways, axis=0)

    def mean(self, values):
        weights = self.weight / self.weight.sum()
        mean = weights @ values
        return mean, np.linalg.norm(weights * (values - mean))
