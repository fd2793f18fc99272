"""`ot-fatigue calibrate`."""

from typing import Annotated

import typer

from ot_fatigue.cli.options import Json, Plot, Report, StudyPath
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import AnalysisError, InputError, located, unknown


def calibrate(
    path: StudyPath,
    curve: Annotated[str, typer.Option(metavar="NAME", help='One with a mean line, such as "BS 7608 F2".')],
    parameter: Annotated[str, typer.Option(metavar="KEY", help="initiation or initial_size.")] = "initiation",
    member: Annotated[str | None, typer.Option(metavar="NAME", help="Fit this member's crack, not [crack].")] = None,
    lowest: Annotated[float, typer.Option(metavar="MPA", help="The lowest stress range to fit.")] = 50.0,
    highest: Annotated[float, typer.Option(metavar="MPA", help="The highest.")] = 200.0,
    json: Json = None,
    plot: Plot = None,
    report: Report = None,
) -> None:
    """Fit a crack model to an S-N curve's mean and design lines."""
    with command() as terminal:
        from ot_fatigue.files.study import read_study
        from ot_fatigue.fitting import calibration
        from ot_fatigue.reports.calibration import calibration_data, calibration_table, study_line
        from ot_fatigue.reports.tables import Code

        if not 1 <= lowest < highest <= 1000:
            raise InputError("--lowest and --highest are stress ranges from 1 to 1000 MPa, in that order.")
        study = read_study(path)
        outputs = Outputs(terminal, study.inputs, json=json, plot=plot, report=report)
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
        outputs.write(
            json=lambda: calibration_data(found),
            plot=lambda: [found.draw(calibrated=False), found.draw()],
            report=found,
            study=study,
        )
        terminal.show(calibration_table(found))
        if found.miss > calibration.TOLERANCE:
            raise AnalysisError(f"{path}: the calibration misses the curve by {found.miss:.0%}. Do not use it.")
        terminal.show(Code(f"Write in [crack]:\n{study_line(found)}"))
