"""A crack grown step by step, for a whole sample.

Steps are even in the logarithm of the size, by the classical Runge-Kutta rule. A step is cut short where a range
crosses the threshold, where a stage ends and where the crack fails, so a life is continuous in every variable.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.core.numbers import Array
from ot_fatigue.damage.compiled import Record, compiled, kernel, layout_of, records
from ot_fatigue.damage.cycles import FIELDS, RANGE, WEIGHT, count_cycles, forget_powers, stage_at, workspace
from ot_fatigue.damage.fracture import diagram_point, usage
from ot_fatigue.damage.laws import growth_rate, raise_ranges
from ot_fatigue.damage.stages import Stages
from ot_fatigue.damage.surface import LONGEST, surface_factors

STEP, SHORTEST_STEP, MOST_STEPS = 0.2, 1e-5, 200_000
_STILL = 1e-280
_LAYOUT = layout_of(
    *FIELDS,
    *("C", "second_C", "threshold", "fringe", "gamma", "forman"),
    *("initial_size", "aspect_ratio", "critical_size"),
    *("toughness", "yield_stress", "residual_stress", "collapse"),
    "asked",
)
"""Zero stands for no second stage, threshold, Forman toughness, toughness or yield stress.

With `asked`, a clock, the march is for a margin: a crack that no range would grow by then is grown by the largest.
"""

Triple = tuple[float, float, float]
"""ln a, ln c and the clock, or their slopes."""


class Shape(NamedTuple):
    """A geometry and a user's law, as numbers."""

    table: Array
    """On even steps of ln a: Y sqrt(pi a), the same for a uniform stress, and the reference stress. Or empty."""
    lowest: float
    step: float
    plate: tuple[float, float, float, float, float, float]
    """Of a surface crack, where there is no table."""
    both: bool
    """Whether the length grows by its own stress intensity."""
    law: Array


class Load(NamedTuple):
    """One stage, as one point of the sample feels it."""

    scale: float
    largest: float
    """Of the ranges that count, before `scale`."""
    highest: float
    """Of range / (1 - R), before `scale`."""
    peak: float
    """In MPa, with the dead load."""


class Grown(NamedTuple):
    """Where each crack stopped."""

    clock: Array
    """At failure; infinite for a crack that had not failed by `stop`."""
    depth: Array
    half_length: Array
    arrest: Array
    """The most, in logarithms, by which the threshold was above the largest range's dK."""
    excess: Array
    """How far past critical, in logarithms, a crack was that failed the moment a stage began."""
    initial_excess: Array
    """The same for the initial crack under the worst stage up to `asked`; below zero if it stands."""
    load_ratio: Array
    fracture_ratio: Array


def march(stages: Stages, shape: Shape, columns: Mapping[str, Array | float]) -> Grown:
    """Grow each crack from the clock `start` until it fails, or until `stop`."""
    points, dimensions = records(_LAYOUT, columns)
    out = np.zeros((len(points), len(Grown._fields)))
    compiled(_march_all)(stages, shape, points, workspace(stages), out)
    if np.isnan(out).any():
        raise AnalysisError("a crack's growth could not be followed. Check that its law and geometry are smooth.")
    return Grown(*(column.reshape(dimensions) for column in out.T))


@kernel
def _march_all(stages: Stages, shape: Shape, points: Record, work: Array, out: Array) -> None:
    for k in range(len(points)):
        forget_powers(points, k, work)
        point = points[k]
        u = math.log(point["initial_size"])
        state = (u, u - math.log(point["aspect_ratio"]), point["start"])
        load = Load(0.0, 0.0, 0.0, max(point["dead_load"], 0.0))
        top, initial_excess = 0.0, _excess(shape, point, load, state)
        first, count = stage_at(stages, point["start"]), len(stages.ends)
        if point["asked"] > 0:
            for stage in range(first, count):
                each = _load(stages, stage, point, work)
                top = max(top, each.scale * each.largest)
                initial_excess = max(initial_excess, _excess(shape, point, each, state))
        failed, arrest, excess = first == count and initial_excess >= 0, -30.0, 0.0
        for stage in range(first, count):
            if failed or state[2] >= point["stop"]:
                break
            load = _load(stages, stage, point, work)
            sudden = _excess(shape, point, load, state)
            if sudden >= 0:
                failed, excess = True, sudden
                break
            end = min(stages.ends[stage], point["stop"])
            forced = point["asked"] > 0 and (stage == count - 1 or load.scale * load.largest >= top * (1 - 1e-9))
            state, failed, weakest = _grow(shape, point, work, load, state, end, forced, top)
            if point["threshold"] > 0 and top > 0:
                arrest = max(arrest, math.log(point["threshold"] / (top * weakest)))
        out[k, 0] = state[2] if failed else math.inf
        out[k, 1], out[k, 2] = math.exp(state[0]), math.exp(state[1])
        out[k, 3], out[k, 4], out[k, 5] = arrest, excess, initial_excess
        if point["toughness"] > 0:
            out[k, 6], out[k, 7] = _assess(shape, point, load, state)


@kernel
def _load(stages: Stages, stage: int, point: Record, work: Array) -> Load:
    scale = count_cycles(stages, stage, point, work)
    largest, highest = raise_ranges(point, work)
    peak = point["dead_load"] * stages.wastage[stage] + scale * stages.peaks[stage]
    return Load(scale, largest, highest, max(peak, 0.0))


@kernel
def _grow(
    shape: Shape, point: Record, work: Array, load: Load, state: Triple, end: float, forced: bool, top: float
) -> tuple[Triple, bool, float]:
    """Through one stage: the state at its end, whether that is a failure, and the least K of a unit stress."""
    onset = point["threshold"] / load.scale
    deep, side = _intensities(shape, state)
    levels, weakest = (onset / deep * (1 + 1e-12), onset / side * (1 + 1e-12)), max(deep, side)
    first, known = (0.0, 0.0, 0.0), False
    for _ in range(MOST_STEPS):
        if not known:
            first, deep, side = _slopes(shape, point, work, load, state, levels)
        known = False
        weakest = min(weakest, max(deep, side))
        if first[2] * _STILL > 0.5:
            if not forced or load.largest == 0 or min(levels) <= load.largest:
                return (state[0], state[1], end), False, weakest
            if load.scale * load.largest < top * (1 - 1e-9):
                state = (state[0], state[1], max(state[2], point["asked"]))
            levels = (load.largest, levels[1]) if deep >= side else (levels[0], load.largest)
            continue
        step, middle, last, next_deep, next_side = _step(shape, point, work, load, state, levels, first)
        share, deep_level = _crossing(work, levels[0], onset, deep, next_deep, forced)
        side_share, side_level = (
            _crossing(work, levels[1], onset, side, next_side, forced) if shape.both else (1.0, 0.0)
        )
        if side_share < share:
            share, levels = side_share, (levels[0], side_level)
        else:
            levels = (deep_level, levels[1])
        after = _along(state, step, first, middle, last, share)
        ended = after[2] >= end
        if ended:
            low = 0.0
            for _ in range(45):
                trial = (low + share) / 2
                low, share = (
                    (low, trial) if _along(state, step, first, middle, last, trial)[2] >= end else (trial, share)
                )
            after = _along(state, step, first, middle, last, low)
            after = (after[0], after[1], end)
        if _excess(shape, point, load, after) >= 0:
            low, below, above = 0.0, _excess(shape, point, load, state), _excess(shape, point, load, after)
            for turn in range(40):
                if above < 1e-11:
                    break
                # False position, with a halving now and then for where one criterion gives way to another.
                trial = (low + share) / 2 if turn % 4 == 3 else low + (share - low) * below / (below - above)
                excess = _excess(shape, point, load, _along(state, step, first, middle, last, trial))
                if excess >= 0:
                    share, above = trial, excess
                else:
                    low, below = trial, excess
                    if below > -1e-11:
                        share, above = trial, 0.0
            after = _along(state, step, first, middle, last, share)
            return (after[0], after[1], min(max(after[2], state[2]), end)), True, weakest
        state, known = after, share == 1 and not shape.both
        first, deep, side = last, next_deep, next_side
        if ended:
            return state, False, weakest
    return (math.nan, math.nan, end), True, weakest


@kernel
def _step(
    shape: Shape, point: Record, work: Array, load: Load, state: Triple, levels: tuple[float, float], first: Triple
) -> tuple[float, Triple, Triple, float, float]:
    """A step over which the rate is smooth: its length, the slopes at its middle and end, and the intensities there."""
    # Halving a step moves a life by a little, which a margin's gradient must not see: its steps are short instead.
    longest, bent = (STEP / (4 if shape.both else 10), math.inf) if point["asked"] > 0 else (STEP, 0.02)
    step = 1.5 * longest if shape.both else min(longest, math.log(point["critical_size"]) - state[0] + 1e-9)
    while True:
        second = _slopes(shape, point, work, load, _moved(state, step / 2, first), levels)[0]
        third = _slopes(shape, point, work, load, _moved(state, step / 2, second), levels)[0] if shape.both else second
        last, deep, side = _slopes(shape, point, work, load, _moved(state, step, third), levels)
        middle = ((second[0] + third[0]) / 2, (second[1] + third[1]) / 2, (second[2] + third[2]) / 2)
        bend = first[2] / middle[2] * (last[2] / middle[2])
        smooth = abs(bend - 1) < bent and 0.5 < last[2] / first[2] < 2 and abs(last[0] - first[0]) < 0.1
        if smooth or step < SHORTEST_STEP:
            return step, middle, last, deep, side
        step /= 2


@kernel
def _moved(state: Triple, step: float, slopes: Triple) -> Triple:
    return state[0] + step * slopes[0], state[1] + step * slopes[1], state[2] + step * slopes[2]


@kernel
def _along(state: Triple, step: float, first: Triple, middle: Triple, last: Triple, share: float) -> Triple:
    """The state part of the way through a step, on the parabola through its three slopes."""
    square, cube = share**2, share**3 * (2 / 3)
    state = _moved(state, step * (share - 1.5 * square + cube), first)
    return _moved(_moved(state, step * 2 * (square - cube), middle), step * (cube - square / 2), last)


@kernel
def _slopes(
    shape: Shape, point: Record, work: Array, load: Load, state: Triple, levels: tuple[float, float]
) -> tuple[Triple, float, float]:
    """Against ln a or, where both grow, ln a + ln c, since either may stand still while the other goes on."""
    deep, side = _intensities(shape, state)
    down = growth_rate(point, work, shape.law, load.scale * deep, levels[0]) * math.exp(-state[0])
    if not shape.both:
        return (1.0, 1.0, 1 / max(down, _STILL)), deep, side
    along = growth_rate(point, work, shape.law, load.scale * side, levels[1]) * math.exp(-state[1])
    total = max(down + along, _STILL)
    return (down / total, 1 - down / total, 1 / total), deep, side


@kernel
def _crossing(work: Array, level: float, onset: float, now: float, then: float, forced: bool) -> tuple[float, float]:
    """How far through a step a range first crosses the threshold, and the level from there on; else 1 and `level`."""
    if onset == 0:
        return 1.0, level
    smallest_on, largest_off, largest = math.inf, 0.0, 0.0
    for i in range(work.shape[1]):
        if work[WEIGHT, i] > 0:
            largest = max(largest, work[RANGE, i])
            if work[RANGE, i] >= level:
                smallest_on = min(smallest_on, work[RANGE, i])
            else:
                largest_off = max(largest_off, work[RANGE, i])
    if then > now and then * largest_off > onset:
        return min(max(math.log(onset / (now * largest_off)) / math.log(then / now), 0.0), 1 - 1e-12), largest_off
    if (
        then < now
        and then * smallest_on < onset
        and not (forced and smallest_on == largest and now * largest < onset / 1.1)
    ):
        # A tip can slide along the threshold, on and off for ever. A least step gets it past.
        share = math.log(onset / (now * smallest_on)) / math.log(then / now)
        return min(max(share, 0.01), 1 - 1e-12), smallest_on * (1 + 1e-12)
    return 1.0, level


@kernel
def _factors(shape: Shape, state: Triple) -> tuple[float, float, float, float, float]:
    """As `surface_factors`, with each Y times sqrt(pi a). Where only the depth grows, the surface has none."""
    table = shape.table
    if table.size:
        x = min(max((state[0] - shape.lowest) / shape.step, 0.0), len(table) - 1.000001)
        knot = int(x)
        x -= knot
        deep = (1 - x) * table[knot, 0] + x * table[knot + 1, 0]
        uniform = (1 - x) * table[knot, 1] + x * table[knot + 1, 1]
        return deep, 1e-30, uniform, 0.0, (1 - x) * table[knot, 2] + x * table[knot + 1, 2]
    depth = math.exp(state[0])
    deep, side, uniform, uniform_side, reference = surface_factors(shape.plate, depth, math.exp(state[1]))
    root = math.sqrt(math.pi * depth)
    side = max(side, 1e-9) * root if shape.both else 1e-30
    return max(deep, 1e-9) * root, side, uniform * root, uniform_side * root, reference


@kernel
def _intensities(shape: Shape, state: Triple) -> tuple[float, float]:
    factors = _factors(shape, state)
    return factors[0], factors[1]


@kernel
def _assess(shape: Shape, point: Record, load: Load, state: Triple) -> tuple[float, float]:
    """Lr, and Kr at the worse tip."""
    deep, side, uniform, uniform_side, reference = _factors(shape, state)
    load_ratio, ratio = diagram_point(point, load.peak, deep, uniform, reference)
    if shape.both:
        ratio = max(ratio, diagram_point(point, load.peak, side, uniform_side, reference)[1])
    return load_ratio, ratio


@kernel
def _excess(shape: Shape, point: Record, load: Load, state: Triple) -> float:
    """At or above zero where the crack has failed, by whichever criterion. It is a logarithm."""
    excess = state[0] - math.log(point["critical_size"])
    if not shape.table.size:
        excess = max(excess, state[1] - math.log(LONGEST * shape.plate[1] / 2))
    if point["forman"] > 0 and load.highest > 0:
        excess = max(excess, math.log(max(_intensities(shape, state)) * load.scale * load.highest / point["forman"]))
    if point["toughness"] > 0:
        load_ratio, ratio = _assess(shape, point, load, state)
        excess = max(excess, math.log(max(usage(point, load_ratio, ratio), 1e-30)))
    return excess
