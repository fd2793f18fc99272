"""The failure assessment diagram, with a crack's path across it."""

import dataclasses

import numpy as np
import openturns as ot

from ot_fatigue.core.drawing import GREEN, RED, dots, graph, line
from ot_fatigue.core.errors import InputError, located
from ot_fatigue.damage.fracture import envelope
from ot_fatigue.damage.growth import CrackGrowth
from ot_fatigue.reliability.model import FatigueModel


def draw_assessment_diagram(model: FatigueModel, member: str) -> ot.Graph:
    """The path of a member's first crack with every variable at its median, before any evidence or repair."""
    model = dataclasses.replace(model, response=None) if model.response else model
    crack = model.details[model.structure.details_of(member)[0]].cracks[0]
    medians = crack.values(model.space.points(np.zeros((model.space.dimension, 1))))
    values = {role: float(np.ravel(value)[0]) for role, value in medians.items()}
    with located(f'member "{member}"'):
        if not isinstance(crack.damage, CrackGrowth):
            raise InputError("there is no assessment diagram. Add `fracture`, with a yield_stress, to the crack.")
        path = crack.damage.diagram_path(values, crack.detail.loading)
    ratios, x, y = np.linspace(0, path.collapse, 100).tolist(), path.load_ratio, path.fracture_ratio
    drawables = [
        line([*ratios, path.collapse], [*map(envelope, ratios), 0.0], "envelope", "black"),
        line(x, y, "median crack"),
        dots(x[:1], y[:1], f"starts at {path.size[0]:.3g} mm", GREEN),
        dots(x[-1:], y[-1:], f"{'fails' if path.fails else 'stops'} at {path.size[-1]:.3g} mm", RED, "fsquare"),
    ]
    drawn = graph(
        f"Failure assessment diagram: {member}", "Load ratio Lr", "Fracture ratio Kr", drawables, "upper right"
    )
    drawn.setBoundingBox(ot.Interval([0.0, 0.0], [1.1 * max(*x, 1.2), 1.1 * max(*y, 1.1)]))
    return drawn
