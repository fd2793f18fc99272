"""Studies to start from. Each is a folder here, whose study's first line says what it shows."""

from importlib.resources import files
from pathlib import Path

from ot_fatigue.core.errors import InputError, unknown
from ot_fatigue.files.output import check_writable, write_file

SCHEMA = "study.schema.json"


def study_schema() -> bytes:
    """The study file's JSON Schema, for editors."""
    return files("ot_fatigue.files").joinpath(SCHEMA).read_bytes()


def _contents() -> dict[str, dict[str, bytes]]:
    folders = sorted((each for each in files(__name__).iterdir() if each.is_dir()), key=lambda each: each.name)
    return {
        folder.name: {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}
        for folder in folders
        if not folder.name.startswith("_")
    }


def _study(contents: dict[str, bytes]) -> str:
    return next(name for name in contents if name.endswith(".toml"))


def starters() -> dict[str, str]:
    """Each starter's name and what it shows."""
    return {name: each[_study(each)].decode().splitlines()[0].lstrip("# ") for name, each in _contents().items()}


def write_starter(name: str, folder: Path) -> Path:
    """Write a starter's files and the JSON Schema into `folder`, over none that is there. Returns the study's path."""
    if name not in (known := _contents()):
        raise unknown("example", name, known)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder ({error.strerror}). Choose another.") from None
    for path in (folder / file for file in known[name]):
        if path.exists():
            raise InputError(f"{path}: this file exists, and is left as it is. Move it, or choose another folder.")
        check_writable(path)
    study = _study(known[name])
    for file, content in known[name].items():
        write_file(folder / file, f"#:schema ./{SCHEMA}\n".encode() + content if file == study else content)
    # One that is there may be another release's, which the folder's other studies follow.
    if not (folder / SCHEMA).exists():
        write_file(folder / SCHEMA, study_schema())
    return folder / study
