"""Modes, updated models and model factors, for the terminal."""

from ot_fatigue.fitting.model_factor import ModelFactor
from ot_fatigue.fitting.modes import MeasuredModes
from ot_fatigue.fitting.updated_model import FittedParameter, UpdatedModel
from ot_fatigue.reports.tables import Code, Part, Table

MOST_ROWS = 40


def modes_tables(modes: MeasuredModes, rate: float | None = None) -> list[Part]:
    """The frequencies, and then the shapes."""
    numbers = [str(number) for number in range(1, len(modes.frequencies) + 1)]
    damping = [""] * len(numbers) if modes.damping is None else [f"{each:.2%}" for each in modes.damping]
    rows = [*zip(numbers, (f"{each:.4f}" for each in modes.frequencies), damping, strict=True)]
    shapes = [[name, *(f"{x:.2f}" for x in own[:12])] for name, own in zip(modes.sensors, modes.shapes.T, strict=True)]
    notes = [f"From {rate:.6g} samples a second."] if rate else []
    return [
        Table("Modes", ["Mode", "Frequency (Hz)", "Damping"], rows, notes=notes),
        Table("Shapes", ["Sensor", *numbers[:12]], shapes, notes=["--json gives every mode's."] * (len(numbers) > 12)),
    ]


def update_tables(model: UpdatedModel) -> list[Part]:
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
        Table(
            "Frequencies in Hz",
            ["Mode", "Measured", "Before", "Error", "MAC", "After", "Error", "MAC"],
            modes,
            notes=[f"J: {model.initial_objective:.2e} before, {stages}. {model.method}, {model.runs:,} model runs."],
        ),
        Table(
            "Parameters",
            ["Parameter", "Determined", "Before", "After", "Change", "Uncertainty"],
            parameters,
            labels=2,
            notes=["The uncertainty is one standard deviation, to first order, and takes the model's form as true."],
        ),
    ]


def _verdict(fitted: FittedParameter) -> str:
    return ("yes" if fitted.determined else "NO") + (", at a bound" if fitted.at_bound else "")


def factor_tables(factor: ModelFactor) -> list[Part]:
    """The ratios, and the distribution as a study writes it."""
    rows = [
        [each.gauge, each.passage, *(f"{x:.3f}" for x in (each.measured, each.modelled, each.mean_range, each.damage))]
        for each in factor.ratios[:MOST_ROWS]
    ]
    notes = [f"The first {MOST_ROWS} of {len(factor.ratios):,}. --json gives all."] * (len(factor.ratios) > MOST_ROWS)
    headers = ["Gauge", "Passage", "Measured", "Modelled", "Ratio", "Ratio by damage"]
    return [
        Table("Mean stress ranges in MPa", headers, rows, labels=2, notes=notes),
        Code(f'stress_factor = {{ distribution = "lognormal", mean = {factor.mean:.4g}, cov = {factor.cov:.3g} }}'),
    ]
