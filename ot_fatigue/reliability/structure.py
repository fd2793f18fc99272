"""Which details make up each member, each group and the bridge."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.core.numbers import Array, Mask
from ot_fatigue.reliability.member import Member

MOST_MEMBERS = 5000


class Structure:
    """A result has one curve for each member, then one for each group, and last the system's."""

    def __init__(self, members: Sequence[Member], cut_sets: Sequence[Sequence[str]] | None) -> None:
        if not members or not all(isinstance(member, Member) for member in members):
            raise InputError("a model needs a list of one or more members.")
        if (count := sum(member.count for member in members)) > MOST_MEMBERS:
            raise InputError(f"there are {count:,} members, counting like details. The limit is {MOST_MEMBERS:,}.")
        self.members = [member.name for member in members]
        self.groups = list(dict.fromkeys(member.group for member in members if member.group is not None))
        self.names = self.members + self.groups
        for name, times in Counter(self.names).items():
            if times > 1:
                raise InputError(f'two members or groups are named "{name}". Give each a name of its own.')
        self.details: dict[str, list[int]] = {name: [] for name in self.names}
        """The numbers of the details of each member and group."""
        first = 0
        for member in members:
            for name in filter(None, (member.name, member.group)):
                self.details[name] += range(first, first + member.count)
            first += member.count
        self.count = count
        self.cut_sets = None if cut_sets is None else self._checked(cut_sets)
        """None for a series system of every member."""

    def _checked(self, cut_sets: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
        if not cut_sets or any(isinstance(names, str) or not names for names in cut_sets):
            raise InputError('cut_sets must be lists of members, none empty, such as [["A", "B"], ["C"]].')
        for number, names in enumerate(cut_sets, 1):
            with located(f"cut set {number}"):
                if len({tuple(self.details_of(name)) for name in names}) < len(names):
                    raise InputError("a member is listed twice. List it once.")
        return list({frozenset(names): tuple(names) for names in cut_sets}.values())

    def details_of(self, name: str) -> list[int]:
        """The details of a member or group."""
        if name not in self.details:
            raise unknown("member", name, self.names)
        return self.details[name]

    @property
    def redundant(self) -> bool:
        """Whether the bridge needs more than one member to fail, in any of its ways of failing."""
        return any(len(names) > 1 for names in self.cut_sets or ())

    @property
    def critical(self) -> list[int]:
        """The details that can take part in the system's failure."""
        if self.cut_sets is None:
            return list(range(self.count))
        return sorted({k for names in self.cut_sets for name in names for k in self.details[name]})

    @property
    def in_system(self) -> Mask:
        """For each member, whether it can take part in the system's failure."""
        return np.isin([self.details[name][0] for name in self.members], self.critical)

    @cached_property
    def unions(self) -> list[list[int]]:
        """The details of each curve. Unless the system is redundant, a curve fails when any of them does."""
        return [*self.details.values(), self.critical]

    def combine(self, details: Array) -> Array:
        """Each curve's failure time or margin from its details', which are the rows."""
        curves = {
            name: details[rows].min(axis=0) if len(rows) > 1 else details[rows[0]]
            for name, rows in self.details.items()
        }
        if self.cut_sets is None:
            return np.array([*curves.values(), details.min(axis=0)])
        system = np.min([np.max([curves[name] for name in names], axis=0) for names in self.cut_sets], axis=0)
        return np.array([*curves.values(), system])

    def involvement(self, curves: Array) -> Array:
        """For each member, when it first belongs to a cut set that has failed, from the rows of `combine`."""
        if self.cut_sets is None:
            return curves[: len(self.members)]
        row = {name: k for k, name in enumerate(self.names)}
        member_of = {k: row[name] for name in self.members for k in self.details[name]}
        times = np.full((len(self.members), curves.shape[1]), np.inf)
        for names in self.cut_sets:
            failed = curves[[row[name] for name in names]].max(axis=0)
            for member in {member_of[k] for name in names for k in self.details[name]}:
                times[member] = np.minimum(times[member], np.maximum(failed, curves[member]))
        return times
