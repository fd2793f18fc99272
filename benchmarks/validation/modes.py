"""Identification and model updating, against what was planted in a simulated bridge."""

import tempfile
from pathlib import Path

import numpy as np

import fe_models as fe
import ot_fatigue as otf
from benchmarks.validation.section import Finding, Section, beside, largest_gap, table
from benchmarks.validation.sources import EXAMPLES
from examples.monitoring import simulate

TITLE = "Modes and model updating"
YEAR, MAX_FREQUENCY = 2022, 20.0


def compare() -> Section:
    with tempfile.TemporaryDirectory() as folder:
        simulate.write_record(YEAR, path := Path(folder) / "simulated.csv")
        found = otf.identify_modes(otf.read_record(path), otf.Identification(max_frequency=MAX_FREQUENCY))
    true = fe.natural_modes(simulate.true_bridge(YEAR), 10).frequencies
    nearest = true[np.abs(true[:, None] - found.frequencies).argmin(axis=0)]
    model = otf.Comparison(EXAMPLES / "monitoring" / "girder.toml").update_model(found)
    planted = np.append(*simulate.PLANTED[YEAR].values())
    factors = [each.factor for each in model.parameters]
    modes = zip(nearest, found.frequencies, found.damping, strict=True)
    return Section(
        [
            Finding(
                "Identified frequencies", "A simulated bridge", largest_gap(found.frequencies, nearest), 0.01, "{:.2%}"
            ),
            Finding("Updated stiffnesses", "A simulated bridge", largest_gap(factors, planted), 0.05),
        ],
        [
            f"""The record is **simulated**: {simulate.SECONDS} s of ambient vibration of the five girders of
            `examples/monitoring` in {YEAR}, with {simulate.DAMPING:.1%} damping and {simulate.SENSOR_NOISE:.0%} noise
            on each of {len(simulate.SENSORS)} sensors. The bridge has {np.sum(true < MAX_FREQUENCY)} modes below
            {MAX_FREQUENCY:g} Hz, and {len(set(nearest))} of them are found.""",
            table(
                ["Mode", "True, Hz", "Identified", "Gap", "Identified damping"],
                ([k, *beside(*two, ".3f", 2), f"{damping:.2%}"] for k, (*two, damping) in enumerate(modes, 1)),
            ),
            """The design's model is then fitted to those modes, and should find the factors that were planted. It has
            the very form of the true bridge, which no real model has, so expect less of a real fit.""",
            table(
                ["Parameter", "Planted", "Fitted", "Gap"],
                (
                    [f"`{each.parameter.name}`", *beside(right, each.factor, ".3f")]
                    for each, right in zip(model.parameters, planted, strict=True)
                ),
            ),
        ],
    )
