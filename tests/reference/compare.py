#!/usr/bin/env python3
"""Compare a result with reference answers: `compare.py RESULT.json REFERENCE.json [--exact]`.

Sampled results: each beta from -2 to 5 within 0.05, with a standard error of at most 0.015 that
accounts for its gap. With --exact: each beta from -2 to 6 within 0.01. Lives within the same
tolerance, carried over by the slope of the curve. Spectra: the sum of n S^3 within 1%.
"""

import json
import math
import sys
import tomllib
from itertools import pairwise
from pathlib import Path


def curve_faults(times, horizon, got, want, exact):
    tolerance, highest = (0.01, 6) if exact else (0.05, 5)
    errors = got.get("standard_error") or [None] * len(times)
    for time, beta, error, right in zip(times, got["beta"], errors, want["beta"], strict=True):
        if right is None or not -2 <= right <= highest:
            continue
        if beta is None or not abs(beta - right) <= tolerance:
            yield f"beta at {time} is {beta}, not {right}"
        elif not exact and error is not None and (error > 0.015 or abs(beta - right) > 4.5 * error + 0.015):
            yield f"beta at {time} is {beta} +- {error}, against {right}"
    known = [(t, b) for t, b in zip(times, want["beta"], strict=True) if b is not None]
    slope = min(((b0 - b1) / math.log(t1 / t0) for (t0, b0), (t1, b1) in pairwise(known)), default=1.5)
    if got["life"] is None and got["life_status"] != "past_horizon":
        yield f"no life: {got['life_status']}"
    life, right = (horizon if x["life"] is None else x["life"] for x in (got, want))
    if not abs(life / right - 1) <= tolerance / max(slope, 0.4):
        yield f"life is {got['life']}, not {want['life']}"


def result_faults(result, path, exact=False):
    reference = json.loads(path.read_text())
    horizon = tomllib.loads(path.with_suffix(".toml").read_text())["analysis"]["horizon"]
    if result["times"] != reference["times"]:
        yield f"the times are {result['times']}, not {reference['times']}"
    for name, want in reference["scenarios"].items():
        got = result["scenarios"][name]
        if got["method"] in ("importance_sampling", "monte_carlo", "subset") and not got["system"].get(
            "standard_error"
        ):
            yield f"scenario {name}: a sampled result without standard errors"
        curves = [(m, got["members"][m], curve) for m, curve in want["members"].items()]
        for target, mine, right in [*curves, ("system", got["system"], want["system"])]:
            for fault in curve_faults(reference["times"], horizon, mine, right, exact):
                yield f"scenario {name}, {target}: {fault}"


def spectrum_faults(result, path):
    def moment(spectrum):
        return sum(n * s**3 for s, n in zip(spectrum["ranges"], spectrum["cycles_per_year"], strict=True))

    for name, want in json.loads(path.read_text())["members"].items():
        ratio = moment(result["members"][name]) / moment(want)
        if not abs(ratio - 1) <= 0.01:
            yield f"{name}: the sum of n S^3 is {ratio:.4f} of the reference"


if __name__ == "__main__":
    result, reference = json.loads(Path(sys.argv[1]).read_text()), Path(sys.argv[2])
    spectra = reference.name.endswith(".spectra.json")
    faults = list(
        spectrum_faults(result, reference) if spectra else result_faults(result, reference, "--exact" in sys.argv)
    )
    print(*faults, f"{len(faults)} outside tolerance", sep="\n")
    sys.exit(bool(faults))
