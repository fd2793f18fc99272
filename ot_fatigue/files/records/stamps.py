"""Time stamps as seconds."""

import re
import warnings
from contextlib import suppress
from datetime import date, datetime
from typing import Any

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array
from ot_fatigue.files.tables import cells
from ot_fatigue.files.tables.cells import DATE_ORDERS, Cell

DAY = 86_400.0
_EPOCH = date(1970, 1, 1)
_CLOCK = re.compile(
    r"(?:(.*?)[T ,]+)?(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AaPp][Mm])? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?"
)


def is_stamp(cell: Cell) -> bool:
    """Whether it is a date, a time of day, or both."""
    if cells.is_date(cell):
        return True
    return isinstance(cell, str) and bool(match := _CLOCK.fullmatch(cell)) and not (match and match[1])


class Stamps:
    """Reads one column's stamps in order.

    They serve only to find the rate and the gaps. So a date that reads two ways is not refused: it is taken as the
    day nearer to the one before.
    """

    def __init__(self, order: str | None) -> None:
        self._orders = (order,) if order else DATE_ORDERS
        self._text = ""
        self._readings: dict[str, int] = {}
        self._day = 0

    def all_at_once(self, texts: Any) -> Array:
        """An array of text. Raises `ValueError` for a bad stamp."""
        if re.match(r"\d{4}-\d\d-\d\d", str(texts[0])):
            with suppress(ValueError, UserWarning, DeprecationWarning), warnings.catch_warnings():
                warnings.simplefilter("error")
                return (texts.astype("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")
        return np.array([self.seconds(text.strip()) for text in texts.tolist()])

    def seconds(self, cell: Cell) -> float:
        """NaN for an empty cell."""
        if isinstance(cell, datetime):
            return (cell.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds()
        if isinstance(cell, date):
            return (cell - _EPOCH).days * DAY
        if cell == "":
            return np.nan
        if not (match := _CLOCK.fullmatch(str(cell))):
            return self._days(str(cell)) * DAY
        day, hour, minute, second, half, zone, zone_minutes = match.groups()
        hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
        clock = 3600 * hours + 60 * int(minute) + float((second or "0").replace(",", "."))
        if zone:
            clock -= 3600 * int(zone) + 60 * int(zone[0] + (zone_minutes or "0"))
        return clock + (self._days(day) * DAY if day else 0.0)

    def _days(self, text: str) -> int:
        if text != self._text:
            # The century has no bearing on a time step.
            whole = re.sub(r"^(\d\d?[-/.]\w+[-/.])(\d\d)$", r"\g<1>20\2", text)
            readings = {}
            for order in self._orders:
                with suppress(InputError):
                    readings[order] = (cells.to_date(whole, order) - _EPOCH).days
            if not readings:
                raise InputError(f'"{text}" is not a time stamp. Write it as in 2019-04-03 14:30:00.25.')
            steps = [day - self._readings[order] for order, day in readings.items() if order in self._readings]
            self._day = self._day + min(steps, key=abs) if steps else next(iter(readings.values()))
            self._text, self._readings = text, readings
        return self._day
