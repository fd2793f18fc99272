"""The 100,000 lives of Imam and Kaliyaperumal's stiffener, each with the fracture check at every step.

The last line is the CPU time in seconds, of sampling the variables and finding the lives. It includes loading Numba and
the compiled code, but not reading the study, or the compilation that the first run after an installation does once.
"""

import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import ot_fatigue as otf

STUDY = Path(__file__).parents[1] / "examples" / "soderstrom.toml"


def lives(model: otf.FatigueModel, count: int) -> np.ndarray:
    """In years, under the spectrum, with B_st, the cut-off and the initiation period."""
    points = model.space.points(np.random.default_rng(0).standard_normal((model.space.dimension, count)))
    crack = model.cracks[0]
    return crack.failure_time(crack.values(points))


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore", category=otf.FatigueWarning):
        stiffener = otf.read_study(STUDY).model()
    if "--compile" in sys.argv:
        lives(stiffener, 10)
        sys.exit()
    subprocess.run([sys.executable, __file__, "--compile"], check=True)
    start = time.process_time()
    years = lives(stiffener, 100_000)
    seconds = time.process_time() - start
    print(f"100,000 lives: median {np.median(years):.1f} years, {np.mean(years <= 100):.1%} within 100 years")
    print(f"{seconds:.2f}")
