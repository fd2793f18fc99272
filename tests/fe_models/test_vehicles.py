import math

import numpy as np
import pytest

import fe_models as fe
from fe_models.catalogue import lookup
from fe_models.impact import eurocode_impact, span_impact
from fe_models.polyline import ticks
from tests.fe_models.support import shared_data


def test_each_vehicle_matches_its_source_axle_by_axle():
    published = shared_data("vehicles.json")["vehicles"]
    assert published.keys() == fe.VEHICLES.keys()
    for name, entry in published.items():
        vehicle = fe.VEHICLES[name]
        assert np.subtract(vehicle.positions, vehicle.positions[0]) == pytest.approx(entry["axle_x_m"], abs=1e-9), name
        assert vehicle.loads == pytest.approx(entry["axle_kN"], abs=5e-4), name
        assert vehicle.source
        if "length_over_buffers_m" in entry:
            assert vehicle.length == pytest.approx(entry["length_over_buffers_m"]), name
            assert vehicle.positions[0] == pytest.approx(entry["front_overhang_m"]), name
            assert vehicle.speed == entry["UNCHECKED_sumQ_length_speed"][2]


def test_each_mix_matches_its_source():
    published = shared_data("vehicles.json")
    for name, entry in published["UNCHECKED_traffic_mixes"].items():
        mix = fe.MIXES[name]
        ours = {vehicle.name.removeprefix("EN1991-2_type"): share * mix.per_day for vehicle, share in mix.shares}
        assert ours == pytest.approx(entry["trains_per_day"])
    for column, name in enumerate(("FLM4_long", "FLM4_medium", "FLM4_local")):
        for vehicle, share in fe.MIXES[name].shares:
            assert 100 * share == pytest.approx(
                published["vehicles"][vehicle.name]["percent_long_medium_local"][column]
            )


@pytest.mark.parametrize("name", ["D1_standard", "D2_heavy", "D3_light"])
def test_a_railway_mix_carries_about_25_million_tonnes_a_year(name):
    mix = fe.MIXES[name]
    tonnes = sum(sum(vehicle.loads) / 10 * share * mix.per_day * 365 for vehicle, share in mix.shares)
    assert tonnes == pytest.approx(25e6, rel=0.02)


def test_design_trains_carry_their_distributed_loads():
    assert fe.VEHICLES["LM71"].distributed == (fe.DistributedLoad(80, -math.inf, -0.8), fe.DistributedLoad(80, 5.6))
    (trailing,) = fe.VEHICLES["Cooper_E80"].distributed
    assert (trailing.intensity, trailing.start) == pytest.approx((116.751, 109 * 0.3048), abs=1e-3)


def test_a_train_couples_its_parts_buffer_to_buffer():
    wagon = fe.Vehicle([1, 4], [50, 60], distributed=[fe.DistributedLoad(5, 0, 5)], length=5)
    train = fe.train(fe.Vehicle([2], [200], length=3), (2, wagon))
    assert (train.positions, train.loads, train.length) == ((2, 4, 7, 9, 12), (200, 50, 60, 50, 60), 13)
    assert [(load.start, load.end) for load in train.distributed] == [(3, 8), (8, 13)]


def test_impact_factors_match_hand_values():
    assert span_impact(38.8) == pytest.approx(1.19, abs=0.001)
    assert span_impact(5) == 1.3
    # K = 0.25, phi' = 0.33161 and phi'' = 0.20601.
    assert eurocode_impact(10, 144) == pytest.approx(1.21731, abs=1e-5)
    assert eurocode_impact(20.001, 160) == pytest.approx(eurocode_impact(20, 160), abs=2e-4)
    assert fe.Impact("en1991-2", 48).factor(144, length=10) == eurocode_impact(10, 144)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fe.Vehicle([0, 1], [100]), "positions has 2 numbers but loads has 1"),
        (lambda: fe.Vehicle([0, 3, 2], [1, 1, 1]), "not spacings"),
        (lambda: fe.Vehicle([0], [-100]), "zero or more"),
        (lambda: fe.Vehicle([0], [math.nan]), "finite"),
        (lambda: fe.Vehicle([0], [225_000]), "in kN"),
        (lambda: fe.Vehicle([0, 18_000], [100, 100]), "in m"),
        (lambda: fe.Vehicle([], []), "at least one axle"),
        (lambda: fe.Vehicle([0, 6], [1, 1], length=5), "within the length"),
        (lambda: fe.train(fe.Vehicle([0], [1])), "length over buffers"),
        (lambda: fe.DistributedLoad(10, 5, 2), "must end"),
        (lambda: lookup("EN1991-2_typ5"), 'Did you mean "EN1991-2_type5"'),
        (lambda: fe.Rail([1], 0.5), "two nodes"),
        (lambda: fe.Rail([1, 2, 1], 0.5), "node 1 is on the rail 2 times"),
        (lambda: fe.Rail([1, 2], 50), "fraction"),
        (lambda: fe.StressPoint(1, section_modulus=0.1), "end"),
        (lambda: fe.StressPoint(1, "i", 0), "cannot be zero"),
        (lambda: fe.StressPoint(1, area=-1), "above zero"),
        (lambda: fe.InfluenceLine([0, 1, 1, 1], [0, 1, 2, 0]), "three times"),
        (lambda: fe.Dynamics(1.0), "write 0.01"),
        (lambda: fe.Impact("constant", value=0.15), "write 1.15"),
        (lambda: fe.Bridge(print), "units are needed"),
        (lambda: fe.Bridge(print, "kN"), "force and length"),
        (lambda: fe.Bridge("absent.py", "kN, m"), "no script"),
        (lambda: fe.Bridge(fe.PrattTruss(), "N, mm"), "built-in bridge is in kN and m"),
        (lambda: fe.PrattTruss(tracks=2), "do not fit"),
        (lambda: fe.Grillage(girder_inertia=[1, 2]), "one number, or 5"),
        (lambda: fe.Grillage(lanes=[9]), "on the deck"),
    ],
)
def test_bad_descriptions_are_refused(make, message):
    with pytest.raises(fe.ModelError, match=message):
        make()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: fe.train((10**12, fe.Vehicle([1.0], [100.0], length=2.0))), "over 10,000 axles"),
        (lambda: fe.DistributedLoad(80_000, 0), "intensity is in kN/m"),
        (lambda: fe.DistributedLoad(80, 0, 20_000), "start and end in m"),
        (lambda: fe.Impact("span", 38_800), "length is in m"),
        (lambda: fe.StressPoint(1, determinant_length=8_000), "determinant_length is in m"),
        (lambda: fe.Dynamics(0.01, ramp=1_200), "ramp is in m"),
        (lambda: fe.PrattTruss(span=48_000), "span is in m"),
        (lambda: fe.Passage(fe.VEHICLES["FLM3"], 1e-15), "speed is in km/h"),
        (lambda: ticks([0.0, 1e12]), "not credible"),
    ],
)
def test_sizes_that_no_bridge_or_vehicle_has_are_refused(make, words):
    with pytest.raises(fe.ModelError, match=words):
        make()
