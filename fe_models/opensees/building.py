"""Building a bridge's model in this process, and reporting what goes wrong in the user's code."""

import math
import sysconfig
import traceback
from pathlib import Path
from typing import Any

from fe_models.bridge import Bridge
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
    if bridge.properties:
        _scale(ops, bridge)
    return Domain(ops, bridge)


def _place(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [each for each in frames if not each.filename.startswith(_NOT_USERS) and "-packages" not in each.filename]
    return f" at line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""


def _scale(ops: Any, bridge: Bridge) -> None:
    """OpenSees ignores a parameter that an element lacks, so each must first be seen to read the printed value."""
    records = describe(ops)
    factors: dict[tuple[int, str], float] = {}
    for name, declared in bridge.properties.items():
        for element in declared.elements:
            key = present("element", bridge.tag(element), records), declared.property
            factors[key] = factors.get(key, 1.0) * bridge.parameters.get(name, 1.0)
    for (tag, name), factor in factors.items():
        record = records[tag]
        if name in _SCALABLE.get(record["type"], ()) and (printed := record.get("Jx" if name == "J" else name)):
            with parameter(ops, tag, "I" if (record["type"], name) == ("ElasticBeam2d", "Iz") else name) as handle:
                if math.isclose(value := ops.getParamValue(handle), printed, rel_tol=1e-4):
                    ops.updateParameter(handle, value * factor)
                    continue
        raise ModelError(
            f"{name} of element {tag} ({record['type']}) cannot be changed from outside. "
            "Make it a top-level constant of the script, or a keyword of the function."
        )
