"""`ot-fatigue update-model`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ot_fatigue.cli.options import Jobs, Json, Report, Scheduler, Seed, StudyPath, given
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.reading import reads_table
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import AnalysisError


@reads_table
def update_model(
    path: StudyPath,
    modes: Annotated[Path, typer.Argument(metavar="MODES", help="The JSON of `identify`, or a table.", readable=False)],
    method: Annotated[str | None, typer.Option(metavar="NAME", help="least_squares, simplex or evolution.")] = None,
    seed: Seed = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    json: Json = None,
    report: Report = None,
    **reading: Any,
) -> None:
    """Fit a model's parameters to measured modes.

    It reads the study's [updating]. A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.core.executor import open_executor
        from ot_fatigue.files.comparison import Comparison
        from ot_fatigue.files.fitted import read_modes, update_data
        from ot_fatigue.reports.monitoring import update_tables

        comparison, measured = Comparison(path), read_modes(modes, **reading)
        outputs = Outputs(terminal, [*comparison.inputs, modes], json=json, report=report)
        with open_executor(jobs, scheduler) as executor:
            model = comparison.update_model(
                measured, executor=executor, progress=terminal.progress, **given(method=method, seed=seed)
            )
        outputs.write(json=lambda: update_data(model), report=model)
        terminal.show(*update_tables(model))
        if model.fault:
            raise AnalysisError(f"{path}: the updated model is not to be used. See the warning.")
