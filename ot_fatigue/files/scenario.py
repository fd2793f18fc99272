"""A study's scenarios."""

from typing import ClassVar

from pydantic import Field

from ot_fatigue.core.errors import located
from ot_fatigue.evidence.events import Event
from ot_fatigue.files.events import Definitions, EventTable
from ot_fatigue.files.schema import Name, Table


class ScenarioTable(Table):
    """One history of inspections and repairs."""

    reserved: ClassVar = {"log": "Write the log's rows as `events`."}

    name: Name
    description: str = ""
    events: list[EventTable] = Field(default_factory=list)

    def build(self, definitions: Definitions) -> list[Event]:
        events = []
        for number, event in enumerate(self.events, 1):
            with located(f'scenario "{self.name}", event {number}'):
                events.append(event.build(definitions))
        return events
