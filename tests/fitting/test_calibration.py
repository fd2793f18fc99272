"""A crack model fitted to an S-N curve."""

import json
import math
import re
from pathlib import Path

import numpy as np
import openturns as ot
import pytest
from typer.testing import CliRunner

import ot_fatigue as otf
from ot_fatigue.cli import app
from ot_fatigue.damage.growth import CrackGrowth
from ot_fatigue.damage.sn_curves import SNCurve
from ot_fatigue.fitting.calibration import calibrate

EXAMPLE = Path(__file__).parents[2] / "examples" / "soderstrom.toml"
FIELDS = {"m": 3.0, "C": 4e-13, "initial_size": 0.5, "critical_size": 1e6, "geometry": otf.ConstantGeometry(1.0)}


@pytest.mark.filterwarnings("ignore:surface crack")
def test_the_key_that_calibrate_prints_puts_the_stiffener_within_a_tenth_of_class_f2(tmp_path):
    options = ["--curve", "BS 7608 F2", "--json", "-", "--plot", str(tmp_path / "lines.png")]
    found = json.loads(CliRunner().invoke(app, ["calibrate", str(EXAMPLE), *options]).stdout)
    assert (tmp_path / "lines.png").read_bytes().startswith(b"\x89PNG")
    assert found["before"]["mean"][2] < 0.1 * found["target"]["mean"][2]
    (tmp_path / "fitted.toml").write_text(re.sub(r"(?m)^initiation = .*", found["key"], EXAMPLE.read_text()))
    damage = otf.read_study(tmp_path / "fitted.toml").damage
    for stress in (50.0, 85.0, 130.0, 200.0):
        model = otf.FatigueModel([otf.Member("specimen", otf.Spectrum([stress], [1.0]))], damage)
        scores = np.random.default_rng(2).standard_normal((model.space.dimension, 20_000))
        logs = np.log10(model.cracks[0].failure_time(model.cracks[0].values(model.space.points(scores))))
        mean = 12.09 - 3 * math.log10(stress)
        assert 10 ** (logs.mean() - mean) == pytest.approx(1, abs=0.1)
        assert 10 ** (np.quantile(logs, 0.023) - (mean - 2 * 0.2279)) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("first_guess", [0.5, math.exp(0.1)])
def test_the_initial_size_that_made_a_curve_is_recovered(first_guess):
    # Far from the critical size, life goes as a0^-0.5 / C, and so is lognormal.
    deviation = math.hypot(0.5 * 0.8, 0.3) / math.log(10)
    mean = 2 * 0.1**-0.5 / (4e-13 * math.pi**1.5)
    curve = SNCurve(3.0, mean / 10 ** (2 * deviation), log_deviation=deviation)
    found = calibrate(
        otf.ParisLaw(**FIELDS | {"C": ot.LogNormal(math.log(4e-13), 0.3), "initial_size": first_guess}),
        curve,
        parameter="initial_size",
    )
    assert list(found.damage.initial_size.distribution.getParameter())[:2] == pytest.approx(
        [math.log(0.1), 0.8], abs=0.02
    )


def test_what_cannot_be_fitted_is_refused_or_warned_of():
    with pytest.raises(otf.InputError, match="gives no mean or scatter"):
        calibrate(otf.ParisLaw(**FIELDS), "EN 1993-1-9 56")
    with pytest.raises(otf.AnalysisError, match="never fail at 50 MPa"):
        calibrate(CrackGrowth(**FIELDS, threshold=70.0), "BS 7608 F2")
    with pytest.warns(otf.FatigueWarning, match="no initiation brings the lines nearer"):
        calibrate(otf.ParisLaw(**FIELDS), "BS 7608 W")


def test_a_period_that_the_curve_does_not_settle_is_warned_of():
    # Growth alone gives all but a twentieth of the mean life, with too little scatter.
    law = otf.ParisLaw(**FIELDS | {"C": ot.LogNormal(math.log(4.3e-13), 0.5)})
    with pytest.warns(otf.FatigueWarning, match="no real scatter"):
        found = calibrate(law, "BS 7608 F2")
    assert "no real scatter" in found._repr_html_()
