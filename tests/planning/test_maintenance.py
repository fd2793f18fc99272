"""The paper's optimisation against its equations, written out for the stiffening rib."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.special import gammaincc

import ot_fatigue as otf
from ot_fatigue.planning.choices import MaintenancePlan, MaintenanceSearch
from ot_fatigue.planning.maintenance import MaintenanceModel

STUDY = otf.read_study(Path(__file__).parents[2] / "examples/stiffening_rib.toml")
POWER = 1 - 2.54 / 2
PACE = POWER * 3.6e-13 * (30 * math.sqrt(math.pi)) ** 2.54 * 1.1e7
pytestmark = pytest.mark.filterwarnings("ignore::ot_fatigue.FatigueWarning")


def years_left(size):
    return (15**POWER - size**POWER) / PACE


def by_hand(times, coefficients):
    """The life and the cost, from every sequence of found and missed."""
    life = cost = 0.0
    for outcomes in product((True, False), repeat=len(times)):
        chance, spent, size, now, end = 1.0, 0.0, 0.1, 0.0, years_left(0.1)
        for time, k, found in zip(times, coefficients, outcomes, strict=True):
            alive = time < end
            size, now = np.where(alive, np.maximum(size**POWER + PACE * (time - now), 1e-3) ** (1 / POWER), 15.0), time
            pod = alive / (1 + np.exp(0.87 - 7.1 * np.log(size)))
            chance = chance * (pod if found else 1 - pod)
            if found:
                size, spent, end = k * size, spent + 1e5 * (1 - 0.7 * k) ** 10, time + years_left(k * size)
        loss = 5e5 * years_left(0.1) / (years_left(0.1) + end)
        life, cost = life + chance * end, cost + chance * (spent + gammaincc(14.9, 14.9) * loss)
    return life, cost + 2e4 * len(times)


def optimised(**options):
    return STUDY.optimise(**options)


def test_eq_14_and_15_give_the_recomputed_strategies():
    result = optimised(search=False)
    assert result.model.life == pytest.approx(53.43, abs=0.005)
    assert [value.expected_life for value in result.stated[:2]] == pytest.approx([65.51, 75.10], abs=0.005)
    assert [value.repair_cost for value in result.stated[:2]] == pytest.approx([8743, 38439], abs=0.5)


def test_b1_and_b2_last_85_years_if_both_repairs_happen():
    certain = MaintenanceModel(STUDY.model(), otf.Technique(detectable_size=0.01), STUDY.document.costs)
    plans = [table.build(None) for table in STUDY.document.maintenance.plans[2:]]
    assert [certain.evaluate(plan).expected_life for plan in plans] == pytest.approx([85.1, 85.3], abs=0.05)


@pytest.mark.parametrize("count", [1, 2, 3, 6])
def test_any_number_of_interventions_sums_over_found_and_missed(count):
    random, model = np.random.default_rng(count), optimised(search=False).model
    times, coefficients = 30 + np.cumsum(random.uniform(1, 14, count)), random.uniform(0.1, 0.9, count)
    value = model.evaluate(MaintenancePlan(times, coefficients))
    assert (value.expected_life, value.cost) == pytest.approx(by_hand(times, coefficients), rel=1e-6)


@pytest.mark.parametrize(("count", "points"), [(1, 500), (2, 28)])
def test_the_front_is_within_one_percent_of_a_grid_and_nothing_in_it_is_dominated(count, points):
    front = optimised(interventions=count).front
    lives, costs = np.array([(value.expected_life, value.cost) for value in front]).T
    assert (np.diff(lives) > 0).all()
    assert (np.diff(costs) > 0).all()
    assert all(np.diff([0, *value.plan.times]).min() >= 1 - 1e-9 for value in front)
    assert all(0.1 <= k <= 0.9 for value in front for k in value.plan.coefficients)
    spans = [(1, 53.4)] if count == 1 else [(30, 45), (46, 72)]
    grid = [axis.ravel() for axis in np.meshgrid(*(np.linspace(*s, points) for s in spans + [(0.1, 0.9)] * count))]
    life, cost = by_hand(grid[:count], grid[count:])
    assert lives[-1] > 0.999 * life.max()
    # Each plan of the grid is matched by a listed one that lives as long and costs at most 1% more.
    assert (costs[np.minimum(np.searchsorted(lives, life), len(lives) - 1)] < 1.01 * cost).all()


def test_presets_have_their_published_points():
    assert otf.LogLogisticPod.named("ultrasonic")(np.array(1.5)) == pytest.approx(0.9, abs=0.02)
    assert otf.LogLogisticPod.named("liquid_penetrant")(np.array(1.0)) == pytest.approx(1 / (1 + math.exp(4.17)))
    for name, median, slope in (("dnv_good", 0.4, 1.43), ("dnv_normal", 0.45, 0.9), ("dnv_bad", 1.16, 0.9)):
        assert otf.LogLogisticPod.named(name)(np.array(3.0)) == pytest.approx(1 - 1 / (1 + (3 / median) ** slope))


@pytest.mark.parametrize("coefficient", [-0.1, 0.0, 1.2])
def test_a_coefficient_outside_0_to_1_is_refused(coefficient):
    with pytest.raises(otf.InputError, match="above 0 and at most 1"):
        MaintenancePlan([30], [coefficient])
    with pytest.raises(otf.InputError, match="above 0 and at most 1"):
        MaintenanceSearch(coefficient_range=sorted([coefficient, 0.5]))
