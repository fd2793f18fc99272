"""A calibration as a table and as data."""

from typing import Any

from ot_fatigue.core.variables import correlation_of
from ot_fatigue.fitting.calibration import Calibration
from ot_fatigue.reports.tables import Table


def study_line(calibration: Calibration) -> str:
    """The fitted key, as [crack] takes it."""
    role = "initial_size" if calibration.m is None else "initiation.K"
    correlation = correlation_of(calibration.damage.variables()[role])
    numbers = f"mean = {calibration.mean:.4g}, cov = {calibration.cov:.3g}"
    variable = f'{{ distribution = "lognormal", {numbers}{f", correlation = {correlation:g}" * bool(correlation)} }}'
    if calibration.m is None:
        return f"initial_size = {variable}"
    return f"initiation = {{ K = {variable}, m = {calibration.m:.4f} }}"


def calibration_data(calibration: Calibration) -> dict[str, Any]:
    """For JSON. Lines are in cycles, at each of `ranges`."""
    fitted = {key: getattr(calibration, key) for key in ("parameter", "mean", "cov", "m", "miss")}
    lines = {key: getattr(calibration, key) for key in ("target", "before", "after")}
    return {
        "curve": calibration.curve.name,
        **{key: value for key, value in fitted.items() if value is not None},
        "key": study_line(calibration),
        "ranges": calibration.ranges.tolist(),
        **{key: {"mean": each.mean.tolist(), "design": each.design.tolist()} for key, each in lines.items()},
    }


def calibration_table(calibration: Calibration) -> Table:
    """The lines before and after."""
    every = calibration.target, calibration.before, calibration.after
    columns = [getattr(lines, key) for key in ("mean", "design") for lines in every]
    return Table(
        f"Cycles to failure against {calibration.curve.name}",
        ["Range (MPa)", "Mean: curve", "before", "after", "97.7% survival: curve", "before", "after"],
        [[f"{level:.4g}", *(f"{column[k]:.3g}" for column in columns)] for k, level in enumerate(calibration.ranges)],
        notes=[f"After calibration the lines are within {calibration.miss:.1%} of the curve's, in life."],
    )
