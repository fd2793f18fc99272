"""The size of a crack that grows by independent steps, given its observations both before and after."""

from typing import cast

import numpy as np

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.core.numbers import Array
from ot_fatigue.core.space import Space
from ot_fatigue.damage.gamma_process import Process
from ot_fatigue.reliability.detail import Crack, Sighting
from ot_fatigue.reliability.noise import independent
from ot_fatigue.reliability.process import Lattice

CELLS = 3000


class ProcessSizes:
    """A forward and a backward pass over a lattice of sizes, whose last node stands for failure."""

    def __init__(self, crack: Crack, space: Space) -> None:
        self._crack, self._process = crack, cast(Process, crack.damage)
        self._values = values = crack.values(space.points(np.zeros((space.dimension, 1))))
        critical = float(values["critical_size"])
        self.sizes: Array = np.linspace(min(float(values["initial_size"]), critical), critical, CELLS + 1)
        self._times = times = [crack.start, *(sighting.time for sighting in crack.sightings)]
        likelihoods = [self._likelihood(sighting, space) for sighting in crack.sightings]
        self._past = [np.eye(1, CELLS + 1)[0]]
        for k, likelihood in enumerate(likelihoods):
            self._past.append(_scaled(likelihood * self._forward(self._past[k], times[k], times[k + 1])))
        self._future: list[Array] = []
        later = np.ones(CELLS + 1)
        for k, likelihood in reversed(list(enumerate(likelihoods))):
            self._future.insert(0, _scaled(likelihood * later))
            later = self._backward(self._future[0], times[k], times[k + 1])

    def weights(self, time: float) -> Array:
        """The probability of each of `sizes` at a time in the crack's life."""
        k = sum(each <= time for each in self._times) - 1
        weights = self._forward(self._past[k], self._times[k], time)
        if k < len(self._future):
            weights = weights * self._backward(self._future[k], time, self._times[k + 1])
        return _scaled(weights)

    def _likelihood(self, sighting: Sighting, space: Space) -> Array:
        noise = independent(space, sighting.noise)
        return np.exp(sighting.event.log_likelihood(Lattice(self.sizes, np.arange(CELLS + 1) == CELLS), noise))

    def _steps(self, start: float, end: float) -> tuple[Array, Array]:
        """The chance of growing by each number of cells, and of growing by more."""
        crack = self._crack
        before, after = (
            self._process.mean_size(self._values, crack.detail.loading, crack.start, t) for t in (start, end)
        )
        edges = (np.arange(CELLS) + 0.5) * (self.sizes[1] - self.sizes[0])
        below, above = self._process.chances(float(after - before), edges)
        # Each form keeps its precision in its own tail.
        return np.where(below < 0.5, np.diff(below, prepend=0.0), -np.diff(above, prepend=1.0)), above

    def _forward(self, weights: Array, start: float, end: float) -> Array:
        steps, beyond = self._steps(start, end)
        return np.append(_convolved(weights[:-1], steps), weights[-1] + weights[:-1] @ beyond[::-1])

    def _backward(self, likelihood: Array, start: float, end: float) -> Array:
        steps, beyond = self._steps(start, end)
        return np.append((_convolved(likelihood[-2::-1], steps) + likelihood[-1] * beyond)[::-1], likelihood[-1])


def _convolved(*pair: Array) -> Array:
    # Products that underflow are slow.
    first, second = (np.where(each > 1e-100, each, 0.0) for each in pair)
    return np.convolve(first, second)[:CELLS]


def _scaled(weights: Array) -> Array:
    if not weights.sum() > 0:
        raise AnalysisError("the model finds the evidence all but impossible.")
    return weights / weights.sum()
