"""Influence lines by unit loads, and the check that they may be superposed."""

from collections.abc import Mapping, Sequence

import numpy as np

from fe_models.checks import Array
from fe_models.deck import Deck
from fe_models.influence import InfluenceLines
from fe_models.opensees.domain import PROBE, Domain
from fe_models.opensees.gauges import Gauges
from fe_models.passage import MovingLoads, Passage
from fe_models.vehicle import Vehicle

NONLINEAR = 0.01
"""The departure from superposition that is worth a warning: about 3% in life."""
_TRIAL_POSITIONS, _TRIAL_POINTS = 100, 3


class UnitLoads:
    """The stresses under an axle of one kN, solved once for each place where it stands."""

    def __init__(self, domain: Domain, gauges: Gauges) -> None:
        self._domain, self._gauges = domain, gauges
        self._solved: dict[tuple[tuple[int, float], ...], Array] = {}

    def _under(self, shares: tuple[tuple[int, float], ...]) -> Array:
        if shares not in self._solved:
            domain = self._domain
            domain.load({node: domain.downward(node, share * domain.probe) for node, share in shares})
            self._solved[shares] = self._gauges.read() / PROBE
        return self._solved[shares]

    def lines(self, deck: Deck) -> InfluenceLines:
        """The influence lines along a deck."""
        rows = [self._under(tuple((deck.nodes[k], row[k]) for k in np.flatnonzero(row))) for row in deck.shares]
        return InfluenceLines(deck.positions, self._gauges.cleaned(np.array(rows)))

    def nonlinearity(self, deck: Deck, vehicles: Sequence[Vehicle], names: Sequence[str]) -> str | None:
        """What shows that the model is not linear, with the heaviest loads standing where they matter most."""
        standing = np.vstack([_standing(deck, vehicle) for vehicle in _heaviest(vehicles)])
        trials, expected = standing @ deck.shares, standing @ self.lines(deck).stresses
        peaks = np.abs(expected).max(axis=0)
        worst = np.argsort(-peaks)[:_TRIAL_POINTS]
        rows = {np.argmax(trials.sum(axis=1)), *expected[:, worst].argmax(axis=0), *expected[:, worst].argmin(axis=0)}
        domain, scale = self._domain, np.maximum(peaks, max(0.1 * peaks.max(initial=0), 1.0))
        for row in sorted(rows):
            forces: Mapping[int, float] = dict(zip(deck.nodes, trials[row] / domain.units.force, strict=True))
            if not domain.balances({node: domain.downward(node, force) for node, force in forces.items()}):
                return "it finds no equilibrium under the traffic"
            found = self._gauges.read()
            departure = np.abs(found - expected[row]) / scale
            if departure.max(initial=0) > NONLINEAR:
                at = int(np.argmax(departure))
                return (
                    f'under the traffic, member "{names[at]}" has {found[at]:.4g} MPa where superposition gives '
                    f"{expected[row, at]:.4g}"
                )
        return None


def _heaviest(vehicles: Sequence[Vehicle]) -> list[Vehicle]:
    """Those with the most load in all, in one axle, and for their length."""
    spread = [1e3 * sum(load.intensity for load in each.distributed) for each in vehicles]
    totals = np.add([sum(each.loads) for each in vehicles], spread)
    axles = [max(each.loads, default=0) for each in vehicles]
    densities = totals / [10 + max(each.edges, default=0) - min(each.edges, default=0) for each in vehicles]
    return [vehicles[int(place)] for place in sorted({np.argmax(totals), np.argmax(axles), np.argmax(densities)})]


def _standing(deck: Deck, vehicle: Vehicle) -> Array:
    """kN at each of the deck's positions, with the vehicle at even steps through its passage."""
    loads = MovingLoads(deck.positions, Passage(vehicle))
    return loads.at(np.linspace(0, loads.end, _TRIAL_POSITIONS + 1).astype(np.int64))
