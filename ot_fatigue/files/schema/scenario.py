"""A study's scenarios."""

from datetime import date
from pathlib import Path
from typing import Annotated

from pydantic import Field

from ot_fatigue.core.errors import InputError, located
from ot_fatigue.coupling.updates import ModelUpdate
from ot_fatigue.evidence.events import Event
from ot_fatigue.files.fitted import read_update
from ot_fatigue.files.schema.base import Name, Table, Time, age_at, or_file
from ot_fatigue.files.schema.events import Definitions, EventTable
from ot_fatigue.files.schema.file_keys import DateOrder, FileKeys
from ot_fatigue.files.schema.log import MemberName, read_log


class LogTable(FileKeys):
    """A table of events, as CSV or a workbook."""

    file: Name
    """Relative to the study file."""
    date_order: DateOrder | None = None
    """For dates such as 03/04/2019."""


class ModelUpdateTable(Table):
    """From this time on, stresses are those of the model that `ot-fatigue update-model` wrote to this file."""

    time: Time
    """An age in years, or a date."""
    file: Name
    """The JSON of `ot-fatigue update-model`, relative to the study file."""


class ScenarioTable(Table):
    """One history of inspections, repairs and model updates."""

    name: Name
    """Different for each scenario, and not "prior"."""
    description: str = ""
    """Shown with its results."""
    events: list[EventTable] = Field(default_factory=list)
    """Inspections, repairs and changes of stress."""
    log: Annotated[LogTable, or_file(LogTable)] | None = None
    """A table with a row for each further event: its file, or { file, ... } with options."""
    model_updates: list[ModelUpdateTable] = Field(default_factory=list)
    """Fitted models, each of which gives the stresses from its time on."""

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
