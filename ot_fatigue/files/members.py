"""A study's members and groups."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated, Any, ClassVar

from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.core.variables import check_positive
from ot_fatigue.damage.protocol import DamageModel
from ot_fatigue.files.crack import CrackTable
from ot_fatigue.files.schema import Name, Table, Time, age_at, built
from ot_fatigue.files.variables import QuantityField
from ot_fatigue.loading.corrosion import Corrosion
from ot_fatigue.loading.spectrum import Spectrum
from ot_fatigue.reliability.member import Member

NO_SN = "Describe the detail by crack growth, in [crack]."


class SpectrumTable(Table):
    """A year's stress cycles, with ranges in MPa."""

    ranges: list[float]
    cycles_per_year: list[float]

    def build(self) -> Spectrum:
        return Spectrum(**self.given())


class CorrosionTable(Table):
    """The fraction of the section lost by time t is rate * (t - start)^exponent."""

    rate: float
    start: Time = 0.0
    exponent: float = 1.0

    def build(self, opened: date | None) -> Corrosion:
        return Corrosion(self.rate, age_at("start", self.start, opened), self.exponent)


class GroupTable(Table):
    """Settings that a group's members share, and that each of them may override."""

    reserved: ClassVar = {"sn": NO_SN}

    crack: CrackTable | None = None
    stress_factor: QuantityField = 1.0
    corrosion: CorrosionTable | None = None

    def settings(self, inherited: Mapping[str, Any], opened: date | None) -> dict[str, Any]:
        """The fields of a `Member`: those inherited, with this table's in their place."""
        settings = dict(inherited)
        if self.crack is not None:
            with located("crack"):
                settings["damage"] = self.crack.override(settings["damage"])
        if "stress_factor" in self.model_fields_set:
            check_positive("stress_factor", self.stress_factor)
            settings["stress_factor"] = self.stress_factor
        if self.corrosion is not None:
            with located("corrosion"):
                settings["corrosion"] = self.corrosion.build(opened)
        return settings


class MemberTable(GroupTable):
    reserved: ClassVar = {"sn": NO_SN, "record": "Count the record's cycles, and give them as `spectrum`."}

    name: Name
    spectrum: Annotated[Any, built(SpectrumTable)]
    group: Name | None = None
    count: int = 1


def describe_members(
    tables: Sequence[MemberTable], groups: Mapping[str, GroupTable], damage: DamageModel, opened: date | None
) -> list[Member]:
    """One member for each table."""
    shared: dict[str | None, dict[str, Any]] = {None: {"damage": damage}}
    for name, group in groups.items():
        with located(f"[group.{name}]"):
            shared[name] = group.settings(shared[None], opened)
    members = []
    for table in tables:
        with located(f'member "{table.name}"'):
            if table.group not in shared:
                raise InputError(f"{unknown('group', table.group, groups)} A group is declared by [group.NAME].")
            settings = table.settings(shared[table.group], opened)
            members.append(Member(table.name, table.spectrum, group=table.group, count=table.count, **settings))
    return members
