"""`ot-fatigue fit`."""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from ot_fatigue.cli.options import Json, Plot
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import InputError, located, unknown
from ot_fatigue.files.output import json_bytes

TablePath: TypeAlias = Annotated[
    Path, typer.Argument(metavar="TABLE", help="Delimited text or a workbook.", readable=False, show_default=False)
]
Unit: TypeAlias = Annotated[
    str | None, typer.Option(metavar="U", help="Of the sizes: mm, cm, m, um, in or mil. A study's block needs it.")
]
Reading: TypeAlias = Annotated[
    list[str] | None,
    typer.Option("--table", metavar="KEY=VALUE", help="How to read the table, such as decimal=, or sheet=Tests."),
]

fit = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Fit a detection curve or crack growth to tests.")


@fit.command()
def pod(
    path: TablePath,
    size: Annotated[str, typer.Option(metavar="COLUMN", help="The true size of each crack.")],
    found: Annotated[str, typer.Option(metavar="COLUMN", help="1 or 0; or hit or miss, yes or no.")],
    unit: Unit = None,
    reading: Reading = None,
    json: Json = None,
    plot: Plot = None,
) -> None:
    """A detection curve from hit-or-miss trials, with a90 and a90/95."""
    with command() as terminal:
        from ot_fatigue.files.tables.trials import read_trials
        from ot_fatigue.fitting.detection import fit_pod
        from ot_fatigue.reports.fits import pod_data, pod_tables
        from ot_fatigue.reports.pictures import picture, picture_kind

        kind, outputs = picture_kind(plot), Outputs(terminal, [path], json=json, plot=plot)
        trials = read_trials(path, size, found, unit, **_options(reading))
        with located(str(path)):
            result = fit_pod(trials)
        outputs.write(json=lambda: json_bytes(pod_data(result)), plot=lambda: picture([result.draw()], kind))
        terminal.show(*pod_tables(result))


@fit.command()
def growth(
    path: TablePath,
    size: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Alone, every other column is one specimen's cycles.")
    ] = None,
    cycles: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Alone, every other column is one specimen's sizes.")
    ] = None,
    specimen: Annotated[str | None, typer.Option(metavar="COLUMN", help="With both, tells specimens apart.")] = None,
    law: Annotated[str, typer.Option(metavar="NAME", help="paris, or gamma for the Gamma process.")] = "paris",
    unit: Unit = None,
    cycle_unit: Annotated[
        float | None, typer.Option(metavar="N", help="Cycles to one of the table's: 1, or 1e6. A block needs it.")
    ] = None,
    stress_range: Annotated[float | None, typer.Option(metavar="MPA", help="Of the tests. A block needs it.")] = None,
    geometry: Annotated[
        str | None, typer.Option(metavar="FORMULA", help="The specimens' Y, in the size a in mm. By default 1.")
    ] = None,
    reading: Reading = None,
    json: Json = None,
    plot: Plot = None,
) -> None:
    """Paris constants with their scatter, or a Gamma process, from crack-length series."""
    with command() as terminal:
        from ot_fatigue.damage.geometry import FormulaGeometry
        from ot_fatigue.files.tables.trials import read_series
        from ot_fatigue.fitting.growth import fit_gamma_process, fit_paris
        from ot_fatigue.reports.fits import growth_data, growth_tables
        from ot_fatigue.reports.pictures import picture, picture_kind

        laws = {"paris": fit_paris, "gamma": fit_gamma_process}
        if law not in laws:
            raise unknown("law", law, laws)
        kind, outputs = picture_kind(plot), Outputs(terminal, [path], json=json, plot=plot)
        shape = None if geometry is None else FormulaGeometry(geometry)
        tests = read_series(
            path,
            size,
            cycles,
            specimen,
            unit=unit,
            cycle_unit=cycle_unit,
            stress_range=stress_range,
            geometry=shape,
            **_options(reading),
        )
        with located(str(path)):
            result = laws[law](tests)
        outputs.write(json=lambda: json_bytes(growth_data(result)), plot=lambda: picture([result.draw()], kind))
        terminal.show(*growth_tables(result))


def _options(pairs: list[str] | None) -> dict[str, str | int]:
    from dataclasses import fields

    from ot_fatigue.files.tables.table import TableOptions

    options: dict[str, str | int] = {}
    for key, equals, value in (pair.partition("=") for pair in pairs or ()):
        if not equals:
            raise InputError(f"--table {key}: write KEY=VALUE, such as decimal=, or encoding=cp1250.")
        if key not in (known := [field.name for field in fields(TableOptions)]):
            raise unknown("--table key", key, known)
        options[key] = int(value) if key == "header_row" and value.isdecimal() else value
    return options
