"""Small models with closed forms, shared by the tests of the stress side."""

import json
import platform
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import fe_models as fe

PROJECT = Path(__file__).parents[2]
REFERENCE = PROJECT / "tests" / "reference"

needs_opensees = pytest.mark.skipif(
    sys.platform == "linux" and platform.machine() == "aarch64", reason="OpenSeesPy has no build for Linux aarch64"
)

PRATT = fe.Bridge(REFERENCE / "pratt_truss.py", "kN, m")
PRATT_TRACKS = {"main": fe.Track([fe.Rail(range(1, 8), 0.5)])}
PRATT_SOURCE = (REFERENCE / "pratt_truss.py").read_text()
CHORD = {"chord": fe.StressPoint(3)}
CHORD_LINE = [0.5 * moment / 8 / 0.032 / 1000 for moment in (0, 16 / 3, 32 / 3, 8, 16 / 3, 8 / 3, 0)]
"""MPa per kN: half of the simple beam's moment at 16 m, over the height and the area."""

BEAM = fe.Bridge(REFERENCE / "beam_span.py", "kN, m")
BEAM_TRACKS = {"main": fe.Track([fe.Rail(range(1, 42), 1.0)])}
MIDSPAN = {"midspan": fe.StressPoint(20, "j", 0.12)}

AXLE = fe.Vehicle([0.0], [100.0])


def fryba_moment(time, force, speed, damping):
    """kN m at the middle of BEAM while one force crosses it at a speed in m/s.

    Fryba, Vibration of Solids and Structures under Moving Loads, chapter 1.
    """
    span = 20.0
    j = np.arange(1, 2000, 2)[:, None]
    omega, forcing = 8 * np.pi * j**2, j * np.pi * speed / span
    steady = omega**2 / (omega**2 - forcing**2 + 2j * damping * omega * forcing)
    damped = omega * np.sqrt(1 - damping**2)
    a, b = -steady.imag, -(forcing * steady.real + damping * omega * steady.imag) / damped
    free = np.exp(-damping * omega * time) * (a * np.cos(damped * time) + b * np.sin(damped * time))
    motion = (steady * np.exp(1j * forcing * time)).imag + free
    return (2 * force * span / (np.pi * j) ** 2 * np.sin(j * np.pi / 2) * motion).sum(axis=0)


def script(folder, text, units="kN, m", **options):
    """A bridge from the text of a script."""
    path = folder / "model.py"
    path.write_text(textwrap.dedent(text))
    return fe.Bridge(path, units, **options)


def chord_line(bridge):
    """The influence line of the Pratt truss's third chord."""
    return fe.solve(bridge, CHORD, PRATT_TRACKS).influence_line("chord", "main").stresses


def shared_data(name):
    """A JSON file of other people's data, which is not part of the project."""
    path = PROJECT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is absent")
    return json.loads(path.read_text())


def eventually(condition, seconds=60):
    """Wait for something that another process brings about."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def gone(process):
    """Whether a process has ended."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
