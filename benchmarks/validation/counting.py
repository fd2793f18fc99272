"""Rainflow counts against the standard's example and another library."""

import numpy as np
import rainflow

from benchmarks.validation.section import Finding, Section, table
from tests.loading.test_rainflow import ASTM, by_range, by_range_and_mean, in_chunks, rows

TITLE = "Rainflow counting"
PUBLISHED = {
    "Figure 6: the residue as half cycles": (False, {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
    "Figure 7: a history that repeats": (True, {3: 1, 4: 1, 7: 1, 9: 1}),
}
HISTORIES, POINTS = 200, 500


def _written(counts: dict[float, float]) -> str:
    return ", ".join(f"{count:g} of {size:g}" for size, count in sorted(counts.items()))


def compare() -> Section:
    counted = {name: by_range(in_chunks(ASTM, [], repeating)) for name, (repeating, _) in PUBLISHED.items()}
    wrong = sum(counted[name] != published for name, (_, published) in PUBLISHED.items())
    random, cycles, differing = np.random.default_rng(0), 0.0, 0
    for _ in range(HISTORIES):
        history = random.integers(-20, 21, POINTS)
        expected = by_range_and_mean(rainflow.extract_cycles(history))
        cycles += expected.total()
        differing += by_range_and_mean(rows(in_chunks(history, random.integers(0, POINTS, 6)))) != expected
    return Section(
        [Finding("Rainflow counts", "ASTM E1049; the `rainflow` package", wrong + differing, 0, "{} histories")],
        [
            f"""ASTM E1049 counts the history {", ".join(map(str, ASTM))}. Its counts are as the `rainflow` and `ffpack`
            packages transcribe them.""",
            table(
                ["Case", "Published cycles of each range", "Ours"],
                ([name, _written(published), _written(counted[name])] for name, (_, published) in PUBLISHED.items()),
            ),
            f"""{HISTORIES} random histories of {POINTS} whole numbers, with many ties, are each fed in seven random
            chunks. The `rainflow` package finds {cycles:,.1f} cycles in them, and {differing} histories differ from it
            in any range, mean or count.""",
        ],
    )
