"""`ot-fatigue count`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ot_fatigue.cli.options import MOST_PLOTS, Json, Plot
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.reading import Channels, Files, reads_record
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import InputError

if TYPE_CHECKING:
    from ot_fatigue.loading.counting import RecordCount


@reads_record
def count(
    context: typer.Context,
    files: Files,
    channels: Channels = None,
    stress: Annotated[bool, typer.Option("--stress", help="Count in MPa. So do --unit and --modulus.")] = False,
    unit: Annotated[str | None, typer.Option(metavar="NAME", help="Of the file: strain, microstrain or MPa.")] = None,
    modulus: Annotated[float | None, typer.Option(metavar="MPA", help="By default 210000.")] = None,
    gate: Annotated[float, typer.Option(metavar="RANGE", help="Leave out cycles up to this range.")] = 0.0,
    low_pass: Annotated[float | None, typer.Option(metavar="HZ", help="Filter out higher frequencies.")] = None,
    trigger: Annotated[
        float | None, typer.Option(metavar="RANGE", help="Split into passages where the record spans more than this.")
    ] = None,
    quiet: Annotated[float | None, typer.Option(metavar="S", help="The calm that ends a passage (2 s).")] = None,
    spikes: Annotated[str, typer.Option(metavar="WORD", help="keep or remove.")] = "keep",
    repeating: Annotated[bool, typer.Option("--repeating", help="Close every cycle, as a study does.")] = False,
    json: Json = None,
    plot: Plot = None,
    **reading: Any,
) -> None:
    """Count a strain record's cycles, and report its faults."""
    with command() as terminal:
        from ot_fatigue.files.records.record import read_record
        from ot_fatigue.loading.counting import Counting, count_record
        from ot_fatigue.reports.counts import count_data, count_table

        counting = Counting(**{key: context.params[key] for key in Counting.__dataclass_fields__})
        record = read_record(files, channels or (), **reading)
        if plot and len(record.channels) > MOST_PLOTS:
            raise InputError(f"--plot draws at most {MOST_PLOTS} channels. Choose some with --channel.")
        outputs = Outputs(terminal, record.paths, json=json, plot=plot)
        counted = count_record(record, counting, progress=terminal.progress)
        outputs.write(json=lambda: count_data(counted), plot=lambda: _graphs(counted))
        terminal.show(count_table(counted, record.clock, repeating))


def _graphs(counted: "RecordCount") -> list[Any]:
    from ot_fatigue.fitting.histograms import draw_spectrum
    from ot_fatigue.loading.spectrum import Spectrum

    drawn = [each for each in counted.channels if len(each.ranges)] or counted.channels
    return [
        draw_spectrum(Spectrum(each.ranges, each.counts), title=f"Channel {each.name}", unit=each.unit)
        for each in drawn
    ]
