"""The importance density: a mixture of normal laws, each narrowed along a few directions."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ot_fatigue.core.numbers import Array, Indices, Mask
from ot_fatigue.core.randomness import standard_normal
from ot_fatigue.reliability.design.linearised import Linearised
from ot_fatigue.reliability.sampling.chart import Chart

MOST_DIRECTIONS = 40


@dataclass(frozen=True)
class Component:
    """A normal law with unit variance, but for `spreads` along the orthonormal `directions`."""

    mean: Array
    directions: Array
    spreads: Array
    charted: bool = True
    """Whether it lives in the chart, or in the sampled coordinates themselves."""

    @classmethod
    def around(cls, linearised: Linearised, chart: Chart, widening: float = 1.15) -> "Component":
        """Fitted to a linearised event. It is left wider than that, since too narrow a law has no finite variance."""
        rows = linearised.narrowing(cautious=True)[:, chart.coordinates]
        _, singular, directions = np.linalg.svd(rows, full_matrices=False)
        spreads = widening * np.sqrt(np.maximum(1 - singular**2, 1e-12))
        keep = np.flatnonzero(spreads < 0.95)[:MOST_DIRECTIONS]
        return cls(linearised.mean[chart.coordinates], directions[keep], spreads[keep])

    @classmethod
    def plain(cls, mean: Array) -> "Component":
        """The prior, moved to this mean."""
        return cls(mean, np.zeros((0, len(mean))), np.zeros(0), charted=False)


class Mixture:
    """Components and their shares, which may change from one batch to the next."""

    def __init__(self, components: Sequence[Component], chart: Chart) -> None:
        self._components, self._chart = components, chart
        self._means = np.array([component.mean for component in components])
        self._charted = np.array([component.charted and bool(chart) for component in components])

    def draw(self, size: int, shares: Array) -> tuple[Array, Array, Indices]:
        """Sampled coordinates with one point a column, ln(prior / mixture) at each, and the component it came from."""
        counts = np.maximum(np.round(size * shares), 1).astype(int)
        source = np.repeat(np.arange(len(counts)), counts)
        drawn = standard_normal(self._means.shape[1], len(source))
        for component, part in zip(self._components, np.split(drawn, np.cumsum(counts)[:-1], axis=1), strict=True):
            part += (component.directions.T * (component.spreads - 1)) @ (component.directions @ part)
            part += component.mean[:, None]
        log_shares = np.log(counts / counts.sum())
        if not self._chart:
            return drawn, -self._log_ratio(drawn, log_shares, ~self._charted), source
        charted = self._charted[source]
        sample = drawn.copy()
        sample[:, charted] = self._chart.leave(drawn[:, charted])
        recovered, log_jacobian = self._chart.enter(sample)
        exists = ~charted | self._chart.exists(drawn, sample, recovered)
        recovered = np.clip(recovered, -1e4, 1e4)
        moved = log_jacobian + ((sample**2).sum(axis=0) - (recovered**2).sum(axis=0)) / 2
        log_ratio = np.logaddexp(
            self._log_ratio(sample, log_shares, ~self._charted),
            self._log_ratio(recovered, log_shares, self._charted) + moved,
        )
        return sample, np.where(exists, -log_ratio, -np.inf), source

    def _log_ratio(self, points: Array, log_shares: Array, chosen: Mask) -> Array:
        """The density of the chosen components together, over the standard normal one."""
        means = self._means[chosen]
        terms = means @ points
        terms += (log_shares[chosen] - (means**2).sum(axis=1) / 2)[:, None]
        for term, component in zip(terms, compress(self._components, chosen), strict=True):
            if len(component.spreads):
                along = component.directions @ points
                along -= (component.directions @ component.mean)[:, None]
                term -= (component.spreads**-2 - 1) / 2 @ np.square(along, out=along) + np.log(component.spreads).sum()
        largest = terms.max(axis=0)
        terms -= largest
        return largest + np.log(np.exp(np.maximum(terms, -60.0, out=terms), out=terms).sum(axis=0))
