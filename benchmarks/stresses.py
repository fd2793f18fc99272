"""The speed of the stress side on a truss of 402 elements, as two ratios measured in one run.

    python benchmarks/stresses.py [--newmark-trains N]

Each route is timed from building the model, in a worker that has started. Newmark takes about ten minutes a train.
With fewer than all twelve, its time is scaled by the number of time steps, and the output says so.
"""

import argparse
import time
import warnings
from dataclasses import replace

import numpy as np

import fe_models as fe
from fe_models.deck import Deck
from fe_models.modal import time_grid
from fe_models.opensees.library import load_opensees
from fe_models.passage import MovingLoads
from fe_models.solver import survey
from fe_models.worker import run_in_worker
from ot_fatigue.core.errors import FatigueWarning
from ot_fatigue.coupling import BridgeLoading, Traffic

# Assumed sections, for stress ranges of some tens of MPa.
TRUSS = fe.PrattTruss(
    span=95,
    height=21,
    width=10,
    panels=12,
    tracks=2,
    bottom_chord_area=0.06,
    top_chord_area=0.07,
    end_post_area=0.08,
    diagonal_area=0.04,
    vertical_area=0.035,
    portal_inertia=0.02,
    floor_beam_inertia=0.04,
    floor_beam_section_modulus=0.045,
)
POINTS, TRACK = TRUSS.layout.points, "left"
FREIGHT = fe.Passage(fe.train((100, fe.Vehicle([1.6, 3.4, 14.4, 16.2], [225] * 4, length=17.8))))
TRAINS = [Traffic(f"EN1991-2_type{number}", TRACK, 1, "own") for number in range(1, 13)]


def timed(work):
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def step_by_step(nodes, loads):
    """The plain way: one static solve for each position of the train, with the matrix factorised once."""
    ops = load_opensees()
    for command, *arguments in TRUSS.layout.commands:
        getattr(ops, command)(*arguments)
    for tag, (node, series) in enumerate(zip(nodes, loads.T, strict=True), 1):
        ops.timeSeries("Path", tag, "-dt", 1.0, "-values", 0.0, *series.tolist(), 0.0)
        ops.pattern("Plain", tag, tag)
        ops.load(node, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    tags = [point.element for point in POINTS.values()]
    axial = np.empty((len(loads), len(tags)))
    for row in axial:
        ops.analyze(1)
        row[:] = [ops.basicForce(tag)[0] for tag in tags]
    return axial


def static():
    def superposed():
        solution = fe.solve(
            fe.Bridge(TRUSS), POINTS, {TRACK: TRUSS.layout.tracks[TRACK]}, vehicles={TRACK: [FREIGHT.vehicle]}
        )
        return solution, solution.history(TRACK, FREIGHT).stresses

    (solution, stresses), fast = timed(superposed)
    deck = Deck.lay(TRUSS.layout.tracks[TRACK], solution.geometry)
    moving = MovingLoads(deck.positions, FREIGHT)
    travel, _, _ = moving.effects(moving.corners(), solution.lines[TRACK].stresses)
    positions, first = np.unique(travel, return_index=True)
    loads = moving.at(positions, "left") @ deck.shares
    axial, slow = timed(lambda: run_in_worker(lambda: step_by_step(deck.nodes, loads), "the benchmark"))
    chord = list(POINTS).index("L5-L6 left")
    error = np.abs(axial[:, chord] / TRUSS.bottom_chord_area / 1000 - stresses[first, chord]).max()
    print(f"Static histories of {len(POINTS)} elements under 400 axles, at {len(positions):,} positions")
    print(f"  influence lines {fast:.2f} s, step by step {slow:.1f} s: {slow / fast:.0f} times faster (target 50)")
    print(f"  largest difference in the middle chord: {error:.0e} MPa")


def dynamic(count):
    dynamics = fe.Dynamics(0.01, 30)
    loading = BridgeLoading(fe.Bridge(TRUSS, dynamics=dynamics), TRAINS)
    _, fast = timed(lambda: loading.eras(POINTS))
    solved, steps = loading.solve(POINTS), []
    track = solved.solution.modal[TRACK]
    for passage in (crossing.run.passage for crossing in solved.crossings):
        steps.append(len(time_grid(track, dynamics, passage, MovingLoads(track.lines.positions, passage))[1]))
    some = replace(loading, traffic=TRAINS[:count])
    stepped = replace(some, bridge=fe.Bridge(TRUSS, dynamics=replace(dynamics, method="newmark")))
    reference, slow = timed(lambda: stepped.eras(POINTS))
    slow *= sum(steps) / sum(steps[:count])
    modal, newmark = (
        np.array([e.spectrum.moment(3) for (e,) in run.values()]) for run in (some.eras(POINTS), reference)
    )
    worst = np.argsort(-newmark)[:10]
    scaled = "" if count == len(TRAINS) else f" (scaled from {count} of them)"
    print(f"Spectra of {len(POINTS)} elements under 12 trains, with {len(track.frequencies)} modes to 30 Hz")
    print(f"  modes {fast:.1f} s, Newmark {slow:.0f} s{scaled}: {slow / fast:.0f} times faster (target 30)")
    print(f"  sum of n S^3 of the ten worst members: within {np.abs(modal / newmark - 1)[worst].max():.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--newmark-trains", type=int, default=1, choices=range(1, 13), metavar="N")
    count = parser.parse_args().newmark_trains
    warnings.filterwarnings("once", category=FatigueWarning)
    survey(fe.Bridge(TRUSS))
    static()
    dynamic(count)
