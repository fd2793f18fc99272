"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

MOST_PLOTS = 24

StudyPath: TypeAlias = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study file (TOML).", readable=False, show_default=False)
]
Json: TypeAlias = Annotated[
    str | None, typer.Option("--json", metavar="FILE", help="Write JSON to this file; - is standard output.")
]
Plot: TypeAlias = Annotated[str | None, typer.Option("--plot", metavar="FILE", help="Draw to a .png, .svg or .pdf.")]
Jobs: TypeAlias = Annotated[
    int, typer.Option(min=1, max=256, metavar="N", help="Spread the work over N local processes.")
]
Scheduler: TypeAlias = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.")
]
