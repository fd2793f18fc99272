"""The files that a command was asked to write."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from ot_fatigue.cli.terminal import Terminal
from ot_fatigue.core.errors import InputError
from ot_fatigue.files.output import check_writable, write_file

STANDARD_OUTPUT = "-"


class Outputs:
    """Checks each target at once, so that no work is lost to a mistyped folder."""

    def __init__(self, terminal: Terminal, inputs: Iterable[Path | None], **targets: str | None) -> None:
        """Each of `targets` is an option's name and its value."""
        self._terminal = terminal
        self._targets = {option: target for option, target in targets.items() if target is not None}
        taken = {path.resolve(): "an input of this command" for path in inputs if path}
        for option, target in self._targets.items():
            if target == STANDARD_OUTPUT:
                terminal.out = terminal.err
            else:
                check_writable(Path(target))
            if (place := Path(target).resolve()) in taken:
                raise InputError(f"--{option} {target}: this is {taken[place]}. Choose another file.")
            taken[place] = f"also given to --{option}"

    def write(self, **contents: Callable[[], bytes]) -> None:
        """Make and write the contents of each option that was given."""
        self._terminal.check_interrupted()
        self._terminal.end_progress()
        for option, target in self._targets.items():
            if target == STANDARD_OUTPUT:
                sys.stdout.buffer.write(contents[option]())
                sys.stdout.buffer.flush()
            else:
                write_file(Path(target), contents[option]())
