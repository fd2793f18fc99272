"""A measured strain record, against its counts by another library."""

import ot_fatigue as otf
from benchmarks.validation.section import Finding, Section, beside, largest_gap, table
from benchmarks.validation.sources import DATA

TITLE = "A measured record"
NEEDS_DATA = True
FIGURES = {"Cycles": ".1f", "Largest range": ".6e", "Sum of n range³": ".6e"}
COUNTED = (
    (1913.5, 1.950649e-4, 1.646398e-11),
    (1976.5, 1.585443e-4, 7.522878e-12),
    (1755.0, 1.391898e-4, 6.041573e-12),
)
"""For each gauge, by the `rainflow` package."""


def compare() -> Section:
    channels = otf.count_record(otf.read_record(DATA / "strain" / "lerelva_train.txt")).channels
    ours = [(each.counts.sum(), each.ranges[-1], each.moment(3)) for each in channels]
    return Section(
        [Finding("Counts of a measured record", "The `rainflow` package", largest_gap(ours, COUNTED), 1e-6, "{:.4%}")],
        [
            """Three gauges on a stringer of the riveted Lerelva railway truss record one train (T. H. Slettebak, NTNU,
            2016). The logger's file is read as it is, and counted in its own unit with the residue as half cycles.""",
            table(
                ["Gauge", "Figure", "`rainflow`", "Ours", "Gap"],
                (
                    [gauge, name, *beside(right, mine, form, 4)]
                    for gauge, two in enumerate(zip(COUNTED, ours, strict=True), 1)
                    for (name, form), right, mine in zip(FIGURES.items(), *two, strict=True)
                ),
            ),
        ],
    )
