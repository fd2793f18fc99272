"""The keys that choose a damage model: a study's, and those that a group or a member changes."""

from typing import ClassVar

from ot_fatigue.core.errors import located
from ot_fatigue.damage.protocol import DamageModel
from ot_fatigue.files.crack import CrackTable
from ot_fatigue.files.schema import Table

NO_SN = "Describe the detail by crack growth, in [crack]."


class DamageKeys(Table):
    """At the top level of a study."""

    reserved: ClassVar = {"sn": NO_SN}

    crack: CrackTable

    def damage(self) -> DamageModel:
        """The bridge's damage model."""
        with located("[crack]"):
            return self.crack.build()


class OverrideKeys(Table):
    """In a group or a member."""

    reserved: ClassVar = {"sn": NO_SN}

    crack: CrackTable | None = None

    def override(self, inherited: DamageModel) -> DamageModel | None:
        """The inherited model with these keys changed; None if there are none."""
        with located("crack"):
            return None if self.crack is None else self.crack.override(inherited)
