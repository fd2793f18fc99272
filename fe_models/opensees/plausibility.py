"""Signs that a model, though it solves, is not being read as its author meant."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from fe_models.bridge import Bridge
from fe_models.checks import Array
from fe_models.deck import Deck
from fe_models.opensees.domain import Domain
from fe_models.stress_point import StressPoint
from fe_models.track import Track

_LONG_ELEMENT = 3.0
"""m: about the spacing of axles."""
_SLOWEST_BRIDGE = 0.2
"""Hz."""


def doubts_of_model(domain: Domain, bridge: Bridge) -> Iterator[str]:
    """About the units and the vertical axis."""
    geometry = domain.geometry
    if not 1 <= geometry.size <= 3000:
        yield f'in units of "{bridge.units}" the model is {geometry.size:.3g} m long. The units are probably wrong.'
    supports = [node for node, fixed in domain.fixed.items() if fixed >= {2, 3}]
    if bridge.vertical is None and domain.dimensions == 3 and supports:
        spread, extent = (np.ptp(geometry.places(nodes), axis=0) for nodes in (supports, geometry.nodes))
        if spread[1] < 1e-6 and (spread[2] > 1e-6 or extent[2] < 1e-6 < extent[1]):
            yield 'z is taken as vertical, but the model looks as if y were. Set vertical = "y" or vertical = "z".'


def doubts_of_track(domain: Domain, track: Track, deck: Deck, points: Mapping[str, StressPoint]) -> Iterator[str]:
    """About how a track loads the model."""
    if track.share > 1.001:
        yield f"the rails' shares add up to {track.share:g}, so the model carries more than each axle."
    if all(domain.geometry.vertical + 1 in domain.fixed.get(node, ()) for node in deck.nodes):
        yield "every node of it is held vertically, so traffic causes no stress. Check `vertical`, or add nodes."
    on_rails = {frozenset(pair) for rail in track.rails for pair in pairwise(rail.nodes)}
    coarse = []
    for name, point in points.items():
        ends = domain.geometry.elements[int(point.element)]
        if point.bends and frozenset(ends) in on_rails:
            length = np.linalg.norm(np.diff(domain.geometry.places(ends), axis=0))
            coarse += [name] * bool(length > _LONG_ELEMENT)
    if coarse:
        yield (
            f'axles load only the nodes, so the bending of member "{coarse[0]}" between its nodes, over '
            f"{_LONG_ELEMENT:g} m apart, is left out. If axles bear on it directly, divide it into shorter elements."
        )


def doubts_of_modes(frequencies: Array, max_frequency: float) -> Iterator[str]:
    """About the modes that a track excites."""
    if not len(frequencies):
        yield (
            f"it excites no mode below {max_frequency:g} Hz, so modes add nothing to the static stresses. "
            "Raise max_frequency, or check the model's mass and units."
        )
    elif frequencies[0] < _SLOWEST_BRIDGE:
        yield f"the first frequency is {frequencies[0]:.3g} Hz. Check the mass: with kN and m it is in tonnes."
