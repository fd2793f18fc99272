"""A study's [sn], and the keys of it that a member or a group changes."""

import dataclasses
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from ot_fatigue.core.errors import InputError
from ot_fatigue.damage.miner import MinerRule, curve_fields
from ot_fatigue.files.schema.base import Table
from ot_fatigue.files.schema.variables import DependenceField, QuantityField


def _slopes(value: Any) -> Any:
    if not all(type(each) in (int, float) for each in (value if isinstance(value, list) else [value])):
        raise InputError("this must be a slope or a list of two, such as [3, 5]. The scatter belongs in A.")
    return value


class SNTable(Table):
    """Miner's rule on an S-N curve. Outside the study's own [sn], only the keys that differ are given."""

    curve: str | None = None
    m: Annotated[Any, PlainValidator(_slopes, json_schema_input_type=float | list[float])] = None
    A: QuantityField = None
    knee: float | None = None
    critical_damage: QuantityField = 1.0
    cut_off: float | None = None
    dead_load: QuantityField = 0.0
    compression: float = 1.0
    dependence: list[DependenceField] = Field(default_factory=list)
    design_A: float | None = None
    fatigue_limit: float | None = None
    gamma_Ff: float = 1.0
    gamma_Mf: float = 1.0
    ultimate_strength: float | None = None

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
