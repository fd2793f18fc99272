"""`ot-fatigue optimise`."""

from typing import Annotated

import typer

from ot_fatigue.cli.options import Criterion, Horizon, Json, Plot, Report, Scenario, Seed, StudyPath, age_of, given
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import InputError


def optimise(
    path: StudyPath,
    scenario: Scenario = None,
    interventions: Annotated[int | None, typer.Option(metavar="N", help="In place of that in [maintenance].")] = None,
    search: Annotated[bool, typer.Option(help="With no search, only the study's own plans are valued.")] = True,
    horizon: Horizon = None,
    criterion: Criterion = None,
    seed: Seed = None,
    json: Json = None,
    plot: Plot = None,
    report: Report = None,
) -> None:
    """The plans that cost least for their reliability or life.

    The study needs [costs], and [risk] or [maintenance]. Its `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.files.study import read_study
        from ot_fatigue.planning.risk import RiskResult
        from ot_fatigue.reports import planning as reports

        study = read_study(path)
        outputs = Outputs(terminal, study.inputs, json=json, plot=plot, report=report)
        if study.document.maintenance and given(horizon=horizon, criterion=criterion):
            raise InputError("[maintenance] runs to the end of the member's life. Leave --horizon and --criterion out.")
        settings = given(
            horizon=None if horizon is None else age_of("--horizon", horizon, study.opened),
            criterion=criterion,
            seed=seed,
        )
        result = study.optimise(
            scenario, search=search, interventions=interventions, progress=terminal.progress, **settings
        )
        if isinstance(result, RiskResult):
            data, tables = reports.risk_data(result), reports.risk_tables(result, study.opened)
        else:
            data, tables = reports.maintenance_data(result), reports.maintenance_tables(result)

        outputs.write(
            json=lambda: data,
            plot=lambda: reports.optimisation_graphs(result, study.techniques),
            report=result,
            study=study,
        )
        terminal.show(*tables)
