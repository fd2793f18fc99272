"""The options that say how to read a table or a record, declared once for all the commands that read one."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeAlias

import typer

Command: TypeAlias = Callable[..., None]

Files: TypeAlias = Annotated[
    list[str], typer.Argument(metavar="RECORD...", help="Text, xlsx, TOA5, LVM or TDMS. Several files are one record.")
]
Channels: TypeAlias = Annotated[
    list[str] | None, typer.Option("--channel", metavar="NAME", help="A name, or a position from 1. May be repeated.")
]


def _delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


def _column(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


_TABLE = {
    "encoding": Annotated[str | None, typer.Option(metavar="NAME", help="Such as cp1250.")],
    "delimiter": Annotated[
        str | None, typer.Option(metavar="CHAR", parser=_delimiter, help="Such as ; or tab or space.")
    ],
    "decimal": Annotated[str | None, typer.Option(metavar="CHAR", help="A point or a comma.")],
    "sheet": Annotated[str | None, typer.Option(metavar="NAME", help="Of a workbook.")],
    "header_row": Annotated[int | None, typer.Option(metavar="N", help="The row of names; 0 for none.")],
    "comment": Annotated[str | None, typer.Option(metavar="TEXT", help="What starts a row to skip.")],
}
_RECORD = {
    "rate": Annotated[float | None, typer.Option(metavar="HZ", help="Samples a second, if the file is silent.")],
    "time_column": Annotated[
        str | None, typer.Option(metavar="NAME", parser=_column, help="A name, a position, or none.")
    ],
    "date_order": Annotated[str | None, typer.Option(metavar="WORD", help="day_first or month_first.")],
    "missing": Annotated[float | None, typer.Option(metavar="CODE", help="The logger's code for no reading.")],
}


def reads_table(command: Command) -> Command:
    """Give a command the options of `read_table`, as its `**reading`."""
    return _extended(command, _TABLE)


def reads_record(command: Command) -> Command:
    """Give a command the options of `read_record`, as its `**reading`."""
    return _extended(command, _RECORD | _TABLE)


def _extended(command: Command, options: Mapping[str, Any]) -> Command:
    *own, reading = inspect.signature(command).parameters.values()
    added = [reading.replace(name=k, kind=reading.KEYWORD_ONLY, default=None, annotation=v) for k, v in options.items()]
    # Typer takes a command's options from its signature.
    vars(command)["__signature__"] = inspect.Signature([*own, *added])
    return command
