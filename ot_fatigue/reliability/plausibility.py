"""Whether the model can believe its evidence. An answer that rests on its far tails only looks confident."""

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from ot_fatigue.reliability.design.failures import OUT_OF_REACH, most_likely
from ot_fatigue.reliability.design.margins import Evidence
from ot_fatigue.reliability.model import FatigueModel

DOUBTFUL, INCREDIBLE = 1e-4, 1e-12
"""Chances of evidence so far from the model, below which an answer is doubted, and below which there is none."""
MOST_CRACKS = 25


def doubt(model: FatigueModel) -> tuple[float, str]:
    """The chance of evidence at least as surprising as this, to first order, and what to say if that is small."""
    space, origin = model.space, np.zeros(model.space.dimension)
    distances = {}
    for crack in (crack for crack in model.cracks if crack.sightings):
        own = Evidence(space, [crack])
        distances[crack] = max(
            [abs(m.distance(origin)) for m in own.readings] + [m.distance(origin) for m in own.bounds]
        )
    if not distances:
        return 1.0, ""
    cracks = sorted(distances, key=lambda crack: -distances[crack])[:MOST_CRACKS]
    if (found := most_likely(Evidence(space, cracks), space.dimension)) is None:
        smooth = all(marginal.continuous for marginal in space.marginals)
        if smooth or distances[cracks[0]] > OUT_OF_REACH:
            return DOUBTFUL / 2, (
                f'no search found a state of the bridge that agrees with the evidence (see "{cracks[0].detail.name}"), '
                "so the model may find it all but impossible. Check the events, their units and the variables."
            )
        return 1.0, ""
    point, count = found.point, max(len(found.active), 1)
    # The cracks were picked as the most surprising, and so was the coordinate.
    picked = len(distances) / len(cracks)
    one = 2 * ndtr(-np.abs(point).max(initial=0.0)) * count * picked
    chance = float(min(one, chdtrc(count, point @ point) * picked if picked == 1 else 1.0, 1.0))
    scores = np.abs(space.matrix @ point)
    strained = space.names[int(scores.argmax())] if len(scores) else "the model"
    return chance, (
        f"the model finds this evidence all but impossible: it lies about {-ndtri(max(chance, 1e-300) / 2):.1f} "
        f"standard deviations out, most of all in {strained}. Check the events, their units and the variables."
    )
