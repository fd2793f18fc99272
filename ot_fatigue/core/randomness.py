"""OpenTURNS' random generator is global: borrow it, and give it back as it was."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import openturns as ot

from ot_fatigue.core.numbers import Array


@contextmanager
def seeded(*keys: int) -> Iterator[None]:
    """Draw from the stream that these whole numbers name."""
    state = ot.RandomGenerator.GetState()
    ot.RandomGenerator.SetSeed(int(np.random.SeedSequence(keys).generate_state(1)[0]))
    try:
        yield
    finally:
        ot.RandomGenerator.SetState(state)


def standard_normal(size: int, dimension: int) -> Array:
    """Independent standard normal numbers from OpenTURNS, one point a row."""
    if not size * dimension:
        return np.zeros((size, dimension))
    return np.array(ot.DistFunc.rNormal(size * dimension)).reshape(size, dimension)
