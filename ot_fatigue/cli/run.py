"""`ot-fatigue run`."""

from typing import Annotated, Any

import typer

from ot_fatigue.cli.options import Jobs, Json, Scheduler, StudyPath
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import AnalysisError, InputError


def run(
    path: StudyPath,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="importance_sampling, integration, form, sorm, monte_carlo, subset, msr or closed_form.",
        ),
    ] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Solve only this scenario. May be repeated.")
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, metavar="N", help="One seed gives one answer.")] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    json: Json = None,
    csv: Annotated[
        str | None, typer.Option("--csv", metavar="FILE", help="Write one row for each scenario, member and time.")
    ] = None,
    report: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Solve a study: reliability indices and fatigue lives.

    A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        if report is not None:
            raise InputError("--report is not available in this version of ot-fatigue. Use --json or --csv.")
        from ot_fatigue.core.executor import open_executor
        from ot_fatigue.files.results import result_csv, result_json
        from ot_fatigue.files.study import read_study
        from ot_fatigue.reports.lives import summary

        study = read_study(path)
        outputs = Outputs(terminal, [path, study.script], json=json, csv=csv)
        settings: dict[str, Any] = {k: value for k, value in (("method", method), ("seed", seed)) if value is not None}
        with open_executor(jobs, scheduler) as executor:
            result = study.run(scenario, executor=executor, progress=terminal.progress, **settings)
        outputs.write(json=lambda: result_json(result), csv=lambda: result_csv(result))
        terminal.show(*summary(result, terminal.out.width))
        if result.failed:
            raise AnalysisError(f"{path}: the method failed for part of the result. See the warnings, or try another.")
