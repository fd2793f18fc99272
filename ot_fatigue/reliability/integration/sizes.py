"""One crack integrated over its initial size, at each growth rate and each node of the factors that it feels."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np
from numpy.polynomial.legendre import leggauss

from ot_fatigue.core.marginal import log_normal_density
from ot_fatigue.core.numbers import TINY, Array, Mask
from ot_fatigue.damage.protocol import Separable, Values
from ot_fatigue.evidence.events import Measured
from ot_fatigue.reliability.detail import Crack, Sighting
from ot_fatigue.reliability.integration.pieces import OutOfReach, Pieces
from ot_fatigue.reliability.noise import Conditional, Known

LARGEST_ARRAY = 5e7
_NODES, _WEIGHTS = (np.array(leggauss(5)) + np.array([[1.0], [0.0]])) / 2
_REACH = 9.0
_MARKED = 3
"""How many of a crack's last inspections of each kind set panel edges. Earlier ones vary more slowly."""


def check_size(elements: float) -> None:
    """Refuse a grid that would not fit in memory."""
    if elements > LARGEST_ARRAY:
        raise OutOfReach("its factors are too many, or its correlations or measurements too sharp, for a grid")


class _Seen:
    """A crack at an inspection, with a last axis for the factors of detectable sizes and sizing errors."""

    def __init__(self, crack: Crack, values: Values, time: float, failed: Mask) -> None:
        self._crack, self._values, self._time, self.failed = crack, values, time, failed[..., None]

    @cached_property
    def size(self) -> Array:
        return self._crack.size(self._values, self._time)[..., None]


class Sizes(ABC):
    """Arrays have the growth rate first, then one axis for each factor, of length 1 where it has no effect."""

    total: Array
    """The likelihood of the crack's evidence, on a scale of its own."""
    bytes: int

    def __init__(self, pieces: Pieces, crack: Crack, grids: Sequence[Array]) -> None:
        self._pieces, self._space, self._crack, self._grids = pieces, pieces.model.space, crack, grids
        self._noise_axes = sorted({k for s in crack.sightings if (k := pieces.factor(s.noise)) is not None})
        mesh = np.meshgrid(*(grids[k] for k in self._noise_axes), indexing="ij")
        self._noise_nodes = {k: nodes.ravel() for k, nodes in zip(self._noise_axes, mesh, strict=True)}
        self._noise_count = math.prod(len(grids[k]) for k in self._noise_axes)
        self._size_axis = pieces.factor(crack.slots["initial_size"])
        self._damage = cast(Separable, crack.damage)

    @abstractmethod
    def failed(self, time: float) -> Array:
        """The part of `total` in which the crack has failed by `time`."""

    def _values(self, rates: Array, initial_size: Array | float) -> Values:
        # The traffic volume carries the whole rate.
        unit = dict.fromkeys(self._damage.rate_powers() or (), 1.0)
        return {**self._crack.slots, **unit, "volume": rates, "initial_size": initial_size}

    def _noise(self, sighting: Sighting) -> Conditional | Known:
        if not isinstance(variable := sighting.noise, int):
            return Known(variable or 0.0)
        spread, axis = self._space.own_weight(variable), self._pieces.factor(variable)
        mean = 0.0 if axis is None else math.sqrt(1 - spread**2) * self._noise_nodes[axis]
        return Conditional(self._space.marginals[variable], mean, spread)

    def _log_likelihood(self, values: Values, shape: tuple[int, ...]) -> Array:
        """Where the crack is intact when the evidence says so. The callers' limits of integration see to that."""
        total = np.zeros((*shape, self._noise_count))
        for sighting in self._crack.sightings:
            if sighting.event.needs_intact:
                failed = np.zeros(shape, dtype=bool)
            else:
                failed = self._crack.failure_time(values) <= sighting.time
            total += sighting.event.log_likelihood(
                _Seen(self._crack, values, sighting.time, failed), self._noise(sighting)
            )
        return total

    def _spread_out(self, table: Array) -> Array:
        """From the axes (rate, size factor, noise factors together) to the rate and every factor in order."""
        axes = ([] if self._size_axis is None else [self._size_axis]) + self._noise_axes
        table = table.reshape(len(table), *(len(self._grids[k]) for k in axes))
        table = table.transpose(0, *(1 + np.argsort(axes).astype(int)))
        return table.reshape(len(table), *(len(grid) if k in axes else 1 for k, grid in enumerate(self._grids)))


class RandomSize(Sizes):
    """Gauss-Legendre panels in the initial size's score, with edges wherever the integrand jumps or turns.

    Failure is a score above a limit, so a sum over whole panels and one part of a panel gives it at any time.
    """

    def __init__(self, pieces: Pieces, crack: Crack, grids: Sequence[Array], rates: Array, fineness: float) -> None:
        super().__init__(pieces, crack, grids)
        self._rates, variable = rates[:, None], cast(int, crack.slots["initial_size"])
        self._marginal, self._spread = self._space.marginals[variable], self._space.own_weight(variable)
        self._centres = (
            np.zeros(1) if self._size_axis is None else math.sqrt(1 - self._spread**2) * grids[self._size_axis]
        )
        even = np.linspace(-_REACH, _REACH, 1 + math.ceil(_REACH * fineness / min(self._spread, 0.7)))
        marks = [self._score(time, sizes) for time, sizes in self._marks(fineness)]
        highest = _REACH if crack.intact_until is None else self._critical(crack.intact_until)
        self._edges = np.sort(np.minimum(np.hstack([np.tile(even, (len(rates), 1)), *marks]), highest), axis=1)
        check_size(self._edges.size * max(len(self._centres), 5) * max(self._noise_count, 5))

        self._log_unit: float | None = None
        _, kernel, likelihood = self._panels(self._edges[:, :-1], self._edges[:, 1:])
        self._above = np.zeros((*self._edges.shape[::-1], len(self._centres), self._noise_count))
        for k in reversed(range(self._edges.shape[1] - 1)):
            np.add(self._above[k + 1], kernel[:, k].transpose(0, 2, 1) @ likelihood[:, k], out=self._above[k])
        self.total = self._spread_out(self._above[0])
        self.bytes = self._above.nbytes

    def _marks(self, fineness: float) -> list[tuple[float, Array]]:
        """Times, and the sizes about which the likelihood then changes."""
        crack, marks = self._crack, []
        critical, left = float(crack.slots["critical_size"]), {True: _MARKED, False: _MARKED}
        for sighting in reversed(crack.sightings):
            event, noise = sighting.event, sighting.noise
            if not event.needs_intact:
                marks.append((sighting.time, np.array([critical])))
            if isinstance(noise, float):
                marks.append((sighting.time, np.array([min(noise, critical)])))
            elif noise is not None and left[measured := isinstance(event, Measured)] > 0:
                left[measured] -= 1
                scores = np.linspace(-6.5, 6.5, 1 + math.ceil(5.0 * fineness / self._space.own_weight(noise)))
                sizes = self._space.marginals[noise].value(scores) + (event.size if isinstance(event, Measured) else 0)
                marks.append((sighting.time, sizes[(sizes > 1e-3) & (sizes < critical)]))
        return marks

    def _score(self, time: float, sizes: Array) -> Array:
        """At each rate, the scores of the initial sizes that grow to these by `time`."""
        crack = self._crack
        before = self._damage.size_before(
            self._values(self._rates, 0.0), crack.detail.loading, crack.start, time, sizes
        )
        return np.clip(self._marginal.score(before), -_REACH, _REACH)

    def _critical(self, time: float) -> Array:
        return self._score(time, np.array([self._crack.slots["critical_size"]]))

    def _panels(self, low: Array, high: Array) -> tuple[Array, Array, Array]:
        """At each rate, panel and node: the size, its weight at each size factor and its likelihood at each other."""
        width = (high - low)[..., None]
        scores = low[..., None] + width * _NODES
        sizes = self._marginal.value(scores)
        log_likelihood = self._log_likelihood(self._values(self._rates[..., None], sizes), sizes.shape)
        if self._log_unit is None:
            self._log_unit = max(float(log_likelihood.max()), math.log(TINY))
        kernel = np.exp(log_normal_density((scores[..., None] - self._centres) / self._spread))
        kernel *= (width * _WEIGHTS / self._spread)[..., None]
        return sizes, kernel, np.exp(np.clip(log_likelihood - self._log_unit, -300.0, 300.0))

    def failed(self, time: float) -> Array:
        limit = np.minimum(self._critical(time), self._edges[:, -1:])
        rows, above = np.arange(len(limit)), (self._edges < limit).sum(axis=1)
        _, kernel, likelihood = self._panels(limit, self._edges[rows, above][:, None])
        return self._spread_out(self._above[above, rows] + kernel[:, 0].transpose(0, 2, 1) @ likelihood[:, 0])

    def weighted(self) -> list[Array]:
        """`total` weighted by the initial size, and by its square."""
        sizes, kernel, likelihood = self._panels(self._edges[:, :-1], self._edges[:, 1:])
        kernel, likelihood = (part.reshape(len(sizes), -1, part.shape[-1]) for part in (kernel, likelihood))
        sizes = sizes.reshape(len(sizes), -1, 1)
        return [self._spread_out(kernel.transpose(0, 2, 1) @ (likelihood * sizes**power)) for power in (1, 2)]


class FixedSize(Sizes):
    """With one initial size, failure is a step in the rate. Each rate's cell is split to place that step exactly."""

    PARTS = 4

    def __init__(self, pieces: Pieces, crack: Crack, grids: Sequence[Array], rates: Array, step: float) -> None:
        super().__init__(pieces, crack, grids)
        check_size(len(rates) * self.PARTS * self._noise_count)
        edges = rates[:, None] * np.exp(step * np.linspace(-0.5, 0.5, self.PARTS + 1))
        self._at_edges = self._values(edges, crack.slots["initial_size"])
        middles = np.sqrt(edges[:, :-1]) * np.sqrt(edges[:, 1:])
        values = self._values(middles, crack.slots["initial_size"])
        log_likelihood = self._log_likelihood(values, middles.shape)
        self._likelihood = np.exp(log_likelihood - max(log_likelihood.max(), math.log(TINY))) / self.PARTS
        self._ruled_out = 0.0 if crack.intact_until is None else self._share(crack.intact_until)
        self.total = self._sum(np.ones(middles.shape))
        self.bytes = self._likelihood.nbytes

    def _share(self, time: float) -> Array:
        margin = self._crack.margin(self._at_edges, time)
        slow, fast = margin[:, :-1], margin[:, 1:]
        return np.where(slow <= 0, 1.0, np.maximum(-fast, 0.0) / np.maximum(slow - fast, 1e-200))

    def _sum(self, share: Array) -> Array:
        return self._spread_out(np.maximum(share - self._ruled_out, 0.0)[:, None, :] @ self._likelihood)

    def failed(self, time: float) -> Array:
        return self._sum(self._share(time))
