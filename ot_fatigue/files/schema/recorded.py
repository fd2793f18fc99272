"""The key `record`, of a member or of a passage."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import positive
from ot_fatigue.files.records.record import Record, read_record
from ot_fatigue.files.records.source import RecordOptions
from ot_fatigue.files.schema.base import Reference, one_of
from ot_fatigue.files.schema.file_keys import DateOrder, FileKeys
from ot_fatigue.loading.counting import Counting
from ot_fatigue.loading.strain import UNITS, stress_per_unit


def _files(value: Any) -> list[str]:
    names = value if isinstance(value, list) else [value]
    if not names or not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError('this must be a file\'s name in quotes, a pattern such as "day_*.csv", or a list of them.')
    return names


class RecordKeys(FileKeys):
    """The files of a strain record, and how to read them."""

    file: Annotated[list[str], PlainValidator(_files, json_schema_input_type=str | list[str])]
    """Relative to the study file: a name, a pattern such as "day_*.csv", or a list of them."""
    unit: Annotated[str, one_of(UNITS, others=True)] | None = None
    """Of the readings. By default, the one that the file's header states."""
    modulus: float | None = None
    """Young's, in MPa. By default 210,000."""
    date_order: DateOrder | None = None
    """For time stamps such as 03/04/2019."""
    time_column: Reference | None = None
    """Its name, its position among the columns from 1, or "none"."""
    rate: float | None = None
    """Samples a second, where the file does not tell."""
    missing: float | None = None
    """The logger's code for no reading, such as -9999."""
    low_pass: float | None = None
    """The frequency in Hz at which a filter halves a wave."""
    spikes: Literal["keep", "remove"] = "keep"
    """What to do with the spikes that are found. They are warned of either way."""

    def open(self, folder: Path, channels: Sequence[int | str]) -> Record:
        options = {key: getattr(self, key) for key in RecordOptions.__dataclass_fields__}
        return read_record([folder / name for name in self.file], channels, **options)

    def counting(self) -> Counting:
        """In MPa, as a history that repeats."""
        keys = {key: value for key, value in self.given().items() if key in Counting.__dataclass_fields__}
        return Counting(stress=True, repeating=True, **keys)


class RecordTable(RecordKeys):
    """One channel of a record that happens `per_year` times a year. `gate` and `trigger` are in MPa."""

    channel: Reference | None = None
    """Its name, or its position from 1, leaving the time out."""
    per_year: float
    """How often the whole record happens in a year: 52 for a week."""
    gate: float = 0.0
    """Cycles up to this range in MPa are left out."""
    trigger: float | None = None
    """Splits the record into passages, wherever it spans more than this in MPa."""
    quiet: float | None = None
    """The seconds of calm that end a passage. By default 2."""

    def build(self, folder: Path) -> "Recorded":
        """Reads the first file's head."""
        positive("per_year", self.per_year)
        record = self.open(folder, () if self.channel is None else [self.channel])
        if len(record.channels) > 1:
            names = ", ".join(f'"{channel.name}"' for channel in record.channels[:12])
            raise InputError(f"the record has {len(record.channels)} channels. Give channel, as one of {names}.")
        self.counting()
        stress_per_unit(self.unit, record.channels[0].unit, self.modulus)
        return Recorded(self, folder, record.paths, record.positions[0])


@dataclass(frozen=True)
class Recorded:
    """A channel that is yet to be counted."""

    table: RecordTable
    folder: Path
    paths: tuple[Path, ...]
    position: int

    @property
    def reading(self) -> str:
        """The same for channels that can be counted in one pass. Those of a TDMS file are stored apart."""
        apart = self.position if self.paths[0].suffix.lower() == ".tdms" else 0
        return repr((self.table.given("channel", "per_year"), apart))
