"""`ot-fatigue model-factor`."""

from ot_fatigue.cli.options import Json, Plot, Report, StudyPath
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command


def model_factor(path: StudyPath, json: Json = None, plot: Plot = None, report: Report = None) -> None:
    """Fit the ratio of measured to modelled stress.

    It reads the study's [model_factor]. A study's `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.files.comparison import Comparison
        from ot_fatigue.files.fitted import factor_data
        from ot_fatigue.reports.monitoring import factor_tables

        comparison = Comparison(path)
        outputs = Outputs(terminal, comparison.inputs, json=json, plot=plot, report=report)
        factor = comparison.model_factor(progress=terminal.progress)
        outputs.write(json=lambda: factor_data(factor), plot=lambda: [factor.draw()], report=factor)
        terminal.show(*factor_tables(factor))
