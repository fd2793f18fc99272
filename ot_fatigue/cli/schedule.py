"""`ot-fatigue schedule`."""

from typing import Annotated

import typer

from ot_fatigue.cli.options import Criterion, Horizon, Json, Plot, Report, Scenario, Seed, StudyPath, age_of, given
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import AnalysisError


def schedule(
    path: StudyPath,
    technique: Annotated[str, typer.Option(metavar="NAME", help="A [technique.NAME] of the study.")],
    scenario: Scenario = None,
    member: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Inspect only this member or group. May be repeated.")
    ] = None,
    each_member: Annotated[
        bool, typer.Option("--each-member", help="Hold the target for each inspected member, not the system.")
    ] = False,
    min_interval: Annotated[float, typer.Option(metavar="YEARS", help="The least time between visits.")] = 1.0,
    horizon: Horizon = None,
    criterion: Criterion = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default integration, where it applies.")
    ] = None,
    seed: Seed = None,
    json: Json = None,
    plot: Plot = None,
    report: Report = None,
) -> None:
    """The latest inspections that hold the target, if nothing is found.

    A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.files.study import read_study
        from ot_fatigue.reports.planning import schedule_data, schedule_tables

        study = read_study(path)
        outputs = Outputs(terminal, study.inputs, json=json, plot=plot, report=report)
        result = study.schedule(
            technique,
            scenario,
            members=member or "all",
            each_member=each_member,
            min_interval=min_interval,
            progress=terminal.progress,
            **given(
                horizon=None if horizon is None else age_of("--horizon", horizon, study.opened),
                criterion=criterion,
                method=method,
                seed=seed,
            ),
        )
        outputs.write(
            json=lambda: schedule_data(result, technique, study.opened),
            plot=lambda: [result.drawReliabilityIndex()],
            report=result,
            study=study,
        )
        terminal.show(*schedule_tables(result, technique, study.opened))
        if result.lost_at is not None:
            raise AnalysisError(f"{path}: no schedule holds the target. It is lost at {result.lost_at:.1f} years.")
