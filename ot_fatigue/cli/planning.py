"""Commands that plan inspections, and fit what plans need."""

from typing import Annotated, Any, TypeAlias

import typer

from ot_fatigue.cli.fit import fit
from ot_fatigue.cli.options import Json, Plot, StudyPath
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import AnalysisError, InputError
from ot_fatigue.files.output import json_bytes

MOST_DRAWN = 5
"""Of a study's own plans."""

Scenario: TypeAlias = Annotated[str, typer.Option(metavar="NAME", help="The history to start from.")]
Horizon: TypeAlias = Annotated[float | None, typer.Option(metavar="YEARS", help="In place of the study's.")]
Criterion: TypeAlias = Annotated[str | None, typer.Option(metavar="NAME", help="cumulative or annual.")]
Seed: TypeAlias = Annotated[int | None, typer.Option(min=0, metavar="N", help="One seed gives one answer.")]


def register(app: typer.Typer) -> None:
    """Add the commands."""
    app.command()(schedule)
    app.command()(optimise)
    app.add_typer(fit, name="fit")


def schedule(
    path: StudyPath,
    technique: Annotated[str, typer.Option(metavar="NAME", help="A [technique.NAME] of the study.")],
    scenario: Scenario = "prior",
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
) -> None:
    """The latest inspections that hold the target, if nothing is found.

    A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.files.study import read_study
        from ot_fatigue.reports.pictures import picture, picture_kind
        from ot_fatigue.reports.planning import schedule_data, schedule_tables

        study, kind = read_study(path), picture_kind(plot)
        outputs = Outputs(terminal, [path, study.script], json=json, plot=plot)
        result = study.schedule(
            technique,
            scenario,
            members=member or "all",
            each_member=each_member,
            min_interval=min_interval,
            progress=terminal.progress,
            **_given(horizon=horizon, criterion=criterion, method=method, seed=seed),
        )
        outputs.write(
            json=lambda: json_bytes(schedule_data(result, technique, scenario, study.opened)),
            plot=lambda: picture([result.drawReliabilityIndex()], kind),
        )
        terminal.show(*schedule_tables(result, technique, scenario, study.opened))
        if result.lost_at is not None:
            raise AnalysisError(f"{path}: no schedule holds the target. It is lost at {result.lost_at:.1f} years.")


def optimise(
    path: StudyPath,
    scenario: Scenario = "prior",
    interventions: Annotated[int | None, typer.Option(metavar="N", help="In place of that in [maintenance].")] = None,
    search: Annotated[bool, typer.Option(help="With no search, only the study's own plans are valued.")] = True,
    horizon: Horizon = None,
    criterion: Criterion = None,
    seed: Seed = None,
    json: Json = None,
    plot: Plot = None,
) -> None:
    """The plans that cost least for their reliability or life.

    The study needs [costs], and [risk] or [maintenance]. Its `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.files.study import read_study
        from ot_fatigue.planning.detection import draw_detection_curves
        from ot_fatigue.planning.risk import RiskResult
        from ot_fatigue.reports import planning as reports
        from ot_fatigue.reports.pictures import picture, picture_kind

        study, kind = read_study(path), picture_kind(plot)
        outputs = Outputs(terminal, [path, study.script], json=json, plot=plot)
        if study.document.maintenance and _given(horizon=horizon, criterion=criterion):
            raise InputError("[maintenance] runs to the end of the member's life. Leave --horizon and --criterion out.")
        settings = _given(horizon=horizon, criterion=criterion, seed=seed)
        result = study.optimise(
            scenario, search=search, interventions=interventions, progress=terminal.progress, **settings
        )
        if isinstance(result, RiskResult):
            data, tables = reports.risk_data(result, scenario), reports.risk_tables(result, scenario, study.opened)
        else:
            data, tables = reports.maintenance_data(result), reports.maintenance_tables(result)

        def figure() -> bytes:
            graphs = [result.drawParetoFront(), draw_detection_curves(study.techniques)]
            if not isinstance(result, RiskResult):
                chosen = result.stated[:MOST_DRAWN] or result.front[-1:]
                graphs += [result.drawSamplePaths(), *(result.drawCrackSize(value.plan) for value in chosen)]
            return picture(graphs, kind)

        outputs.write(json=lambda: json_bytes(data), plot=figure)
        terminal.show(*tables)


def _given(**settings: Any) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}
