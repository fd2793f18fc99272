"""Natural modes, and a passage by modal superposition with static correction."""

import math
from dataclasses import dataclass

import numpy as np

from fe_models.checks import Array
from fe_models.dynamics import STEPS_PER_PERIOD, Dynamics
from fe_models.history import History
from fe_models.influence import InfluenceLines
from fe_models.passage import MovingLoads, Passage
from fe_models.polyline import TICKS_PER_UNIT, Ticks, ticks

_SHORTEST_PANEL = 0.25
"""m. Closer nodes do not shorten the time step any further."""
_DEAD, _SILENT = 2e-3, 1e-10
"""Of its free vibration: where a mode no longer sets the time step, and where it is dropped."""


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
    warnings: tuple[str, ...] = ()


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

    def up_to(self, frequency: float) -> "ModalTrack":
        """Without the modes above this frequency in Hz."""
        kept = self.frequencies <= frequency * (1 + 1e-9)
        return ModalTrack(self.lines, self.frequencies[kept], self.ordinates[:, kept], self.stresses[kept])


def time_grid(track: ModalTrack, dynamics: Dynamics, passage: Passage, loads: MovingLoads) -> tuple[float, Ticks]:
    """The time step, and the travel at each step until the free vibration has faded."""
    panels = np.diff(track.lines.positions)
    panel = max(float(panels[panels > 0].min()), _SHORTEST_PANEL)
    lowest = float(track.frequencies.min(initial=dynamics.max_frequency))
    step, count = dynamics.steps(loads.end / TICKS_PER_UNIT / passage.velocity, panel / passage.velocity, lowest)
    return step, ticks(np.arange(count) * step * passage.velocity)


def oscillate(force: Array, step: float, frequency: float, damping: float, later: Array) -> tuple[Array, Array]:
    """The motion of a unit mass from rest: at each step, and freely at some seconds `later` than the last.

    It is exact for a force that starts at zero and is straight between the steps.
    """
    from scipy.signal import lfilter

    root = 2 * math.pi * frequency * complex(-damping, math.sqrt(1 - damping**2))
    growth = np.expm1(root * step)
    present = (growth / (root * step) - 1) / root
    state = lfilter([present, growth / root - present], [1, -1 - growth], force) / root.imag
    free, audible = np.zeros(len(later)), later[: np.searchsorted(later, math.log(_SILENT) / root.real)]
    free[: len(audible)] = (state[-1] * np.exp(root * audible)).imag
    return state.imag, free


def _free_times(step: float, damping: float, duration: float) -> Array:
    """Steps that lengthen as the higher modes die away, and stay as fine for each mode that has not."""
    stretch = 2 * math.pi * damping / (STEPS_PER_PERIOD * -math.log(_DEAD))
    even = step * np.arange(1, math.ceil(min(1 / stretch, duration / step)) + 2)
    count = max(0, math.ceil(math.log(duration / even[-1]) / math.log1p(stretch)))
    return np.append(even, even[-1] * (1 + stretch) ** np.arange(1, count + 1))


def modal_history(track: ModalTrack, dynamics: Dynamics, passage: Passage) -> History:
    """The whole static stress, plus what each mode adds to its own static part."""
    loads, seconds = MovingLoads(track.lines.positions, passage), 1 / TICKS_PER_UNIT / passage.velocity
    step, grid = time_grid(track, dynamics, passage, loads)
    later = _free_times(step, dynamics.damping, float(grid[-1] - loads.end) * seconds)
    grid = grid[: np.searchsorted(grid, loads.end) + 1]
    few_modes = len(track.frequencies) < len(track.ordinates) / 4
    forces = loads.at(grid, "left", track.ordinates).T if few_modes else track.ordinates.T @ loads.at(grid, "left").T
    flexible = track.ordinates / (2 * math.pi * track.frequencies) ** 2
    # The higher modes follow the load, so their peaks fall at its corners, between the steps.
    travel = np.union1d(grid, loads.corners())
    travel, static, shapes = loads.effects(travel, track.lines.stresses - flexible @ track.stresses)
    forced, stepped = travel.astype(np.float64) * seconds, grid.astype(np.float64) * seconds
    weights = np.zeros((len(shapes) + len(forces), len(forced) + len(later)))
    weights[: len(shapes), : len(forced)] = static.T
    for row, force, frequency in zip(weights[len(shapes) :], forces, track.frequencies, strict=True):
        motion, row[len(forced) :] = oscillate(force, step, frequency, dynamics.damping, later)
        row[: len(forced)] = np.interp(forced, stepped, motion)
    ramp = dynamics.ramp / passage.velocity
    times = np.append(forced, stepped[-1] + later) - ramp
    return History(times, weights.T, np.vstack([shapes, track.stresses]), loads.end * seconds / 2 - ramp)
