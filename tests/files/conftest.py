import pytest

import ot_fatigue as otf

BASE = """format = 1
title = "Two welds"

[analysis]
horizon = 100
times = [30, 60, 100]

[crack]
m = 3.0
C = { distribution = "lognormal", mean = 2.5e-13, cov = 0.5, correlation = 0.4 }
initial_size = { distribution = "lognormal", mean = 0.2, cov = 0.5 }
critical_size = 20.0
geometry = { kind = "constant", value = 1.12 }

[[member]]
name = "north"
spectrum = { ranges = [30.0], cycles_per_year = [300000] }

[[member]]
name = "south"
spectrum = { ranges = [25.0], cycles_per_year = [300000] }

[technique.eddy]
detectable_size = { distribution = "exponential", mean = 1.0 }
sizing_error = { distribution = "normal", mean = 0.0, std = 0.2 }

[[scenario]]
name = "seen"
events = [
  { time = 20, kind = "no_detection", members = "all", technique = "eddy" },
  { time = 30, kind = "measured", members = ["north"], technique = "eddy", size = 0.9 },
]
"""


@pytest.fixture
def base():
    return BASE


@pytest.fixture
def study(tmp_path):
    """Reads the base study, or another text, after some replacements."""

    def read(*changes, text=BASE, more=""):
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "study.toml").write_text(text + more, encoding="utf-8")
        return otf.read_study(tmp_path / "study.toml")

    return read
