"""A model taken apart into pieces that are independent once its common factors are given."""

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.marginal import Lognormal, Marginal
from ot_fatigue.core.numbers import TINY
from ot_fatigue.damage.protocol import Separable
from ot_fatigue.evidence.events import Measured
from ot_fatigue.reliability.detail import Crack, Slot
from ot_fatigue.reliability.integration.clock import Clock
from ot_fatigue.reliability.model import FatigueModel

MOST_FACTORS = 5
WIDEST_COHORT = 4.0
"""In the logarithm of the growth rate."""


class OutOfReach(InputError):
    """The study is valid, but not for this method."""

    def __init__(self, reason: str) -> None:
        super().__init__(f'integration cannot solve this study: {reason}. Use method = "importance_sampling".')
        self.reason = reason


@dataclass(eq=False)
class Piece:
    """A detail's cracks that grow at one rate: all of them, unless a replacement brings a new C.

    The logarithm of the rate, per unit of its clock, is `shift` plus `weights` times standard normal
    coordinates plus a power of each of `others`.
    """

    detail: int
    cracks: list[Crack]
    clock: Clock
    shift: float = 0.0
    weights: dict[int, float] = field(default_factory=dict)
    others: dict[int, float] = field(default_factory=dict)
    """Variables that are not lognormal, each with its power."""
    rate_variables: list[int] = field(default_factory=list)
    own: dict[int, float] = field(default_factory=dict)
    """The `weights` of coordinates that no other piece has."""


@dataclass(eq=False)
class Factor:
    """One standard normal variable that pieces have in common."""

    role: str
    direction: Mapping[int, float]
    """A unit vector of coordinates. Coordinates that act on every piece in the same proportion merge into one."""


@dataclass(eq=False)
class Cohort:
    """Pieces with one history, which differ only in their `shift`, and in how their clocks run between events."""

    pieces: list[int]
    first: Piece
    spread: float
    """Of the log rate, given the factors."""
    loads: dict[int, float]
    """The log rate's weight on each factor."""
    curved: dict[int, tuple[Marginal, float]]
    """For a factor that is the score of a variable that is not lognormal: the variable and its power."""


class Pieces:
    """Raises `OutOfReach`, with the reason, for a model that does not come apart."""

    def __init__(self, model: FatigueModel) -> None:
        self.model, self._space = model, model.space
        self._check()
        self.pieces = [
            self._piece(k, list(cracks))
            for k, detail in enumerate(model.details)
            for _, cracks in itertools.groupby(detail.cracks, key=_rate_slots)
        ]
        users = Counter(coordinate for piece in self.pieces for coordinate in piece.weights)
        for piece in self.pieces:
            piece.own = {c: weight for c, weight in piece.weights.items() if users[c] == 1}
        self.factors: list[Factor] = []
        self._merge([c for c, count in users.items() if count > 1])
        self._factor_of: dict[int, int] = {}
        for piece in self.pieces:
            sizes = [slot for crack in piece.cracks for slot in _sizes(crack) if isinstance(slot, int)]
            for variable in (*piece.others, *sizes):
                self._add_factor(variable, shared=variable in piece.others)
        if len(self.factors) > MOST_FACTORS:
            roles = ", ".join(factor.role for factor in self.factors[:8])
            raise OutOfReach(
                f"its members share {len(self.factors)} factors ({roles}), and the limit is {MOST_FACTORS}"
            )
        self.cohorts = self._cohorts()

    def factor(self, variable: Slot | None) -> int | None:
        """The factor of a size or a sizing error, if its copies are correlated."""
        if not isinstance(variable, int):
            return None
        return self._factor_of.get(int(self._space.row(variable)[0].min()))

    def _check(self) -> None:
        model, space = self.model, self._space
        if model.structure.redundant:
            raise OutOfReach("its cut sets make the system redundant")
        if model.response is not None:
            raise OutOfReach("its structural model is uncertain")
        if space.linked:
            raise OutOfReach(f"{space.names[min(space.linked)]} depends on a different variable")
        for declaration, correlation in space.correlation.items():
            if correlation < 0:
                raise OutOfReach(f"the correlation of {declaration.role} is negative")
            if not declaration.marginal.continuous:
                raise OutOfReach(f"{declaration.role} is discrete")
        for damage in model.damages:
            if not isinstance(damage, Separable):
                raise OutOfReach("its damage model does not separate into resistance and loading")
            if damage.rate_powers() is None:
                raise OutOfReach("m is random")

    def _piece(self, detail: int, cracks: list[Crack]) -> Piece:
        powers = _powers(cracks[0])
        for crack in cracks:
            for role, slot in crack.slots.items():
                if isinstance(slot, int) and role not in (*powers, "initial_size"):
                    raise OutOfReach(f"{role} is random")
        clock = Clock(cracks, powers["stress"])
        piece = Piece(detail, cracks, clock, shift=math.log(clock.unit))
        for slot, power, _ in _rate_slots(cracks[0]):
            if isinstance(slot, float):
                piece.shift += power * math.log(max(slot, TINY))
                continue
            piece.rate_variables.append(slot)
            marginal, declaration = self._space.marginals[slot], self._space.copies[slot].declaration
            if isinstance(marginal, Lognormal):
                piece.shift += power * marginal.log_mean
                for c, weight in zip(*self._space.row(slot), strict=True):
                    piece.weights[int(c)] = piece.weights.get(int(c), 0.0) + power * marginal.log_std * weight
            elif len(declaration.copies) == 1:
                piece.shift += power * math.log(marginal.median)
                piece.others[slot] = power
            else:
                raise OutOfReach(f"{declaration.role} differs between members and is not lognormal")
        return piece

    def _merge(self, common: list[int]) -> None:
        columns: dict[int, dict[int, float]] = {c: {} for c in common}
        for k, piece in enumerate(self.pieces):
            for c in piece.weights.keys() - piece.own.keys():
                columns[c][k] = piece.weights[c]
        alike: dict[Hashable, dict[int, float]] = {}
        for c, column in columns.items():
            first = next(iter(column.values()))
            alike.setdefault(tuple((k, round(weight / first, 9)) for k, weight in column.items()), {})[c] = first
        for weights in alike.values():
            length = math.hypot(*weights.values())
            role = " with ".join(dict.fromkeys(self._space.roles[c] for c in weights))
            self.factors.append(Factor(role, {c: weight / length for c, weight in weights.items()}))

    def _add_factor(self, variable: int, shared: bool) -> None:
        coordinates, declaration = self._space.row(variable)[0], self._space.copies[variable].declaration
        if not shared and not self._space.is_private(variable):
            raise OutOfReach(f"the correlation of {declaration.role} is 1")
        if (shared or len(coordinates) > 1) and (common := int(coordinates.min())) not in self._factor_of:
            if any(common in factor.direction for factor in self.factors[: MOST_FACTORS + 1]):
                raise OutOfReach(f"{declaration.role} is declared by the same object as another quantity")
            self._factor_of[common] = len(self.factors)
            self.factors.append(Factor(declaration.role, {common: 1.0}))

    def _cohorts(self) -> list[Cohort]:
        alike: dict[Hashable, list[int]] = {}
        for k, piece in enumerate(self.pieces):
            variables = tuple(self._declared(i) for i in piece.rate_variables)
            history = tuple(self._history(crack) for crack in piece.cracks)
            spread = round(math.hypot(*piece.own.values()), 12)
            loads = tuple(self._loads(piece).items())
            alike.setdefault((piece.clock.pattern, variables, spread, loads, tuple(piece.others), history), []).append(
                k
            )
        cohorts = []
        for numbers in alike.values():
            top = max(self.pieces[k].shift for k in numbers)
            bands: dict[int, list[int]] = {}
            for k in numbers:
                bands.setdefault(int((top - self.pieces[k].shift) / WIDEST_COHORT), []).append(k)
            for band in bands.values():
                first = self.pieces[band[0]]
                curved = {cast(int, self.factor(i)): (self._space.marginals[i], p) for i, p in first.others.items()}
                cohorts.append(Cohort(band, first, math.hypot(*first.own.values()), self._loads(first), curved))
        return cohorts

    def _loads(self, piece: Piece) -> dict[int, float]:
        loads = [sum(piece.weights.get(c, 0.0) * e for c, e in factor.direction.items()) for factor in self.factors]
        return {k: float(np.round(load, 12)) for k, load in enumerate(loads) if load}

    def _declared(self, slot: Slot | None) -> Hashable:
        return self._space.copies[slot].declaration if isinstance(slot, int) else slot

    def _history(self, crack: Crack) -> Hashable:
        sightings = tuple(
            (s.event.kind, s.time, s.event.size if isinstance(s.event, Measured) else 0, self._declared(s.noise))
            for s in crack.sightings
        )
        size = self.factor(crack.slots["initial_size"])
        if size is not None and any(self.factor(s.noise) == size for s in crack.sightings):
            raise OutOfReach("an initial size and a detectable size are declared by the same object")
        return id(crack.damage), crack.start, crack.end, self._declared(crack.slots["initial_size"]), sightings


def _powers(crack: Crack) -> Mapping[str, float]:
    return cast(Separable, crack.damage).rate_powers() or {}


def _rate_slots(crack: Crack) -> list[tuple[Slot, float, type]]:
    """What multiplies a crack's rate, each with its power. The type keeps variable 1 apart from the constant 1.0."""
    load = crack.detail.slots
    slots = {"stress": [load["load_scale"], load["stress_factor"]], "volume": [load["traffic_volume"]]}
    powers = _powers(crack).items()
    return [(slot, power, type(slot)) for role, power in powers for slot in slots.get(role) or [crack.slots[role]]]


def _sizes(crack: Crack) -> list[Slot | None]:
    return [crack.slots["initial_size"], *(sighting.noise for sighting in crack.sightings)]
