"""The simplest crack model that has some fields, and a model with some of its fields changed."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from ot_fatigue.damage.growth import CrackGrowth
from ot_fatigue.damage.laws import OwnLaw
from ot_fatigue.damage.paris import ParisLaw
from ot_fatigue.damage.protocol import CrackModel, DamageModel

_PARIS = {field.name for field in dataclasses.fields(ParisLaw)}
_DEFAULTS = {field.name: field.default for field in dataclasses.fields(CrackGrowth)}


def crack_model(**fields: Any) -> CrackModel:
    """From the fields of a `CrackGrowth`. Where it can be, it is a `ParisLaw`, which every method solves."""
    options = {key: value for key, value in fields.items() if key not in _PARIS}
    plain = all(value is None or (type(value) is float and value == _DEFAULTS[key]) for key, value in options.items())
    if plain and fields.get("m") is not None and not getattr(fields["geometry"], "needs_stepping", False):
        return ParisLaw(**{key: value for key, value in fields.items() if key in _PARIS})
    return CrackGrowth(**fields)


def changeable(damage: Any) -> list[str]:
    """The names that `changed` takes for this model."""
    return list(_DEFAULTS) if type(damage) is ParisLaw else [field.name for field in dataclasses.fields(damage)]


def changed(damage: Any, changes: Mapping[str, Any]) -> DamageModel:
    """It shares the declarations of the fields that stay."""
    if type(damage) not in (ParisLaw, CrackGrowth):
        return dataclasses.replace(damage, **changes)
    fields = {field.name: getattr(damage, field.name) for field in dataclasses.fields(damage)}
    if isinstance(changes.get("law"), OwnLaw):
        fields |= {"m": None, "near_threshold": None}
    return crack_model(**{**fields, **changes})
