"""Output files, which are whole or absent."""

import json
import os
import secrets
import shutil
from pathlib import Path
from typing import Any

from ot_fatigue.core.errors import InputError

FORMAT = 1
"""The version of study files and of every JSON output."""


def check_writable(path: Path) -> None:
    """Refuse a place where `write_file` would fail, before any work is spent on the file's contents."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it, or choose another.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: the file is read-only. Choose another name.")
        if not _is_stream(path):
            draft = _draft(path.resolve())
            try:
                draft.touch(exist_ok=False)
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def write_file(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that an interruption leaves the old one."""
    try:
        if _is_stream(path):
            path.write_bytes(content)
            return
        target = path.resolve()
        draft = _draft(target)
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def json_bytes(data: dict[str, Any]) -> bytes:
    """Strict JSON that states its format. It is ASCII, so that it reads the same in any encoding."""
    return (json.dumps({"format": FORMAT, **data}, allow_nan=False) + "\n").encode()


def _is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


def _draft(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot write it ({error.strerror}). Close any program that has it open, or choose another place."
    )
