"""Libraries that are installed only for the features that need them."""

from importlib import import_module
from typing import Any

from ot_fatigue.core.errors import InputError


def load_extra(module: str, extra: str, purpose: str) -> Any:
    """The module, or an error that gives the command that installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f'{purpose} needs the extra "{extra}" ({error}). Install it with `pip install "ot-fatigue[{extra}]"`.'
        ) from None
