"""What every table of a study file is made from."""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, TypeAlias, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, GetPydanticSchema, PlainValidator, model_validator

from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.numbers import DAYS_PER_YEAR, bridge_age

T = TypeVar("T")


class Table(BaseModel):
    """A TOML table. It converts nothing, and refuses a key that it does not know."""

    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in known:
                    raise unknown("key", key, known)
        return data

    def given(self, *without: str) -> dict[str, Any]:
        """The keys that the file gives, with their values."""
        return {key: value for key, value in self if key in self.model_fields_set and key not in without}


def built(table: Any, build: Callable[[Any], Any] = lambda table: table.build()) -> GetPydanticSchema:
    """Marks a field that is written as `table`, and holds the object made from it.

    The object is made once, as the file is read: so one place in the file is one declaration, and any fault that
    the object finds in itself is reported with that place.
    """
    return GetPydanticSchema(lambda _, handler: handler.generate_schema(Annotated[table, AfterValidator(build)]))


def named(what: str, name: str, defined: Mapping[str, T]) -> T:
    """What the study's [what.name] defines."""
    if name not in defined:
        raise unknown(what, name, defined) if defined else InputError(f'no {what} "{name}". Add [{what}.{name}].')
    return defined[name]


def _time(value: Any) -> float | date:
    if isinstance(value, date | float):
        return value
    if type(value) is int:
        return float(Decimal(value))  # Infinite, and so refused later, if it is too large for a float.
    raise InputError(f"this must be an age in years, or a date without quotes such as 2020-06-30, not {value!r}.")


def _name(name: str) -> str:
    if not name.strip():
        raise InputError("a name cannot be empty.")
    return name


Time: TypeAlias = Annotated[float | date, PlainValidator(_time, json_schema_input_type=float | date)]
"""The bridge's age in years, or a date."""

Name: TypeAlias = Annotated[str, AfterValidator(_name)]


def age_at(key: str, time: float | date, opened: date | None) -> float:
    """The bridge's age at a time that may be a date."""
    if not isinstance(time, date):
        return bridge_age(key, time)
    if opened is None:
        raise InputError(f"{key} = {time} is a date. Give the opening date as `opened` in [analysis], or give an age.")
    day = time.date() if isinstance(time, datetime) else time
    if day < opened:
        raise InputError(f"{key} = {day} is before the bridge opened, on {opened}. Check both dates.")
    return bridge_age(key, (day - opened).days / DAYS_PER_YEAR)
