"""A damage model's tables stay out of its pickles."""

import dataclasses
from typing import Any


class Tabulated:
    """A dataclass that is saved as its fields, and works its tables out again when they are next needed."""

    def __getstate__(self: Any) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
