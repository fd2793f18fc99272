"""`ot-fatigue check`."""

from ot_fatigue.cli.options import Json, StudyPath
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command


def check(path: StudyPath, json: Json = None) -> None:
    """Validate a study without solving it.

    Every table, event and correlation is checked, in every scenario. The study's `script` is not run.
    """
    with command() as terminal:
        from ot_fatigue.files.study import read_study
        from ot_fatigue.reports.contents import contents, contents_data

        study = read_study(path)
        outputs = Outputs(terminal, study.inputs, json=json)
        study.check()
        outputs.write(json=lambda: contents_data(study))
        terminal.show(*contents(study))
