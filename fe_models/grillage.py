"""A parametric multi-girder road bridge on spring supports."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from fe_models.built_in import BeamSection, BuiltIn, Layout
from fe_models.checks import LENGTHS, credible, finite, numbers, positive, settle, whole
from fe_models.errors import ModelError
from fe_models.track import Rail, Track

Several = float | Sequence[float]
"""One number for all, or one for each."""

_SIZES = ("span", "spacing", "girder_area", "slab_thickness", "slab_modulus", "modulus", "deck_mass", "wheel_spacing")


@dataclass(frozen=True, kw_only=True)
class Grillage(BuiltIn):
    """One span of composite girders, joined by floor beams and by strips of slab.

    The default span and the counts of girders and floor beams are the Samseung Bridge's; every other default is
    assumed. Sections are transformed to steel. "girder 2" is the bottom fibre at midspan, and "girder 2.5" that at
    the far end of its fifth element. Tracks are "lane 1", "lane 2", ...
    """

    span: float = 38.8
    girders: int = 5
    spacing: float = 2.6
    floor_beams: int = 9
    """Evenly spaced, with one at each end."""
    lanes: Sequence[float] = (-1.8, 1.8)
    """The centre of each lane, from the middle of the deck towards the last girder."""
    wheel_spacing: float = 1.8
    girder_area: float = 0.17
    girder_inertia: Several = 0.15
    girder_torsion: Several = 0.004
    girder_section_modulus: Several = 0.085
    floor_beam_inertia: Several = 0.003
    floor_beam_torsion: Several = 1e-5
    slab_thickness: float = 0.25
    slab_modulus: float = 2.8e7
    """It stiffens the strips across the deck; the slab's part in the girders is in `girder_inertia`."""
    modulus: float = 2.1e8
    deck_mass: float = 1.0
    """t/m2, girders included."""
    support_stiffness: Several = 2e6
    """kN/m under each girder, at the first and at the last support."""
    support_rotation_stiffness: Several = 0.0
    """kN m/rad likewise."""

    def __post_init__(self) -> None:
        settle(self, girders=whole("girders", self.girders, 2), floor_beams=whole("floor_beams", self.floor_beams, 2))
        if self.girders > 50 or self.floor_beams > 100:
            raise ModelError("a built-in grillage has at most 50 girders and 100 floor beams.")
        for name in _SIZES:
            positive(name, getattr(self, name))
        for name in ("span", "spacing"):
            credible(name, getattr(self, name), *LENGTHS)
        counts = dict.fromkeys(("girder_inertia", "girder_torsion", "girder_section_modulus"), self.girders)
        counts |= dict.fromkeys(("floor_beam_inertia", "floor_beam_torsion"), self.floor_beams)
        for name, count in (counts | {"support_stiffness": 2, "support_rotation_stiffness": 2}).items():
            given = getattr(self, name)
            values = numbers(name, given) if np.iterable(given) else (finite(name, given),) * count
            if len(values) != count:
                raise ModelError(f"{name} takes one number, or {count}, not {len(values)}.")
            if name != "support_rotation_stiffness" or min(values) < 0:
                positive(name, min(values))
            settle(self, **{name: values})
        settle(self, lanes=numbers("lanes", self.lanes))
        if not self.lanes or max(map(abs, self.lanes)) + self.wheel_spacing / 2 > self.girders * self.spacing / 2:
            raise ModelError(
                f"lanes must keep every wheel on the deck, which is {self.girders * self.spacing:g} m wide."
            )

    def _each(self, name: str, place: int) -> float:
        values: Any = getattr(self, name)
        return values[place]

    def _lay_out(self) -> Layout:
        layout, bays = Layout(), self.floor_beams - 1
        per_bay = 2 * -(-12 // bays)  # Even, for a node at midspan, and at least 24 elements in all.
        count = bays * per_bay
        offsets = (np.arange(self.girders) - (self.girders - 1) / 2) * self.spacing
        lines = [[f"G{g}.{k}" for k in range(count + 1)] for g in range(1, self.girders + 1)]
        for g, (line, y) in enumerate(zip(lines, offsets, strict=True)):
            for k, node in enumerate(line):
                layout.node(node, (k * self.span / count, y, 0.0))
            section = BeamSection(
                self.girder_area,
                self._each("girder_inertia", g),
                self._each("girder_inertia", g),
                self._each("girder_torsion", g),
                self.modulus,
                self.deck_mass * self.spacing,
                self._each("girder_section_modulus", g),
            )
            for k, (i, j) in enumerate(pairwise(line), 1):
                layout.beam(f"girder {g + 1}" + ("" if 2 * k == count else f".{k}"), i, j, section)
            for end, (node, x) in enumerate(((line[0], 0.0), (line[-1], self.span))):
                self._support(layout, f"support {end + 1}.{g + 1}", node, (x, y, 0.0), end)
            # A grillage has no motion in its own plane.
            for node in line:
                layout.add("fix", layout.nodes[node], 1, 1, 0, 0, 0, 1)
        for k in range(count + 1):
            width = self.span / count / (2 if k in (0, count) else 1)
            inertia = width * self.slab_thickness**3 / 12
            strip = BeamSection(width * self.slab_thickness, inertia, inertia, 2 * inertia, self.slab_modulus, 0.0)
            for g, (near, far) in enumerate(pairwise(lines), 1):
                layout.beam(f"slab {k}.{g}", near[k], far[k], strip, None)
                if k % per_bay == 0:
                    bending, torsion = (self._each(f"floor_beam_{x}", k // per_bay) for x in ("inertia", "torsion"))
                    beam = BeamSection(self.girder_area, bending, bending, torsion, self.modulus, 0.0)
                    layout.beam(f"floor beam {k // per_bay + 1}.{g}", near[k], far[k], beam, None)
        for number, centre in enumerate(self.lanes, 1):
            shares = zip(lines, self._shares(centre), strict=True)
            rails = [Rail([layout.nodes[node] for node in line], share) for line, share in shares if abs(share) > 1e-12]
            layout.tracks[f"lane {number}"] = Track(rails)
        return layout

    def _support(self, layout: Layout, name: str, node: str, place: tuple[float, float, float], end: int) -> None:
        layout.node(name, place)
        layout.add("fix", layout.nodes[name], 1, 1, 1, 1, 1, 1)
        layout.spring(name, name, node, self._each("support_stiffness", end), 3)
        if rotation := self._each("support_rotation_stiffness", end):
            layout.spring(f"{name} rotation", name, node, rotation, 5)

    def _shares(self, centre: float) -> list[float]:
        """Each girder's part of an axle, by the lever rule for each wheel."""
        shares = [0.0] * self.girders
        for wheel in (centre - self.wheel_spacing / 2, centre + self.wheel_spacing / 2):
            place = wheel / self.spacing + (self.girders - 1) / 2
            near = min(max(int(place), 0), self.girders - 2)
            shares[near] += (near + 1 - place) / 2
            shares[near + 1] += (place - near) / 2
        return shares
