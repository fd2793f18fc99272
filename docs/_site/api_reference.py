"""Writes the API reference from tests/public_api.txt, so that it shows all that is promised and nothing else."""

import dataclasses
import inspect
import shutil
from pathlib import Path
from pkgutil import resolve_name

from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer

PROMISED = Path("tests", "public_api.txt")


def subjects(text: str) -> dict[str, dict[str, list[str]]]:
    """Under each of the list's headings, its objects with their members."""
    found: dict[str, dict[str, list[str]]] = {}
    for line in text.splitlines():
        if line.startswith("# "):
            objects = found[line.removeprefix("# ")] = {}
        elif line and not line.startswith("#"):
            name = line.partition("(")[0]
            owner, _, member = name.rpartition(".")
            if owner in objects:
                objects[owner].append(member)
            else:
                objects[name] = _fields(resolve_name(name)) if "(" in line else []
    return found


def _fields(value: object) -> list[str]:
    return [field.name for field in dataclasses.fields(value) if field.init] if dataclasses.is_dataclass(value) else []


def _attributes(kind: type) -> list[str]:
    """Those that are set on an instance and documented there."""
    source = ModuleAnalyzer.for_module(kind.__module__)
    return [name for owner, name in source.find_attr_docs() if owner == kind.__name__]


def _entry(name: str, members: list[str]) -> str:
    value = resolve_name(name)
    if inspect.isfunction(value):
        return f".. autofunction:: {name}\n"
    if not inspect.isclass(value):
        return f".. py:data:: {name}\n\n   By name: {', '.join(f'`{key}`' for key in value)}.\n"
    # With inherited members, autodoc takes all members, and so is told which to leave out.
    internal = ", ".join(sorted({*dir(value), *_fields(value), *_attributes(value)} - set(members)))
    options = ("members:", "undoc-members:", "inherited-members:", f"exclude-members: {internal}")
    listed = "".join(f"   :{option}\n" for option in options if members)
    if name.count(".") > 1:
        return f".. autoclass:: {name}()\n{listed}\n   *You are given this, and neither import nor make it.*\n"
    own_init = "__init__" in vars(value) and not dataclasses.is_dataclass(value) and value.__init__.__doc__
    return f".. autoclass:: {name}\n{listed}" + ("   :class-doc-from: both\n" if own_init else "")


def write_pages(app: Sphinx) -> None:
    """One page for each heading, in docs/api."""
    folder = Path(app.srcdir, "api")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    promised = (Path(app.srcdir).parent / PROMISED).read_text(encoding="utf-8")
    for number, (title, objects) in enumerate(subjects(promised).items(), 1):
        entries = "\n".join(_entry(name, members) for name, members in objects.items())
        page = folder / f"{number:02}-{title.lower().replace(' ', '-')}.rst"
        page.write_text(f"{title}\n{'=' * len(title)}\n\n{entries}", encoding="utf-8")


def tidy_signature(app, kind, name, value, options, signature, returns):
    """A dataclass shows the default of a mapping as <factory>, which Sphinx cannot parse."""
    return signature and signature.replace("<factory>", "{}"), returns


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", tidy_signature)
    app.connect("builder-inited", write_pages)
