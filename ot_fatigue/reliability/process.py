"""A crack that grows by independent steps, carried from one observation to the next on a lattice of sizes."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.core.numbers import TINY, Array, Mask
from ot_fatigue.core.space import Space
from ot_fatigue.damage.gamma_process import Process
from ot_fatigue.damage.protocol import Values
from ot_fatigue.evidence.events import Measured
from ot_fatigue.reliability.detail import Crack, Sighting
from ot_fatigue.reliability.noise import independent

SURPRISING_SIZE = 1.1
"""A crack that is found to be more than this multiple of the mean path's size is worth a warning."""


@dataclass(frozen=True)
class Lattice:
    """Sizes as an observation meets them."""

    size: Array
    failed: Mask


@dataclass(frozen=True)
class _Stage:
    """The weights of each size, and of having failed, just after an observation."""

    time: float
    intact: Array
    failed: float


class ObservedProcess:
    """Exact from the last observation on. Before it, each step is split between two nodes so as to keep its mean."""

    def __init__(self, crack: Crack, space: Space, cells: int) -> None:
        self._crack, self._space, self._process = crack, space, cast(Process, crack.damage)
        self._values: Values = crack.values(space.points(np.zeros((space.dimension, 1))))
        self._critical = float(self._values["critical_size"])
        initial = min(float(self._values["initial_size"]), self._critical)
        self._sizes = np.linspace(initial, self._critical, cells + 1 if crack.sightings else 2)
        born_failed = float(initial >= self._critical)
        self._stages = [_Stage(crack.start, np.array([1.0 - born_failed]), born_failed)]
        self._scales: list[float] = []
        self.surprise = 1.0
        """The least chance of an observation as far out as one that was made, given those before it."""
        self.warnings: list[str] = []
        for sighting in crack.sightings:
            self._observe(sighting)

    @property
    def log_evidence(self) -> float:
        """Of the probability, or density, of all of its observations."""
        return float(np.log(self._scales).sum())

    def chances(self, time: float) -> tuple[float, float]:
        """Of having failed by `time`, and of not, given every observation."""
        if time <= self._crack.ruled_out_until:
            return 0.0, 1.0
        time = min(time, self._crack.end)
        number = sum(stage.time <= time for stage in self._stages) - 1
        failed, intact = self._split(self._stages[number], time)
        if number == len(self._scales):
            return failed, intact
        # Only detections follow, and a failed member is always detected.
        failed = min(failed / math.prod(self._scales[number:]), 1.0)
        return failed, 1 - failed

    def _mean_size(self, time: float) -> float:
        return float(self._process.mean_size(self._values, self._crack.detail.loading, self._crack.start, time))

    def _split(self, stage: _Stage, time: float) -> tuple[float, float]:
        if (mean := self._mean_size(time) - self._mean_size(stage.time)) <= 0:
            return stage.failed, float(stage.intact.sum())
        held = np.flatnonzero(stage.intact > 1e-40)
        below, above = self._process.chances(mean, self._critical - self._sizes[held])
        return stage.failed + float(stage.intact[held] @ above), float(stage.intact[held] @ below)

    def _grown(self, stage: _Stage, time: float) -> Array:
        count, width = len(self._sizes), self._sizes[1] - self._sizes[0]
        if (mean := self._mean_size(time) - self._mean_size(stage.time)) <= 0 or not width:
            return np.pad(stage.intact, (0, count - len(stage.intact)))
        steps = width * np.arange(-1, count + 1)
        (short, over), (below, above) = self._process.excess(mean, steps), self._process.chances(mean, steps[1:-1])
        # Either form gives the same weights, and each keeps its precision in its own tail.
        low = steps[1:-1] < mean
        whole = np.maximum(np.where(low, np.diff(short, 2), np.diff(over, 2)) / width, 0.0)
        half = np.maximum(np.where(low, below - np.diff(short[:-1]) / width, -np.diff(over[:-1]) / width - above), 0.0)
        grown = np.convolve(np.where(stage.intact > 1e-100, stage.intact, 0), np.where(whole > 1e-100, whole, 0))
        return np.append(grown[: count - 1], stage.intact @ half[::-1][: len(stage.intact)])

    def _observe(self, sighting: Sighting) -> None:
        stage, event, noise = self._stages[-1], sighting.event, independent(self._space, sighting.noise)
        weights = np.append(self._grown(stage, sighting.time), self._split(stage, sighting.time)[0])
        sizes = np.append(self._sizes, self._critical)
        seen = Lattice(sizes, np.arange(len(sizes)) == len(self._sizes))
        updated = weights * np.exp(event.log_likelihood(seen, noise))
        chance = total = float(updated.sum())
        if isinstance(event, Measured):
            errors = self._sizes - event.size
            tails = (weights[:-1] @ np.exp(tail(errors)) for tail in (noise.log_above, noise.log_below))
            chance = min(2 * min(tails), float(weights[:-1].sum()))
        self.surprise = min(self.surprise, chance)
        if total < 1e-100:
            raise AnalysisError(
                f'the model finds the evidence on "{self._crack.detail.name}" at {event.time:g} years all but '
                "impossible. Check the events, their units and the variables."
            )
        self._scales.append(total)
        self._stages.append(_Stage(sighting.time, updated[:-1] / total, float(updated[-1]) / total))
        if event.single:
            self._compare(sighting.time, float(updated[:-1] @ self._sizes) / max(float(updated[:-1].sum()), TINY))

    def _compare(self, time: float, size: float) -> None:
        if size > SURPRISING_SIZE * (mean := self._mean_size(time)):
            life = self._process.mean_life({**self._values, "initial_size": size}, self._crack.detail.loading, time)
            self.warnings.append(
                f'at {time:g} years the crack in "{self._crack.detail.name}" is about {size:.3g} mm, and the mean path '
                f"{mean:.3g} mm. A Gamma process goes on at the mean path's pace, however large the crack is, so this "
                f"answer may be unsafe: by the Paris law a crack of that size is critical at {float(life):.1f} years."
            )
