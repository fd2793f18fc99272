"""`ot-fatigue count` and `ot-fatigue identify`."""

from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer

from ot_fatigue.cli.options import MOST_PLOTS, Json, Plot
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import InputError
from ot_fatigue.files.output import json_bytes

if TYPE_CHECKING:
    from ot_fatigue.files.records.record import Record
    from ot_fatigue.loading.counting import RecordCount

Files: TypeAlias = Annotated[
    list[str], typer.Argument(metavar="RECORD...", help="Text, xlsx, TOA5, LVM or TDMS. Several files are one record.")
]
Channels: TypeAlias = Annotated[
    list[str] | None, typer.Option("--channel", metavar="NAME", help="A name, or a position from 1. May be repeated.")
]
Rate: TypeAlias = Annotated[float | None, typer.Option(metavar="HZ", help="Samples a second, if the file is silent.")]
TimeColumn: TypeAlias = Annotated[str | None, typer.Option(metavar="NAME", help="A name, a position, or none.")]
Missing: TypeAlias = Annotated[float | None, typer.Option(metavar="CODE", help="The logger's code for no reading.")]
Encoding: TypeAlias = Annotated[str | None, typer.Option(metavar="NAME", help="Such as cp1250.")]
Delimiter: TypeAlias = Annotated[str | None, typer.Option(metavar="CHAR", help="Such as ; or tab or space.")]
Decimal: TypeAlias = Annotated[str | None, typer.Option(metavar="CHAR", help="A point or a comma.")]
Sheet: TypeAlias = Annotated[str | None, typer.Option(metavar="NAME", help="Of a workbook.")]
HeaderRow: TypeAlias = Annotated[int | None, typer.Option(metavar="N", help="The row of names; 0 for none.")]
Comment: TypeAlias = Annotated[str | None, typer.Option(metavar="TEXT", help="What starts a row to skip.")]


def _open(context: typer.Context) -> "Record":
    """The record that a command's arguments describe. Its options have the names of `RecordOptions`' fields."""
    from ot_fatigue.files.records.record import read_record
    from ot_fatigue.files.records.source import RecordOptions

    given = context.params
    options: dict[str, Any] = {key: given.get(key) for key in RecordOptions.__dataclass_fields__}
    options["delimiter"] = {"tab": "\t", "\\t": "\t", "space": " "}.get(given["delimiter"], given["delimiter"])
    if (given["time_column"] or "").isdecimal():
        options["time_column"] = int(given["time_column"])
    return read_record(given["files"], given["channels"] or (), **options)


def _graphs(counted: "RecordCount") -> list[Any]:
    from ot_fatigue.fitting.histograms import draw_spectrum
    from ot_fatigue.loading.spectrum import Spectrum

    drawn = [each for each in counted.channels if len(each.ranges)] or counted.channels
    return [
        draw_spectrum(Spectrum(each.ranges, each.counts), title=f"Channel {each.name}", unit=each.unit)
        for each in drawn
    ]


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
    rate: Rate = None,
    time_column: TimeColumn = None,
    missing: Missing = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    header_row: HeaderRow = None,
    comment: Comment = None,
) -> None:
    """Count a strain record's cycles, and report its faults."""
    with command() as terminal:
        from ot_fatigue.loading.counting import Counting, count_record
        from ot_fatigue.reports.counts import count_data, count_table
        from ot_fatigue.reports.pictures import picture, picture_kind

        counting = Counting(**{key: context.params[key] for key in Counting.__dataclass_fields__})
        record, kind = _open(context), picture_kind(plot)
        if plot and len(record.channels) > MOST_PLOTS:
            raise InputError(f"--plot draws at most {MOST_PLOTS} channels. Choose some with --channel.")
        outputs = Outputs(terminal, record.paths, json=json, plot=plot)
        counted = count_record(record, counting, progress=terminal.progress)
        outputs.write(json=lambda: json_bytes(count_data(counted)), plot=lambda: picture(_graphs(counted), kind))
        terminal.show(count_table(counted, record.clock, repeating))


def identify(
    context: typer.Context,
    files: Files,
    channels: Channels = None,
    max_frequency: Annotated[float | None, typer.Option(metavar="HZ", help="By default 30.")] = None,
    modes: Annotated[int | None, typer.Option(metavar="N", help="Keep only the lowest N.")] = None,
    order: Annotated[int, typer.Option(metavar="N", help="The largest model order.")] = 60,
    block_rows: Annotated[int, typer.Option(metavar="N", help="Time lags.")] = 40,
    json: Json = None,
    rate: Rate = None,
    time_column: TimeColumn = None,
    missing: Missing = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    header_row: HeaderRow = None,
    comment: Comment = None,
) -> None:
    """Find natural modes in ambient accelerations.

    It needs the extra "oma".
    """
    with command() as terminal:
        from ot_fatigue.files.fitted import modes_data
        from ot_fatigue.fitting.identification import Identification, identify_modes
        from ot_fatigue.reports.monitoring import modes_tables

        settings = Identification(max_frequency=max_frequency, modes=modes, order=order, block_rows=block_rows)
        record = _open(context)
        outputs = Outputs(terminal, record.paths, json=json)
        found = identify_modes(record, settings, progress=terminal.progress)
        outputs.write(json=lambda: json_bytes(modes_data(found)))
        terminal.show(*modes_tables(found, record.rate))
