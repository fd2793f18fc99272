"""A study's scenarios."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.coupling.updates import ModelUpdate
from ot_fatigue.evidence.events import Event
from ot_fatigue.files.fitted import read_update
from ot_fatigue.files.schema.base import Name, Table, Time, age_at
from ot_fatigue.files.schema.bridge import FileKeys
from ot_fatigue.files.schema.events import Definitions, EventTable
from ot_fatigue.files.schema.log import MemberName, read_log


class LogTable(FileKeys):
    """A table of events, as CSV or a workbook."""

    file: Name
    date_order: str | None = None


def _log(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


class ModelUpdateTable(Table):
    """From this time on, stresses are those of the model that `ot-fatigue update-model` wrote to this file."""

    time: Time
    file: Name


class ScenarioTable(Table):
    """One history of inspections, repairs and model updates."""

    name: Name
    description: str = ""
    events: list[EventTable] = Field(default_factory=list)
    log: Annotated[LogTable, BeforeValidator(_log, json_schema_input_type=str | LogTable)] | None = None
    model_updates: list[ModelUpdateTable] = Field(default_factory=list)

    def build(self, definitions: Definitions, folder: Path, member_name: MemberName) -> list[Event]:
        """Those written in the study, and then the log's."""
        events = []
        for number, event in enumerate(self.events, 1):
            with located(f'scenario "{self.name}", event {number}'):
                events.append(event.build(definitions))
        if self.log is not None:
            with located(f'scenario "{self.name}", log'):
                events += read_log(folder / self.log.file, definitions, member_name, **self.log.given("file"))
        return events

    def updates(self, opened: date | None, folder: Path) -> list[ModelUpdate]:
        updates: list[ModelUpdate] = []
        for number, table in enumerate(self.model_updates, 1):
            with located(f'scenario "{self.name}", model update {number}'):
                time = age_at("time", table.time, opened)
                if any(time == other.time for other in updates):
                    raise InputError(f"another update is at the same time, {time:g}. Keep one of them.")
                updates.append(read_update(folder / table.file, time))
        return updates
