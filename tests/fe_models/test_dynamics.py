from dataclasses import replace

import numpy as np
import pytest

import fe_models as fe
from fe_models.modal import oscillate
from fe_models.passage import static_history
from tests.fe_models.support import (
    AXLE,
    BEAM,
    BEAM_TRACKS,
    CHORD,
    MIDSPAN,
    PRATT,
    PRATT_TRACKS,
    REFERENCE,
    fryba_moment,
    needs_opensees,
    script,
)

pytestmark = needs_opensees

BEAM_SOURCE = (REFERENCE / "beam_span.py").read_text()
DYNAMIC = replace(BEAM, dynamics=fe.Dynamics(0.01))


def chains(folder, masses, **options):
    """Two identical, unconnected chains of springs and unit masses, each hanging from a support."""
    text = f"""
from openseespy.opensees import *
model('basic', '-ndm', 2, '-ndf', 2); uniaxialMaterial('Elastic', 1, 1e5)
for first, x in ((1000, 0.0), (2000, 5.0)):
    node(first, x, 0.0); fix(first, 1, 1)
    for k in range(1, {masses} + 1):
        node(first + k, x, -0.1 * k); fix(first + k, 1, 0); mass(first + k, 0.0, 1.0)
        element('Truss', first + k, first + k - 1, first + k, 0.1, 1)
"""
    return script(folder, text, **options)


def chain_frequencies(masses):
    return np.sqrt(1e5) / np.pi * np.sin((2 * np.arange(1, masses + 1) - 1) * np.pi / (4 * masses + 2))


def test_an_oscillator_follows_a_ramp_exactly():
    time, omega, damping = np.arange(200) * 0.03, 2 * np.pi, 0.1
    damped = omega * np.sqrt(1 - damping**2)
    free = 2 * damping / omega * np.cos(damped * time) + (2 * damping**2 - 1) / damped * np.sin(damped * time)
    expected = (time - 2 * damping / omega + np.exp(-damping * omega * time) * free) / omega**2
    assert oscillate(time, 0.03, 1.0, damping, time[:0])[0] == pytest.approx(expected, abs=1e-12)


def test_free_vibration_carries_on_from_the_last_step():
    pulse = np.pad([0.0, 1, 3, 1], (0, 60))
    stepped, _ = oscillate(pulse, 0.03, 1.0, 0.1, pulse[:0])
    assert oscillate(pulse[:5], 0.03, 1.0, 0.1, 0.03 * np.arange(1, 60))[1] == pytest.approx(stepped[5:])


def test_a_beams_modes_are_sines_of_unit_modal_mass():
    modes = fe.natural_modes(BEAM, 2, [11, 21])
    assert modes.frequencies == pytest.approx([4, 16], rel=1e-4)
    assert np.abs(modes.shapes[:, :, 1]) == pytest.approx(
        np.sqrt(2 / 400) * np.array([[0.5**0.5, 1], [1, 0]]), abs=1e-8
    )


@pytest.mark.parametrize(("name", "factor"), [("E", 2.0), ("Iz", 2.0), ("A", 1.0)])
def test_stiffness_parameters_move_the_frequency(name, factor):
    bridge = replace(BEAM, properties={"p": fe.ElementProperty(name, range(1, 41))}, parameters={"p": 4.0})
    assert fe.natural_modes(bridge, 1).frequencies == pytest.approx([4 * factor], rel=1e-4)


@pytest.mark.parametrize("method", ["modal", "newmark"])
def test_one_moving_force_matches_frybas_series(method):
    span, force, speed, damping = 20.0, 100.0, 60.0, 0.05
    bridge, passage = replace(BEAM, dynamics=fe.Dynamics(damping, 110)), fe.Passage(AXLE, speed * 3.6)
    if method == "modal":
        history = fe.solve(bridge, MIDSPAN, BEAM_TRACKS).history("main", passage)
    else:
        history = fe.newmark_history(bridge, MIDSPAN, BEAM_TRACKS["main"], passage)
    on_span = (history.times >= 0) & (history.times <= span / speed)
    moment = fryba_moment(history.times[on_span], force, speed, damping)
    assert history.stresses[on_span, 0] == pytest.approx(moment / 120, abs=0.003 * moment.max() / 120)
    assert moment.max() > 1.2 * force * span / 4


def test_newmark_holds_its_tune_beside_a_resonance_of_the_highest_mode():
    """The axles pass 2% faster than the beam's 4 Hz, where the amplitude depends most on the period."""
    bridge, vehicle = (
        replace(BEAM, dynamics=fe.Dynamics(0.02, 4.1, ramp=5)),
        fe.Vehicle(range(0, 480, 16), [100.0] * 30),
    )
    passage, coarse = fe.Passage(vehicle, 16 * 4.08 * 3.6), {"main": fe.Track([fe.Rail(range(1, 42, 10), 1.0)])}
    stepped = fe.newmark_history(bridge, MIDSPAN, coarse["main"], passage)
    exact = fe.solve(replace(BEAM, dynamics=fe.Dynamics(0.02, 30, ramp=5)), MIDSPAN, coarse).history("main", passage)
    for after in (1.0, 4.0):
        peaks = [np.abs(each.stresses[each.times > 2 * each.midway + after]).max() for each in (stepped, exact)]
        assert peaks[0] == pytest.approx(peaks[1], rel=0.03)


def test_a_solution_does_not_pass_modes_off_as_newmark():
    solution = fe.solve(replace(BEAM, dynamics=fe.Dynamics(0.01, method="newmark")), MIDSPAN, BEAM_TRACKS)
    with pytest.raises(fe.ModelError, match="newmark_history"):
        solution.history("main", fe.Passage(AXLE, 100))


def test_a_crawl_matches_the_static_history():
    solution, crawl = fe.solve(DYNAMIC, MIDSPAN, BEAM_TRACKS), fe.Passage(fe.VEHICLES["FLM4_lorry3"], 1.0)
    moving, static = solution.history("main", crawl), static_history(solution.lines["main"], crawl)
    expected = np.interp(moving.times, static.times, static.stresses[:, 0])
    assert moving.stresses[:, 0] == pytest.approx(expected, abs=2e-3 * expected.max())


def test_free_vibration_is_followed_until_it_has_faded():
    history = fe.solve(DYNAMIC, MIDSPAN, BEAM_TRACKS).history("main", fe.Passage(AXLE, 300))
    free = np.abs(history.stresses[history.times > 2 * history.midway + 0.01, 0])
    assert free[-40:].max() < 0.022 * free.max()
    assert np.diff(history.times[history.times < 3]).max() <= 1 / 300
    assert np.diff(history.times).max() <= 1 / 80


def test_dynamics_do_not_depend_on_units_or_on_the_scripts_own_state(tmp_path):
    text = BEAM_SOURCE.replace("20.0, 40, 20.0, 2.1e8", "20e3, 40, 0.02, 2.1e5").replace("0.4,", "0.4e6,") + (
        "ops.timeSeries('Constant', 1); ops.pattern('Plain', 1, 1); ops.load(21, 0.0, -5e6, 0.0)\n"
        "ops.timeSeries('Path', 2, '-dt', 0.1, '-values', 0.0, 900.0, -900.0, 0.0)\n"
        "ops.pattern('UniformExcitation', 2, 2, '-accel', 2)\n"
        "ops.rayleigh(0.5, 0.001, 0.0, 0.0); ops.analysis('Transient'); ops.analyze(7, 0.01)"
    )
    in_mm, passage = script(tmp_path, text, "N, mm", dynamics=fe.Dynamics(0.05)), fe.Passage(AXLE, 200)
    in_m, point = replace(BEAM, dynamics=in_mm.dynamics), {"midspan": fe.StressPoint(20, "j", 0.12e9)}
    expected = fe.solve(in_m, MIDSPAN, BEAM_TRACKS).history("main", passage).stresses
    assert fe.solve(in_mm, point, BEAM_TRACKS).history("main", passage).stresses == pytest.approx(expected, abs=1e-5)
    stepped = fe.newmark_history(in_m, MIDSPAN, BEAM_TRACKS["main"], passage).stresses
    assert fe.newmark_history(in_mm, point, BEAM_TRACKS["main"], passage).stresses == pytest.approx(stepped, abs=1e-5)


@pytest.mark.parametrize("masses", [3, 120], ids=["dense", "arpack"])
def test_repeated_modes_are_all_found_and_span_their_subspace(tmp_path, masses):
    modes = fe.natural_modes(chains(tmp_path, masses), 6)
    assert modes.frequencies == pytest.approx(np.repeat(chain_frequencies(masses)[:3], 2))
    pair = modes.shapes[:2, [modes.nodes.index(first + masses) for first in (1000, 2000)], 1]
    tip = 4 / (2 * masses + 1) * np.sin(masses * np.pi / (2 * masses + 1)) ** 2
    assert pair.T @ pair == pytest.approx(tip * np.eye(2), abs=1e-8)


def test_repeated_modes_carry_no_stress_to_an_unloaded_twin(tmp_path):
    bridge = chains(tmp_path, 120, dynamics=fe.Dynamics(0.1, 5))
    points = {"loaded": fe.StressPoint(1001), "twin": fe.StressPoint(2001)}
    with (tmp_path / "model.py").open("a") as text:
        text.write("node(1, -4.0, -12.0); fix(1, 1, 1)")
    solution = fe.solve(bridge, points, {"main": fe.Track([fe.Rail([1, 1120], 1.0)])})
    loaded, twin = np.abs(solution.history("main", fe.Passage(AXLE, 20)).stresses).max(axis=0)
    assert loaded > 1
    assert twin < 1e-8 * loaded


def test_fewer_modes_than_asked_gives_those_that_exist(tmp_path):
    assert fe.natural_modes(chains(tmp_path, 2), 50).frequencies == pytest.approx(np.repeat(chain_frequencies(2), 2))


def test_a_large_model_with_one_mass_has_one_mode(tmp_path):
    text = (
        BEAM_SOURCE.replace("20.0, 40,", "20.0, 80,").replace(', "-mass", MASS', "") + "ops.mass(41, 0.0, 200.0, 0.0)"
    )
    stiffness = 48 * 20 * (2 * 4.0 * 400 / np.pi) ** 2 / 20**3
    assert fe.natural_modes(script(tmp_path, text), 5).frequencies == pytest.approx(
        [np.sqrt(stiffness / 200) / 2 / np.pi]
    )


def test_a_model_without_mass_is_refused(tmp_path):
    with pytest.raises(fe.ModelError, match="has no mass"):
        fe.solve(replace(PRATT, dynamics=fe.Dynamics(0.01)), CHORD, PRATT_TRACKS)
    with pytest.raises(fe.ModelError, match="they ignore -rho"):
        fe.natural_modes(script(tmp_path, BEAM_SOURCE.replace('"-mass"', '"-rho"')), 1)


def test_no_mode_below_the_limit_is_warned_of():
    with pytest.warns(fe.ModelWarning, match="no mode below 2 Hz"):
        solution = fe.solve(replace(BEAM, dynamics=fe.Dynamics(0.01, 2)), MIDSPAN, BEAM_TRACKS)
    assert solution.history("main", fe.Passage(AXLE, 100)).stresses.max() == pytest.approx(500 / 120)


def test_axles_ramp_onto_a_deck_that_does_not_end_at_a_support():
    half = {"main": fe.Track([fe.Rail(range(21, 42), 1.0)])}
    stresses = fe.solve(DYNAMIC, MIDSPAN, half).history("main", fe.Passage(AXLE, 2)).stresses
    # Dropped on at midspan, the axle would all but double the stress.
    assert stresses.max() == pytest.approx(500 / 120, rel=0.05)


def test_many_modes_are_all_found(tmp_path):
    bridge = chains(tmp_path, 120, dynamics=fe.Dynamics(0.1, 30))
    with (tmp_path / "model.py").open("a") as text:
        text.write("node(1, -4.0, -12.0); fix(1, 1, 1)")
    solution = fe.solve(bridge, {}, {"main": fe.Track([fe.Rail([1, 1120], 1.0)])})
    exact, found = chain_frequencies(120), solution.refined.modal["main"].frequencies
    assert np.unique(found.round(6)) == pytest.approx(exact[exact < 60], abs=1e-6)
