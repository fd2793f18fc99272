"""How large a member's crack is through the years, given all of the evidence on the bridge."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeAlias

import numpy as np
import openturns as ot

from ot_fatigue.core.drawing import BLUE, GREEN, RED, SLATE, band, dots, graph, line
from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array
from ot_fatigue.core.variables import quantile
from ot_fatigue.damage.gamma_process import Process
from ot_fatigue.damage.protocol import CrackModel, Separable
from ot_fatigue.evidence.events import Detection, Inspection, Measured, StressChange
from ot_fatigue.planning.population import Population, Proposal, dimension
from ot_fatigue.reliability.detail import Crack
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.part import part_of
from ot_fatigue.reliability.process_sizes import ProcessSizes
from ot_fatigue.reliability.settings import Settings

LEVELS = (0.05, 0.5, 0.95)
STEPS = 32
FEWEST, MOST = 3000, 20_000
"""Samples."""
SMALLEST = 1e-3
"""mm. The graph's logarithmic axis ends here."""

Weighted: TypeAlias = Callable[[Crack, float, bool], tuple[Array, Array]]
"""Sizes, or with True lengths, of a crack at a time, and their weights."""


@dataclass(frozen=True)
class Band:
    """The quantiles at `LEVELS`, a row each, in mm. A time that is given twice is a repair."""

    times: Array
    sizes: Array


@dataclass(frozen=True)
class SizeBands:
    """Of a member, or of any one of its like details."""

    member: str
    length: bool
    """Whether the sizes are a surface crack's lengths, as they are where only its length was measured."""
    prior: Band
    """With no evidence and no repair."""
    updated: Band
    """Given all of the evidence, later evidence too."""
    critical_size: float | None
    """Its median; None for a length."""
    inspections: tuple[Inspection, ...]

    def draw(self) -> ot.Graph:
        """The 90% bands with the readings. A reading's bar is the 90% range of the true size by its error alone."""
        readings = [each for each in self.inspections if isinstance(each, Measured)]
        top = 1.6 * max([self.critical_size or np.median(self.updated.sizes[2]) * 10, *(r.size for r in readings)])
        bottom = max(min(self.updated.sizes.min(), self.prior.sizes.min(), *(r.size for r in readings)) / 2, SMALLEST)
        times, (low, median, high) = self.updated.times, np.clip(self.updated.sizes, bottom / 2, 2 * top)
        drawables = [band(times, low, high, "90% band"), line(times, median, "median", BLUE, width=2.0)]
        if self.updated is not self.prior:
            for k, sizes in enumerate(np.clip(self.prior.sizes, bottom / 2, 2 * top)):
                style = "dashed" if k == 1 else "dotted"
                drawables.append(line(self.prior.times, sizes, "before updating" * (k == 1), SLATE, style, 1.0))
        if self.critical_size is not None:
            drawables.append(line(times[[0, -1]], [self.critical_size] * 2, "critical size", RED, "dotdash", 1.2))
        for each in readings:
            ends = [max(each.size + quantile(each.noise[1], level), bottom) for level in LEVELS[::2]]
            drawables.append(line([each.time] * 2, ends, "", "black", width=1.0))
        if readings:
            drawables.append(dots([r.time for r in readings], [r.size for r in readings], "reading", "black"))
        for found, name, colour, shape in (
            (False, "no find", GREEN, "triangledown"),
            (True, "find", RED, "triangleup"),
        ):
            if seen := [each for each in self.inspections if isinstance(each, Detection) and each.found == found]:
                limits = [quantile(each.noise[1], 0.5) for each in seen]
                drawables.append(dots([each.time for each in seen], limits, name, colour, shape))
                top = max(top, 1.3 * max(limits))
        up = f"Crack {'length' if self.length else 'size'} (mm)"
        result = graph(self.member, "Age (years)", up, drawables, "lower right")
        result.setLogScale(ot.GraphImplementation.LOGY)
        result.setBoundingBox(ot.Interval([0.0, min(bottom, top / 10)], [float(times[-1]), float(top)]))
        return result


def size_bands(model: FatigueModel, members: Sequence[str], settings: Settings) -> list[SizeBands]:
    """For those of these members that have a crack. Raises `AnalysisError` if the sample degenerates."""
    model = model.prepared(settings.seed, None)
    first = {name: model.details[model.structure.details_of(name)[0]].cracks for name in members}
    if not (cracked := {name: own for name, own in first.items() if isinstance(own[0].damage, CrackModel)}):
        raise InputError("an S-N curve has no crack. `ot-fatigue calibrate` fits a crack model to one.")
    changes = [event for event in model.events if isinstance(event, StressChange)]
    informed = model.age is not None or len(changes) < len(model.events)
    plain = replace(part_of(model, cracked, changes), age=None)
    before, after = _weighted(plain, settings), _weighted(model, settings)
    found = []
    for name, cracks in cracked.items():
        seen = [s.event for crack in cracks for s in crack.sightings if isinstance(s.event, Inspection)]
        length = {each.sees_length for each in [e for e in seen if isinstance(e, Measured)] or seen} == {True}
        prior = _band(plain.details[plain.structure.details_of(name)[0]].cracks, before, length, settings.end)
        updated = _band(cracks, after, length, settings.end) if informed else prior
        critical = None if length else quantile(cracks[-1].damage.variables()["critical_size"], 0.5)
        alike = tuple(each for each in seen if each.sees_length == length)
        found.append(SizeBands(name, length, prior, updated, critical, alike))
    return found


def _weighted(model: FatigueModel, settings: Settings) -> Weighted:
    @cache
    def population() -> Population:
        # A size that must be integrated step by step costs a hundred times one in closed form.
        quick = all(isinstance(damage, Separable) for damage in model.damages)
        size = int(np.clip(5e6 / (model.space.dimension + 1), FEWEST, MOST)) if quick else FEWEST
        return Population(Proposal(model, settings, failing=False), size, (settings.seed,))

    lattice = cache(lambda crack: ProcessSizes(crack, model.space))
    values = cache(lambda crack: crack.values(population().points))

    def weighted(crack: Crack, time: float, length: bool) -> tuple[Array, Array]:
        if isinstance(crack.damage, Process):
            return lattice(crack).sizes, lattice(crack).weights(time)
        sizes = dimension(crack.damage, length)(values(crack), crack.detail.loading, crack.start, time)
        return np.broadcast_to(sizes, population().size), population().weights

    return weighted


def _band(cracks: Sequence[Crack], weighted: Weighted, length: bool, horizon: float) -> Band:
    times, rows = [], []
    for crack in (crack for crack in cracks if crack.start <= horizon):
        end = min(crack.end, horizon)
        wanted = [crack.start, end, *np.linspace(0, horizon, STEPS + 1), *(s.time for s in crack.sightings[:STEPS])]
        for time in sorted({float(time) for time in wanted if crack.start <= time <= end}):
            sizes, weights = weighted(crack, time, length)
            order = np.argsort(sizes)
            rows.append(sizes[order[np.searchsorted(np.cumsum(weights[order]), LEVELS)]])
            times.append(time)
    return Band(np.array(times), np.array(rows).T)
