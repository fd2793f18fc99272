"""`ot-fatigue fit`."""

from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

from ot_fatigue.cli.options import Json, Plot, Report
from ot_fatigue.cli.outputs import Outputs
from ot_fatigue.cli.reading import reads_table
from ot_fatigue.cli.terminal import command
from ot_fatigue.core.errors import located, unknown

TablePath: TypeAlias = Annotated[
    Path, typer.Argument(metavar="TABLE", help="Delimited text or a workbook.", readable=False, show_default=False)
]
Unit: TypeAlias = Annotated[
    str | None, typer.Option(metavar="U", help="Of the sizes: mm, cm, m, um, in or mil. A study's block needs it.")
]

fit = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Fit a detection curve or crack growth to tests.")


@fit.command()
@reads_table
def pod(
    path: TablePath,
    size: Annotated[str, typer.Option(metavar="COLUMN", help="The true size of each crack.")],
    found: Annotated[str, typer.Option(metavar="COLUMN", help="1 or 0; or hit or miss, yes or no.")],
    unit: Unit = None,
    json: Json = None,
    plot: Plot = None,
    report: Report = None,
    **reading: Any,
) -> None:
    """A detection curve from hit-or-miss trials, with a90 and a90/95."""
    with command() as terminal:
        from ot_fatigue.files.tables.trials import read_trials
        from ot_fatigue.fitting.detection import fit_pod
        from ot_fatigue.reports.fits import pod_data, pod_tables

        outputs = Outputs(terminal, [path], json=json, plot=plot, report=report)
        trials = read_trials(path, size, found, unit, **reading)
        with located(str(path)):
            result = fit_pod(trials)
        outputs.write(json=lambda: pod_data(result), plot=lambda: [result.draw()], report=result)
        terminal.show(*pod_tables(result))


@fit.command()
@reads_table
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
    json: Json = None,
    plot: Plot = None,
    report: Report = None,
    **reading: Any,
) -> None:
    """Paris constants with their scatter, or a Gamma process, from crack-length series."""
    with command() as terminal:
        from ot_fatigue.damage.geometry import FormulaGeometry
        from ot_fatigue.files.tables.trials import read_series
        from ot_fatigue.fitting.growth import fit_gamma_process, fit_paris
        from ot_fatigue.reports.fits import growth_data, growth_tables

        laws = {"paris": fit_paris, "gamma": fit_gamma_process}
        if law not in laws:
            raise unknown("law", law, laws)
        outputs = Outputs(terminal, [path], json=json, plot=plot, report=report)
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
            **reading,
        )
        with located(str(path)):
            result = laws[law](tests)
        outputs.write(json=lambda: growth_data(result), plot=lambda: [result.draw()], report=result)
        terminal.show(*growth_tables(result))
