"""`ot-fatigue schema`."""

from ot_fatigue.cli.options import Json
from ot_fatigue.cli.outputs import STANDARD_OUTPUT, Outputs
from ot_fatigue.cli.terminal import command
from ot_fatigue.files.starters import study_schema


def schema(json: Json = STANDARD_OUTPUT) -> None:
    """Print the JSON Schema of study files, for an editor."""
    with command() as terminal:
        Outputs(terminal, [], json=json).write(json=study_schema)
