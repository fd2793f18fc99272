"""Where the studies and the data are, and each reference study solved once."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import ot_fatigue as otf

PROJECT = Path(__file__).parents[2]
EXAMPLES = PROJECT / "examples"
REFERENCE = PROJECT / "tests" / "reference"
DATA = PROJECT.parent / "shared" / "data"
"""Other people's measurements, which are no part of the project."""


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


@cache
def reference_study(name: str) -> otf.Study:
    return otf.read_study(REFERENCE / f"{name}.toml")


@cache
def solved(name: str, method: str, scenarios: tuple[str, ...] | None = None) -> otf.FatigueResult:
    return reference_study(name).run(scenarios, method=method)
