"""A track laid on a model: which nodes carry an axle, by its place along the track."""

from dataclasses import dataclass

import numpy as np

from fe_models.checks import Array
from fe_models.errors import ModelError
from fe_models.geometry import Geometry
from fe_models.polyline import side_by_side
from fe_models.track import Rail, Track

_SAME_PLACE = 1e-6
"""m."""


@dataclass(frozen=True, eq=False)
class Deck:
    """Positions run from the first node of the first rail. On a skew bridge the other rails start before or after."""

    nodes: tuple[int, ...]
    positions: Array
    """m. A position given twice is a jump."""
    shares: Array
    """The fraction of an axle at each position that each node carries."""

    @classmethod
    def lay(cls, track: Track, geometry: Geometry, ramp: float = 0.0) -> "Deck":
        """With a `ramp`, an axle comes onto each rail and leaves it over that many metres."""
        nodes = tuple(dict.fromkeys(node for rail in track.rails for node in rail.nodes))
        origin = geometry.places(track.rails[0].nodes)[0]
        heading = _headings(track.rails[0], geometry)[0]
        rails = []
        for number, rail in enumerate(track.rails, 1):
            places = geometry.places(rail.nodes)
            if _headings(rail, geometry)[0] @ heading < 0.5:
                raise ModelError(f"rails out of order: rail {number} does not run the way rail 1 does. Reverse it.")
            _check_level(places[0] - origin - (places[0] - origin) @ heading * heading, geometry)
            steps = np.linalg.norm(np.diff(places, axis=0), axis=1)
            stations = (places[0] - origin) @ heading + np.append(0, np.cumsum(steps * (steps > _SAME_PLACE)))
            shares = rail.share * np.equal.outer(rail.nodes, nodes)
            if ramp:
                stations = np.concatenate([[stations[0] - ramp], stations, [stations[-1] + ramp]])
                shares = np.pad(shares, ((1, 1), (0, 0)))
            rails.append((stations, shares))
        positions, by_rail = side_by_side(rails)
        shares = by_rail.reshape(len(positions), len(rails), len(nodes)).sum(axis=1)
        # The zero beyond each end goes without saying.
        inner = slice(int(positions[0] == positions[1]), len(positions) - int(positions[-1] == positions[-2]))
        return cls(nodes, positions[inner], shares[inner])


def _headings(rail: Rail, geometry: Geometry) -> Array:
    """The direction of each of the rail's panels, which must lead on from one another."""
    steps = np.diff(geometry.places(rail.nodes), axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    panels = np.flatnonzero(lengths > _SAME_PLACE)
    if not len(panels):
        raise ModelError("all the nodes of a rail are in one place. List nodes along the track.")
    headings = steps[panels] / lengths[panels, None]
    if len(turns := np.flatnonzero((headings[1:] * headings[:-1]).sum(axis=1) < 0.7)):
        at = panels[turns[0] + 1]
        raise ModelError(
            f"rails out of order: the rail turns back or aside at node {rail.nodes[at]}, towards node "
            f"{rail.nodes[at + 1]}. List its nodes in running order."
        )
    if len(steep := np.flatnonzero(np.abs(headings[:, geometry.vertical]) > 0.35)):
        at = panels[steep[0]]
        raise ModelError(
            f"the rail climbs too steeply from node {rail.nodes[at]} to node {rail.nodes[at + 1]}, with "
            f"{'xyz'[geometry.vertical]} as the vertical axis. Check the nodes, and `vertical`."
        )
    return headings


def _check_level(across: Array, geometry: Geometry) -> None:
    if len(across) == 3 and abs(across[geometry.vertical]) > max(0.9 * float(np.linalg.norm(across)), 0.5):
        raise ModelError(
            f"one rail is above the other, with {'xyz'[geometry.vertical]} as the vertical axis. "
            "Set `vertical` to the model's upward axis."
        )
