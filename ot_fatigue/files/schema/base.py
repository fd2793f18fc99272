"""What every table of a study file is made from."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from typing import Annotated, Any, TypeAlias, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    GetPydanticSchema,
    PlainValidator,
    Tag,
    WithJsonSchema,
    model_validator,
)

from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.core.numbers import DAYS_PER_YEAR, bridge_age
from ot_fatigue.files.faults import shown

T = TypeVar("T")


class Table(BaseModel):
    """A TOML table. It converts nothing, and refuses a key that it does not know.

    The docstring of a table, and of each key, is what an editor shows for it.
    """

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


def or_file(table: Any) -> BeforeValidator:
    """Marks a field that is written as `table`, or as just the name of its `file`."""
    return BeforeValidator(
        lambda value: {"file": value} if is_text(value) else value, json_schema_input_type=str | table
    )


def built(table: Any, build: Callable[[Any], Any] = lambda table: table.build()) -> GetPydanticSchema:
    """Marks a field that is written as `table`, and holds the object made from it.

    The object is made once, as the file is read: so one place in the file is one declaration, and any fault that
    the object finds in itself is reported with that place.
    """
    return GetPydanticSchema(lambda _, handler: handler.generate_schema(Annotated[table, AfterValidator(build)]))


def either(first: Any, is_first: Callable[[Any], bool], second: Any) -> Any:
    """A union that picks its branch from the value, so that a fault is reported for that branch alone."""
    branches = Annotated[first, Tag("(first)")] | Annotated[second, Tag("(second)")]
    return Annotated[branches, Discriminator(lambda value: "(first)" if is_first(value) else "(second)")]


def is_list(value: Any) -> bool:
    """For `either`."""
    return isinstance(value, list)


def is_table(value: Any) -> bool:
    """For `either`."""
    return isinstance(value, dict)


def is_text(value: Any) -> bool:
    """For `either`."""
    return isinstance(value, str)


def one_of(names: Iterable[str], *, others: bool = False) -> WithJsonSchema:
    """Marks text for which editors offer these names and, unless there are `others`, allow no more.

    It checks nothing here: the object that takes the name does, and offers the nearest.
    """
    offered = {"type": "string", "enum": list(names)}
    return WithJsonSchema({"anyOf": [offered, {"type": "string"}]} if others else offered)


def named(what: str, name: str, defined: Mapping[str, T]) -> T:
    """What the study's [what.name] defines."""
    if name not in defined:
        raise unknown(what, name, defined) if defined else InputError(f'no {what} "{name}". Add [{what}.{name}].')
    return defined[name]


def _time(value: Any) -> float | date:
    if isinstance(value, date | float):
        return value
    if type(value) is int:
        return float(value)
    raise InputError(f"this must be an age in years, or a date without quotes such as 2020-06-30, not {shown(value)}.")


def _name(name: str) -> str:
    if not name.strip():
        raise InputError("a name cannot be empty.")
    return name


Time: TypeAlias = Annotated[float | date, PlainValidator(_time, json_schema_input_type=float | date)]
"""The bridge's age in years, or a date."""

Name: TypeAlias = Annotated[str, AfterValidator(_name)]


def _tag_or_name(value: Any) -> int | str:
    if type(value) not in (int, str):
        raise InputError(f"this must be a whole number, or a name in quotes, not {shown(value)}.")
    return value


Reference: TypeAlias = Annotated[int | str, PlainValidator(_tag_or_name, json_schema_input_type=int | str)]
"""An element, a node or a column: by its number, or by its name."""


def require_distinct(what: str, names: Iterable[str]) -> None:
    """Refuse a name that two of these share."""
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f'two {what} are named "{name}". Give each a name of its own.')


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
