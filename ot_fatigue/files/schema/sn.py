"""A study's [sn], and the keys of it that a member or a group changes."""

import dataclasses
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from ot_fatigue.core.errors import InputError
from ot_fatigue.damage.miner import MinerRule, curve_fields
from ot_fatigue.files.schema.base import Table, one_of
from ot_fatigue.files.schema.variables import DependenceField, QuantityField


def _slopes(value: Any) -> Any:
    if not all(type(each) in (int, float) for each in (value if isinstance(value, list) else [value])):
        raise InputError("this must be a slope or a list of two, such as [3, 5]. The scatter belongs in A.")
    return value


class SNTable(Table):
    """Miner's rule on an S-N curve. Outside the study's own [sn], only the keys that differ are given."""

    curve: Annotated[str, one_of(("BS 7608 F2", "EN 1993-1-9 71", "AASHTO E", "WI-rivet"), others=True)] | None = None
    """A named curve, in place of m, A and knee."""
    m: Annotated[Any, PlainValidator(_slopes, json_schema_input_type=float | list[float])] = None
    """The slope, or two slopes that meet at `knee`."""
    A: QuantityField = None
    """Of N = A / S^m on the first slope, for S in MPa: a number or a variable."""
    knee: float | None = None
    """The stress range in MPa at which the slope changes."""
    critical_damage: QuantityField = 1.0
    """Miner's sum at failure: a number or a variable."""
    cut_off: float | None = None
    """A smaller stress range does nothing. In MPa."""
    dead_load: QuantityField = 0.0
    """The permanent stress in MPa, tension positive: a number or a variable."""
    compression: float = 1.0
    """The share, from 0 to 1, of a range's part below zero that counts."""
    dependence: list[DependenceField] = Field(default_factory=list)
    """Between different variables, within each member."""
    design_A: float | None = None
    """The A of the design curve. For `ot-fatigue assess` only."""
    fatigue_limit: float | None = None
    """The constant-amplitude limit in MPa. For `ot-fatigue assess` only."""
    gamma_Ff: float = 1.0
    """The partial factor on loads. For `ot-fatigue assess` only."""
    gamma_Mf: float = 1.0
    """The partial factor on strength. For `ot-fatigue assess` only."""
    ultimate_strength: float | None = None
    """In MPa, for the damage stress model of `ot-fatigue assess`."""

    def build(self) -> MinerRule:
        """A damage model from these keys alone."""
        fields = self._fields()
        for key in ("m", "A"):
            if key not in fields:
                raise InputError(f'the key "{key}" is missing. Add it, or name a curve, such as curve = "BS 7608 F2".')
        return MinerRule(**fields)

    def override(self, damage: MinerRule) -> MinerRule:
        """`damage` with these keys changed. A new A leaves behind the old curve's design line and fatigue limit."""
        fields = self._fields()
        if self.m is not None:
            if self.A is None:
                raise InputError("A's units follow from m, so a new m needs its own A. Add it.")
            fields = ({} if isinstance(self.m, list) and len(self.m) == 2 else {"knee": None}) | fields
            if self.curve is None and self.cut_off is None and damage.cut_off:
                raise InputError("a new m makes a new line, which need not share the old cut-off. Give cut_off, or 0.")
        if self.A is not None:
            fields = {"design_A": None, "fatigue_limit": None} | fields
        return dataclasses.replace(damage, **fields)

    def _fields(self) -> dict[str, Any]:
        return self.given() if self.curve is None else curve_fields(self.curve, self.given("curve"))
