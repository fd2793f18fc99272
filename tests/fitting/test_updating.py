"""Model updating on a spring chain, whose modes NumPy gives independently."""

from dataclasses import replace

import numpy as np
import pytest

import fe_models as fe
from ot_fatigue.core.errors import AnalysisError, FatigueWarning, InputError
from ot_fatigue.core.executor import open_executor
from ot_fatigue.files.fitted import read_modes
from ot_fatigue.fitting.modes import MeasuredModes, pair
from ot_fatigue.fitting.parameters import Parameter, Sensor
from ot_fatigue.fitting.updating import Updating, update_model
from tests.fe_models.support import script

SCRIPT = """
import openseespy.opensees as ops
K1 = 1000.0
K2 = 1000.0
K3 = 1000.0
TWIN = 1.0
ops.model("basic", "-ndm", 2, "-ndf", 2)
ops.node(1, 0.0, 0.0)
ops.fix(1, 1, 1)
for tag, stiffness in enumerate([K1, K2, K3 * TWIN], 1):
    ops.node(tag + 1, 0.0, float(tag), "-mass", 0.0, 1.0)
    ops.fix(tag + 1, 1, 0)
    ops.uniaxialMaterial("Elastic", tag, stiffness)
    ops.element("Truss", tag, tag, tag + 1, 1.0, tag)
"""
SENSORS = {"a": 2, "b": 3, "c": 4}
SPRINGS = [Parameter(name, group="springs") for name in ("K1", "K2", "K3")]
PLANTED = [1200.0, 750.0, 1100.0]


def modes_of(k1, k2, k3):
    squares, shapes = np.linalg.eigh([[k1 + k2, -k2, 0], [-k2, k2 + k3, -k3], [0, -k3, k3]])
    return MeasuredModes("abc", np.sqrt(squares) / (2 * np.pi), shapes.T)


@pytest.fixture
def bridge(tmp_path):
    (tmp_path / "chain.py").write_text(SCRIPT)
    return fe.Bridge(tmp_path / "chain.py", "kN, m", parameters={"K1": 1e3, "K2": 1e3, "K3": 1e3, "TWIN": 1.0})


def fit(bridge, measured=None, executor=None, **keys):
    updating = Updating(**{"sensors": SENSORS, "parameters": SPRINGS} | keys)
    return update_model(bridge, measured or modes_of(*PLANTED), updating, executor=executor)


@pytest.mark.parametrize("method", ["least_squares", "simplex", "evolution"])
def test_each_search_finds_the_planted_springs_tied_first_and_then_free(bridge, method):
    model = fit(bridge, method=method)
    assert [*model.values.values()] == pytest.approx(PLANTED, rel=0.005)
    assert [stage.unknowns for stage in model.stages] == [1, 3]
    assert (model.fault, model.warnings) == (None, ())
    errors = modes_of(1e3, 1e3, 1e3).frequencies / modes_of(*PLANTED).frequencies - 1
    assert model.initial_objective == pytest.approx(errors @ errors)


def test_the_answer_does_not_depend_on_the_workers(bridge):
    with open_executor(2) as executor:
        assert fit(bridge, executor=executor).values == fit(bridge).values


def test_element_properties_and_reversed_sensors_serve_as_well(bridge):
    bridge = fe.Bridge(bridge.model, "kN, m", properties={"middle": fe.ElementProperty("A", [2])})
    true = modes_of(1000, 700, 1000)
    measured = MeasuredModes("cba", true.frequencies, true.shapes[:, ::-1] * [1, -1, 1])
    model = fit(bridge, measured, sensors=SENSORS | {"b": Sensor(3, axis="-y")}, parameters=[Parameter("middle")])
    assert model.values["middle"] == pytest.approx(0.7, rel=1e-3)


def test_two_parameters_with_one_effect_are_not_determined(bridge):
    with pytest.warns(FatigueWarning, match="cannot determine K3, TWIN:"):
        model = fit(bridge, parameters=[*SPRINGS, Parameter("TWIN")])
    assert model.values["K3"] * model.values["TWIN"] == pytest.approx(1100, rel=0.005)


def test_the_shape_constraint_holds_at_a_cost_in_frequency(bridge):
    # The frequencies of one chain with the shapes of another.
    mixed = MeasuredModes("abc", modes_of(1200, 900, 1000).frequencies, modes_of(1e3, 1e3, 1e3).shapes)
    with pytest.warns(FatigueWarning, match="ends on the shape constraint"):
        loose, tight = (fit(bridge, mixed, shape_tolerance=tolerance, shape_weight=0.0) for tolerance in (0.5, 0.05))
    assert np.abs(tight.after.shapes - mixed.shapes).max() <= 0.05 < np.abs(loose.after.shapes - mixed.shapes).max()
    assert loose.stages[-1].objective < 1e-7 < tight.stages[-1].objective


@pytest.mark.filterwarnings("ignore::ot_fatigue.core.errors.FatigueWarning")
def test_a_fit_that_fails_cannot_be_used(bridge):
    swapped = fit(bridge, sensors={"a": 4, "b": 3, "c": 2}, parameters=SPRINGS[:1])
    with pytest.raises(AnalysisError, match="shape constraint"):
        swapped.at(10.0)
    assert "misses the frequency" in fit(bridge, modes_of(9e3, 9e3, 9e3)).fault


def test_a_model_with_the_same_frequencies_and_other_shapes_does_not_trap_the_search(bridge):
    planted = [623.0, 1168.0, 1670.0]
    model = fit(bridge, modes_of(*planted), parameters=[Parameter(each.name) for each in SPRINGS])
    assert [*model.values.values()] == pytest.approx(planted, rel=0.005)


def test_a_search_that_starts_outside_the_shape_constraint_does_not_stop_at_its_edge(tmp_path):
    """Two equal spans on three supports, with one mode. Each span is a sine if stiffness is in step with mass."""
    text = """
    import openseespy.opensees as ops
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for k in range(21):
        ops.node(k, 3.0 * k, 0.0)
        if k % 10 == 0:
            ops.fix(k, 1, 1, 0)
        if k:
            ops.element("elasticBeamColumn", k, k - 1, k, 1.0, 2e8, 0.02, 1, "-mass", 2.0 if k <= 10 else 2.75)
    """
    spans = {"left": fe.ElementProperty("Iz", range(1, 11)), "right": fe.ElementProperty("Iz", range(11, 21))}
    sensors = {"a": 3, "b": 5, "c": 13, "d": 17}
    stiffness = np.array([0.8, 1.1])
    # The slopes match over the middle support, and the frequency is that of either span alone.
    frequency = np.pi / 2 / 30**2 * np.sqrt(0.8 * 2e8 * 0.02 / 2.0)
    measured = MeasuredModes(list(sensors), [frequency], [np.sin(np.pi * np.array([*sensors.values()]) / 10)])
    bridge = script(tmp_path, text, properties=spans)
    model = fit(bridge, measured, sensors=sensors, parameters=[Parameter(name) for name in spans], shape_tolerance=0.05)
    assert [*model.values.values()] == pytest.approx(stiffness, rel=0.01)


def test_pairing_follows_shapes_through_a_crossing_and_a_repeated_frequency():
    measured = MeasuredModes("abc", [2.0, 2.1], [[1, 0, 0], [0, 1, 0]])
    assert pair(measured, np.array([1.9, 2.0, 2.2]), np.eye(3)[[1, 2, 0]]).modes.tolist() == [2, 0]
    mixed = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    assert pair(measured, np.array([2.0, 2.0, 3.0]), mixed).mac == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sensors": {"a": 2, "b": 3}}, 'sensor "c" has no node'),
        ({"parameters": [Parameter("K9")]}, 'parameter "K9": its present value is not known'),
        ({"parameters": SPRINGS * 2}, "given twice"),
        ({"weights": [1.0]}, "1 weights for 3 modes"),
        ({"sensors": SENSORS | {"a": Sensor(2, axis="z")}}, "the model is plane"),
    ],
)
def test_a_wrong_request_is_refused(bridge, keys, message):
    with pytest.raises(InputError, match=message):
        fit(bridge, **keys)


def test_modes_may_come_from_a_table_and_a_wrong_file_is_named(tmp_path):
    (tmp_path / "m.csv").write_text(
        "Mode;Frequency\uff08Hz\uff09;a;b;Remark\n1;2,5;0,5;1;bending\n2;7,25;-2;1\n", encoding="utf-8"
    )
    modes = read_modes(tmp_path / "m.csv")
    assert (modes.sensors, modes.frequencies.tolist()) == (("a", "b"), [2.5, 7.25])
    assert modes.shapes.tolist() == [[0.5, 1], [1, -0.5]]
    (tmp_path / "m.json").write_text('{"format": 1, "channels": []}')
    with pytest.raises(InputError, match="ot-fatigue identify --json"):
        read_modes(tmp_path / "m.json")


def test_doubts_about_the_model_s_units_stay_with_the_fit(bridge):
    with pytest.warns(FatigueWarning, match="units are probably wrong"):
        model = fit(replace(bridge, units="N, mm"))
    assert "units are probably wrong" in model._repr_html_()
    assert f">{model.measured.frequencies[0]:.4g}<" in model.measured._repr_html_()


def test_damping_in_percent_is_refused():
    with pytest.raises(InputError, match="fraction of critical"):
        MeasuredModes("a", [2.0], [[1.0]], damping=[2.0])


@pytest.mark.parametrize("frequency", [1e-320, 1e300])
def test_a_frequency_that_no_bridge_has_is_refused(frequency):
    with pytest.raises(InputError, match="frequencies are in Hz"):
        MeasuredModes("a", [frequency], [[1.0]])
