"""Declared quantities, and the copies of them that a model's members and events take."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ot_fatigue.core.marginal import Marginal, marginal_of
from ot_fatigue.core.variables import Dependence, Quantity, constant_of, correlation_of


@dataclass(eq=False)
class Declaration:
    """One random quantity as the user wrote it."""

    role: str
    marginal: Marginal
    correlation: float
    copies: list[int] = field(default_factory=list)
    users: int = 0
    """How many members or events use it. At a correlation of 1 they share one copy."""


@dataclass(frozen=True)
class Copy:
    """One random variable of the model."""

    name: str
    declaration: Declaration


class Declarations:
    """Numbers the model's random variables as they are asked for."""

    def __init__(self) -> None:
        self.copies: list[Copy] = []
        self.links: list[tuple[Dependence, tuple[int, ...]]] = []
        # The quantity is kept beside its entry, so that no other object can take its id.
        self._seen: dict[int, tuple[Quantity, Declaration | float]] = {}
        self._names: set[str] = set()

    def take(self, quantity: Quantity, role: str, owner: str | None = None) -> int | float:
        """The number of a new copy as an int, or a constant's value as a float."""
        if id(quantity) not in self._seen:
            constant = constant_of(quantity)
            entry = Declaration(role, marginal_of(quantity), correlation_of(quantity)) if constant is None else constant
            self._seen[id(quantity)] = quantity, entry
        declaration = self._seen[id(quantity)][1]
        if isinstance(declaration, float):
            return declaration
        declaration.users += 1
        shared = declaration.correlation == 1
        if not (shared and declaration.copies):
            name = role if owner is None or (shared and role not in self._names) else f"{role}[{owner}]"
            self._names.add(name)
            declaration.copies.append(len(self.copies))
            self.copies.append(Copy(name, declaration))
        return declaration.copies[-1]

    def link(self, dependence: Dependence, copies: Sequence[int]) -> None:
        """Make these copies depend on each other."""
        self.links.append((dependence, tuple(copies)))
