"""A paper's table of lives beside ours."""

from collections.abc import Mapping, Sequence

import ot_fatigue as otf
from benchmarks.validation.section import beside, largest_gap, table

Published = Mapping[str, Sequence[float]]
"""By scenario, a life for each of some members."""
LIMIT = 0.05
"""A published life counts as reproduced within this share of it."""


def lives_table(published: Published, members: Mapping[str, str | None], result: otf.FatigueResult) -> str:
    """`members` are by the heading of their column. The system is None."""

    def cell(printed: float, member: str | None, scenario: str) -> str:
        _, ours, gap = beside(printed, result.getFatigueLife(member, scenario), ".1f", 0)
        return f"{printed} / {ours} ({gap})"

    return table(
        ["Scenario", *members],
        (
            [name, *(cell(*two, name) for two in zip(lives, members.values(), strict=True))]
            for name, lives in published.items()
        ),
    )


def lives_gap(published: Published, members: Mapping[str, str | None], result: otf.FatigueResult) -> float:
    ours = [[result.getFatigueLife(member, scenario) for member in members.values()] for scenario in published]
    return largest_gap(ours, list(published.values()))
