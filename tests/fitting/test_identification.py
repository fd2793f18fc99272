"""Modes from SIMULATED vibration of a spring chain, whose modes are known in closed form."""

import logging

import numpy as np
import pytest
from scipy.signal import lsim

from ot_fatigue.core.errors import AnalysisError, FatigueWarning, InputError
from ot_fatigue.files.records.record import read_record
from ot_fatigue.fitting.identification import Identification, identify_modes
from ot_fatigue.fitting.modes import mac

RATE, SAMPLES, DAMPING = 100, 60_000, 0.02
ANGLES = (2 * np.arange(1, 5) - 1) * np.pi / 9
FREQUENCIES = 16 * np.sin(ANGLES / 2)
SHAPES = np.sin(np.outer(ANGLES, np.arange(1, 5)))


@pytest.fixture(scope="module")
def accelerations():
    """Four equal masses on equal springs, fixed at one end, with noise of 20% on each sensor."""
    random, times = np.random.default_rng(0), np.arange(SAMPLES) / RATE
    systems = [([-2 * DAMPING * w, -w * w], [1, 2 * DAMPING * w, w * w]) for w in 2 * np.pi * FREQUENCIES]
    clean = np.transpose([lsim(system, random.normal(size=SAMPLES), times)[1] for system in systems]) @ SHAPES
    return clean + random.normal(0, 0.2 * clean.std(), clean.shape)


@pytest.fixture
def identify(tmp_path):
    def run(values, rate=RATE, **settings):
        np.savetxt(tmp_path / "a.csv", values, "%.5f", ",")
        return identify_modes(read_record(tmp_path / "a.csv", rate=rate), Identification(**settings))

    return run


def test_the_modes_come_back_and_the_library_is_kept_quiet(identify, accelerations, capfd):
    errors, level = np.geterr(), logging.getLogger("matplotlib").level
    modes = identify(accelerations + 9.81, max_frequency=20.0)
    assert modes.frequencies == pytest.approx(FREQUENCIES, rel=0.01)
    assert modes.damping == pytest.approx([DAMPING] * 4, rel=0.25)
    assert np.diag(mac(modes.shapes, SHAPES)).min() > 0.99
    assert (*capfd.readouterr(), np.geterr(), logging.getLogger("matplotlib").level) == ("", "", errors, level)


def test_noise_has_no_modes(identify):
    with pytest.raises(AnalysisError, match="no stable mode"):
        identify(np.random.default_rng(1).normal(size=(20_000, 4)))


def test_a_machine_s_hum_is_pointed_out(identify, accelerations):
    wander = np.cumsum(np.random.default_rng(2).normal(0, 0.015, SAMPLES))  # As a damping of 0.03%.
    hum = np.outer(np.sin(2 * np.pi * 5.5 * np.arange(SAMPLES) / RATE + wander), [1, -1, 2, 0.5]) * accelerations.std()
    with pytest.warns(FatigueWarning, match=r"mode 2, at 5\.\d+ Hz, has almost no damping"):
        identify(accelerations + hum)


def test_what_would_give_wrong_modes_is_refused(identify, accelerations):
    short = accelerations[:3000]
    for values, keys, message in [
        (short * [1, 1, 0, 1], {}, 'channel "3": it is dead'),
        (short, {"rate": None}, "Give its rate"),
        (short, {"max_frequency": 45.0}, "at most 40"),
        (short[:300], {}, "Give a longer one"),
    ]:
        with pytest.raises(InputError, match=message):
            identify(values, **keys)
