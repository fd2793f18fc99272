import json
import tomllib
from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

import fe_models as fe
from ot_fatigue.core.errors import FatigueWarning, InputError
from ot_fatigue.files.schema.bridge import BridgeTable, describe_loading
from ot_fatigue.files.schema.points import StressPointKeys
from ot_fatigue.files.schema.traffic import TrackTable, TrafficTable
from ot_fatigue.files.tables.axles import read_axles
from tests.fe_models.support import REFERENCE, needs_opensees

TRAFFIC = '[[traffic]]\nvehicle = "FLM3"\nper_day = 5\n'


def read(text, folder=REFERENCE):
    study = tomllib.loads(text)
    loading = describe_loading(
        BridgeTable.model_validate(study["bridge"]) if "bridge" in study else None,
        {name: TrackTable.model_validate(track) for name, track in study.get("track", {}).items()},
        [TrafficTable.model_validate(entry) for entry in study.get("traffic", [])],
        folder,
        date(1900, 1, 1),
    )
    members = study.get("member", [])
    return loading, {each.pop("name"): StressPointKeys.model_validate(each).stress_point(folder) for each in members}


@needs_opensees
@pytest.mark.parametrize(("name", "tolerance"), [("pratt", 1e-6), ("resonance", 0.01)])
def test_reference_studies_give_their_spectra(name, tolerance):
    loading, points = read((REFERENCE / f"{name}.toml").read_text())
    eras = loading.eras(points)
    for member, expected in json.loads((REFERENCE / f"{name}.spectra.json").read_text())["members"].items():
        (era,) = eras[member]
        moment = np.power(expected["ranges"], 3) @ expected["cycles_per_year"]
        assert era.spectrum.moment(3) == pytest.approx(moment, rel=tolerance)
        assert era.spectrum.ranges.max() == pytest.approx(max(expected["ranges"]), rel=tolerance)


def test_reading_and_checking_do_not_run_the_script(tmp_path):
    (tmp_path / "pratt_truss.py").write_text("open('ran', 'w')")
    loading, points = read((REFERENCE / "pratt.toml").read_text(), tmp_path)
    loading.check(points)
    assert not (tmp_path / "ran").exists()


def test_every_key_reaches_its_object():
    loading, _ = read("""
        [bridge]
        kind = "grillage"
        impact = { kind = "span", length = 38.8 }
        parameters = { girders = 4, lanes = [-1.5, 1.5], "girder_inertia.2" = 0.2, loss = 0.9 }
        properties.loss = { property = "Iz", elements = ["girder 1", 5] }
        [[traffic]]
        name = "lorries"
        track = "lane 1"
        vehicle.parts = [
            { positions = [1], loads = [70], length = 3 },
            { positions = [1], loads = [90], length = 2, count = 2 },
        ]
        per_day = 100
        speed = 80
        direction = "both"
        from = 1950-01-01
        until = 90
        growth = 0.01
        load_factor = 1.1
    """)
    (entry,), grillage = loading.traffic, loading.bridge.built_in
    assert (grillage.girder_inertia, grillage.lanes) == ((0.15, 0.2, 0.15, 0.15), (-1.5, 1.5))
    assert (loading.bridge.parameters["loss"], loading.impact) == (0.9, fe.Impact("span", 38.8))
    assert (entry.vehicle.positions, entry.vehicle.loads) == ((1, 4, 6), (70, 90, 90))
    assert entry.period == pytest.approx((50, 90, 0.01), abs=0.04)
    assert (entry.speed, entry.direction, entry.load_factor, entry.name) == (80, "both", 1.1, "lorries")


@pytest.mark.parametrize(
    "line",
    ['"line.csv"', '{ file = "line.csv", column = "Stress" }', "{ positions = [0, 2.5, 5], stresses = [0, 0.25, 0] }"],
)
def test_an_influence_line_needs_no_bridge(tmp_path, line):
    (tmp_path / "line.csv").write_text("Position (mm);Stress\n0;0\n2500;0,25\n5000;0\n", encoding="utf-16")
    loading, points = read(
        f'[bridge]\nimpact = 1.5\n{TRAFFIC}[[member]]\nname = "a"\ninfluence_line = {line}', tmp_path
    )
    assert loading.eras(points)["a"][0].spectrum.ranges.max() == pytest.approx(1.5 * 120 * 0.25 * (2 - 1.2 / 2.5))


@pytest.mark.parametrize(
    "text",
    [
        "vehicle,position,load,speed,count\nA,0,70,80,3\nA,4.5,130,80,3\nB,0,60,90,1\n",
        "ID;Spacing (cm);Axle load (N);Speed;Count\nA;;70000;80;3\n;450;130000;;\nB;0;60000;90;1\n",
        "speed,count,W1,W2,W3,S1,S2\n80,3,70,130,0,4.5,0\n90,1,60,,,,\n",
    ],
    ids=["positions", "spacings", "a row a vehicle"],
)
def test_axle_tables_read_alike(tmp_path, text):
    (tmp_path / "wim.csv").write_text(text)
    loading, _ = read('[[traffic]]\nvehicle.file = "wim.csv"\nper_day = 4\nspeed = "own"', tmp_path)
    found = [(each.positions, each.loads, each.speed, share) for each, share in loading.traffic[0].mix.shares]
    assert found == [((0, 4.5), (70, 130), 80, 0.75), ((0,), (60,), 90, 0.25)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("position,load\n0,70\n4,130\n0,60\n", "row 2: positions must not decrease"),
        ("spacing,load\n4.5,70\n,130\n", "from the axle before"),
        ("spacing,load\n0,70\n4,130\n0,60\n", "tell vehicles apart"),
        ("vehicle,position,load\nA,0,70\nB,0,70\nA,3,70\n", "appears again"),
        ("vehicle,position,load\nA,0,70\nA,3,70\nTotal,3,140\n", "row 4: .Total. looks like a summary"),
        ("position,load\n0,7000\n", "in kN"),
        ("position,load (stone)\n0,70\n", "unit"),
        ("w1,w2,w3,s1,s2\n70,,90,3,3\n", "load is missing"),
        ("w1,w2,s1\n70,90,\n", "in one place"),
    ],
)
def test_a_doubtful_axle_table_is_refused_by_row(tmp_path, text, message):
    (tmp_path / "wim.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_axles(tmp_path / "wim.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[bridge]\nscript = "absent.py"\nunits = "kN, m"', r"\[bridge\]: there is no script"),
        ('[bridge]\nscript = "pratt_truss.py"', "units are needed"),
        ('[bridge]\nunits = "kN, m"', "one of script"),
        ('[bridge]\nkind = "prat"', 'Did you mean "pratt"'),
        ('[bridge]\nkind = "pratt"\nparameters.spn = 40', 'Did you mean "span"'),
        ('[bridge]\nkind = "pratt"\nparameters.span = [40, 50]', "span must be a finite number"),
        ('[bridge]\nkind = "pratt"\ndynamics.damping = 2', "dynamics: damping is a fraction"),
        ("[track.main]\nrails = [{ nodes = [1], share = 1 }]", r"\[track.main\]: rail 1: a rail needs"),
        (TRAFFIC + "from = 50\nuntil = 20", "traffic 1: the traffic ends"),
        ("[[traffic]]\nvehicle = { positions = [0, 1], loads = [9] }\nper_day = 1", "vehicle: positions has 2"),
        ('[[traffic]]\nvehicle = { loads = [9], file = "a.csv" }\nper_day = 1', "give one of"),
        ('[[member]]\nname = "a"\nend = "i"', "no effect without `element`"),
        ('[[member]]\nname = "a"\nelement = 1\ninfluence_line = "a.csv"', "not both"),
    ],
)
def test_bad_tables_are_refused_with_their_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        TRAFFIC + "sped = 80",
        TRAFFIC + 'speed = "80"',
        TRAFFIC + "growth = nan",
        '[[member]]\nname = "a"\nelement = 1.5',
    ],
)
def test_a_wrong_key_or_type_is_one_fault(text):
    with pytest.raises(ValidationError) as raised:
        read(text)
    assert raised.value.error_count() == 1


def test_a_misspelt_column_of_counts_is_not_ignored_in_silence(tmp_path):
    (path := tmp_path / "axles.csv").write_text("vehicle,position,load,counts\nA,0,70,3\nB,0,90,1\n")
    with pytest.warns(FatigueWarning, match='"counts" is ignored'):
        read_axles(path)
