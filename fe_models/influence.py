"""Influence lines: the stress under one kN, by its place on the track."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from fe_models.checks import LENGTHS, Array, credible, numbers, rising, settle
from fe_models.errors import ModelError, unknown


@dataclass(frozen=True)
class InfluenceLine:
    """Straight between its points and zero beyond them. A position given twice is a jump."""

    positions: Sequence[float]
    """m along the track."""
    stresses: Sequence[float]
    """MPa for each kN of axle load."""

    def __post_init__(self) -> None:
        positions, stresses = numbers("positions", self.positions), numbers("stresses", self.stresses)
        settle(self, positions=positions, stresses=stresses)
        if len(positions) != len(stresses):
            raise ModelError(f"positions has {len(positions)} numbers but stresses has {len(stresses)}. Give one each.")
        rising("positions", positions)
        if len(set(positions)) < 2:
            raise ModelError("an influence line needs at least two different positions.")
        if thrice := [a for a, c in zip(positions, positions[2:], strict=False) if a == c]:
            raise ModelError(f"position {thrice[0]:g} is given three times. A jump has two sides: give it twice.")


@dataclass(frozen=True)
class TabulatedPoint:
    """A stress known by its influence lines, from another program or from a load test."""

    lines: InfluenceLine | Mapping[str, InfluenceLine]
    """By track; or one line, where there is one track."""
    _: KW_ONLY
    determinant_length: float | None = None
    """m. This member's own length in the impact factor."""

    def __post_init__(self) -> None:
        if self.determinant_length is not None:
            credible("determinant_length", self.determinant_length, *LENGTHS)

    def by_track(self, tracks: Sequence[str]) -> dict[str, InfluenceLine]:
        """One line for each of these tracks."""
        if isinstance(self.lines, InfluenceLine):
            if len(tracks) > 1:
                raise ModelError(f"traffic runs on {len(tracks)} tracks. Give an influence line for each, by track.")
            return dict.fromkeys(tracks, self.lines)
        for track in tracks:
            if track not in self.lines:
                missing = unknown("influence line for the track", track, self.lines)
                raise ModelError(f"{missing} A track that does not stress the member takes a line of zeros.")
        return {track: self.lines[track] for track in tracks}


@dataclass(frozen=True, eq=False)
class InfluenceLines:
    """The lines of many stress points on one track."""

    positions: Array
    """m along the track. A position given twice is a jump."""
    stresses: Array
    """MPa per kN, as (positions, points)."""

    @classmethod
    def of(cls, line: InfluenceLine) -> "InfluenceLines":
        """One line on its own."""
        return cls(np.array(line.positions), np.array(line.stresses)[:, None])

    def line(self, point: int) -> InfluenceLine:
        """The line of the point at this place in the list."""
        return InfluenceLine(self.positions.tolist(), self.stresses[:, point].tolist())
