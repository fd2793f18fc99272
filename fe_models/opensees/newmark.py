"""A passage by OpenSees' own time stepping: the slow reference for modal superposition."""

import numpy as np

from fe_models.deck import Deck
from fe_models.dynamics import Dynamics
from fe_models.errors import ModelError, SolverError
from fe_models.history import History
from fe_models.modal import ModalTrack, time_grid
from fe_models.opensees.domain import Domain
from fe_models.opensees.elements import SPARE_TAG
from fe_models.opensees.gauges import Gauges
from fe_models.passage import MovingLoads, Passage
from fe_models.polyline import TICKS_PER_UNIT

MOST_EQUATIONS = 6_000
"""Damping by modes fills the matrix."""


def integrate(
    domain: Domain,
    gauges: Gauges,
    deck: Deck,
    track: ModalTrack,
    dynamics: Dynamics,
    passage: Passage,
    damped: list[str | int],
) -> History:
    """Average acceleration, damped in the modes of `eigen(*damped)`. The script's own damping is removed."""
    ops = domain.ops
    domain.load({})
    if ops.systemSize() > MOST_EQUATIONS:
        raise ModelError(f'"newmark" is limited to {MOST_EQUATIONS} equations. Use the method "modal".')
    loads = MovingLoads(deck.positions, passage)
    step, travel = time_grid(track, dynamics, passage, loads)
    # A Path series is zero at its last point, so it runs one step past the last load.
    forces = loads.at(travel[: np.searchsorted(travel, loads.end) + 2]) @ deck.shares
    for tag, (node, series) in enumerate(zip(deck.nodes, forces.T, strict=True), SPARE_TAG + 1):
        ops.timeSeries("Path", tag, "-dt", step, "-values", *series.tolist())
        ops.pattern("Plain", tag, tag)
        ops.load(node, *domain.downward(node, 1 / domain.units.force))
    ops.wipeAnalysis()
    ops.rayleigh(0.0, 0.0, 0.0, 0.0)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("FullGeneral")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    if damped:
        ops.eigen(*damped)
        ops.modalDamping(float(dynamics.damping))
    stresses = np.zeros((len(travel), len(gauges.read())))
    for row in stresses[1:]:
        if ops.analyze(1, step) != 0:
            raise SolverError(f"OpenSees' time stepping of {domain.name} failed at {ops.getTime():.3f} s.")
        if gauges.lag:
            ops.reactions()
        row[:] = gauges.read()
    stresses[:, ~gauges.cleaned(stresses, 100 * np.abs(forces).sum(axis=1).max()).any(axis=0)] = 0
    midway = loads.end / TICKS_PER_UNIT / passage.velocity / 2
    return History(np.arange(len(travel)) * step, stresses, np.eye(stresses.shape[1]), midway)
