"""A result's curves as OpenTURNS graphs."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
import openturns as ot
from scipy.special import ndtr

from ot_fatigue.core.drawing import BLUE, GREEN, GREY, RED, SLATE, band, dots, graph, line, nth_style
from ot_fatigue.core.numbers import Array
from ot_fatigue.reliability.curve import Curve, Numbers, Status

if TYPE_CHECKING:
    from ot_fatigue.reliability.result import FatigueResult

SYSTEM = "system"
MOST_RULED = 20
"""Times of events that get a line up the graph."""
_WORDS = {"too_safe": "too safe to resolve", "certain": "certain failure", "failed": "method failed"}
_EVENT_MARKS = {
    "no_detection": ("nothing found", GREEN, "fsquare"),
    "detected": ("crack found", RED, "ftriangleup"),
    "measured": ("crack measured", "black", "fdiamond"),
    "repair": ("repair", BLUE, "plus"),
}


def draw(
    result: "FatigueResult", curves: Mapping[tuple[str | None, str], Curve], *, probability: bool, annual: bool
) -> ot.Graph:
    """One line for each (member, scenario). A time with no number breaks the line, and is marked at the edge."""
    criterion = "annual" if annual else "cumulative"
    quantity = "failure probability" if probability else "reliability index"
    labels, common = _labels(list(curves))
    series = [_series(curve, probability, annual) for curve in curves.values()]
    target = float(ndtr(-result.target_beta)) if probability else result.target_beta
    known = [target, *(value for values, _ in series for value in values if value is not None)]

    drawables: list[ot.Drawable] = []
    for number, ((member, _), label, (values, _)) in enumerate(zip(curves, labels, series, strict=True)):
        bold = member is None and len({member for member, _ in curves}) > 1 and len({s for _, s in curves}) == 1
        drawables += _line(
            result.times, values, label, *(("black", "solid", 3.0) if bold else (*nth_style(number), 1.5))
        )
    statuses = [(label, row) for label, (_, row) in zip(labels, series, strict=True)]
    drawables += _marks(result.times, statuses, min(known), max(known), probability)
    # A target for the cumulative index says nothing of the annual one.
    if criterion == result.criterion:
        drawables.append(_target(result, [result.times[0], result.times[-1]], target))
    title = ": ".join(part for part in (result.title, common) if part)
    drawn = graph(title, "Age (years)", f"{criterion} {quantity}".capitalize(), drawables)
    if probability:
        drawn.setLogScale(ot.GraphImplementation.LOGY)
        box = drawn.getBoundingBox()
        (left, bottom), (right, top) = box.getLowerBound(), box.getUpperBound()
        room = (top / bottom) ** 0.03
        drawn.setBoundingBox(ot.Interval([left, bottom / room], [right, top * room]))
    drawn.setLegendCorner([1.0, 1.0])
    return drawn


def draw_update(
    result: "FatigueResult", title: str, prior: Curve | None, updated: Curve, events: Sequence[tuple[float, str]]
) -> ot.Graph:
    """One index before and after updating, with its error, its life, and the events as (time, kind) along the foot."""
    annual, target = result.criterion == "annual", result.target_beta
    shown = {"index": updated} if prior is None else {"before updating": prior, "after updating": updated}
    series = {label: _series(curve, False, annual) for label, curve in shown.items()}
    known = [target, *(value for values, _ in series.values() for value in values if value is not None)]
    low, high = min(known), max(known)
    drawables = [*_events(events, low, high), *_error_band(result, updated)]
    for label, (values, _) in series.items():
        look = (BLUE, "solid", 1.6) if shown[label] is updated else (SLATE, "dashed", 1.2)
        ages, indices = _through_life(result, values, shown[label].life)
        drawables += _line(ages, indices, label, *look)
    statuses = [(label.split()[0] if prior else "", row) for label, (_, row) in series.items()]
    drawables += _marks(result.times, statuses, low, high, False)
    span = [*result.times, *(time for time, _ in events)]
    if updated.life is not None:
        drawables.append(dots([updated.life], [target], "life", RED))
        span.append(updated.life)
    drawables.append(_target(result, [min(span), max(span)], target))
    return graph(title, "Age (years)", f"{result.criterion} index".capitalize(), drawables, "upper right")


def _events(events: Sequence[tuple[float, str]], low: float, high: float) -> Iterator[ot.Drawable]:
    """A row for each kind, below the indices and the marks of their statuses."""
    kinds, step = list(dict.fromkeys(kind for _, kind in events)), _step(low, high)
    if len(every := {time for time, _ in events}) <= MOST_RULED:
        yield from (
            line([time] * 2, [low - (1.4 + 1.6 * len(kinds)) * step, high], "", GREY, width=0.7)
            for time in sorted(every)
        )
    for row, kind in enumerate(kinds):
        times = sorted({time for time, own in events if own == kind})
        mark = _EVENT_MARKS.get(kind, (kind.replace("_", " "), SLATE, "star" if kind == "survived" else "square"))
        yield dots(times, [low - (3 + 1.6 * row) * step] * len(times), *mark)


def _target(result: "FatigueResult", ages: Sequence[float], level: float) -> ot.Curve:
    return line(ages, [level] * 2, f"target, index {result.target_beta:g}", RED, "dotted")


def _through_life(result: "FatigueResult", values: Numbers, life: float | None) -> tuple[Sequence[float], Numbers]:
    """With the life as one more point, where it lies between two indices. A straight line would miss it."""
    k = int(np.searchsorted(result.times, life or 0.0))
    if life is None or not 0 < k < len(values) or None in values[k - 1 : k + 1]:
        return result.times, values
    return (*result.times[:k], life, *result.times[k:]), (*values[:k], result.target_beta, *values[k:])


def _error_band(result: "FatigueResult", curve: Curve) -> Iterator[ot.Drawable]:
    annual = result.criterion == "annual"
    errors = (curve.annual_standard_error if annual else curve.standard_error) or ()
    if known := [(time, error) for time, error in zip(result.times, errors, strict=False) if error is not None]:
        for number, run in enumerate(_runs(*_through_life(result, _series(curve, False, annual)[0], curve.life))):
            error = 2 * np.interp(run[:, 0], *np.transpose(known))
            yield band(run[:, 0], run[:, 1] - error, run[:, 1] + error, "" if number else "± 2 standard errors")


def _runs(times: Sequence[float], values: Numbers) -> list[Array]:
    """The stretches that have numbers, as rows of time and value, the longest first."""
    runs = groupby(zip(times, values, strict=True), lambda point: point[1] is None)
    return sorted((np.array(list(run)) for gap, run in runs if not gap), key=len, reverse=True)


def _step(low: float, high: float) -> float:
    return max(0.06 * (high - low), 0.1)


def _labels(keys: Sequence[tuple[str | None, str]]) -> tuple[list[str], str]:
    """What tells the curves apart, and what they have in common."""
    members = [SYSTEM if member is None else member for member, _ in keys]
    scenarios = [scenario for _, scenario in keys]
    if len(set(scenarios)) == 1:
        return members, f"scenario {scenarios[0]}"
    if len({member for member, _ in keys}) == 1:
        return scenarios, SYSTEM if keys[0][0] is None else f"member {members[0]}"
    return [f"{member}, {scenario}" for member, scenario in zip(members, scenarios, strict=True)], ""


def _series(curve: Curve, probability: bool, annual: bool) -> tuple[Numbers, Sequence[Status]]:
    indices, statuses = curve.indices(annual)
    values = [None if status != "ok" else index for index, status in zip(indices, statuses, strict=True)]
    return tuple(float(ndtr(-value)) if probability and value is not None else value for value in values), statuses


def _line(
    times: Sequence[float], values: Numbers, label: str, colour: str, style: str, width: float
) -> Iterator[ot.Drawable]:
    for run in _runs(times, values):
        x, y = run.T
        yield line(x, y, label, colour, style, width) if len(run) > 1 else dots(x, y, label, colour)
        label = ""


def _marks(
    times: Sequence[float], statuses: Sequence[tuple[str, Sequence[Status]]], low: float, high: float, probability: bool
) -> Iterator[ot.Drawable]:
    """Each status has a row of its own, outside the range of the numbers."""
    step = max((high / low) ** 0.06, 1.3) if probability else _step(low, high)
    places = {
        "too_safe": (low / step, "triangledown") if probability else (high + step, "triangleup"),
        "certain": (1.0, "triangleup") if probability else (low - step, "triangledown"),
        "failed": (high * step**2 if probability else low - 2 * step, "times"),
    }
    for status, (level, shape) in places.items():
        if marked := sorted({t for _, row in statuses for t, s in zip(times, row, strict=True) if s == status}):
            whose = [label for label, row in statuses if label and status in row]
            named = ", ".join(whose) if len(whose) <= 3 else f"{len(whose)} curves"
            colour = RED if status == "failed" else "black"
            yield dots(marked, [level] * len(marked), _WORDS[status] + f": {named}" * bool(named), colour, shape)
