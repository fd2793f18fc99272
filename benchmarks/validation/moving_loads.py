"""Stresses under moving loads, against closed forms, other solvers and step-by-step integration."""

from dataclasses import replace

import numpy as np

import fe_models as fe
from benchmarks.validation.section import Finding, Section, beside, largest_gap, table
from benchmarks.validation.sources import REFERENCE, read_json, reference_study
from fe_models.passage import static_history
from tests.coupling.test_bridge_loading import damage, on_truss
from tests.fe_models.support import AXLE, BEAM, BEAM_TRACKS, MIDSPAN, fryba_moment

TITLE = "Moving loads"
SPAN, SPEED, DAMPING = 20.0, 60.0, 0.05
"""m, m/s and a fraction of critical."""
TRAIN_SPEED = 120


def _spectra() -> dict[str, tuple[float, float]]:
    """The sum of n S^3 in a year."""
    return {
        f"`{study}`: {name}": (
            np.power(want["ranges"], 3) @ want["cycles_per_year"],
            reference_study(study).spectra()[name].moment(3),
        )
        for study in ("pratt", "resonance")
        for name, want in read_json(REFERENCE / f"{study}.spectra.json")["members"].items()
    }


def _histories() -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Stresses at midspan: the reference's and ours."""
    bridge, passage = replace(BEAM, dynamics=fe.Dynamics(DAMPING, 110)), fe.Passage(AXLE, 3.6 * SPEED)
    solution, found = fe.solve(bridge, MIDSPAN, BEAM_TRACKS), {}
    for route, history in (
        ("modal", solution.history("main", passage)),
        ("newmark", fe.newmark_history(bridge, MIDSPAN, BEAM_TRACKS["main"], passage)),
    ):
        on_span = (history.times >= 0) & (history.times <= SPAN / SPEED)
        moment = fryba_moment(history.times[on_span], AXLE.loads[0], SPEED, DAMPING)
        stress = moment / MIDSPAN["midspan"].section_modulus / 1000
        found[f"One force, `{route}`, against Fryba"] = stress, history.stresses[on_span, 0]
    crawl = fe.Passage(fe.VEHICLES["FLM4_lorry3"], 1.0)
    moving, static = solution.history("main", crawl), static_history(solution.lines["main"], crawl)
    at_rest = np.interp(moving.times, static.times, static.stresses[:, 0])
    return found | {"A lorry at 1 km/h, `modal`, against statics": (at_rest, moving.stresses[:, 0])}


def compare() -> Section:
    spectra, histories = _spectra(), _histories()
    apart = {name: np.abs(ours - right).max() / right.max() for name, (right, ours) in histories.items()}
    points = fe.PrattTruss().layout.points
    routes = fe.Dynamics(0.01, method="newmark"), fe.Dynamics(0.01), None
    newmark, modal, static = (damage(on_truss(dynamics, TRAIN_SPEED), points) / 365 for dynamics in routes)
    worst, names = np.argsort(-newmark)[:10], list(points)
    right, ours = zip(*spectra.values(), strict=True)
    return Section(
        [
            Finding(
                "Spectra of a truss and of a beam in resonance",
                "Other solvers",
                largest_gap(ours, right),
                0.01,
                "{:.2%}",
            ),
            Finding("Stress histories of a beam", "Fryba's series; statics", max(apart.values()), 0.003, "{:.2%}"),
            Finding("Modes on a 3D truss", "Newmark's method", largest_gap(modal[worst], newmark[worst]), 0.05),
        ],
        [
            """The reference spectra are by direct stiffness with the `rainflow` package (`pratt`), and from a beam's
            analytic modes (`resonance`). The figure is a year's sum of n S³, in MPa³.""",
            table(
                ["Member", "Reference", "Ours", "Gap"],
                ([name, *beside(*two, ".4g", 2)] for name, two in spectra.items()),
            ),
            f"""A force crosses a {SPAN:g} m span of 4 Hz at {SPEED:g} m/s, with {DAMPING:.0%} damping. Fryba's series
            is from *Vibration of Solids and Structures under Moving Loads*, chapter 1. Stresses are at midspan, in
            MPa.""",
            table(
                ["Case", "Reference peak", "Our peak", "Largest gap at any time, over the peak"],
                (
                    [name, *(f"{each.max():.3f}" for each in two), f"{apart[name]:.2%}"]
                    for name, two in histories.items()
                ),
            ),
            f"""Train 9 of EN 1991-2 crosses the default 3D Pratt truss at {TRAIN_SPEED} km/h, with 1% damping. These
            are the ten worst members' sums of n S³ for a passage, by OpenSees' Newmark integration and by modes up to
            30 Hz. The last column shows what leaving dynamics out would cost.""",
            table(
                ["Member", "`newmark`", "`modal`", "Gap", "Gap of the static result"],
                (
                    [names[k], *beside(newmark[k], modal[k], ",.0f"), f"{static[k] / newmark[k] - 1:+.1%}"]
                    for k in worst
                ),
            ),
            """That agreement does not hold for every bridge and speed: see the limits in [Dynamics](dynamics.md). The
            tests compare each vehicle of the catalogue with its transcription, axle by axle.""",
        ],
    )
