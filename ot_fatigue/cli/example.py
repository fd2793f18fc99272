"""`ot-fatigue example`."""

from pathlib import Path
from typing import Annotated

import typer

from ot_fatigue.cli.terminal import command
from ot_fatigue.files.starters import starters, write_starter
from ot_fatigue.reports.tables import Line, Table


def example(
    name: Annotated[str, typer.Argument(metavar="[NAME]", help="Which one: see --list.")] = "welds",
    folder: Annotated[Path, typer.Option("--to", metavar="FOLDER", help="Where to write it.")] = Path(),
    listing: Annotated[bool, typer.Option("--list", help="Show the starter studies, and write nothing.")] = False,
) -> None:
    """Write out a study to start from."""
    with command() as terminal:
        if listing:
            terminal.show(Table("Starter studies", ["Name", "What it shows"], [*starters().items()], labels=2))
        else:
            path = write_starter(name, folder)
            terminal.show(Line(f'Wrote {path}. Solve it with: ot-fatigue run "{path}"'))
