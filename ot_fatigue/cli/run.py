"""`ot-fatigue run`."""

from typing import Annotated, Any

import typer

from ot_fatigue.cli.options import Jobs, Json, Plot, Report, Scheduler, Seed, StudyPath, given
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import AnalysisError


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
    seed: Seed = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    json: Json = None,
    csv: Annotated[
        str | None, typer.Option("--csv", metavar="FILE", help="Write one row for each scenario, member and time.")
    ] = None,
    plot: Plot = None,
    report: Report = None,
) -> None:
    """Solve a study: reliability indices and fatigue lives.

    A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.core.executor import open_executor
        from ot_fatigue.files.results import result_csv, result_json
        from ot_fatigue.files.study import read_study
        from ot_fatigue.reports.lives import summary

        study = read_study(path)
        outputs = Outputs(terminal, study.inputs, json=json, csv=csv, plot=plot, report=report)
        with open_executor(jobs, scheduler) as executor:
            result = study.run(
                scenario, executor=executor, progress=terminal.progress, **given(method=method, seed=seed)
            )

        def graphs() -> list[Any]:
            from ot_fatigue.reports.drawings import overview

            return overview(result, study.stresses())

        outputs.write(
            json=lambda: result_json(result), csv=lambda: result_csv(result), plot=graphs, report=result, study=study
        )
        terminal.show(*summary(result, terminal.out.width))
        if result.failed:
            raise AnalysisError(f"{path}: the method failed for part of the result. See the warnings, or try another.")
