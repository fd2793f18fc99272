"""Miner's sum on a curve of one or two slopes, for a whole sample."""

import math
from collections.abc import Mapping

import numpy as np

from ot_fatigue.core.numbers import Array
from ot_fatigue.damage.compiled import Record, compiled, kernel, layout_of, records
from ot_fatigue.damage.cycles import (
    FIELDS,
    POWER,
    RANGE,
    SECOND_POWER,
    WEIGHT,
    count_cycles,
    forget_powers,
    raise_range,
    stage_at,
    workspace,
)
from ot_fatigue.damage.stages import Stages

_LAYOUT = layout_of(*FIELDS, "knee", "capacity")


def sum_damage(stages: Stages, columns: Mapping[str, Array | float]) -> tuple[Array, Array]:
    """From the clock `start`, until `stop` or until it is `capacity`: the sum of n S^m, and the clock if it got there.

    Below the knee a range counts as knee^(m - second_m) S^second_m (Adasooriya, Eq. 4).
    """
    points, shape = records(_LAYOUT, columns)
    out = np.empty((2, len(points)))
    compiled(_sum_all)(stages, points, workspace(stages), out)
    return out[0].reshape(shape), out[1].reshape(shape)


@kernel
def _sum_all(stages: Stages, points: Record, work: Array, out: Array) -> None:
    for k in range(len(points)):
        forget_powers(points, k, work)
        out[0, k], out[1, k] = _sum(stages, points[k], work)


@kernel
def _sum(stages: Stages, point: Record, work: Array) -> tuple[float, float]:
    total, clock = 0.0, point["start"]
    for stage in range(stage_at(stages, clock), len(stages.ends)):
        if clock >= point["stop"]:
            break
        scale, above, below = count_cycles(stages, stage, point, work), 0.0, 0.0
        for i in range(work.shape[1]):
            if work[WEIGHT, i] > 0:
                raise_range(work, i, work[RANGE, i], point)
                if scale * work[RANGE, i] >= point["knee"]:
                    above += work[WEIGHT, i] * work[POWER, i]
                else:
                    below += work[WEIGHT, i] * work[SECOND_POWER, i]
        if below > 0:
            above += below * (scale / point["knee"]) ** (point["second_m"] - point["m"])
        rate, end = above * scale ** point["m"], min(stages.ends[stage], point["stop"])
        if rate > 0:
            reached = clock + (point["capacity"] - total) / rate
            if reached < math.inf and reached <= end:
                return point["capacity"], reached
            total += rate * (end - clock)
        clock = end
    return total, math.inf
