"""A fault in TOML or JSON as one message: its place in the file, its cause and its fix."""

import math
from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ot_fatigue.core.errors import InputError, unknown

LARGEST, SMALLEST = 1e40, 1e-100
"""No quantity lies beyond these, and sums of powers of one that did would overflow or vanish."""

_USUAL = 1e-15, 1e12
"""The same for sizes, stresses, times and factors, whose units are fixed."""
_ANY_SCALE = frozenset(("C", "A", "design_A", "K", "costs", "parameters", "uncertain", "missing", "seed"))
"""Keys whose numbers go by an exponent, a currency or a model's own units."""

_EXPECTED = {
    "float_type": "a number, without quotes or units",
    "finite_number": "a finite number",
    "int_type": "a whole number, without quotes",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "list_type": "a list in square brackets",
    "tuple_type": "a list in square brackets",
    "dataclass_type": "a table of keys and values",
    "date_type": "a date without quotes, such as 1965-06-30",
    "dict_type": "a table of keys and values",
    "model_type": "a table of keys and values",
    "model_attributes_type": "a table of keys and values",
}
_ITEMS = {"events": "event", "rails": "rail", "cut_sets": "cut set"}
"""What one item of a list is called."""


def refusal(error: ValidationError, document: dict[str, Any]) -> InputError:
    """The first fault that `error` found in `document`."""
    fault = error.errors(include_url=False)[0]
    keyed = fault["type"] in ("missing", "extra_forbidden")
    place = _place(fault["loc"][:-1] if keyed else fault["loc"], document)
    return InputError(f"{place}: {_cause(fault)}" if place else _cause(fault))


def check_magnitudes(document: dict[str, Any]) -> None:
    """Refuse a number, anywhere, that is too large or too small to be meant."""
    waiting: list[tuple[tuple[int | str, ...], Any]] = [((), document)]
    while waiting:
        path, holder = waiting.pop()
        for step, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
            if isinstance(value, dict | list):
                waiting.append(((*path, step), value))
            elif isinstance(value, int | float) and 0 < abs(value) < math.inf and (fault := _beyond(path, step, value)):
                raise InputError(f"{_place((*path, step), document)}: this number is {fault}.")


def _beyond(path: tuple[int | str, ...], step: int | str, value: float) -> str | None:
    least, most = _USUAL if _ANY_SCALE.isdisjoint((*path, step)) else (SMALLEST, LARGEST)
    if abs(value) > most:
        return f"too large to be meant: the limit here is {most:g}. Check its exponent"
    # A list that a program wrote may hold round-off.
    if abs(value) < (SMALLEST if isinstance(step, int) else least):
        return "too small to be meant. Check its exponent, or write 0"
    return None


def _place(path: Sequence[int | str], value: Any) -> str:
    """For example: scenario "2019", event 3, size."""
    words: list[str] = []
    for depth, step in enumerate(path):
        if isinstance(value, list) and isinstance(step, int):
            value, key = value[step], words.pop().strip("[]")
            name = value.get("name") if isinstance(value, dict) else None
            item = _ITEMS.get(key, key if isinstance(value, dict) else f"{key}, item")
            words.append(f'{item} "{name}"' if isinstance(name, str) and name.strip() else f"{item} {step + 1}")
        elif isinstance(value, dict) and step in value:  # Other steps name a branch of a union.
            value = value[step]
            if depth == 1 and path[0] in ("technique", "repair", "group", "track"):
                words[-1] = f"[{path[0]}.{step}]"
            else:
                words.append(f"[{step}]" if depth == 0 and isinstance(value, dict) else str(step))
    return ", ".join(words)


def _cause(fault: ErrorDetails) -> str:
    kind, value, context = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return f'the key "{fault["loc"][-1]}" is missing. Add it.'
    if kind == "extra_forbidden":
        return f'no key "{fault["loc"][-1]}" belongs here. Check its spelling.'
    if kind == "union_tag_not_found":
        return f"the key {context['discriminator']} is missing. Add it.".replace("'", '"')
    if kind == "union_tag_invalid":
        return str(unknown("kind", context["tag"], context["expected_tags"].replace("'", "").split(", ")))
    if kind == "list_type" and isinstance(value, dict) and len(fault["loc"]) == 1:
        return f"this is a list of tables. Write [[{fault['loc'][0]}]], with double brackets, above each."
    if kind in _EXPECTED:
        return f"this must be {_EXPECTED[kind]}, not {shown(value)}."
    return f"{fault['msg'].replace('Input should', 'this must').replace(' after validation', '')}, not {shown(value)}."


def shown(value: Any) -> str:
    """A value as a message names it."""
    if value is None:
        return "null"
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    return f'"{value[:60]}"' if isinstance(value, str) else str(value).lower()[:60]
