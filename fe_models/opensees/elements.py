"""What OpenSees can tell of its elements."""

import json
import math
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

Record = dict[str, Any]

SPARE_TAG = 2_000_000_000
"""Tags from here up are taken to be free for parameters, patterns and series."""
BEAM_PROPERTIES = {"ElasticBeam2d": ("A", "E", "Iz"), "ElasticBeam3d": ("A", "E", "Iz", "Iy", "G", "J")}

_GROUP = re.compile(r'^\s*"(uniaxialMaterials|ndMaterials|sections|crdTransformations|nodes|elements)": \[', re.M)
_ENTRY = re.compile(r'^\t{3}\{"name"', re.M)


@contextmanager
def parameter(ops: Any, element: int, name: str) -> Iterator[int]:
    """The tag of a passing parameter for one property of an element."""
    ops.parameter(SPARE_TAG, "element", element, name)
    yield SPARE_TAG
    ops.remove("parameter", SPARE_TAG)


def describe(ops: Any) -> dict[int, Record]:
    """Each element's printed description, with its sections and its transformation in place of their tags."""
    printed = _printed(ops)
    records = {}
    for tag in ops.getEleTags():
        record = {**printed["elements"].get(str(tag), {}), "name": tag, "type": ops.eleType(tag)}
        sections = record.get("sections", [record.get("section")])
        record["sections"] = [printed["sections"].get(str(section), {}) for section in sections]
        record["transformation"] = printed["crdTransformations"].get(str(record.get("crdTransformation")), {})
        material, *more = record.get("materials") or [record.get("material")]
        law = printed["uniaxialMaterials"].get(str(material), {})
        if not more and law.get("type") == "ElasticMaterial" and law["Epos"] == law["Eneg"]:
            record["E"] = law["Epos"]
        records[tag] = record
    return records


def _printed(ops: Any) -> dict[str, dict[str, Record]]:
    """OpenSees' JSON, read entry by entry: some kinds of element and material print nothing, or break the whole."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "model.json")
        ops.printModel("-JSON", "-file", str(path))
        parts = _GROUP.split(path.read_text(errors="replace"))
    groups: dict[str, dict[str, Record]] = {}
    decoder = json.JSONDecoder()
    for group, text in zip(parts[1::2], parts[2::2], strict=True):
        entries = groups.setdefault(group, {})
        for match in _ENTRY.finditer(text):
            try:
                entry = decoder.raw_decode(text, match.start() + 3)[0]
            except ValueError:
                continue
            entries[str(entry["name"])] = entry
    return groups


def area(ops: Any, record: Record, end: str | None) -> float | None:
    """The cross-section's area at one end, where it is of one material and OpenSees tells it."""
    if "A" in record:
        if record["type"] not in ("Truss", *BEAM_PROPERTIES):
            return float(record["A"])
        # The print has six digits, too few for a gradient.
        with parameter(ops, record["name"], "A") as tag:
            exact = ops.getParamValue(tag)
        return exact if math.isclose(exact, record["A"], rel_tol=1e-4) else float(record["A"])
    section = record["sections"][-1 if end == "j" else 0]
    if fibres := section.get("fibers"):
        return sum(fibre["area"] for fibre in fibres) if len({fibre["material"] for fibre in fibres}) == 1 else None
    return section.get("A")
