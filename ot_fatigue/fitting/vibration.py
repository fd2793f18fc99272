"""An acceleration record, checked and resampled for identification."""

from dataclasses import dataclass

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array
from ot_fatigue.core.progress import Progress
from ot_fatigue.loading.screening import ChannelScreen, ClockScreen
from ot_fatigue.loading.signal import Signal

USUAL_MAX_FREQUENCY = 30.0
"""Hz."""
MOST_READINGS = 50_000_000
MOST_SENSORS = 100
_BAND = 0.4
"""The usable frequencies, as a fraction of the sampling rate."""
_MOST_FILLED = 0.01


@dataclass(frozen=True, eq=False)
class Vibration:
    """Even samples without trend."""

    sensors: tuple[str, ...]
    values: Array
    """(sensors, samples), scaled together to a unit variance."""
    rate: float
    max_frequency: float
    warnings: tuple[str, ...]


def read_vibration(record: Signal, max_frequency: float | None, report: Progress) -> Vibration:
    """The whole record, at the lowest rate that holds `max_frequency`."""
    from scipy.signal import detrend, resample_poly

    if (rate := record.rate) is None:
        raise InputError("frequencies go by time, which the record does not settle. Give its rate in Hz.")
    limit = max_frequency or min(USUAL_MAX_FREQUENCY, _BAND * rate)
    if limit > _BAND * rate * (1 + 1e-6):
        raise InputError(f"at {rate:.6g} samples a second, max_frequency is at most {_BAND * rate:.4g}, not {limit:g}.")
    if len(record.channels) > MOST_SENSORS:
        raise InputError(f"the record has {len(record.channels)} channels. Choose at most {MOST_SENSORS}.")
    if len(units := {channel.unit or "no unit" for channel in record.channels}) > 1:
        raise InputError(f"shapes need one unit, but the channels have {', '.join(sorted(units))}. Choose among them.")
    values, doubts = _screened(record, report)
    step = max(int(_BAND * rate / limit * (1 + 1e-6)), 1)
    values = np.array([resample_poly(detrend(own), 1, step) for own in values])
    names = tuple(channel.name for channel in record.channels)
    return Vibration(names, values / values.std(), rate / step, limit, tuple(doubts))


def _screened(record: Signal, report: Progress) -> tuple[Array, list[str]]:
    clock, screens = ClockScreen(), [ChannelScreen() for _ in record.channels]
    parts, size = [], 0
    for marks, times, block in record.blocks():
        if (size := size + block.size) > MOST_READINGS:
            raise InputError(f"the record has over {MOST_READINGS:,} readings. Give fewer files: an hour is plenty.")
        if times is not None:
            clock.feed(times, marks)
        for screen, own in zip(screens, block.T, strict=True):
            screen.feed(own, marks)
        parts.append(block.T)
        report("Reading", record.share(int(marks[-1])))
    values, doubts = np.hstack(parts), []
    for finding in clock.findings(record.place):
        if finding.count > 0.001 * values.shape[1]:
            raise InputError(f"the samples are not even in time, which would shift every frequency: {finding.message}")
        doubts.append(finding.message)
    for channel, screen, own in zip(record.channels, screens, values, strict=True):
        screen.close()
        for finding in screen.findings(record.place):
            if finding.kind == "dead" or (finding.kind == "dropout" and finding.count > _MOST_FILLED * len(own)):
                raise InputError(
                    f'channel "{channel.name}": {finding.message.partition(". ")[0].rstrip(".")}. Leave it out.'
                )
            if finding.kind == "dropout":
                lost = ~np.isfinite(own)
                own[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), own[~lost])
                doubts.append(f'channel "{channel.name}": {finding.count:,} missing readings are interpolated.')
            elif finding.kind != "noise":  # Ambient vibration is noise.
                doubts.append(f'channel "{channel.name}": {finding.message}')
    return values, doubts
