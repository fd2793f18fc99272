"""Piecewise-linear functions that are zero outside their knots, and jump where a knot is repeated."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fe_models.checks import Array
from fe_models.errors import ModelError

Side = Literal["left", "right"]
Ticks = NDArray[np.int64]

TICKS_PER_UNIT = 1e9
_FURTHEST = 1e9
"""A few of these still add up within 64 bits of ticks."""


def ticks(values: Any) -> Ticks:
    """Whole nanometres or nanoseconds, in which an axle that leaves as another arrives does so exactly."""
    if (reach := np.abs(values).max(initial=0)) > _FURTHEST:
        raise ModelError(f"a distance or a time of {reach:.3g} (m or s) is not credible. Check positions and offsets.")
    return np.rint(np.multiply(values, TICKS_PER_UNIT)).astype(np.int64)


def limit(knots: Ticks, values: Array, at: Ticks, side: Side) -> Array:
    """The limits from one side of the functions that are the columns of `values`."""
    after = np.searchsorted(knots, at, side)
    inside = (after > 0) & (after < len(knots))
    after = after[inside]
    fraction = ((at[inside] - knots[after - 1]) / (knots[after] - knots[after - 1]))[:, None]
    result = np.zeros((len(at), values.shape[1]))
    result[inside] = (1 - fraction) * values[after - 1] + fraction * values[after]
    return result


def both_sides(at: Ticks, left: Array, right: Array) -> tuple[Ticks, Array]:
    """Knots and values from the two limits at each knot, repeating a knot only where they differ."""
    keep = np.column_stack([np.ones(len(at), bool), (left != right).any(axis=1)]).ravel()
    return np.repeat(at, 2)[keep], np.stack([left, right], axis=1).reshape(2 * len(at), -1)[keep]


def side_by_side(functions: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The columns of several (knots, values), on the knots of them all."""
    exact = [(ticks(knots), values) for knots, values in functions]
    at = np.unique(np.concatenate([knots for knots, _ in exact]))
    left = np.hstack([limit(knots, values, at, "left") for knots, values in exact])
    right = np.hstack([limit(knots, values, at, "right") for knots, values in exact])
    at, values = both_sides(at, left, right)
    return at / TICKS_PER_UNIT, values
