"""Fits to tests: for the terminal, as JSON, and as a block to paste into a study."""

import dataclasses
from typing import Any

from ot_fatigue.core.errors import InputError
from ot_fatigue.fitting.detection import PodFit
from ot_fatigue.fitting.growth import GrowthFit
from ot_fatigue.reports.tables import Code, Line, Part, Table

MOST_NAMED = 15
_OPTIONS = {"unit": "--unit", "cycle_unit": "--cycle-unit", "stress_range": "--stress-range"}


def pod_block(fit: PodFit) -> str | None:
    """In mm; None unless the trials' unit is stated."""
    if fit.trials.unit is None:
        return None
    try:
        pod = fit.getPod()
    except InputError as error:
        raise InputError(f"no study can use this curve: {error} Check the unit, {fit.trials.unit}.") from None
    return (
        "[technique.fitted]  # For sizes in mm.\n"
        f'pod = {{ kind = "log_logistic", alpha = {pod.alpha:.6g}, beta = {pod.beta:.6g} }}\n'
    )


def pod_data(fit: PodFit) -> dict[str, Any]:
    """In the trials' own unit, but for the block."""
    return {
        "alpha": fit.alpha,
        "beta": fit.beta,
        "a50": fit.getSize(0.5),
        "a90": fit.getSize(0.9),
        "a90_95": fit.a90_95,
        "a90_95_status": "unbounded" if fit.a90_95 is None else "ok",
        "unit": fit.trials.unit,
        "trials": len(fit.trials.sizes),
        "hits": int(fit.trials.found.sum()),
        "left_out": [{"reason": why, "count": len(rows), "rows": rows} for why, rows in fit.trials.left_out.items()],
        "block": pod_block(fit),
        "warnings": fit.warnings,
    }


def pod_tables(fit: PodFit) -> list[Part]:
    """The rows left out, the curve, and last the block."""
    data, left_out = pod_data(fit), fit.trials.left_out
    rows = [
        [why, ", ".join(map(str, numbers[:MOST_NAMED])) + ", ..." * (len(numbers) > MOST_NAMED), str(len(numbers))]
        for why, numbers in left_out.items()
    ]
    title = f"Rows left out: {sum(map(len, left_out.values()))}"
    numbers = ["none" if data[key] is None else f"{data[key]:.5g}" for key in ("alpha", "beta", "a50", "a90", "a90_95")]
    return [
        *([Table(title, ["Because", "Rows", "Count"], rows, labels=2)] if rows else []),
        Table(
            f"Detection curve from {data['trials']} trials with {data['hits']} hits",
            ["Unit", "alpha", "beta", "a50", "a90", "a90/95"],
            [[fit.trials.unit or "not stated", *numbers]],
            notes=["The log odds are alpha + beta ln(size). a90/95 is the 95% likelihood-ratio bound on a90."],
        ),
        *_pasted(data["block"], ["unit"]),
    ]


def growth_block(fit: GrowthFit) -> str | None:
    """In mm, cycles and MPa; None unless the tests state all three."""
    if fit.tests.unstated:
        return None
    # C is rounded for this m, so m keeps enough digits for S^m.
    lognormal = f'{{ distribution = "lognormal", mean = {fit.C:.5e}, cov = {fit.cov or 0:.4g} }}'
    return (
        "[crack]  # In mm and MPa. Add initial_size, critical_size and geometry.\n"
        f"m = {fit.m:.6f}\n"
        f"C = {lognormal if fit.cov else format(fit.C, '.5e')}\n"
    ) + (f"gamma_process = {{ rate = {fit.rate:.5g} }}\n" if fit.rate else "")


def growth_data(fit: GrowthFit) -> dict[str, Any]:
    """`C` and `rate` are null until the units that they need are stated."""
    tests = fit.tests
    return {
        "law": "gamma" if fit.rate else "paris",
        "m": fit.m,
        "C": None if tests.unstated else fit.C,
        "cov": fit.cov,
        "rate": None if tests.unit is None else fit.rate,
        "unstated": tests.unstated,
        **dataclasses.asdict(fit.predict()),
        "block": growth_block(fit),
        "warnings": fit.warnings,
    }


def growth_tables(fit: GrowthFit) -> list[Part]:
    """The constants, how they give back the specimens' lives, and last the block."""
    data = growth_data(fit)
    names = {"m": "m", "C": "Mean C (mm, MPa)", "cov": "Coefficient of variation of C", "rate": "Rate (per mm)"}
    names |= {"observed_mean_life": "Mean life of the specimens", "predicted_mean_life": "Mean life by the fit"}
    rows = [[words, f"{data[key]:.6g}"] for key, words in names.items() if data[key] is not None]
    if fit.cov or fit.rate:
        rows.append(["Lives in the 90% band", f"{data['coverage']:.0%}"])
    title = f"{'Gamma process' if fit.rate else 'Paris law'} from {data['specimens']} specimens"
    note = "A life runs from a specimen's first size to its last. Tests scatter less than details in service do."
    return [Table(title, ["", "Value"], rows, notes=[note]), *_pasted(data["block"], fit.tests.unstated)]


def _pasted(block: str | None, unstated: list[str]) -> list[Part]:
    if block is None:
        needed = ", ".join(_OPTIONS[key] for key in unstated)
        return [Line(""), Line(f"For a block to paste into a study, whose units are mm and MPa, give {needed}.")]
    return [Code(block)]
