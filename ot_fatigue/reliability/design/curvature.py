"""SORM's correction to a linearised event."""

import math

import numpy as np
import openturns as ot
from scipy.linalg import null_space
from scipy.special import log_ndtr

from ot_fatigue.reliability.design.linearised import Linearised
from ot_fatigue.reliability.design.search import stack


def log_correction(linearised: Linearised) -> float:
    """The logarithm of the second-order probability over the first-order one; NaN where the surface is too curved.

    The surfaces that meet at the design point are summed with their Lagrange multipliers, which gives one surface with
    the curvatures of the intersection (Hohenbichler and others 1987). One margin alone is left as it is.
    """
    point, active = linearised.design.point, linearised.design.active
    if not active or (beta := float(np.linalg.norm(point))) < 1e-6:
        return 0.0
    coordinates = np.unique(np.concatenate([margin.coordinates for margin, _ in active]))
    hessian = np.zeros((len(coordinates),) * 2)
    for margin, multiplier in active:
        own = np.searchsorted(coordinates, margin.coordinates)
        hessian[np.ix_(own, own)] += multiplier * margin.hessian(point)
    tangent = null_space(stack([margin for margin, _ in active], point, coordinates)[1])
    size = tangent.shape[1] + 1
    bend = np.zeros((size, size))
    bend[1:, 1:] = tangent.T @ (hessian + hessian.T) @ tangent / (2 * beta)
    if size == 1:
        return 0.0
    if beta * np.linalg.eigvalsh(bend).min() < -0.9:
        return math.nan

    normal = np.eye(size)[0]
    surface = ot.QuadraticFunction(
        [0.0] * size, [beta], ot.Matrix(-normal[None]), ot.SymmetricTensor(size, 1, bend.ravel())
    )
    event = ot.ThresholdEvent(ot.CompositeRandomVector(surface, ot.RandomVector(ot.Normal(size))), ot.Less(), 0.0)
    result = ot.SORMResult(beta * normal, event, False)
    try:
        # Hohenbichler's formula is the finer, but it is for the tail beyond one surface, and no density.
        single = len(active) == 1 and linearised.targeted
        probability = result.getEventProbabilityHohenbichler() if single else result.getEventProbabilityBreitung()
    except (RuntimeError, TypeError, ValueError):
        return math.nan
    return math.log(probability) - float(log_ndtr(-beta)) if probability > 0 else math.nan
