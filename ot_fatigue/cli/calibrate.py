"""`ot-fatigue calibrate`, `assess` and `diagram`."""

import io
from pathlib import Path
from typing import Annotated, Any

import typer

from ot_fatigue.cli.options import Jobs, Json, StudyPath
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import AnalysisError, InputError, located, unknown

_FORMATS = (".png", ".svg", ".pdf")


def register(app: typer.Typer) -> None:
    """Add the commands."""
    for each in (assess, calibrate, diagram):
        app.command()(each)


def calibrate(
    path: StudyPath,
    curve: Annotated[str, typer.Option(metavar="NAME", help='One with a mean line, such as "BS 7608 F2".')],
    parameter: Annotated[str, typer.Option(metavar="KEY", help="initiation or initial_size.")] = "initiation",
    member: Annotated[str | None, typer.Option(metavar="NAME", help="Fit this member's crack, not [crack].")] = None,
    lowest: Annotated[float, typer.Option(metavar="MPA", help="The lowest stress range to fit.")] = 50.0,
    highest: Annotated[float, typer.Option(metavar="MPA", help="The highest.")] = 200.0,
    plot: Annotated[str | None, typer.Option(metavar="FILE", help="Draw the lines before and after.")] = None,
    json: Json = None,
) -> None:
    """Fit a crack model to an S-N curve's mean and design lines."""
    with command() as terminal:
        from ot_fatigue.files.output import json_bytes
        from ot_fatigue.files.study import read_study
        from ot_fatigue.fitting import calibration
        from ot_fatigue.reports.calibration import calibration_data, calibration_table, study_line

        if not 1 <= lowest < highest <= 1000:
            raise InputError("--lowest and --highest are stress ranges from 1 to 1000 MPa, in that order.")
        study = read_study(path)
        outputs = Outputs(terminal, [path, study.script], json=json, plot=_picture_name(plot))
        damage = study.damage
        if member is not None:
            members = {each.name: each for each in study.outline or study.members()}
            if member not in members:
                raise InputError(f"--member: {unknown('member', member, members)}")
            damage = members[member].damage or damage
        with located(str(path)):
            found = calibration.calibrate(
                damage, curve, parameter=parameter, ranges=[lowest * (highest / lowest) ** (k / 4) for k in range(5)]
            )
        graphs = found.draw(calibrated=False), found.draw()
        outputs.write(json=lambda: json_bytes(calibration_data(found)), plot=lambda: _picture(plot, *graphs))
        terminal.show(calibration_table(found))
        if found.miss > calibration.TOLERANCE:
            raise AnalysisError(f"{path}: the calibration misses the curve by {found.miss:.0%}. Do not use it.")
        terminal.out.print(f"\nWrite in [crack]:\n{study_line(found)}", soft_wrap=True)


def assess(
    path: StudyPath,
    scenario: Annotated[str, typer.Option(metavar="NAME", help="Whose stress changes and evidence count.")] = "prior",
    at: Annotated[float | None, typer.Option(metavar="AGE", help="Of the check. By default the horizon.")] = None,
    jobs: Jobs = 1,
    json: Json = None,
) -> None:
    """Check an S-N study by Miner's rule, beside its other lives.

    A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.core.executor import open_executor
        from ot_fatigue.files.output import json_bytes
        from ot_fatigue.files.study import read_study
        from ot_fatigue.reliability import assessment
        from ot_fatigue.reports.assessment import assessment_data, assessment_tables

        study = read_study(path)
        outputs = Outputs(terminal, [path, study.script], json=json)
        time = study.settings.end if at is None else at
        with open_executor(jobs, None) as executor:
            study.members(executor, terminal.progress)
            model = study.model(scenario)
            with located(str(path)):
                checks = assessment.assess(model, time)
            result = study.run(scenario, executor=executor, progress=terminal.progress)
        solved, target = result.scenarios[scenario], result.target_beta
        head = {"scenario": scenario, "target_beta": target, "warnings": list(solved.warnings)}
        outputs.write(json=lambda: json_bytes(head | assessment_data(checks, solved.members, time)))
        terminal.show(*assessment_tables(checks, solved.members, time, target))
        if result.failed:
            raise AnalysisError(f"{path}: the method failed for part of the result. See the warnings, or try another.")


def diagram(
    path: StudyPath,
    member: Annotated[str, typer.Option(metavar="NAME", help="Whose crack to follow.")],
    plot: Annotated[str, typer.Option(metavar="FILE", help="The picture: .png, .svg or .pdf.")],
) -> None:
    """Draw the failure assessment diagram with a crack's path.

    A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.files.study import read_study
        from ot_fatigue.reliability.diagram import draw_assessment_diagram

        study = read_study(path)
        outputs = Outputs(terminal, [path, study.script], plot=_picture_name(plot))
        model = study.model()
        with located(str(path)):
            graph = draw_assessment_diagram(model, member)
        outputs.write(plot=lambda: _picture(plot, graph))


def _picture_name(name: str | None) -> str | None:
    if name is not None and Path(name).suffix.lower() not in _FORMATS:
        raise InputError(f"--plot {name}: the name must end in {', '.join(_FORMATS)}.")
    return name


def _picture(name: str | None, *graphs: Any) -> bytes:
    """Graphs side by side, in the format of the file's name."""
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib.figure import Figure
    from openturns.viewer import View

    figure, content = Figure(figsize=(6.4 * len(graphs), 4.8)), io.BytesIO()
    for graph, part in zip(graphs, figure.subplots(1, len(graphs), squeeze=False)[0], strict=True):
        View(graph, figure=figure, axes=[part])
        part.set_title(graph.getTitle())
    figure.suptitle("")
    figure.savefig(content, format=Path(name or "").suffix[1:].lower(), dpi=120, bbox_inches="tight")
    return content.getvalue()
