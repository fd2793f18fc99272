"""Doubts about the inputs, which are doubts about every answer."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ot_fatigue.core.errors import FatigueWarning


@contextmanager
def noting(doubts: list[str], *, issue: bool = True) -> Iterator[None]:
    """Add each new `FatigueWarning` from inside to `doubts`, so that it can be saved with the answer."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", FatigueWarning)
        yield
    for each in raised:
        ours = issubclass(each.category, FatigueWarning)
        if str(each.message) not in doubts:
            doubts += [str(each.message)] if ours else []
            if issue or not ours:
                warnings.warn(each.message, stacklevel=4)
