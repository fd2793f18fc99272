"""Writes the API reference from the packages' public names, so that it can miss none."""

import dataclasses
import inspect
import re
import shutil
import sys
from collections import defaultdict
from pathlib import Path

from sphinx.application import Sphinx

import fe_models
import ot_fatigue

SUBJECTS = {
    "reliability": "Models, analyses and results",
    "core": "Variables and errors",
    "damage": "Damage models",
    "evidence": "Inspections and repairs",
    "loading": "Spectra and counting",
    "coupling": "Traffic on a bridge",
    "fe_models": "Bridges and vehicles",
    "planning": "Planning",
    "fitting": "Fitting and model updating",
    "files": "Files",
    "reports": "Reports",
}
"""The title of each package's page."""


def public() -> dict[str, object]:
    """Each public object, by its full name."""
    return {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in (ot_fatigue, fe_models)
        for name in package.__all__
    }


def returned(objects: list[object]) -> list[type]:
    """The classes that have no public name, but that a user is handed by these objects, or in what they return."""
    found: list[type] = []
    for each in (queue := list(objects)):
        for kind in _handed_out(each, with_fields=each in found):
            if kind not in queue:
                found.append(kind)
                queue.append(kind)
    return found


def _handed_out(owner: object, with_fields: bool) -> list[type]:
    if not callable(owner):
        return []
    members = [value for name, value in vars(owner).items() if not name.startswith("_")]
    functions = filter(inspect.isfunction, [owner, *members])
    annotations = [function.__annotations__.get("return") for function in functions]
    if dataclasses.is_dataclass(owner) and (with_fields or owner.__name__.endswith("Result")):
        annotations += [field.type for field in dataclasses.fields(owner) if not field.name.startswith("_")]
    names = re.findall(r"\b((?:ot_fatigue|fe_models)[\w.]*)\.([A-Z]\w*)", str(annotations))
    return [getattr(sys.modules[module], name) for module, name in names]


def _subject(name: str, value: object) -> str:
    package, *parts = getattr(value, "__module__", name).split(".")
    return parts[0] if package == "ot_fatigue" else package


def _entry(name: str, value: object, *, signature: bool = True) -> str:
    if inspect.isfunction(value):
        return f".. autofunction:: {name}\n"
    if not inspect.isclass(value):
        return f".. py:data:: {name}\n\n   {', '.join(f'`{key}`' for key in value)}\n"
    bases = "Exception, BaseException, Warning, Protocol"
    options = f"   :members:\n   :undoc-members:\n   :inherited-members: {bases}\n"
    return f".. autoclass:: {name}{'' if signature else '()'}\n{options}"


def _heading(title: str, rule: str) -> str:
    return f"{title}\n{rule * len(title)}\n"


def write_pages(app: Sphinx) -> None:
    """One page for each package, in docs/api."""
    names, pages = public(), defaultdict(list)
    for name, value in names.items():
        pages[_subject(name, value)].append(_entry(name, value))
    results = defaultdict(list)
    for kind in returned(list(names.values())):
        name = f"{kind.__module__}.{kind.__name__}"
        results[_subject(name, kind)].append(_entry(name, kind, signature=False))
    folder = Path(app.srcdir, "api")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for subject in pages.keys() | results.keys():
        package = "fe_models" if subject == "fe_models" else "ot_fatigue"
        parts = [_heading(SUBJECTS[subject], "="), f"Import these from `{package}`.\n", *pages[subject]]
        if results[subject]:
            parts += [_heading("What they return", "-"), "You read these, and never make or import them.\n"]
        page = folder / f"{list(SUBJECTS).index(subject):02}-{subject}.rst"
        page.write_text("\n".join(parts + results[subject]), encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", write_pages)
