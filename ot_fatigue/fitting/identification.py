"""Modes from ambient vibration, by covariance-driven stochastic subspace identification in pyOMA-2."""

import io
import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ot_fatigue.core.errors import AnalysisError, FatigueWarning, InputError
from ot_fatigue.core.extras import load_extra
from ot_fatigue.core.numbers import Array, positive, whole
from ot_fatigue.core.progress import Progress
from ot_fatigue.fitting.modes import MeasuredModes, mac
from ot_fatigue.fitting.vibration import read_vibration
from ot_fatigue.loading.signal import Signal

MOST_DAMPING = 0.15
_SAME_FREQUENCY, _SAME_SHAPE = 0.01, 0.9
"""Within which the poles of different orders are one mode: a relative difference, and a MAC."""
_STABLE = 0.5
"""The share of the orders at which a mode must be found."""
_AGAIN_FREQUENCY, _AGAIN_SHAPE = 0.025, 0.7
"""Within which each half of the record must show it too."""
_LEAST_CYCLES, _MACHINE_DAMPING, _REAL = 200, 0.001, 0.8
_SEGMENT = 10_000


@dataclass(frozen=True, kw_only=True)
class Identification:
    """How to identify."""

    max_frequency: float | None = None
    """Hz. By default 30, or 0.4 of the sampling rate if that is less."""
    modes: int | None = None
    """Keep only the lowest so many modes."""
    order: int = 60
    """The largest model order, which is two for each mode and leaves room for noise."""
    block_rows: int = 40
    """Time lags, after resampling to about 2.5 times `max_frequency`. Raise it for very low frequencies."""

    def __post_init__(self) -> None:
        if self.max_frequency is not None:
            positive("max_frequency", self.max_frequency)
        if self.modes is not None:
            whole("modes", self.modes, 1)
        if whole("order", self.order, 12) > 200 or whole("block_rows", self.block_rows, 5) > 300:
            raise InputError("order is at most 200, and block_rows at most 300.")


class _Mode(NamedTuple):
    frequency: float
    damping: float
    shape: Any
    """Complex."""


def identify_modes(
    record: Signal, settings: Identification | None = None, *, progress: Progress | None = None
) -> MeasuredModes:
    """Frequencies, damping and shapes from accelerations alone.

    A mode is kept if it is stable over the model orders, and shows in each half of the record as well.
    """
    settings, report = settings or Identification(), progress or (lambda label, fraction: None)
    with _quietly():
        ssi = load_extra("pyoma2.functions.ssi", "oma", "identification")
    vibration = read_vibration(record, settings.max_frequency, report)
    sensors, samples = vibration.values.shape
    lags = max(settings.block_rows, math.ceil(1.5 * settings.order / sensors))
    if samples < 40 * lags:
        raise InputError(
            f"the record lasts {samples / vibration.rate:.3g} s, but needs {40 * lags / vibration.rate:.3g} s at the "
            "least. Give a longer one: 1,000 periods of the lowest mode serve well."
        )
    halves = []
    for half in np.array_split(vibration.values, 2, axis=1):
        parts = np.array_split(half, max(half.shape[1] // _SEGMENT, 1), axis=1)
        with _quietly():
            halves.append(sum(ssi.build_hank(part, part, lags, "cov")[0] for part in parts) / len(parts))
    found = []
    for number, hankel in enumerate((sum(halves) / 2, *halves)):
        report("Identifying", number / 3)
        with _quietly():
            observability, states, outputs, _ = ssi.SSI_fast(hankel, lags, settings.order, step=2)
            poles = ssi.SSI_poles(
                observability, states, outputs, settings.order, 1 / vibration.rate, 2, True, MOST_DAMPING
            )
        found.append(_stable(poles[0], poles[1], poles[2], vibration.max_frequency, _STABLE / 2 if number else _STABLE))
    modes = [mode for mode in found[0] if all(_shows(mode, half) for half in found[1:])][: settings.modes]
    if not modes:
        raise AnalysisError(
            f"no stable mode was found up to {vibration.max_frequency:g} Hz. Check that the record is of vibration, "
            "or give a longer one, or another max_frequency."
        )
    doubts = [*vibration.warnings, *_doubts(modes, samples / vibration.rate, settings.modes, sensors)]
    for doubt in doubts:
        warnings.warn(doubt, FatigueWarning, stacklevel=2)
    frequencies, damping = np.array([mode[:2] for mode in modes]).T
    shapes = np.array([_real(mode.shape) for mode in modes])
    return MeasuredModes(vibration.sensors, frequencies, shapes, damping=damping, warnings=tuple(doubts))


@contextmanager
def _quietly() -> Iterator[None]:
    """pyOMA-2 draws progress bars and logs, and on import it changes NumPy's errors and Matplotlib's logging."""
    own, other = logging.getLogger("pyoma2"), logging.getLogger("matplotlib")
    level, levels = other.level, own.level
    own.setLevel(logging.ERROR)
    try:
        with np.errstate(divide="ignore", invalid="ignore"), redirect_stderr(io.StringIO()):
            yield
    except np.linalg.LinAlgError:
        raise AnalysisError("the record has too little in it for this model order. Lower order.") from None
    finally:
        other.setLevel(level)
        own.setLevel(levels)


def _stable(frequencies: Array, damping: Array, shapes: Any, limit: float, share: float) -> list[_Mode]:
    """The stabilisation diagram, read by taking out its fullest column of like poles again and again."""
    known = np.isfinite(frequencies) & (frequencies <= limit) & np.isfinite(shapes).all(axis=2)
    orders, needed = np.nonzero(known)[1], share * (frequencies.shape[1] - 1)
    frequencies, damping, shapes = frequencies[known], damping[known], shapes[known]
    apart, likeness = np.abs(np.log(frequencies / frequencies[:, None])), mac(shapes, shapes)
    alike = (apart < _SAME_FREQUENCY) & (likeness > _SAME_SHAPE)
    alike &= np.abs(damping - damping[:, None]) < 0.3 * np.maximum(damping[:, None], 0.005)
    modes: list[_Mode] = []
    by_order = np.equal.outer(orders, np.unique(orders)).astype(float)
    while len(alike) and (support := (alike @ by_order > 0).sum(axis=1)).max() >= needed:
        own = np.flatnonzero(alike[support.argmax()])
        central = own[likeness[np.ix_(own, own)].sum(axis=1).argmax()]
        modes.append(_Mode(float(np.median(frequencies[own])), float(np.median(damping[own])), shapes[central]))
        # At high orders one mode splits into several poles of its shape, within the width of its peak.
        twins = (apart[central] < max(_SAME_FREQUENCY, 2 * modes[-1].damping)) & (likeness[central] > _AGAIN_SHAPE)
        twins[own] = True
        alike[twins], alike[:, twins] = False, False
    return sorted(modes, key=lambda mode: mode.frequency)


def _shows(mode: _Mode, among: list[_Mode]) -> bool:
    return any(
        abs(other.frequency / mode.frequency - 1) < _AGAIN_FREQUENCY
        and mac(mode.shape[None], other.shape[None])[0, 0] > _AGAIN_SHAPE
        for other in among
    )


def _real(shape: Any) -> Array:
    """The real shape nearest to a complex one."""
    return (shape * np.exp(-0.5j * np.angle(shape @ shape))).real


def _doubts(modes: list[_Mode], seconds: float, count: int | None, sensors: int) -> Iterator[str]:
    if count and len(modes) < count:
        yield f"{count} modes were asked for, but only {len(modes)} are stable. Raise max_frequency, or record longer."
    if sensors == 1:
        yield "one sensor gives no shapes, and cannot tell close modes apart."
    if (cycles := seconds * modes[0].frequency) < _LEAST_CYCLES:
        yield f"the record holds only {cycles:.0f} periods of the first mode, so it is rough. 1,000 serve well."
    for number, mode in enumerate(modes, 1):
        name = f"mode {number}, at {mode.frequency:.4g} Hz,"
        if mode.damping < _MACHINE_DAMPING:
            yield f"{name} has almost no damping: it may be a machine or the mains, and not the bridge."
        elif np.sum(_real(mode.shape) ** 2) < _REAL * np.sum(np.abs(mode.shape) ** 2):
            yield f"{name} does not move in phase: it may be two modes, or the sensors may not be synchronised."
