"""Parametric Pratt and Warren through trusses for one or two railway tracks."""

from abc import abstractmethod
from dataclasses import dataclass, fields
from itertools import pairwise

from fe_models.built_in import BeamSection, BuiltIn, Layout
from fe_models.checks import LENGTHS, credible, positive, settle, whole
from fe_models.errors import ModelError
from fe_models.track import Rail, Track

SIDES = ("left", "right")
STEEL_DENSITY = 7.85
"""t/m3."""
STRINGER_ELEMENTS = 4


@dataclass(frozen=True, kw_only=True)
class ThroughTruss(BuiltIn):
    """Two pin-jointed trusses with lateral bracing, rigid portals, floor beams and continuous stringers.

    Every default is assumed, not taken from a real bridge. Joints are L0, L1, ... below and U1, U2, ... above,
    so a member is "L3-L4 left". Tracks are "main", or "left" and "right", with a stringer under each rail.
    """

    span: float = 48.0
    height: float = 8.0
    width: float = 5.5
    """Between the two trusses."""
    panels: int = 6
    tracks: int = 1
    track_spacing: float = 4.0
    stringer_spacing: float = 1.8
    bottom_chord_area: float = 0.032
    top_chord_area: float = 0.045
    end_post_area: float = 0.045
    diagonal_area: float = 0.018
    vertical_area: float = 0.0125
    bracing_area: float = 0.005
    portal_inertia: float = 0.002
    """Of the end posts and the struts between their tops, about both axes."""
    floor_beam_area: float = 0.045
    floor_beam_inertia: float = 0.016
    floor_beam_section_modulus: float = 0.022
    stringer_area: float = 0.022
    stringer_inertia: float = 0.003
    stringer_section_modulus: float = 0.007
    modulus: float = 2.1e8
    deck_mass: float = 1.0
    """t/m for each track, besides the steel."""

    def __post_init__(self) -> None:
        for each in fields(self):
            positive(each.name, getattr(self, each.name))
        for name in ("span", "height", "width"):
            credible(name, getattr(self, name), *LENGTHS)
        settle(self, panels=whole("panels", self.panels, 2), tracks=whole("tracks", self.tracks, 1))
        if self.tracks > 2 or self.panels > 100:
            raise ModelError("a built-in truss has one or two tracks, and at most 100 panels.")
        offsets = [self.width / 2, *self._stringer_offsets, -self.width / 2]
        if any(left - right < 0.1 for left, right in pairwise(offsets)):
            raise ModelError(
                f"the tracks do not fit side by side in a width of {self.width:g} m. "
                "Change width, track_spacing or stringer_spacing."
            )

    @property
    def _stringer_offsets(self) -> list[float]:
        centres = [0.0] if self.tracks == 1 else [self.track_spacing / 2, -self.track_spacing / 2]
        return [centre + side * self.stringer_spacing / 2 for centre in centres for side in (1, -1)]

    @abstractmethod
    def _upper_joints(self) -> list[float]:
        """Where U1, U2, ... are, in panels from L0."""

    @abstractmethod
    def _web(self) -> list[tuple[str, str, float]]:
        """The joints and the area of each web member between the end posts."""

    def _lay_out(self) -> Layout:
        layout, panel = Layout(), self.span / self.panels
        lower = [f"L{k}" for k in range(self.panels + 1)]
        upper = [f"U{k}" for k in range(1, len(self._upper_joints()) + 1)]
        portal = self._steel(self.end_post_area, self.portal_inertia, self.portal_inertia, self.portal_inertia / 10)
        bars = [(*ends, self.bottom_chord_area) for ends in pairwise(lower)]
        bars += [(*ends, self.top_chord_area) for ends in pairwise(upper)] + self._web()
        for side, y in zip(SIDES, (self.width / 2, -self.width / 2), strict=True):
            for k, joint in enumerate(lower):
                layout.node(f"{joint} {side}", (k * panel, y, 0.0))
            for joint, at in zip(upper, self._upper_joints(), strict=True):
                layout.node(f"{joint} {side}", (at * panel, y, self.height))
            for i, j, area in bars:
                self._bar(layout, f"{i}-{j} {side}", f"{i} {side}", f"{j} {side}", area)
            for i, j in ((lower[0], upper[0]), (upper[-1], lower[-1])):
                layout.beam(f"{i}-{j} {side}", f"{i} {side}", f"{j} {side}", portal)
            for joint in upper[1:-1]:
                layout.add("fix", layout.nodes[f"{joint} {side}"], 0, 0, 0, 1, 1, 1)
            layout.add("fix", layout.nodes[f"{lower[0]} {side}"], 1, 1, 1, 0, 0, 0)
            layout.add("fix", layout.nodes[f"{lower[-1]} {side}"], 0, 1, 1, 0, 0, 0)
        for joint in upper:
            if joint in (upper[0], upper[-1]):
                layout.beam(f"strut {joint}", f"{joint} left", f"{joint} right", portal)
            else:
                self._bar(layout, f"strut {joint}", f"{joint} left", f"{joint} right", self.bracing_area)
        for i, j in (*pairwise(lower), *pairwise(upper)):
            for here, there in (SIDES, SIDES[::-1]):
                self._bar(layout, f"brace {i} {here}-{j} {there}", f"{i} {here}", f"{j} {there}", self.bracing_area)
        self._floor(layout)
        return layout

    def _bar(self, layout: Layout, name: str, i: str, j: str, area: float) -> None:
        layout.bar(name, i, j, area, self.modulus, area * STEEL_DENSITY)

    def _steel(self, area: float, inertia: float, lateral: float, torsion: float) -> BeamSection:
        return BeamSection(area, inertia, lateral, torsion, self.modulus, area * STEEL_DENSITY)

    def _girder(self, area: float, inertia: float, section_modulus: float, carried: float) -> BeamSection:
        """An I-section, with assumed proportions for its weak axis and its torsion constant."""
        mass = area * STEEL_DENSITY + carried
        return BeamSection(area, inertia, inertia / 40, inertia / 1000, self.modulus, mass, section_modulus)

    def _floor(self, layout: Layout) -> None:
        stringer = self._girder(
            self.stringer_area, self.stringer_inertia, self.stringer_section_modulus, self.deck_mass / 2
        )
        floor_beam = self._girder(self.floor_beam_area, self.floor_beam_inertia, self.floor_beam_section_modulus, 0)
        count, rails = self.panels * STRINGER_ELEMENTS, []
        for line, y in enumerate(self._stringer_offsets, 1):
            nodes = [f"S{line}.{k}" for k in range(count + 1)]
            for k, node in enumerate(nodes):
                layout.node(node, (k * self.span / count, y, 0.0))
            for k, (i, j) in enumerate(pairwise(nodes), 1):
                layout.beam(f"stringer {line}.{k}", i, j, stringer)
            rails.append(Rail([layout.nodes[node] for node in nodes], 0.5))
        for k in range(self.panels + 1):
            crossings = [f"S{line}.{k * STRINGER_ELEMENTS}" for line in range(1, len(rails) + 1)]
            for part, (i, j) in enumerate(pairwise([f"L{k} left", *crossings, f"L{k} right"]), 1):
                layout.beam(f"floor beam {k}.{part}", i, j, floor_beam, "j" if part <= len(rails) else "i")
        for place, name in enumerate(("main",) if self.tracks == 1 else SIDES):
            layout.tracks[name] = Track(rails[2 * place : 2 * place + 2])


@dataclass(frozen=True)
class PrattTruss(ThroughTruss):
    """Verticals at every inner joint, and diagonals that fall towards midspan."""

    def _upper_joints(self) -> list[float]:
        return [float(k) for k in range(1, self.panels)]

    def _web(self) -> list[tuple[str, str, float]]:
        verticals = [(f"L{k}", f"U{k}", self.vertical_area) for k in range(1, self.panels)]
        inner = range(1, self.panels - 1)
        diagonals = [(f"U{k}", f"L{k + 1}") if k < self.panels / 2 else (f"L{k}", f"U{k + 1}") for k in inner]
        return verticals + [(i, j, self.diagonal_area) for i, j in diagonals]


@dataclass(frozen=True)
class WarrenTruss(ThroughTruss):
    """Diagonals alone, meeting above the middle of each panel. `vertical_area` is not used."""

    def _upper_joints(self) -> list[float]:
        return [k + 0.5 for k in range(self.panels)]

    def _web(self) -> list[tuple[str, str, float]]:
        pairs = [pair for k in range(1, self.panels) for pair in ((f"U{k}", f"L{k}"), (f"L{k}", f"U{k + 1}"))]
        return [(i, j, self.diagonal_area) for i, j in pairs]
