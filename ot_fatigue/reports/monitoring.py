"""Counted records, modes, updated models and model factors, for the terminal."""

from dataclasses import asdict
from typing import Any

from rich.console import RenderableType

from ot_fatigue.fitting.model_factor import ModelFactor
from ot_fatigue.fitting.modes import MeasuredModes
from ot_fatigue.fitting.updated_model import FittedParameter, UpdatedModel
from ot_fatigue.loading.counting import ChannelCount, RecordCount
from ot_fatigue.reports.tables import line, table

MOST_ROWS = 40


def count_data(counted: RecordCount) -> dict[str, Any]:
    """For JSON."""
    return {
        "channels": [*map(_channel_data, counted.channels)],
        "rate": counted.rate,
        "findings": [*map(asdict, counted.findings)],
        "warnings": counted.warnings,
    }


def _channel_data(count: ChannelCount) -> dict[str, Any]:
    data = {"name": count.name, "ranges": count.ranges.tolist(), "counts": count.counts.tolist(), "unit": count.unit}
    more = {"samples": count.samples, "findings": [*map(asdict, count.findings)], "changes": count.changes}
    if count.passage_count is None:
        return data | more
    listed = [dict(zip(("first", "last", "largest_range"), passage, strict=True)) for passage in count.passages]
    return data | more | {"passage_count": count.passage_count, "passages": listed}


def count_table(counted: RecordCount, clock: str | None, repeating: bool) -> RenderableType:
    """A row for each channel, and under it all that was done to the data."""
    rows = [
        [
            each.name,
            each.unit or "",
            ", ".join(finding.kind for finding in each.findings),
            f"{each.samples:,}",
            f"{each.counts.sum():,.1f}",
            f"{each.ranges.max(initial=0):.6g}",
            f"{each.moment(3):.6g}",
        ]
        for each in counted.channels
    ]
    rate = f"{counted.rate:.6g} samples a second" if counted.rate else "the sampling rate is not known"
    notes = [f"Time: {clock or 'no column'}; {rate}."]
    notes += [f"{each.name}: {'; '.join(each.changes)}." for each in counted.channels if each.changes]
    closed = repeating or any(each.passage_count is not None for each in counted.channels)
    title = f"Rainflow cycles, {'all closed' if closed else 'with the residue as half cycles'}"
    headers = ["Channel", "Unit", "Faults", "Samples", "Cycles", "Largest range", "Sum of n S^3"]
    return table(title, headers, rows, labels=3, notes=notes)


def modes_tables(modes: MeasuredModes, rate: float | None) -> list[RenderableType]:
    """The frequencies, and then the shapes."""
    numbers = [str(number) for number in range(1, len(modes.frequencies) + 1)]
    damping = [""] * len(numbers) if modes.damping is None else [f"{each:.2%}" for each in modes.damping]
    rows = zip(numbers, (f"{each:.4f}" for each in modes.frequencies), damping, strict=True)
    shapes = [[name, *(f"{x:.2f}" for x in own[:12])] for name, own in zip(modes.sensors, modes.shapes.T, strict=True)]
    notes = [f"From {rate:.6g} samples a second."] if rate else []
    return [
        table("Modes", ["Mode", "Frequency (Hz)", "Damping"], rows, notes=notes),
        table("Shapes", ["Sensor", *numbers[:12]], shapes, notes=["--json gives every mode's."] * (len(numbers) > 12)),
    ]


def update_tables(model: UpdatedModel) -> list[RenderableType]:
    """The frequencies before and after, and the parameters."""
    modes = [
        [str(k + 1), f"{measured:.3f}"]
        + [
            cell
            for each in (model.before, model.after)
            for cell in (
                f"{each.frequencies[k]:.3f}",
                f"{each.frequencies[k] / measured - 1:+.2%}",
                f"{each.mac[k]:.3f}",
            )
        ]
        for k, measured in enumerate(model.measured.frequencies)
    ]
    stages = ", ".join(f"{stage.objective:.2e} with {stage.unknowns} unknowns" for stage in model.stages)
    parameters = [
        [
            each.parameter.name,
            _verdict(each),
            f"{each.initial:.4g}",
            f"{each.value:.4g}",
            f"{each.factor - 1:+.1%}",
            f"{each.uncertainty:.1%}",
        ]
        for each in model.parameters
    ]
    return [
        table(
            "Frequencies in Hz",
            ["Mode", "Measured", "Before", "Error", "MAC", "After", "Error", "MAC"],
            modes,
            notes=[f"J: {model.initial_objective:.2e} before, {stages}. {model.method}, {model.runs:,} model runs."],
        ),
        table(
            "Parameters",
            ["Parameter", "Determined", "Before", "After", "Change", "Uncertainty"],
            parameters,
            labels=2,
            notes=["The uncertainty is one standard deviation, to first order, and takes the model's form as true."],
        ),
    ]


def _verdict(fitted: FittedParameter) -> str:
    return ("yes" if fitted.determined else "NO") + (", at a bound" if fitted.at_bound else "")


def factor_tables(factor: ModelFactor) -> list[RenderableType]:
    """The ratios, and the distribution as a study writes it."""
    rows = [
        [each.gauge, each.passage, *(f"{x:.3f}" for x in (each.measured, each.modelled, each.mean_range, each.damage))]
        for each in factor.ratios[:MOST_ROWS]
    ]
    notes = [f"The first {MOST_ROWS} of {len(factor.ratios):,}. --json gives all."] * (len(factor.ratios) > MOST_ROWS)
    headers = ["Gauge", "Passage", "Measured", "Modelled", "Ratio", "Ratio by damage"]
    return [
        table("Mean stress ranges in MPa", headers, rows, labels=2, notes=notes),
        line(f'stress_factor = {{ distribution = "lognormal", mean = {factor.mean:.4g}, cov = {factor.cov:.3g} }}'),
    ]
