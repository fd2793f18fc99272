"""Where to centre the importance density: design points about one unit of beta apart, for each way of failing."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array
from ot_fatigue.reliability.design.failures import Failure, Failures
from ot_fatigue.reliability.design.linearised import Linearised
from ot_fatigue.reliability.detail import Crack
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.settings import Settings

RUNG = 1.3
MOST_JOINT_FAILURES = 5000


class Ladder:
    """Design points for one set of cracks failing together, and the time up to which that is negligible."""

    def __init__(self, failures: Failures, cracks: tuple[Crack, ...], settings: Settings) -> None:
        self._failures, self._cracks, self._settings = failures, cracks, settings
        self._safe = max(6.0, settings.target_beta + 1.0)
        self._betas: dict[float, float] = {}
        self.rungs: list[Linearised] = []
        self._floor = max(max(crack.start, crack.intact_until or 0.0) for crack in cracks)
        last = min(settings.end, max(crack.end for crack in cracks))
        self._betas[self._floor] = math.inf
        if self._climb(last) <= self._safe or math.isnan(self._betas[last]):
            self._fill(self._floor, last)
        safe = [time for time, beta in self._betas.items() if beta > self._safe]
        self.safe_until = math.inf if last in safe else max(safe, default=-1.0)

    def _climb(self, time: float) -> float:
        found = self._failures.find(self._cracks, time)
        self._betas[time] = found.beta if isinstance(found, Failure) else found
        if isinstance(found, Failure) and -3.5 < found.beta < self._safe + 1:
            self.rungs.append(found.linearised)
        return self._betas[time]

    def _fill(self, early: float, late: float) -> None:
        high, low = self._betas[early], self._betas[late]
        if low > self._safe or high < -2.5 or len(self._betas) > 30:
            return
        ages, target = self._settings.ages, self._settings.target_beta
        asked = ages[(ages > early) & (ages < late)]
        close = high - low < RUNG
        # A member's life lies at the target, and the system's where its members are somewhat above it.
        holds_life = low < target + 1.2 and high > target - (2.0 if self._settings.annual else 0.3)
        if len(asked) and (not close or high > self._safe):
            middle = float(asked[len(asked) // 2])
        elif not close and holds_life and late - self._floor > 1e-3 * late:
            after, before = early - self._floor, late - self._floor
            middle = self._floor + (math.sqrt(after * before) if after else before / 2.5)
        else:
            return
        self._climb(middle)
        self._fill(middle, late)
        self._fill(early, middle)


def joint_failures(model: FatigueModel) -> list[tuple[Crack, ...]]:
    """Every set of cracks whose failure together fails a cut set."""
    structure = model.structure

    def ways() -> Iterator[tuple[Crack, ...]]:
        for names in structure.cut_sets or ():
            options = [[c for k in structure.details[name] for c in model.details[k].cracks] for name in names]
            yield from (tuple(dict.fromkeys(cracks)) for cracks in itertools.product(*options))

    found = list(itertools.islice(ways(), MOST_JOINT_FAILURES + 1))
    if len(found) > MOST_JOINT_FAILURES:
        raise InputError(
            f"the cut sets can fail in more than {MOST_JOINT_FAILURES:,} ways, which is the limit of "
            'importance_sampling. Use method = "subset".'
        )
    return found


def safe_until(model: FatigueModel, ladders: dict[tuple[Crack, ...], Ladder]) -> Array:
    """For each curve, the time up to which its design points show it to be too safe to sample."""
    details = np.array([min(ladders[crack,].safe_until for crack in detail.cracks) for detail in model.details])
    curves = model.structure.combine(details[:, None])[:, 0]
    if model.structure.redundant:
        curves[-1] = max(curves[-1], min(ladders[cracks].safe_until for cracks in joint_failures(model)))
    return curves
