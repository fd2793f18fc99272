"""Commands that plan inspections, and fit what plans need."""

import typer


def register(app: typer.Typer) -> None:
    """Add the commands."""
