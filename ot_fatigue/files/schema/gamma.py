"""The key `gamma_process` of a study's [crack]."""

from collections.abc import Callable
from typing import Any

from ot_fatigue.core.errors import InputError
from ot_fatigue.damage.gamma_process import GammaProcess
from ot_fatigue.damage.paris import ParisLaw
from ot_fatigue.damage.protocol import DamageModel
from ot_fatigue.files.schema.base import Table


class GammaTable(Table):
    """Random steps about the Paris curve. The variance of any growth is its mean over `rate`, which is per mm."""

    rate: float
    """Per mm. The variance of any growth is its mean over this."""


def scattered(law: DamageModel, table: GammaTable | None) -> DamageModel:
    """The Gamma process about this law, if the study asks for one."""
    if table is None:
        return law
    if type(law) is not ParisLaw:
        raise InputError("gamma_process scatters about the plain Paris law. Leave it out, or the other law's keys.")
    return GammaProcess.about(law, table.rate)


def rescattered(inherited: Any, table: GammaTable | None, change: Callable[[Any], DamageModel]) -> DamageModel:
    """An inherited model with its law changed. It keeps its Gamma process, unless `table` gives another."""
    if not isinstance(inherited, GammaProcess):
        return scattered(change(inherited), table)
    return scattered(change(inherited.law), table or GammaTable(rate=inherited.rate))
