"""Commands for monitoring data."""

import typer

from ot_fatigue.cli.comparison import model_factor, update_model
from ot_fatigue.cli.records import count, identify


def register(app: typer.Typer) -> None:
    """Add the commands."""
    for command in (count, model_factor, identify, update_model):
        app.command()(command)
