"""The ways in which ot-fatigue declines to give a number."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class FatigueError(Exception):
    """Base of every error that ot-fatigue raises on purpose."""


class InputError(FatigueError, ValueError):
    """The input is refused. The message gives the place, the cause and the fix."""


class AnalysisError(FatigueError, RuntimeError):
    """The input is valid, but there is no trustworthy answer."""


class FatigueWarning(UserWarning):
    """There is an answer, and a reason to read it with care."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, offering the nearest that does."""
    names = list(known)
    folded = {candidate.casefold(): candidate for candidate in names}
    if nearest := get_close_matches(str(name).casefold(), folded, n=1):
        hint = f'Did you mean "{folded[nearest[0]]}"?'
    elif names:
        hint = "Choose from " + ", ".join(f'"{n}"' for n in names[:12]) + (", ..." if len(names) > 12 else ".")
    else:
        hint = "None is defined."
    return InputError(f'no {what} "{name}". {hint}')
