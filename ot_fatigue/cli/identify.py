"""`ot-fatigue identify`."""

from typing import Annotated, Any

import typer

from ot_fatigue.cli.options import Json, Report
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.reading import Channels, Files, reads_record
from ot_fatigue.cli.terminal import command


@reads_record
def identify(
    files: Files,
    channels: Channels = None,
    max_frequency: Annotated[float | None, typer.Option(metavar="HZ", help="By default 30.")] = None,
    modes: Annotated[int | None, typer.Option(metavar="N", help="Keep only the lowest N.")] = None,
    order: Annotated[int, typer.Option(metavar="N", help="The largest model order.")] = 60,
    block_rows: Annotated[int, typer.Option(metavar="N", help="Time lags.")] = 40,
    json: Json = None,
    report: Report = None,
    **reading: Any,
) -> None:
    """Find natural modes in ambient accelerations.

    It needs the extra "oma".
    """
    with command() as terminal:
        from ot_fatigue.files.fitted import modes_data
        from ot_fatigue.files.records.record import read_record
        from ot_fatigue.fitting.identification import Identification, identify_modes
        from ot_fatigue.reports.monitoring import modes_tables

        settings = Identification(max_frequency=max_frequency, modes=modes, order=order, block_rows=block_rows)
        record = read_record(files, channels or (), **reading)
        outputs = Outputs(terminal, record.paths, json=json, report=report)
        found = identify_modes(record, settings, progress=terminal.progress)
        outputs.write(json=lambda: modes_data(found), report=found)
        terminal.show(*modes_tables(found, record.rate))
