"""What every command shares: progress, warnings, interruption, and errors as one message and an exit status."""

import io
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from ot_fatigue.cli.signals import heeding_stops
from ot_fatigue.core.errors import AnalysisError, FatigueWarning, InputError
from ot_fatigue.core.text import plain
from ot_fatigue.reports.tables import Code, Part

PIPED_WIDTH = 120


class Terminal:
    """Standard output for the answer, and standard error for all else."""

    def __init__(self) -> None:
        self.out, self.err = _console(stderr=False), _console(stderr=True)
        self.signal: int | None = None
        """The signal that asked the command to stop."""
        self.doubts: list[str] = []
        """The library's warnings so far."""
        self._said: set[str] = set()
        self._bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            console=self.err,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", total=1.0)

    def progress(self, label: str, fraction: float) -> None:
        """A bar on a terminal; elsewhere one line for each piece of work."""
        self.check_interrupted()
        if self.err.is_terminal:
            self._bar.update(self._task, description=plain(label), completed=fraction)
            self._bar.start()
        else:
            self._once("", f"{label} ...", "")

    def warn(self, message: object, *_: object, **__: object) -> None:
        """Show a warning, once. It takes the arguments of `warnings.showwarning`."""
        if isinstance(message, FatigueWarning):
            self.doubts.append(str(message))
        self._once("Warning: ", str(message), "bold yellow")

    def show(self, *parts: Part) -> None:
        """Show the answer."""
        self.end_progress()
        for part in parts:
            # A line that is to be pasted must not be broken.
            self.out.print(part, soft_wrap=isinstance(part, Code))

    def fail(self, message: str, status: int) -> NoReturn:
        """End the command."""
        self.end_progress()
        self._once("Error: ", message, "bold red")
        raise typer.Exit(status)

    def end_progress(self) -> None:
        """Clear the bar."""
        if self._bar.live.is_started:
            self._bar.stop()

    def check_interrupted(self) -> None:
        """Stop if asked to. A solver may take the first interruption for a failed step, and go on."""
        if self.signal is not None:
            raise KeyboardInterrupt

    def interrupt(self, number: int, _: object) -> None:
        """The signal handler."""
        self.signal = number
        raise KeyboardInterrupt

    def _once(self, head: str, message: str, style: str) -> None:
        if head + message not in self._said:
            self._said.add(head + message)
            self.err.print(Text.assemble((head, style), "\n".join(map(plain, message.split("\n")))), soft_wrap=True)


def _console(*, stderr: bool) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    width = None if stream.isatty() or "COLUMNS" in os.environ else PIPED_WIDTH
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


@contextmanager
def command() -> Iterator[Terminal]:
    """The frame around a command's work."""
    terminal = Terminal()
    try:
        with heeding_stops(terminal.interrupt), warnings.catch_warnings():
            warnings.simplefilter("always", FatigueWarning)
            warnings.showwarning = terminal.warn
            yield terminal
    except (typer.Exit, BrokenPipeError):
        raise
    except (Exception, KeyboardInterrupt) as error:
        if terminal.signal is not None or isinstance(error, KeyboardInterrupt):
            terminal.fail("interrupted.", 128 + (terminal.signal or signal.SIGINT))
        if os.environ.get("OT_FATIGUE_TRACEBACK"):
            raise
        terminal.fail(*_explained(error))
    finally:
        terminal.end_progress()


def _explained(error: Exception) -> tuple[str, int]:
    if isinstance(error, InputError | AnalysisError):
        return str(error), 2 if isinstance(error, InputError) else 1
    if isinstance(error, OSError):
        return f"{error.filename or 'the system refused'}: {error.strerror or error}.", 1
    if isinstance(error, MemoryError):
        return "there is not enough memory. Try fewer members, times or jobs.", 1
    return (
        f"ot-fatigue met a fault of its own, and has no answer ({type(error).__name__}: {error}). "
        "Set OT_FATIGUE_TRACEBACK=1 to see where."
    ), 1
