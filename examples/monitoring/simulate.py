"""SIMULATED ambient vibration of the bridge in girder.toml, with changes of stiffness planted in it.

Each girder's nodes are shaken by white noise, and each accelerometer adds noise of its own.
"""

import tomllib
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import fe_models as fe

RATE, SECONDS, DAMPING, SENSOR_NOISE = 100.0, 900, 0.015, 0.1
DESIGN = fe.Bridge(fe.Grillage())
SENSORS = tomllib.loads(Path(__file__).with_name("girder.toml").read_text())["updating"]["sensors"]

PLANTED = {
    2006: {"girder_inertia": [1.12, 1.12, 1.12, 1.12, 1.12], "floor_beam_inertia": 1.2},
    2022: {"girder_inertia": [1.12, 0.90, 1.05, 1.12, 1.12], "floor_beam_inertia": 1.0},
}
"""Factors on the design's stiffness: at first stiffer than drawn, and later weakened, above all in girder 2."""


def true_bridge(year):
    planted, design = PLANTED[year], DESIGN.model
    return fe.Bridge(fe.Grillage(**{name: np.multiply(getattr(design, name), planted[name]) for name in planted}))


def accelerations(bridge, random):
    """m/s2, as (samples, sensors)."""
    shaken = [f"G{girder}.{node}" for girder in range(1, 6) for node in range(3, 32, 5)]
    modes = fe.natural_modes(bridge, 10, [*SENSORS.values(), *shaken])
    seen, excited = np.split(modes.shapes[:, :, modes.vertical], [len(SENSORS)], axis=1)
    impulses = excited @ random.normal(0, 0.005, (len(shaken), int(RATE * SECONDS)))
    roots = 2 * np.pi * modes.frequencies * complex(-DAMPING, np.sqrt(1 - DAMPING**2))
    modal = [
        (root**2 * lfilter([1], [1, -np.exp(root / RATE)], own)).imag / root.imag
        for root, own in zip(roots, impulses, strict=True)
    ]
    clean = np.transpose(modal) @ seen
    return clean + random.normal(0, SENSOR_NOISE * clean.std(), clean.shape)


def write_record(year, path, seed=0):
    values = accelerations(true_bridge(year), np.random.default_rng([year, seed]))
    header = f"SIMULATED ambient vibration of {year}\nTime (s)," + ",".join(f"{name} (m/s2)" for name in SENSORS)
    np.savetxt(path, np.column_stack([np.arange(len(values)) / RATE, values]), "%.6g", ",", header=header, comments="")
