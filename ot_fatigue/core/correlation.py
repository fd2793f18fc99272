"""Correlated normal scores as a sparse linear map of independent ones.

Equal correlation is one common factor and one coordinate of each copy's own, so the map stays sparse and members
are independent given the factors.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ot_fatigue.core.declarations import Copy, Declaration
from ot_fatigue.core.errors import InputError, located
from ot_fatigue.core.marginal import Marginal
from ot_fatigue.core.nataf import normal_correlation
from ot_fatigue.core.numbers import Array, Indices
from ot_fatigue.core.variables import Dependence

MOST_NEGATIVE = 2000
"""Copies of one declaration with a negative correlation, whose map is dense."""


class Correlations:
    """`matrix @ coordinates` gives every variable's score."""

    def __init__(self, copies: Sequence[Copy], links: Sequence[tuple[Dependence, tuple[int, ...]]]) -> None:
        self._copies = copies
        self._pairs = self._convert(links)
        self.correlation = self._between_copies()
        """For each declaration, the correlation of its copies' scores."""
        self.roles: list[str] = []
        """For each coordinate, the role of the variable that it stands for."""
        self.own: dict[int, int] = {}
        """For a variable, the coordinate that no earlier variable depends on."""
        self._entries: list[tuple[int, int, float]] = []
        self._add_individual(self._add_common())
        rows, columns, values = np.reshape(self._entries, (-1, 3)).T
        self.matrix = sparse.csr_array(
            (values, (rows.astype(int), columns.astype(int))), shape=(len(copies), len(self.roles))
        )

    def _convert(self, links: Sequence[tuple[Dependence, tuple[int, ...]]]) -> dict[tuple[int, int], float]:
        converted: dict[object, float] = {}
        pairs: dict[tuple[int, int], float] = {}
        for link, (i, j) in links:
            first, second = (self._copies[k].declaration for k in (i, j))
            if (key := (link, first, second)) not in converted:
                with located(f"dependence between {' and '.join(link.between)}"):
                    if first is second:
                        raise InputError("these are copies of one declaration. Give that a correlation.")
                    maps = (_map(d.marginal, log) for d, log in zip((first, second), link.logarithms, strict=True))
                    converted[key] = normal_correlation(link.correlation or 0.0, *maps)
            if pairs.setdefault((min(i, j), max(i, j)), converted[key]) != converted[key]:
                raise InputError(f"{self._copies[i].name} and {self._copies[j].name} are given two correlations.")
        return pairs

    def _between_copies(self) -> dict[Declaration, float]:
        declarations = dict.fromkeys(copy.declaration for copy in self._copies)
        many = {d for d in declarations if len(d.copies) > 1}
        for pair in self._pairs:
            linked = [self._copies[k].declaration for k in pair]
            if any(d.users > 1 for d in linked):
                many.update(linked)
        result = dict.fromkeys(declarations, 0.0)
        for d in (d for d in declarations if d in many and d.correlation):
            with located(d.role):
                value = d.marginal.value
                result[d] = 1.0 if d.correlation == 1 else normal_correlation(d.correlation, value, value)
        return result

    def _coordinate(self, role: str) -> int:
        self.roles.append(role)
        return len(self.roles) - 1

    def _add_common(self) -> dict[frozenset[Declaration], float]:
        """Add the factors, and return what they explain of each dependence."""
        factors = {d: k for k, d in enumerate(d for d, rho in self.correlation.items() if rho > 0)}
        explained: dict[frozenset[Declaration], float] = {}
        crossed: dict[tuple[int, int], float] = {}
        for pair, target in self._pairs.items():
            first, second = (self._copies[k].declaration for k in pair)
            a, b = self.correlation[first], self.correlation[second]
            if a > 0 and b > 0 and (key := frozenset((first, second))) not in explained:
                # The common and the individual parts are given the same correlation: the split that reaches furthest.
                common, individual = math.sqrt(a * b), math.sqrt((1 - a) * (1 - b))
                explained[key] = crossed[factors[first], factors[second]] = target * common / (common + individual)
        declarations = list(factors)
        for block, matrix in _blocks([self.correlation[d] for d in declarations], crossed):
            root = _root(matrix, [declarations[k].role for k in block])
            for column in np.flatnonzero(root.diagonal()):
                coordinate = self._coordinate(declarations[block[column]].role)
                for row in np.flatnonzero(root[:, column]):
                    self._entries += [(i, coordinate, root[row, column]) for i in declarations[block[row]].copies]
        return explained

    def _add_individual(self, explained: dict[frozenset[Declaration], float]) -> None:
        rest = {
            pair: target - explained.get(frozenset(self._copies[k].declaration for k in pair), 0.0)
            for pair, target in self._pairs.items()
        }
        for d, rho in self.correlation.items():
            if rho < 0:
                if rho * (len(d.copies) - 1) <= -1 or len(d.copies) > MOST_NEGATIVE:
                    raise InputError(
                        f"{d.role}: a correlation of {d.correlation:g} between every two of its {len(d.copies)} "
                        "copies cannot exist. Give one nearer to zero."
                    )
                rest |= {(i, j): rho for k, i in enumerate(d.copies) for j in d.copies[k + 1 :]}
        variances = [1 - max(self.correlation[copy.declaration], 0.0) for copy in self._copies]
        for block, matrix in _blocks(variances, rest):
            root = _root(matrix, [self._copies[k].declaration.role for k in block])
            for column in np.flatnonzero(root.diagonal()):
                own = self.own[int(block[column])] = self._coordinate(self._copies[block[column]].declaration.role)
                self._entries += [(block[row], own, root[row, column]) for row in np.flatnonzero(root[:, column])]


def _map(marginal: Marginal, logarithm: bool) -> Callable[[Array], Array]:
    if logarithm and marginal.distribution.getRange().getLowerBound()[0] < 0:
        raise InputError("a variable that can be negative has no logarithm.")
    return (lambda score: np.log(marginal.value(score))) if logarithm else marginal.value


def _blocks(diagonal: Sequence[float], pairs: dict[tuple[int, int], float]) -> Iterator[tuple[Indices, Array]]:
    """The independent blocks of a symmetric matrix, in order."""
    rows, columns = np.reshape(list(pairs), (-1, 2)).astype(int).T
    upper = sparse.csr_array((list(pairs.values()), (rows, columns)), shape=(len(diagonal),) * 2)
    labels = connected_components(upper, directed=False)[1] if diagonal else np.zeros(0, dtype=int)
    order = np.argsort(labels, kind="stable")
    for block in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if diagonal else ():
        part = upper[block][:, block].toarray() if len(block) > 1 else np.zeros((1, 1))
        yield block, part + part.T + np.diag([diagonal[k] for k in block])


def _root(matrix: Array, roles: Sequence[str]) -> Array:
    """Cholesky's factor, with an empty column for a variable that the earlier ones determine."""
    if len(matrix) == 1:
        return np.sqrt(matrix)
    root = np.zeros_like(matrix)
    for k in range(len(matrix)):
        column = matrix[k:, k] - root[k:, :k] @ root[k, :k]
        if column[0] > 1e-12:
            root[k:, k] = column / math.sqrt(column[0])
        elif np.abs(column).max() > 1e-9:
            raise InputError(
                f"the correlations of {' and '.join(dict.fromkeys(roles))} cannot exist together. Variables that "
                "depend closely on each other need about the same correlation between their copies."
            )
    return root
