"""What a report was made from: files by their checksums, and programs by their versions."""

import hashlib
import os
import platform
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ot_fatigue.core.errors import InputError

_PROGRAMS = ("ot-fatigue", "openturns", "openseespy", "numpy", "scipy")


@dataclass(frozen=True)
class Provenance:
    """Files are named from the folder of the first, so that the report tells nothing of the machine."""

    checksums: Mapping[str, str]
    """SHA-256, by the file's name."""
    versions: Mapping[str, str]

    @property
    def checksum(self) -> str:
        """Of all the files together: the start of the SHA-256 of their checksums, joined in order."""
        return hashlib.sha256("".join(self.checksums.values()).encode()).hexdigest()[:16] if self.checksums else ""


def provenance_of(files: Iterable[Path], versions: Mapping[str, str]) -> Provenance:
    """`versions` are those that the result states, and replace those installed."""
    paths = list(dict.fromkeys(path.resolve() for path in files))
    return Provenance(
        {_name(path, paths[0].parent): _checksum(path) for path in paths},
        {**{name: _version(name) for name in _PROGRAMS}, **versions, "Python": platform.python_version()},
    )


def _name(path: Path, folder: Path) -> str:
    return Path(os.path.relpath(path, folder)).as_posix() if path.anchor == folder.anchor else str(path)


def _checksum(path: Path) -> str:
    if path.exists() and not path.is_file():
        return "none: this is not a regular file"
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return "none: there is no such file"
    except OSError as error:
        raise InputError(f"{path}: cannot read it for its checksum ({error.strerror}). Check the path.") from None


def _version(program: str) -> str:
    try:
        return version(program)
    except PackageNotFoundError:
        return "not installed"
