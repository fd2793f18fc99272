"""`ot-fatigue diagram`."""

from typing import Annotated

import typer

from ot_fatigue.cli.options import StudyPath
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import located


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
        outputs = Outputs(terminal, study.inputs, plot=plot)
        model = study.model()
        with located(str(path)):
            graph = draw_assessment_diagram(model, member)
        outputs.write(plot=lambda: [graph])
