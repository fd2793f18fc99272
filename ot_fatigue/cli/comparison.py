"""`ot-fatigue model-factor` and `ot-fatigue update-model`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ot_fatigue.cli.options import Jobs, Json, Plot, Scheduler, StudyPath
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.records import Decimal, Sheet
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import AnalysisError
from ot_fatigue.files.output import json_bytes


def model_factor(path: StudyPath, json: Json = None, plot: Plot = None) -> None:
    """Fit the ratio of measured to modelled stress.

    It reads the study's [model_factor]. A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.files.comparison import Comparison
        from ot_fatigue.files.fitted import factor_data
        from ot_fatigue.reports.monitoring import factor_tables
        from ot_fatigue.reports.pictures import picture, picture_kind

        comparison, kind = Comparison(path), picture_kind(plot)
        outputs = Outputs(terminal, comparison.inputs, json=json, plot=plot)
        factor = comparison.model_factor(progress=terminal.progress)
        outputs.write(json=lambda: json_bytes(factor_data(factor)), plot=lambda: picture([factor.draw()], kind))
        terminal.show(*factor_tables(factor))


def update_model(
    path: StudyPath,
    modes: Annotated[Path, typer.Argument(metavar="MODES", help="The JSON of `identify`, or a table.", readable=False)],
    method: Annotated[str | None, typer.Option(metavar="NAME", help="least_squares, simplex or evolution.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, metavar="N", help="One seed gives one answer.")] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    json: Json = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
) -> None:
    """Fit a model's parameters to measured modes.

    It reads the study's [updating]. A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.core.executor import open_executor
        from ot_fatigue.files.comparison import Comparison
        from ot_fatigue.files.fitted import read_modes, update_data
        from ot_fatigue.reports.monitoring import update_tables

        comparison, measured = Comparison(path), read_modes(modes, decimal=decimal, sheet=sheet)
        outputs = Outputs(terminal, [*comparison.inputs, modes], json=json)
        changes: dict[str, Any] = {k: value for k, value in (("method", method), ("seed", seed)) if value is not None}
        with open_executor(jobs, scheduler) as executor:
            model = comparison.update_model(measured, executor, terminal.progress, **changes)
        outputs.write(json=lambda: json_bytes(update_data(model)))
        terminal.show(*update_tables(model))
        if model.fault:
            raise AnalysisError(f"{path}: the updated model is not to be used. See the warning.")
