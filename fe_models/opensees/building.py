"""Building a bridge's model in this process, and reporting what goes wrong in the user's code."""

import sysconfig
import traceback
from pathlib import Path
from typing import Any

from fe_models.bridge import Bridge, ElementProperty
from fe_models.errors import ModelError
from fe_models.geometry import present
from fe_models.opensees.domain import Domain
from fe_models.opensees.elements import BEAM_PROPERTIES, describe, parameter
from fe_models.opensees.library import load_opensees
from fe_models.script import Script

_NOT_USERS = (str(Path(__file__).parents[1]), sysconfig.get_path("stdlib"), "<")
_SCALABLE = {"Truss": ("A", "E"), "ZeroLength": ("E",)} | BEAM_PROPERTIES


def build(bridge: Bridge) -> Domain:
    """The bridge's model at its parameters, ready to be loaded."""
    ops = load_opensees()
    try:
        if built_in := bridge.built_in:
            for command, *arguments in built_in.layout.commands:
                getattr(ops, command)(*arguments)
        elif isinstance(bridge.model, Script):
            bridge.model.run(bridge.own_parameters)
        elif callable(bridge.model):
            bridge.model(**bridge.own_parameters)
    except ModelError as error:
        raise ModelError(f"{bridge}: {error}") from None
    except SystemExit as error:
        raise ModelError(
            f"{bridge} ended the process{_place(error)}, with {error.code!r}. Remove the exit: it must run to its end."
        ) from None
    except BaseException as error:
        travelled = isinstance(bridge.model, Script) and bridge.model.contents is not None
        missing = travelled and isinstance(error, ImportError | OSError)
        fix = (
            "If it needs files from outside its folder, list them in `files`." if missing else "Make it run by itself."
        )
        raise ModelError(f"{bridge} failed{_place(error)}: {type(error).__name__}: {error}. {fix}") from None
    if not ops.getNodeTags() or not ops.getEleTags():
        raise ModelError(
            f"{bridge} leaves no model in OpenSees. It must build nodes and elements, and not end with wipe()."
        )
    for name, declared in bridge.properties.items():
        _scale(ops, bridge, name, declared)
    return Domain(ops, bridge)


def _place(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [each for each in frames if not each.filename.startswith(_NOT_USERS) and "-packages" not in each.filename]
    return f" at line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""


def _scale(ops: Any, bridge: Bridge, name: str, declared: ElementProperty) -> None:
    """OpenSees ignores a parameter that an element lacks, so only those known to take effect are allowed."""
    records = describe(ops)
    for element in declared.elements:
        record = records[present("element", bridge.tag(element), records)]
        one_material = len(record.get("materials", "1")) == 1
        if declared.property not in _SCALABLE.get(record["type"], ()) or not (
            one_material and record.get("elastic", 1)
        ):
            raise ModelError(
                f'parameter "{name}": {declared.property} of element {element} ({record["type"]}) cannot be changed '
                "from outside. Make it a top-level constant of the script, or a keyword of the function."
            )
        with parameter(ops, record["name"], declared.property) as tag:
            ops.updateParameter(tag, ops.getParamValue(tag) * bridge.parameters.get(name, 1.0))
