from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fe_models as fe
from fe_models.influence import InfluenceLines
from fe_models.passage import static_history
from tests.fe_models.support import AXLE

MOMENT = fe.InfluenceLine([0, 10, 20], [0, 5, 0])
SHEAR = fe.InfluenceLine([0, 5, 5, 20], [0, -0.25, 0.75, 0])


def history(line, vehicle, **options):
    return static_history(InfluenceLines.of(line), fe.Passage(vehicle, **options))


def levels(passage):
    return [level for level, _ in groupby(passage.stresses[:, 0])]


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.integers(0, 2**32), st.booleans(), st.integers(2, 12))
def test_a_history_is_the_sum_over_axles_at_every_position(seed, backward, knots):
    random = np.random.default_rng(seed)
    x, y = np.cumsum(random.uniform(0.5, 5, knots)), random.normal(size=knots)
    axles, loads = np.cumsum(random.uniform(0.5, 9, 6)), random.uniform(10, 200, 6)
    found = history(fe.InfluenceLine(x, y), fe.Vehicle(axles, loads), backward=backward)
    travel = random.uniform(0, found.times[-1], 200)
    along = travel[:, None] - (axles - axles[0])
    expected = np.interp(x[-1] - along if backward else x[0] + along, x, y, left=0, right=0) @ loads
    assert np.interp(travel, found.times, found.stresses[:, 0]) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("backward", [False, True])
def test_both_sides_of_a_jump_are_taken(backward):
    assert levels(history(SHEAR, AXLE, backward=backward)) == ([0, 75, -25, 0] if backward else [0, -25, 75, 0])


def test_an_axle_that_leaves_as_another_arrives_causes_no_spike():
    level = fe.InfluenceLine([0, 0.1 + 0.2], [1, 1])
    assert levels(history(level, fe.Vehicle([0, 0.3, 0.6], [100] * 3))) == [0, 100, 0]


def test_a_short_distributed_load_peaks_between_its_corners():
    patch = fe.Vehicle([], [], distributed=[fe.DistributedLoad(10, 0, 7)])
    assert history(MOMENT, patch).stresses.max() == pytest.approx(70 * (5 - 7 / 8), rel=5e-4)


def test_lm71_gives_the_midspan_moment_of_a_hand_calculation():
    axles = 250 * (4.2 + 5 + 4.2 + 3.4)
    distributed = 80 * (7.6**2 + 6.0**2) / 4
    stresses = history(MOMENT, fe.VEHICLES["LM71"]).stresses[:, 0]
    assert stresses.max() == pytest.approx(axles + distributed)
    assert stresses[0] == stresses[-1] == 0


def test_vehicles_that_meet_add_where_they_coincide():
    one, other = history(MOMENT, AXLE), history(MOMENT, AXLE, speed=7.2, backward=True)
    assert one.meeting(other).stresses.max() == pytest.approx(1000)
    assert one.meeting(other, delay=4).stresses.max() == pytest.approx(500 + 300)
    assert one.meeting(other, delay=-100).stresses.max() == pytest.approx(500)
