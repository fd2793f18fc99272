"""A counted record, for the terminal and for JSON."""

from dataclasses import asdict
from typing import Any

from ot_fatigue.loading.counting import ChannelCount, RecordCount
from ot_fatigue.reports.tables import Table


def count_data(counted: RecordCount) -> dict[str, Any]:
    """For JSON."""
    return {
        "channels": [*map(_channel_data, counted.channels)],
        "rate": counted.rate,
        "findings": [*map(asdict, counted.findings)],
        "warnings": counted.warnings,
    }


def _channel_data(count: ChannelCount) -> dict[str, Any]:
    data = {"name": count.name, "ranges": count.ranges.tolist(), "counts": count.counts.tolist(), "unit": count.unit}
    more = {"samples": count.samples, "findings": [*map(asdict, count.findings)], "changes": count.changes}
    if count.passage_count is None:
        return data | more
    listed = [dict(zip(("first", "last", "largest_range"), passage, strict=True)) for passage in count.passages]
    return data | more | {"passage_count": count.passage_count, "passages": listed}


def count_table(counted: RecordCount, clock: str | None, repeating: bool) -> Table:
    """A row for each channel, and under it all that was done to the data."""
    rows = [
        [
            each.name,
            each.unit or "",
            ", ".join(finding.kind for finding in each.findings),
            f"{each.samples:,}",
            f"{each.counts.sum():,.1f}",
            f"{each.ranges.max(initial=0):.6g}",
            f"{each.moment(3):.6g}",
        ]
        for each in counted.channels
    ]
    rate = f"{counted.rate:.6g} samples a second" if counted.rate else "the sampling rate is not known"
    notes = [f"Time: {clock or 'no column'}; {rate}."]
    notes += [f"{each.name}: {'; '.join(each.changes)}." for each in counted.channels if each.changes]
    closed = repeating or any(each.passage_count is not None for each in counted.channels)
    title = f"Rainflow cycles, {'all closed' if closed else 'with the residue as half cycles'}"
    headers = ["Channel", "Unit", "Faults", "Samples", "Cycles", "Largest range", "Sum of n S^3"]
    return Table(title, headers, rows, labels=3, notes=notes)
