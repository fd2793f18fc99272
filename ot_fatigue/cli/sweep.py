"""`ot-fatigue sweep`."""

import math
from typing import Annotated

import typer

from ot_fatigue.cli.options import Jobs, Json, Scheduler, StudyPath
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import InputError

MOST_SPEEDS = 2000


def sweep(
    path: StudyPath,
    lowest: Annotated[float, typer.Option(metavar="KM/H", help="The lowest speed.")] = 40.0,
    highest: Annotated[float, typer.Option(metavar="KM/H", help="The highest speed.")] = 300.0,
    step: Annotated[float, typer.Option(metavar="KM/H", help="A sharp resonance needs a small step.")] = 5.0,
    vehicle: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A [[traffic]] entry's name or number, or a vehicle of the catalogue."),
    ] = None,
    track: Annotated[str | None, typer.Option(metavar="NAME", help="By default, the traffic entry's.")] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    json: Json = None,
) -> None:
    """Pass one vehicle at many speeds, to find resonance.

    The study's bridge needs `dynamics`. Its `script` is Python code, and is run.
    """
    with command() as terminal:
        from ot_fatigue.core.executor import open_executor
        from ot_fatigue.files.study import read_study
        from ot_fatigue.files.sweep import sweep_study
        from ot_fatigue.reports.sweep import sweep_data, sweep_tables

        speeds = _speeds(lowest, highest, step)
        study = read_study(path)
        outputs = Outputs(terminal, study.inputs, json=json)
        with open_executor(jobs, scheduler) as executor:
            swept, m = sweep_study(study, speeds, vehicle, track, executor, terminal.progress)
        outputs.write(json=lambda: sweep_data(swept, m))
        terminal.show(*sweep_tables(swept, m))


def _speeds(lowest: float, highest: float, step: float) -> list[float]:
    if not (0 < lowest <= highest < math.inf and 0 < step < math.inf):
        raise InputError("--lowest, --highest and --step must be above zero, with --highest at least --lowest.")
    if (steps := (highest - lowest) / step) >= MOST_SPEEDS:
        raise InputError(f"the limit is {MOST_SPEEDS:,} speeds. Raise --step.")
    return [round(lowest + k * step, 9) for k in range(int(steps + 1e-9) + 1)]
