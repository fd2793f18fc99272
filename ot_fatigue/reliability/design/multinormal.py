"""Probabilities of intersections and unions of half-spaces, signs kept, to a relative precision.

OpenTURNS' `SystemFORM` is wrong for a component with a negative index, and sums 2^n terms.
"""

from functools import cache

import numpy as np
import openturns as ot
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri, ndtri_exp

from ot_fatigue.core.marginal import log_normal_density
from ot_fatigue.core.numbers import TINY, Array

_POINTS, _AXES = 1024, 128
_DEPENDENT = 1e-5


@cache
def _sobol() -> Array:
    return np.vstack([np.zeros(_AXES), ot.SobolSequence(_AXES).generate(_POINTS - 1)]).T + 0.5 / _POINTS


def _uniform(axis: int) -> Array:
    """One axis of a fixed low-discrepancy sample, so that results are smooth in the limits."""
    points = _sobol()[axis % _AXES]
    return points if axis < _AXES else np.random.default_rng(axis).permutation(points)


def _truncated(low: Array, high: Array, uniform: Array | float) -> tuple[Array, Array]:
    """The probability of an interval, and the quantile within it, from whichever tail is exact."""
    flip = low > -high
    below, upto = ndtr(np.where(flip, -high, low)), ndtr(np.where(flip, -low, high))
    mass = np.maximum(upto - below, 0.0)
    quantile = ndtri(np.clip(below + np.where(flip, 1 - uniform, uniform) * mass, TINY, 1 - 1e-16))
    return mass, np.where(flip, -quantile, quantile)


def log_intersection(rows: Array, limits: Array) -> Array:
    """ln P(rows @ u <= limits) for unit rows, for each column of `limits`, by Genz's sequential conditioning."""
    rest, loads = rows.copy(), np.zeros((len(rows), 0))
    left = np.arange(len(rows))
    drawn = np.zeros((0, limits.shape[1], _POINTS))
    typical = np.zeros(0)
    total = np.zeros((limits.shape[1], _POINTS))
    while len(left):
        # The least likely half-space goes first, and takes with it those that it leaves no freedom.
        norms = np.linalg.norm(rest[left], axis=1)
        first = np.argmin((limits[left, 0] - loads[left] @ typical) / norms)
        axis = rest[left[first]] / norms[first]
        load = rest @ axis
        rest -= np.outer(load, axis)
        done = np.linalg.norm(rest[left], axis=1) < _DEPENDENT
        now, left = left[done], left[~done]
        ends = (limits[now, :, None] - np.tensordot(loads[now], drawn, 1)) / load[now, None, None]
        low = ends[load[now] < 0].max(axis=0, initial=-np.inf)
        high = ends[load[now] > 0].min(axis=0, initial=np.inf)
        mass, values = _truncated(low, high, _uniform(len(drawn)))
        total += np.log(np.maximum(mass, TINY))
        loads, drawn = np.column_stack([loads, load]), np.concatenate([drawn, values[None]])
        typical = np.append(typical, values[0].mean())
    return logsumexp(total, axis=1) - np.log(_POINTS)


def union(directions: Array, beta: Array, earlier: Array) -> tuple[float, float, float]:
    """For half-spaces `direction @ u >= beta`: the probabilities of any, of none, and of any less any at `earlier`.

    Each half-space counts for its own probability over the number that fail with it (Owen, Maximov and
    Chertkov 2019), which keeps the relative precision that 1 - cdf loses.
    """
    own, before = ndtr(-beta), ndtr(-earlier)
    if len(beta) == 1:
        return own[0], ndtr(beta[0]), float(_truncated(beta, earlier, 0.5)[0][0])
    if own.sum() > 1:
        none, none_before = np.exp(log_intersection(directions, np.column_stack([beta, earlier])))
        if none < 0.5:
            return 1 - none, none, none_before - none
    count = int(np.clip(2 ** np.floor(np.log2(2e7 / len(beta) ** 2)), 64, _POINTS))
    correlation = directions @ directions.T
    values, vectors = np.linalg.eigh(correlation)
    vectors *= np.where(vectors.sum(axis=0) < 0, -1.0, 1.0)
    normals = ndtri([_uniform(axis + 1)[:count] for axis in range(len(beta))])
    scores = (vectors * np.sqrt(np.maximum(values, 0.0)))[:, ::-1] @ normals
    uniform = _uniform(0)[:count]
    total = recent = 0.0
    for j in np.flatnonzero(own):
        others = scores - np.outer(correlation[j], scores[j])
        beyond = others + np.outer(correlation[j], -ndtri_exp(log_ndtr(-beta[j]) + np.log(uniform)))
        total += own[j] * np.mean(1 / np.maximum((beyond >= beta[:, None]).sum(axis=0), 1))
        between = others + np.outer(correlation[j], _truncated(beta[j], earlier[j], uniform)[1])
        alone = (between < earlier[:, None]).all(axis=0) / np.maximum((between >= beta[:, None]).sum(axis=0), 1)
        recent += (own[j] - before[j]) * alone.mean()
    return total, 1 - total, recent


def propagate(rows: Array, limits: Array) -> tuple[Array, Array]:
    """The normal law nearest to that of u given `rows @ u <= limits`, by expectation propagation.

    Returns its mean, and the precision that each half-space adds along its row.
    """
    kernel = rows @ rows.T
    precision, shift = np.zeros(len(rows)), np.zeros(len(rows))
    for _ in range(40):
        solved = np.linalg.solve(np.eye(len(rows)) + precision[:, None] * kernel, np.c_[np.eye(len(rows)), shift])
        variance, mean = np.maximum(np.einsum("ij,ji->i", kernel, solved[:, :-1]), 1e-10), kernel @ solved[:, -1]
        # Each half-space in turn is taken out, and put back exactly.
        free = 1 / np.maximum(1 / variance - precision, 1e-3)
        centre = free * (mean / variance - shift)
        z = np.maximum((limits - centre) / np.sqrt(free), -30.0)
        hazard = np.exp(log_normal_density(z) - log_ndtr(z))
        cut = free * np.clip(1 - hazard * (z + hazard), 1e-4, 1.0)
        step = np.minimum(1 / cut - 1 / free, 1e6) - precision
        pull = (centre - np.sqrt(free) * hazard) * (precision + step + 1 / free) - centre / free - shift
        precision, shift = precision + 0.5 * step, shift + 0.5 * pull
        if np.all(np.abs(pull) + np.abs(step) < 0.02 / np.sqrt(variance)):
            break
    return rows.T @ np.linalg.solve(np.eye(len(rows)) + precision[:, None] * kernel, shift), precision
