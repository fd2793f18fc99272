"""The keys that choose a damage model: a study's, and those that a group or a member changes."""

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.damage.miner import MinerRule
from ot_fatigue.damage.protocol import DamageModel
from ot_fatigue.files.schema.base import Table
from ot_fatigue.files.schema.crack import CrackTable
from ot_fatigue.files.schema.sn import SNTable


class DamageKeys(Table):
    """At the top level of a study."""

    crack: CrackTable | None = None
    """The bridge's crack-growth model. Give this or [sn]."""
    sn: SNTable | None = None
    """The bridge's S-N curve. Give this or [crack]."""

    def damage(self) -> DamageModel:
        """The bridge's damage model."""
        if self.crack is not None and self.sn is not None:
            raise InputError("give [crack] or [sn], not both. A member or a group may have the other as its own.")
        if (table := self.crack or self.sn) is None:
            raise InputError('the key "crack" is missing. Add [crack] for crack growth, or [sn] for an S-N curve.')
        with located("[crack]" if self.crack else "[sn]"):
            return table.build()


class OverrideKeys(Table):
    """In a group or a member."""

    crack: CrackTable | None = None
    """The keys of [crack] that differ here; or a whole model, in a study that has [sn]."""
    sn: SNTable | None = None
    """The keys of [sn] that differ here; or a whole model, in a study that has [crack]."""

    def override(self, inherited: DamageModel) -> DamageModel | None:
        """The inherited model with these keys changed; None if there are none. The other kind is given whole."""
        if self.crack is not None and self.sn is not None:
            raise InputError("give crack or sn, not both.")
        if self.sn is not None:
            if isinstance(inherited, MinerRule):
                with located("sn"):
                    return self.sn.override(inherited)
            with located("sn, which inherits nothing from [crack]"):
                return self.sn.build()
        if self.crack is None:
            return None
        if isinstance(inherited, MinerRule):
            with located("crack, which inherits nothing from [sn]"):
                return self.crack.build()
        with located("crack"):
            return self.crack.override(inherited)
