"""A result's curves as OpenTURNS graphs."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import openturns as ot
from scipy.special import ndtr

from ot_fatigue.core.text import plain
from ot_fatigue.reliability.curve import Curve, Numbers, Status

if TYPE_CHECKING:
    from ot_fatigue.reliability.result import FatigueResult

SYSTEM = "system"
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c564b", "#7f7f7f")
_LINES = ("solid", "dashed", "dotdash")
_WORDS = {"too_safe": "too safe to resolve", "certain": "certain failure", "failed": "method failed"}


def draw(
    result: "FatigueResult", curves: Mapping[tuple[str | None, str], Curve], *, probability: bool, annual: bool
) -> ot.Graph:
    """One line for each (member, scenario). A time with no number breaks the line, and is marked at the edge."""
    criterion = "annual" if annual else "cumulative"
    quantity = "failure probability" if probability else "reliability index"
    labels, common = _labels(list(curves))
    title = ": ".join(part for part in (result.title, common) if part)
    graph = ot.Graph(_text(title), "Age (years)", f"{criterion} {quantity}".capitalize(), True)
    series = [_series(curve, probability, annual) for curve in curves.values()]
    target = float(ndtr(-result.target_beta)) if probability else result.target_beta
    known = [target, *(value for values, _ in series for value in values if value is not None)]

    for number, ((member, _), label, (values, _)) in enumerate(zip(curves, labels, series, strict=True)):
        bold = member is None and len({member for member, _ in curves}) > 1 and len({s for _, s in curves}) == 1
        colour = "black" if bold else _COLOURS[number % len(_COLOURS)]
        style = "solid" if bold else _LINES[number // len(_COLOURS) % len(_LINES)]
        for drawable in _line(result.times, values, _text(label), colour, style, 3.0 if bold else 1.5):
            graph.add(drawable)
    statuses = [(label, row) for label, (_, row) in zip(labels, series, strict=True)]
    for drawable in _marks(result.times, statuses, min(known), max(known), probability):
        graph.add(drawable)
    # A target for the cumulative index says nothing of the annual one.
    if criterion == result.criterion:
        line = ot.Curve(
            [[result.times[0], target], [result.times[-1], target]], f"target, index {result.target_beta:g}"
        )
        line.setColor("red")
        line.setLineStyle("dotted")
        graph.add(line)
    if probability:
        graph.setLogScale(ot.GraphImplementation.LOGY)
        box = graph.getBoundingBox()
        (left, bottom), (right, top) = box.getLowerBound(), box.getUpperBound()
        room = (top / bottom) ** 0.03
        graph.setBoundingBox(ot.Interval([left, bottom / room], [right, top * room]))
    graph.setLegendPosition("upper left")
    graph.setLegendCorner([1.0, 1.0])
    return graph


def _text(text: str) -> str:
    """Matplotlib reads text between dollars as a formula, and leaves a label that starts with _ out of the legend."""
    escaped = plain(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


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
    indices, statuses = (curve.annual_beta, curve.annual_status) if annual else (curve.beta, curve.status)
    values = [None if status != "ok" else index for index, status in zip(indices, statuses, strict=True)]
    return tuple(float(ndtr(-value)) if probability and value is not None else value for value in values), statuses


def _line(
    times: Sequence[float], values: Numbers, label: str, colour: str, style: str, width: float
) -> Iterator[ot.Drawable]:
    runs = [list(run) for gap, run in groupby(zip(times, values, strict=True), lambda p: p[1] is None) if not gap]
    for run in sorted(runs, key=len, reverse=True):
        if len(run) > 1:
            drawable = ot.Curve(run, label)
            drawable.setLineStyle(style)
            drawable.setLineWidth(width)
        else:
            drawable = ot.Cloud(run, label)
            drawable.setPointStyle("fcircle")
        drawable.setColor(colour)
        label = ""
        yield drawable


def _marks(
    times: Sequence[float], statuses: Sequence[tuple[str, Sequence[Status]]], low: float, high: float, probability: bool
) -> Iterator[ot.Drawable]:
    """Each status has a row of its own, outside the range of the numbers."""
    step = max((high / low) ** 0.06, 1.3) if probability else max(0.06 * (high - low), 0.1)
    places = {
        "too_safe": (low / step, "triangledown") if probability else (high + step, "triangleup"),
        "certain": (1.0, "triangleup") if probability else (low - step, "triangledown"),
        "failed": (high * step**2 if probability else low - 2 * step, "times"),
    }
    for status, (level, shape) in places.items():
        if marked := sorted({t for _, row in statuses for t, s in zip(times, row, strict=True) if s == status}):
            whose = [label for label, row in statuses if status in row]
            named = ", ".join(whose) if len(whose) <= 3 else f"{len(whose)} curves"
            cloud = ot.Cloud([[time, level] for time in marked], _text(f"{_WORDS[status]}: {named}"))
            cloud.setPointStyle(shape)
            cloud.setColor("red" if status == "failed" else "black")
            yield cloud
