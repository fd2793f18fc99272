"""Arguments that several commands take. One meaning has one name, in every command."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

from ot_fatigue.core.errors import InputError

MOST_PLOTS = 24

StudyPath: TypeAlias = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study file (TOML).", readable=False, show_default=False)
]
Json: TypeAlias = Annotated[
    str | None, typer.Option("--json", metavar="FILE", help="Write JSON to this file; - is standard output.")
]
Plot: TypeAlias = Annotated[str | None, typer.Option("--plot", metavar="FILE", help="Draw to a .png, .svg or .pdf.")]
Report: TypeAlias = Annotated[
    str | None, typer.Option("--report", metavar="FILE", help="Write a report to sign, as one .html file.")
]
Jobs: TypeAlias = Annotated[
    int, typer.Option(min=1, max=256, metavar="N", help="Spread the work over N local processes.")
]
Scheduler: TypeAlias = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.")
]
Seed: TypeAlias = Annotated[int | None, typer.Option(min=0, metavar="N", help="One seed gives one answer.")]
Scenario: TypeAlias = Annotated[
    str | None, typer.Option(metavar="NAME", help="The history that counts. By default the prior.")
]
Method: TypeAlias = Annotated[str | None, typer.Option(metavar="NAME", help="In place of the study's method.")]
At: TypeAlias = Annotated[
    str | None, typer.Option(metavar="TIME", help="An age in years, or a date. By default `age`, or else the horizon.")
]
Horizon: TypeAlias = Annotated[
    str | None, typer.Option(metavar="TIME", help="An age in years, or a date, in place of the study's.")
]
Criterion: TypeAlias = Annotated[str | None, typer.Option(metavar="NAME", help="cumulative or annual.")]


def given(**settings: Any) -> dict[str, Any]:
    """Those that replace the study's."""
    return {key: value for key, value in settings.items() if value is not None}


def age_of(flag: str, text: str, opened: date | None) -> float:
    """The bridge's age at a TIME."""
    from ot_fatigue.files.schema.base import age_at

    for parse in (float, date.fromisoformat):
        try:
            time = parse(text)
        except ValueError:
            continue
        return age_at(flag, time, opened)
    raise InputError(f'{flag} must be an age in years, or a date such as 2020-06-30, not "{text}".')
