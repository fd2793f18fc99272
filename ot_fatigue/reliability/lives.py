"""Lives from a method that gives every curve's index at any one time."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from ot_fatigue.core.numbers import Array
from ot_fatigue.reliability.estimate import annual_index, within_reach
from ot_fatigue.reliability.model import FatigueModel
from ot_fatigue.reliability.settings import Settings

IndexAtTimes: TypeAlias = Callable[[list[float]], Sequence[Array]]
"""Gives every curve's index at each of some times."""

TOLERANCE = 0.002
"""In beta: how far a parabola and a straight line through the nearest times may differ at a life."""
SCAN = 24
"""An annual index can rise again, so it is first looked at in this many even steps, and where it may turn."""
NEAR = 0.3
"""A dip that comes this near to the target is looked into, in case it crosses between two times."""


def find_lives(indices: IndexAtTimes, model: FatigueModel, settings: Settings) -> Array:
    """When each curve first falls to the target. The curves share the times that are added to find their lives."""
    wanted = {*settings.ages.tolist(), settings.end}
    if settings.annual:
        wanted |= {*np.linspace(0, settings.end, SCAN + 1)[1:].tolist()}
        wanted |= {time for time in _turning_times(model) if 0 < time < settings.end}
    floors = np.maximum(model.ruled_out_until, 0.0)
    lives = np.full(len(floors), np.nan)
    pending = set(range(len(floors)))
    known: dict[float, Array] = {}
    for _ in range(100):
        new = sorted(wanted - known.keys(), reverse=True)
        known.update(zip(new, indices(new), strict=True))
        times = np.array(sorted(known))
        betas = np.array([known[time] for time in times]).T
        guesses: dict[int, list[float]] = {}
        for row in sorted(pending):
            later = times > floors[row]
            life, settled = _crossing(times[later], betas[row, later], floors[row], settings)
            if settled:
                lives[row] = life
                pending.remove(row)
            else:
                guesses.setdefault(int(np.searchsorted(times, life)), []).append(life)
        if not pending:
            break
        wanted = {sorted(group)[len(group) // 2] for group in guesses.values()}
    return lives


def criterion_from(cumulative: IndexAtTimes, times: list[float], settings: Settings) -> list[Array]:
    """The index that ends a life, from the cumulative one."""
    if not settings.annual:
        return list(cumulative(times))
    beta, before = np.split(np.array(cumulative([*times, *(time - 1 for time in times)])), 2)
    return list(annual_index(beta, before))


def lives_from(cumulative: IndexAtTimes, model: FatigueModel, settings: Settings) -> Array:
    """`find_lives` for a method that gives the cumulative index alone."""
    return find_lives(lambda times: [*map(within_reach, criterion_from(cumulative, times, settings))], model, settings)


def system_end(lives: Array, settings: Settings) -> float:
    """The system's life, or else the horizon: the time at which members' shares are taken."""
    return float(lives[-1]) if np.isfinite(lives[-1]) else settings.end


def _turning_times(model: FatigueModel) -> set[float]:
    """An annual index is lowest where the hazard is about to drop, or in the year after."""
    drops = {crack.end for crack in model.cracks} | {time for detail in model.details for time, _ in detail.changes}
    drops |= {time for member in model.members for era in member.eras for time in (era.start, era.until)}
    return drops | {time + 1 for time in drops if time} | {event.time for event in model.events}


def _dip(times: Array, gap: Array) -> float | None:
    """A time to look at beside the first low point that might hide a crossing, among times all above the target."""
    for k in np.flatnonzero((gap[1:-1] < NEAR) & (gap[1:-1] <= gap[:-2]) & (gap[1:-1] <= gap[2:])) + 1:
        wider = k - 1 if times[k] - times[k - 1] > times[k + 1] - times[k] else k + 1
        if abs(times[wider] - times[k]) > 0.25 and max(gap[k - 1], gap[k + 1]) > 2 * gap[k]:
            return float(times[wider] + times[k]) / 2
    return None


def _crossing(times: Array, beta: Array, floor: float, settings: Settings) -> tuple[float, bool]:
    """The life and True, or the next time to look at and False. Curves are nearly straight in ln(time - floor)."""
    gap = beta - settings.target_beta
    if not settings.annual:
        # A cumulative index only falls, so a failed search does not matter before a time that is safe enough.
        keep = ~np.isnan(gap) | ~np.logical_or.accumulate((gap > 0)[::-1])[::-1]
        times, gap = times[keep], gap[keep]
    above = int(np.logical_and.accumulate(gap > 0).sum())
    if settings.annual and (time := _dip(times[:above], gap[:above])) is not None:
        return time, False
    if above == len(gap):
        return math.inf, True
    k = above
    if np.isnan(gap[k]):
        if not (gap[k:] <= 0).any() or settings.annual or np.isnan(gap).sum() > 3:
            return math.nan, True
        return _crossing(np.delete(times, k), np.delete(gap, k) + settings.target_beta, floor, settings)
    x = np.log(times - floor)
    if times[k] - (times[k - 1] if k else floor) < 1e-4 * max(times[k], 1.0):
        return float(times[k - 1] if k else floor), True
    if k == 0:
        return floor + math.exp(x[0] - float(np.clip(-gap[0] / 1.2, 0.3, 2.0))), False
    width, drop = x[k] - x[k - 1], gap[k - 1] - gap[k]
    if not math.isfinite(drop):
        return floor + math.exp(x[k] - width / 2), False
    straight = x[k - 1] + width * gap[k - 1] / drop
    bends = [
        ((gap[j] - gap[k]) / (x[j] - x[k]) + drop / width) / (x[j] - x[k - 1])
        for j in (k - 2, k + 1)
        if 0 <= j < len(x) and math.isfinite(gap[j])
    ]
    offsets = np.array(bends) * (straight - x[k - 1]) * (straight - x[k])
    best = straight + (float(np.clip(offsets.mean() / drop, -0.2, 0.2)) * width if bends else 0.0)
    if min(gap[k - 1], -gap[k]) < TOLERANCE / 2:
        return floor + math.exp(straight), True
    if bends and np.abs(offsets).max() < TOLERANCE and drop < 0.3:
        return floor + math.exp(best), True
    return floor + math.exp(np.clip(best, x[k - 1] + 0.03 * width, x[k] - 0.03 * width)), False
