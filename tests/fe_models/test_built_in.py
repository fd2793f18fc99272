import numpy as np
import pytest

import fe_models as fe
from fe_models.solver import survey
from tests.fe_models.support import needs_opensees

pytestmark = [needs_opensees, pytest.mark.filterwarnings("error::fe_models.ModelWarning")]


def at(bridge, names, track, position):
    lines = fe.solve(bridge, {name: fe.StressPoint(name) for name in names}).lines[track]
    return np.array([np.interp(position, lines.positions, column) for column in lines.stresses.T]) * 1000


@pytest.mark.parametrize(("kind", "chord", "moment"), [(fe.PrattTruss, "U2-U3", 12), (fe.WarrenTruss, "U3-U4", 12)])
def test_a_top_chord_carries_the_moment_over_the_height(kind, chord, moment):
    # Slender bracing and portals leave the trusses statically determinate.
    truss = kind(bracing_area=1e-7, portal_inertia=1e-7, stringer_inertia=1e-6, floor_beam_inertia=1e-4)
    stresses = at(fe.Bridge(truss), [f"{chord} left", f"{chord} right"], "main", 24)
    assert stresses == pytest.approx([-moment / 2 / 8 / truss.top_chord_area] * 2, rel=2e-3)


def test_a_large_double_track_truss_is_symmetric_and_loads_the_nearer_side_more():
    bridge = fe.Bridge(fe.PrattTruss(span=95, height=21, width=10, panels=12, tracks=2, stringer_inertia=1e-6))
    found = survey(bridge)
    assert np.ptp(list(found.geometry.nodes.values()), axis=0) == pytest.approx([95, 10, 21])
    assert (len(found.points), found.left_out) == (402, {})
    left, right = (at(bridge, ["L1-U1 left", "L1-U1 right"], track, 95 / 12) for track in ("left", "right"))
    assert left == pytest.approx(right[::-1])
    assert left[0] / left.sum() == pytest.approx(0.7, abs=0.001)


def test_the_girders_together_carry_the_simple_beams_moment():
    girders = [f"girder {number}" for number in range(1, 6)]
    bridge = fe.Bridge(fe.Grillage(slab_modulus=1.0, floor_beam_torsion=1e-12))
    moments = at(bridge, girders, "lane 1", 19.4) * 0.085
    assert moments.sum() == pytest.approx(38.8 / 4, rel=1e-6)
    assert moments == pytest.approx(at(bridge, girders, "lane 2", 19.4)[::-1] * 0.085)
    stiffer = at(bridge.with_parameters({"girder_inertia.2": 0.3}), girders, "lane 1", 19.4) * 0.085
    assert stiffer[1] > 1.2 * moments[1]


def test_rotation_springs_approach_fixed_ends():
    grillage = fe.Grillage(slab_modulus=1.0, floor_beam_torsion=1e-12, support_rotation_stiffness=1e13)
    moments = at(fe.Bridge(grillage), [f"girder {number}" for number in range(1, 6)], "lane 1", 19.4) * 0.085
    assert moments.sum() == pytest.approx(38.8 / 8, rel=1e-4)


def test_the_first_frequency_is_a_simple_beams_lowered_by_its_springs():
    rigid = fe.Bridge(fe.Grillage(support_stiffness=1e11))
    beam = np.pi / 2 / 38.8**2 * np.sqrt(2.1e8 * 0.15 / 2.6)
    assert fe.natural_modes(rigid, 1).frequencies == pytest.approx([beam], rel=2e-3)
    springs = fe.ElementProperty("E", [f"support {end}.{girder}" for end in (1, 2) for girder in range(1, 6)])
    by_element = fe.Bridge(rigid.model, properties={"springs": springs}, parameters={"springs": 1e-6})
    soft = fe.natural_modes(rigid.with_parameters({"support_stiffness": 1e5}), 3, ["G3.12"]).frequencies
    # Rayleigh's quotient for a sine plus the supports' own movement, which is this fraction of it.
    give = 2.1e8 * 0.15 * np.pi**3 / (1e5 * 38.8**3)
    assert soft[0] == pytest.approx(beam * np.sqrt((1 + 4 * give / np.pi) / (1 + 8 * give / np.pi + 2 * give**2)), 2e-3)
    assert fe.natural_modes(by_element, 3).frequencies == pytest.approx(soft)


def test_a_misspelt_name_is_offered_its_nearest():
    with pytest.raises(fe.ModelError, match='Did you mean "L2-L3 left"'):
        fe.solve(fe.Bridge(fe.PrattTruss()), {"chord": fe.StressPoint("L2-L3 lft")})
    with pytest.raises(fe.ModelError, match='Did you mean "span"'):
        fe.Bridge(fe.PrattTruss(), parameters={"spam": 3})


@pytest.mark.parametrize(
    ("name", "field"), [("Iy", "girder_inertia"), ("J", "girder_torsion"), ("G", "girder_torsion")]
)
def test_a_factor_on_elements_is_the_same_as_rebuilding_them(name, field):
    model = fe.Grillage()
    chosen = fe.ElementProperty(name, [each for each in model.layout.elements if each.startswith("girder")])
    rebuilt = fe.Bridge(model, parameters={field: 2 * getattr(model, field)[0]})
    scaled = fe.Bridge(model, properties={"p": chosen}, parameters={"p": 2.0})
    assert fe.natural_modes(scaled, 3).frequencies == pytest.approx(fe.natural_modes(rebuilt, 3).frequencies)


def test_four_times_every_stiffness_doubles_every_frequency():
    model = fe.WarrenTruss(panels=2, span=16)
    beams = [point.element for point in model.layout.points.values() if point.end]
    bars = [point.element for point in model.layout.points.values() if not point.end]
    properties = {name: fe.ElementProperty(name, beams) for name in ("A", "Iy", "Iz", "J")}
    properties["E"] = fe.ElementProperty("E", bars)
    stiffer = fe.Bridge(model, properties=properties, parameters=dict.fromkeys(properties, 4.0))
    assert fe.natural_modes(stiffer, 8).frequencies == pytest.approx(
        2 * fe.natural_modes(fe.Bridge(model), 8).frequencies
    )
