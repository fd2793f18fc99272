"""The spectra of members whose stress is a measured record."""

import warnings
from collections.abc import Mapping

from ot_fatigue.core.errors import FatigueWarning, InputError, located
from ot_fatigue.core.numbers import DAYS_PER_YEAR
from ot_fatigue.core.progress import Progress
from ot_fatigue.coupling.stresses import GREATEST_RANGE, LEAST_RANGE
from ot_fatigue.files.records.stamps import DAY
from ot_fatigue.files.schema.recorded import Recorded
from ot_fatigue.loading.counting import ChannelCount, count_record
from ot_fatigue.loading.spectrum import Spectrum

MOST_RANGES = 20_000
"""Of a member's spectrum, beyond which ranges within 0.1% are merged."""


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
