"""A model's nodes and elements, for drawing it and for laying tracks on it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from fe_models.checks import Array
from fe_models.errors import ModelError


@dataclass(frozen=True)
class Geometry:
    """By tag."""

    nodes: Mapping[int, tuple[float, ...]]
    """Coordinates in m."""
    elements: Mapping[int, tuple[int, ...]]
    """The nodes of each."""
    vertical: int
    """Which coordinate points up, from 0."""

    def places(self, nodes: Iterable[int]) -> Array:
        """The coordinates of these nodes, as rows."""
        return np.array([self.nodes[present("node", node, self.nodes)] for node in nodes])

    @property
    def size(self) -> float:
        """The model's largest extent in m."""
        return float(np.ptp(self.places(self.nodes), axis=0).max())


def present(what: str, tag: int, tags: Mapping[int, object]) -> int:
    """The tag, if the model has it."""
    if tag not in tags:
        nearest = ", ".join(map(str, sorted(sorted(tags, key=lambda other: abs(other - tag))[:3])))
        raise ModelError(f"the model has no {what} {tag}. The nearest tags are {nearest}; check it against the model.")
    return tag
