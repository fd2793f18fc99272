"""Natural modes, and a passage by modal superposition with static correction."""

import math
from dataclasses import dataclass

import numpy as np

from fe_models.checks import Array
from fe_models.dynamics import Dynamics
from fe_models.history import History
from fe_models.influence import InfluenceLines
from fe_models.passage import MovingLoads, Passage
from fe_models.polyline import TICKS_PER_UNIT, Ticks, ticks

_SHORTEST_PANEL = 0.25
"""m. Closer nodes do not shorten the time step any further."""


@dataclass(frozen=True, eq=False)
class Modes:
    """The lowest natural modes. Those that share a frequency come as any orthogonal set."""

    frequencies: Array
    """Hz, rising."""
    nodes: tuple[int, ...]
    shapes: Array
    """Translations as (modes, nodes, axes), for a modal mass of one tonne."""
    vertical: int
    """Which axis points up."""


@dataclass(frozen=True, eq=False)
class ModalTrack:
    """What a track's passages need of the modes. Each has a modal mass of one tonne."""

    lines: InfluenceLines
    """With the ramps at the ends."""
    frequencies: Array
    """Hz, rising, of the modes that this track can excite."""
    ordinates: Array
    """The downward motion under an axle, as (positions, modes)."""
    stresses: Array
    """MPa for a unit of each modal coordinate, as (modes, points)."""


def time_grid(track: ModalTrack, dynamics: Dynamics, passage: Passage, loads: MovingLoads) -> tuple[float, Ticks]:
    """The time step, and the travel at each step until the free vibration has faded."""
    panels = np.diff(track.lines.positions)
    panel = max(float(panels[panels > 0].min()), _SHORTEST_PANEL)
    lowest = float(track.frequencies.min(initial=dynamics.max_frequency))
    step, count = dynamics.steps(loads.end / TICKS_PER_UNIT / passage.velocity, panel / passage.velocity, lowest)
    return step, ticks(np.arange(count) * step * passage.velocity)


def oscillate(force: Array, step: float, frequency: float, damping: float) -> Array:
    """The motion of a unit mass from rest, exact for a force that is straight between steps and starts at zero."""
    from scipy.signal import lfilter

    omega = 2 * math.pi * frequency
    root = omega * complex(-damping, math.sqrt(1 - damping**2))
    growth = np.expm1(root * step)
    present = (growth / (root * step) - 1) / root
    return lfilter([present, growth / root - present], [1, -1 - growth], force).imag / root.imag


def modal_history(track: ModalTrack, dynamics: Dynamics, passage: Passage) -> History:
    """The whole static stress, plus what each mode adds to its own static part."""
    loads = MovingLoads(track.lines.positions, passage)
    step, grid = time_grid(track, dynamics, passage, loads)
    forces = loads.at(grid, "left", track.ordinates)
    flexible = track.ordinates / (2 * math.pi * track.frequencies) ** 2
    # The higher modes follow the load, so their peaks fall at its corners, between the steps.
    travel = np.union1d(grid, loads.corners())
    travel, weights, shapes = loads.effects(travel, track.lines.stresses - flexible @ track.stresses)
    motions = np.empty((len(track.frequencies), len(travel)))
    for motion, force, frequency in zip(motions, forces.T, track.frequencies, strict=True):
        motion[:] = np.interp(travel, grid, oscillate(force, step, frequency, dynamics.damping))
    seconds = 1 / TICKS_PER_UNIT / passage.velocity
    weights, shapes = np.hstack([weights, motions.T]), np.vstack([shapes, track.stresses])
    return History(travel * seconds, weights, shapes, loads.end * seconds / 2)
