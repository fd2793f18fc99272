"""A measured record's cycles, counted in constant memory, with a report on its faults."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ot_fatigue.core.display import cautions, table
from ot_fatigue.core.errors import FatigueWarning, InputError, located, unknown
from ot_fatigue.core.numbers import Array, not_negative, positive
from ot_fatigue.core.progress import Progress
from ot_fatigue.loading.low_pass import LowPass
from ot_fatigue.loading.passages import PassageCounter
from ot_fatigue.loading.rainflow import Cycles, RainflowCounter
from ot_fatigue.loading.screening import ChannelScreen, ClockScreen, Finding
from ot_fatigue.loading.signal import Channel, Marks, Signal
from ot_fatigue.loading.spectrum import Spectrum
from ot_fatigue.loading.strain import is_foreign, stress_per_unit
from ot_fatigue.loading.tally import Tally

MOST_RANGES = 1_000_000
"""Distinct ranges that are kept as they are, over all channels."""
NOTABLE_LOSS = 0.05
"""The share of the sum of n S^3 that a gate, a filter or a split may take away without a warning."""
QUIET = 2.0
"""Seconds."""
SPIKES = ("keep", "remove")


@dataclass(frozen=True, kw_only=True)
class Counting:
    """How to count. By default no sample and no cycle is left out, and ranges are in the file's units."""

    stress: bool = False
    """Whether to count in MPa. A `unit` or a `modulus` asks for that too."""
    unit: str | None = None
    """Of the readings, where the file does not say: "strain", "microstrain" or "MPa"."""
    modulus: float | None = None
    """MPa. By default 210,000."""
    gate: float = 0.0
    """Cycles up to this range are left out. Like `trigger`, it is in the units of the result."""
    low_pass: float | None = None
    """A cut-off in Hz."""
    trigger: float | None = None
    """Split the record into passages, wherever it spans more than this within `quiet` seconds."""
    quiet: float | None = None
    spikes: str = "keep"
    repeating: bool = False
    """Close the residue with itself, in place of counting it as half cycles."""

    def __post_init__(self) -> None:
        not_negative("gate", self.gate)
        for key in ("low_pass", "trigger", "quiet"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        if self.quiet is not None and self.trigger is None:
            raise InputError("quiet has no effect without trigger. Add that, or remove quiet.")
        if self.spikes not in SPIKES:
            raise unknown("choice of spikes", self.spikes, SPIKES)
        object.__setattr__(self, "stress", self.stress or self.unit is not None or self.modulus is not None)


@dataclass(frozen=True, eq=False)
class ChannelCount:
    """One channel's cycles."""

    name: str
    unit: str | None
    ranges: Array
    """Rising, each once."""
    counts: Array
    samples: int
    findings: tuple[Finding, ...]
    changes: tuple[str, ...]
    """All that was done to the readings or to their cycles, in words."""
    passage_count: int | None = None
    passages: tuple[tuple[str, str, float], ...] = ()
    """Where each of the first 10,000 starts and ends, and its largest range."""
    warnings: tuple[str, ...] = ()

    @property
    def dead(self) -> bool:
        return any(finding.kind == "dead" for finding in self.findings)

    def moment(self, m: float) -> float:
        """The sum of n S^m."""
        return float(self.counts @ self.ranges**m)

    def spectrum(self, per_year: float) -> Spectrum:
        """A year in which the whole record happens so many times."""
        if self.unit != "MPa":
            raise InputError("a spectrum is in MPa. Count with stress=True, or with the readings' unit.")
        return Spectrum(self.ranges[::-1], self.counts[::-1] * positive("per_year", per_year))


@dataclass(frozen=True, eq=False)
class RecordCount:
    """The cycles of a record's channels, and what was found."""

    channels: tuple[ChannelCount, ...]
    findings: tuple[Finding, ...]
    """Of the clock."""
    rate: float | None
    warnings: tuple[str, ...]

    def _repr_html_(self) -> str:
        columns = "Channel", "Unit", "Cycles", "Largest range", "Changes"
        rows = (
            (each.name, each.unit, each.moment(0), each.ranges.max(initial=0.0), "; ".join(each.changes))
            for each in self.channels
        )
        return table("Rainflow cycles", columns, rows) + cautions(self.warnings)


def count_record(
    record: Signal,
    counting: Counting | None = None,
    *,
    progress: Progress | None = None,
    most: int = MOST_RANGES,
    warn: bool = True,
) -> RecordCount:
    """Rainflow cycles by ASTM E1049. Doubts are kept in the result and, with `warn`, raised as `FatigueWarning`."""
    counting = counting or Counting()
    share = max(most // len(record.channels), min(most, 20_000))

    def go_through(without: Sequence[Marks | None]) -> tuple[list[_Line], ClockScreen]:
        lines = [_Line(*each, counting, record.rate, share) for each in zip(record.channels, without, strict=True)]
        clock = ClockScreen()
        for marks, times, values in record.blocks():
            if times is not None:
                clock.feed(times, marks)
            for line, own in zip(lines, values.T, strict=True):
                line.feed(own, marks)
            if progress:
                progress("Counting", record.share(int(marks[-1])))
        for line in lines:
            line.close()
        return lines, clock

    lines, clock = go_through([None] * len(record.channels))
    # What is a spike is known only against the whole record, so removing them takes a second reading.
    if counting.spikes == "remove" and any(len(line.screen.spikes) for line in lines):
        lines, clock = go_through([line.screen.spikes for line in lines])
    results = [line.result(record.place) for line in lines]
    findings = clock.findings(record.place)
    doubts = [finding.message for finding in findings]
    doubts += [f'channel "{count.name}": {doubt}' for count in results for doubt in count.warnings]
    for doubt in doubts if warn else ():
        warnings.warn(doubt, FatigueWarning, stacklevel=2)
    return RecordCount(tuple(results), tuple(findings), record.rate, tuple(doubts))


class _Line:
    """One channel's way from readings to cycles."""

    def __init__(
        self, channel: Channel, without: Marks | None, counting: Counting, rate: float | None, most: int
    ) -> None:
        self._channel, self._without, self._counting = channel, without, counting
        with located(f'channel "{channel.name}"'):
            self._factor = stress_per_unit(counting.unit, channel.unit, counting.modulus) if counting.stress else 1.0
        if rate is None and (counting.low_pass or counting.trigger):
            raise InputError("low_pass and trigger go by time, which the record does not settle. Give its rate in Hz.")
        self._filter = LowPass(counting.low_pass, rate) if counting.low_pass and rate else None
        self._passages = None
        if counting.trigger and rate:
            self._passages = PassageCounter(counting.trigger, round((counting.quiet or QUIET) * rate))
        self.screen, self._counter, self._tally = ChannelScreen(), RainflowCounter(), Tally(most)
        self._untouched = RainflowCounter() if self._filter or self._passages else None
        self._whole = self._gated = 0.0
        """The sum of n S^3 with no filter, split or gate, and the cycles under the gate."""

    def feed(self, readings: Array, marks: Marks) -> None:
        values = readings * self._factor
        self.screen.feed(values, marks)
        kept = np.isfinite(values)
        if self._without is not None:
            kept &= ~np.isin(marks, self._without)
        if not kept.all():
            values, marks = values[kept], marks[kept]
        if self._untouched:
            self._whole += self._untouched.feed(values).moment(3)
        self._count(*(self._filter.feed(values, marks) if self._filter else (values, marks)))

    def _count(self, values: Array, marks: Marks) -> None:
        self._add(self._passages.feed(values, marks) if self._passages else self._counter.feed(values))

    def _add(self, cycles: Cycles) -> None:
        kept = cycles.above(self._counting.gate)
        self._gated += float(cycles.counts.sum() - kept.counts.sum())
        self._whole += 0.0 if self._untouched else cycles.moment(3)
        self._tally.add(kept)

    def close(self) -> None:
        self.screen.close()
        if self._filter:
            self._count(*self._filter.finish())
        if self._untouched:
            self._whole += self._untouched.finish(self._counting.repeating).moment(3)
        self._add(self._passages.finish() if self._passages else self._counter.finish(self._counting.repeating))

    def result(self, place: Callable[[int], str]) -> ChannelCount:
        unit, passages = "MPa" if self._counting.stress else self._channel.unit, self._passages
        fate = " They are counted, and can dominate the damage: if they are false, set spikes to remove."
        findings = tuple(
            replace(each, message=each.message + (fate if self._without is None else " They are left out."))
            if each.kind == "spike"
            else each
            for each in self.screen.findings(place, f" {unit}" if unit else "")
        )
        ranges, counts = self._tally.totals()
        listed = tuple((place(a), place(b), largest) for a, b, largest in passages.stretches) if passages else ()
        number = passages.count if passages else None
        count = ChannelCount(
            self._channel.name, unit, ranges, counts, self.screen.samples, findings, self._changes(), number, listed
        )
        doubts = [finding.message for finding in findings]
        if self._counting.stress and is_foreign(self._channel.unit):
            doubts.append(f'the file says "{self._channel.unit}", but it is read as {self._counting.unit}, as given.')
        if count.moment(3) < (1 - NOTABLE_LOSS) * self._whole:
            doubts.append(
                f"the gate, the filter or the split into passages takes away {1 - count.moment(3) / self._whole:.0%} "
                "of the sum of n S^3. Check that this is noise and drift, and not stress."
            )
        return replace(count, warnings=tuple(doubts))

    def _changes(self) -> tuple[str, ...]:
        counting, removed = self._counting, 0 if self._without is None else len(self._without)
        changes = {
            f"multiplied by {self._factor:.6g} to give MPa": self._factor != 1,
            f"samples left out as spikes: {removed:,}": removed,
            f"low-pass filtered at {counting.low_pass or 0:g} Hz": self._filter,
            f"split into passages: {self._passages.count if self._passages else 0:,}": self._passages,
            f"cycles of {counting.gate:g} or less left out: {self._gated:,.1f}": counting.gate,
            "ranges within 0.1% merged, keeping the cycles and the sum of n S^3": self._tally.merged,
        }
        return tuple(words for words, done in changes.items() if done)
