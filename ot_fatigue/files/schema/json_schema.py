"""The study file's JSON Schema, for editors. After a change to any table, write it again:

python -m ot_fatigue.files.schema.json_schema
"""

import ast
import inspect
import json
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from ot_fatigue.files.schema.base import Table
from ot_fatigue.files.schema.document import Document
from ot_fatigue.files.starters import SCHEMA


class _ForToml(GenerateJsonSchema):
    """Draft 7, which editors know, for a language that has dates and no null."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        written = super().default_schema(schema)
        return {key: value for key, value in written.items() if value is not None}

    def date_schema(self, schema: core_schema.DateSchema) -> JsonSchemaValue:
        # An editor hands a date over as text, and tomllib as an object of none of JSON's types.
        return {"not": {"type": ["array", "boolean", "null", "number", "object"]}, "pattern": r"^\d{4}-\d\d-\d\d"}

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> JsonSchemaValue:
        # Not oneOf: a whole number is also a number.
        return self.get_flattened_anyof(super().tagged_union_schema(schema)["oneOf"])

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        written, table = super().model_schema(schema), schema["cls"]
        meanings = _docstrings(table)
        for name, field in table.model_fields.items():
            written["properties"][field.alias or name]["description"] = meanings[name]
        return {key: value for key, value in written.items() if key != "title"}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _docstrings(table: type[Table]) -> dict[str, str]:
    """Those of its keys. pydantic can read them too, but only on import, which would slow every command by 0.2 s."""
    found = {}
    for each in reversed(table.__mro__[: table.__mro__.index(Table)]):
        for lines in pairwise(ast.iter_child_nodes(ast.parse(inspect.getsource(each)).body[0])):
            match lines:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(meaning))):
                    found[key] = meaning
    return found


def generated() -> dict[str, Any]:
    """From the tables' types and docstrings. It knows keys and kinds; only a study's objects know their values."""
    schema = Document.model_json_schema(ref_template="#/definitions/{model}", schema_generator=_ForToml)
    tables = schema.pop("$defs")
    head = {"$schema": "http://json-schema.org/draft-07/schema#"}
    return head | schema | {"title": "ot-fatigue study", "definitions": tables}


if __name__ == "__main__":
    (Path(__file__).parents[1] / SCHEMA).write_text(json.dumps(generated(), indent=1) + "\n")
