"""A member whose stress is a measured record."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from ot_fatigue.core.errors import FatigueWarning, InputError, located
from ot_fatigue.core.numbers import DAYS_PER_YEAR, positive
from ot_fatigue.core.progress import Progress
from ot_fatigue.coupling.stresses import GREATEST_RANGE, LEAST_RANGE
from ot_fatigue.files.records.record import Record, read_record
from ot_fatigue.files.records.source import RecordOptions
from ot_fatigue.files.records.stamps import DAY
from ot_fatigue.files.schema.bridge import FileKeys
from ot_fatigue.loading.counting import ChannelCount, Counting, count_record
from ot_fatigue.loading.spectrum import Spectrum
from ot_fatigue.loading.strain import stress_per_unit

MOST_RANGES = 20_000
"""Of a member's spectrum, beyond which ranges within 0.1% are merged."""


def _files(value: Any) -> list[str]:
    names = value if isinstance(value, list) else [value]
    if not names or not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError('this must be a file\'s name in quotes, a pattern such as "day_*.csv", or a list of them.')
    return names


def _column(value: Any) -> int | str:
    if type(value) not in (int, str):
        raise InputError(f"this must be a name in quotes, or a position from 1, not {value!r}.")
    return value


ColumnKey = Annotated[int | str, PlainValidator(_column, json_schema_input_type=int | str)]


class RecordKeys(FileKeys):
    """The files of a strain record, and how to read them."""

    file: Annotated[list[str], PlainValidator(_files, json_schema_input_type=str | list[str])]
    unit: str | None = None
    modulus: float | None = None
    date_order: str | None = None
    time_column: ColumnKey | None = None
    rate: float | None = None
    missing: float | None = None
    low_pass: float | None = None
    spikes: Literal["keep", "remove"] = "keep"

    def open(self, folder: Path, channels: Sequence[int | str]) -> Record:
        options = {key: getattr(self, key) for key in RecordOptions.__dataclass_fields__}
        return read_record([folder / name for name in self.file], channels, **options)

    def counting(self) -> Counting:
        """In MPa, as a history that repeats."""
        keys = {key: value for key, value in self.given().items() if key in Counting.__dataclass_fields__}
        return Counting(stress=True, repeating=True, **keys)


class RecordTable(RecordKeys):
    """One channel of a record that happens `per_year` times a year. `gate` and `trigger` are in MPa."""

    channel: ColumnKey | None = None
    per_year: float
    gate: float = 0.0
    trigger: float | None = None
    quiet: float | None = None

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


def recorded_spectra(members: Mapping[str, Recorded], progress: Progress | None = None) -> dict[str, Spectrum]:
    """Each member's yearly spectrum. Members that share a record share one reading of it."""
    readings: dict[str, dict[str, Recorded]] = {}
    for name, recorded in members.items():
        readings.setdefault(recorded.reading, {})[name] = recorded
    spectra = {}
    for sharing in readings.values():
        name, first = next(iter(sharing.items()))
        positions = sorted({each.position for each in sharing.values()})
        with located(f'member "{name}", record'):
            record = first.table.open(first.folder, positions)
            counted = count_record(record, first.table.counting(), progress=progress, most=MOST_RANGES, warn=False)
        for name, each in sharing.items():
            count = counted.channels[positions.index(each.position)]
            with located(place := f'member "{name}", record'):
                own = _doubts(count, each.table.per_year, counted.rate)
            for doubt in (*(finding.message for finding in counted.findings), *count.warnings, *own):
                warnings.warn(f"{place}: {doubt}", FatigueWarning, stacklevel=2)
            spectra[name] = count.spectrum(each.table.per_year)
    return spectra


def require_cycles(count: ChannelCount) -> None:
    """Refuse a channel that would pass for a member with no stress."""
    if count.dead:
        raise InputError(f'channel "{count.name}" is dead: its readings are missing or all alike. Choose another.')
    if not len(count.ranges):
        raise InputError(f'channel "{count.name}" has no cycle to count. Check its unit, and the gate and the trigger.')


def _doubts(count: ChannelCount, per_year: float, rate: float | None) -> list[str]:
    require_cycles(count)
    doubts = []
    if not LEAST_RANGE <= (largest := count.ranges[-1]) <= GREATEST_RANGE:
        doubts.append(f"its largest stress range is {largest:.3g} MPa, so its unit is probably wrong. Check that.")
    if rate and (days := per_year * count.samples / rate / DAY) > 1.05 * DAYS_PER_YEAR:
        doubts.append(
            f"it lasts {count.samples / rate:.4g} s, so {per_year:g} of it make {days:,.0f} days. "
            "per_year is how often the whole record happens in a year, and not its passages."
        )
    return doubts
