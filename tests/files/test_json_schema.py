"""The JSON Schema that editors use agrees with the reader."""

import json
import re
import tomllib
from pathlib import Path

import jsonschema
import pytest

from ot_fatigue.files.schema.json_schema import generated
from ot_fatigue.files.starters import study_schema, write_starter

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads(study_schema())
VALIDATOR = jsonschema.validators.validator_for(SCHEMA)(SCHEMA)
STUDIES = sorted(path for folder in ("examples", "tests", "ot_fatigue") for path in (ROOT / folder).rglob("*.toml"))


def as_an_editor_sees(data):
    """Taplo hands dates to the schema as text."""
    return json.loads(json.dumps(data, default=str))


def test_the_shipped_schema_is_that_of_the_tables():
    assert generated() == SCHEMA, "run: python -m ot_fatigue.files.schema.json_schema"
    VALIDATOR.check_schema(SCHEMA)


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_study_is_valid(path):
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    VALIDATOR.validate(data)
    VALIDATOR.validate(as_an_editor_sees(data))


def test_every_table_in_the_manual_is_valid():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    blocks = [block for page in pages for block in re.findall(r"```toml\n(.*?)```", page.read_text("utf-8"), re.S)]
    # An excerpt leaves tables out. One that starts with a key of some table does not say whose.
    excerpts = [block for block in blocks if re.match(r"(#.*\n)*(format|\[)", block)]
    assert len(excerpts) > 10
    for excerpt in excerpts:
        VALIDATOR.validate({"format": 1, "analysis": {}, "member": []} | tomllib.loads(excerpt))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("format = 1", "format = 2"),
        ("format = 1", ""),
        ("[crack]", "[crak]"),
        ("horizon = 100", "horzon = 100"),
        ("horizon = 100", 'horizon = "100"'),
        ("horizon = 100", "horizon = true"),
        ("horizon = 100", 'method = "from"'),
        ("horizon = 100", "opened = 1990"),
        ("horizon = 100", "seed = 1.5"),
        ("cov = 0.5", "cv = 0.5"),
        ("m = 3.0", 'm = "3"'),
        ("m = 3.0", "m = 2020-01-01"),
        ('"constant"', '"konstant"'),
        ('"constant"', '"edge"'),
        ("ranges = [30.0]", "ranges = 30.0"),
        ('"measured"', '"mesured"'),
        (", size = 0.9", ""),
        ('members = "all"', 'members = "north"'),
        ("[[scenario]]", "[scenario]"),
        ("[[scenario]]", '[bridge]\nkind = "prat"\n[[scenario]]'),
    ],
)
def test_a_misspelt_key_or_a_wrong_kind_is_not(base, old, new):
    assert VALIDATOR.is_valid(tomllib.loads(base))
    data = tomllib.loads(base.replace(old, new, 1))
    assert not VALIDATOR.is_valid(data)
    assert not VALIDATOR.is_valid(as_an_editor_sees(data))


def test_a_starter_points_to_the_schema_beside_it(tmp_path):
    first = write_starter("welds", tmp_path).read_text().splitlines()[0]
    assert json.loads((tmp_path / first.removeprefix("#:schema ")).read_text()) == SCHEMA
    assert write_starter("truss", tmp_path).exists()
