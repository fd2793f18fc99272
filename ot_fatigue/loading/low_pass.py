"""A low-pass filter for a record that arrives in chunks."""

import math

import numpy as np

from ot_fatigue.core.errors import InputError
from ot_fatigue.core.numbers import Array
from ot_fatigue.loading.signal import Marks

_PERIODS = 6
"""Of the cut-off frequency, on each side of a sample. The gain is then within 0.5% of 1 up to 0.85 of the cut-off."""
_MOST_TAPS = 500_000


class LowPass:
    """A symmetric filter, which halves a wave at the cut-off. It delays nothing, so peaks keep their form."""

    def __init__(self, cut_off: float, rate: float) -> None:
        from scipy.signal import firwin

        self._reach = math.ceil(_PERIODS * rate / cut_off)
        if cut_off >= rate / 2 or 2 * self._reach > _MOST_TAPS:
            raise InputError(
                f"at {rate:.6g} samples a second, low_pass must be between {2 * _PERIODS * rate / _MOST_TAPS:.2g} "
                f"and {rate / 2:.6g} Hz, not {cut_off:g}."
            )
        self._taps = firwin(2 * self._reach + 1, cut_off, fs=rate)
        self._started = False
        self._values: Array = np.empty(0)
        self._marks: Marks = np.empty(0, np.int64)

    def feed(self, values: Array, marks: Marks) -> tuple[Array, Marks]:
        """The filtered samples that are complete so far."""
        self._values, self._marks = np.append(self._values, values), np.append(self._marks, marks)
        if not self._started and len(self._values) > self._reach:
            self._started, self._values = True, np.pad(self._values, (self._reach, 0), "reflect")
        return self._filtered()

    def finish(self) -> tuple[Array, Marks]:
        """The rest. Beyond each end, the record is taken to be its own mirror image."""
        if len(self._values):
            self._values = np.pad(self._values, (0 if self._started else self._reach, self._reach), "reflect")
        return self._filtered()

    def _filtered(self) -> tuple[Array, Marks]:
        from scipy.signal import oaconvolve

        values = self._values
        ready = max(len(values) - 2 * self._reach, 0)
        marks, self._marks, self._values = self._marks[:ready], self._marks[ready:], values[ready:]
        # Without its offset, a level record stays exactly level.
        return (oaconvolve(values - values[0], self._taps, "valid") + values[0] if ready else np.empty(0)), marks
