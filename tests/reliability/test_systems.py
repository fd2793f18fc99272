import dataclasses

import numpy as np
import openturns as ot
import pytest
from scipy import stats

import ot_fatigue as otf
from tests.reliability.studies import RANDOM_SIZE, check, exact_beta, law, lognormal, member, solve

STRESSES = {"A": 31.0, "B": 30.0, "C": 29.0, "D": 20.0}
MEMBERS = [member(name, stress) for name, stress in STRESSES.items()]
CUT_SETS = [["A", "B"], ["B", "C"], ["D"]]


@pytest.mark.parametrize("method", ["importance_sampling", "monte_carlo", "subset"])
def test_cut_sets_of_independent_members_have_their_closed_form(method):
    times = np.array([150.0, 200.0] if method == "monte_carlo" else [70.0, 110.0, 200.0])
    a, b, c, d = (stats.norm.sf(exact_beta(times, stress)) for stress in STRESSES.values())
    model = otf.FatigueModel(MEMBERS, law(), cut_sets=CUT_SETS)
    result = solve(model, times, method=method, target_beta=2, precision=0.01 if method[0] == "i" else 0.1)
    check(result.system, stats.norm.ppf((1 - b * (a + c - a * c)) * (1 - d)))


def test_cut_sets_of_correlated_members_match_monte_carlo_on_openturns_events():
    events = [otf.NoDetection(30, ["B"], otf.Technique(ot.Exponential(1.0)))]
    model = otf.FatigueModel(MEMBERS, RANDOM_SIZE, cut_sets=CUT_SETS, events=events)
    system = model.getSystemEvent(110)
    assert system.getClassName() == "UnionEvent"
    ot.RandomGenerator.SetSeed(0)
    sample = model.getDistribution().getSample(300_000)
    failed, seen = (np.ravel(event.getFrozenSample(sample)) for event in (system, model.getEvidenceEvent()))
    check(solve(model, [110]).system, [stats.norm.isf(np.average(failed, weights=seen))], allowance=0.02)


def test_a_redundant_members_share_is_small_however_likely_its_own_failure():
    model = otf.FatigueModel([member("A", 33), member("B", 15), member("C", 25)], law(), cut_sets=[["A", "B"], ["C"]])
    result = solve(model, [150])
    assert result.members["A"].probability[0] > 10 * result.members["C"].probability[0]
    assert result.ranking[0] == "C"
    assert result.members["C"].share > 0.99


@pytest.mark.parametrize("method", ["integration", "form", "msr"])
def test_methods_for_series_systems_refuse_redundancy_and_name_one_that_works(method):
    with pytest.raises(otf.InputError, match="importance_sampling"):
        solve(otf.FatigueModel(MEMBERS, law(), cut_sets=CUT_SETS), [100], method=method)


@pytest.mark.parametrize("method", ["integration", "importance_sampling", "form"])
def test_groups_counts_and_shares_of_independent_members_have_their_closed_forms(method):
    members = [member("A", 26, group="G", count=3), member("B", 27, group="G"), member("C", 25)]
    result = solve(otf.FatigueModel(members, law()), [130], method=method)

    def intact(time):
        return {m.name: stats.norm.cdf(exact_beta(time, m.spectrum.ranges[0])) ** m.count for m in members}

    safe = intact(130)
    check(result.members["A"], [stats.norm.ppf(safe["A"])])
    check(result.groups["G"], [stats.norm.ppf(safe["A"] * safe["B"])])
    check(result.system, [stats.norm.ppf(safe["A"] * safe["B"] * safe["C"])])
    failed = 1 - np.array(list(intact(result.system.life).values()))
    assert [result.members[name].share for name in "ABC"] == pytest.approx(failed / failed.sum(), abs=0.03)
    assert result.ranking == ("A", "B", "C")


def test_a_count_equals_its_details_listed_one_by_one():
    keys = {
        "load_scale": lognormal(1, 0.1),
        "events": [otf.NoDetection(40, "all", otf.Technique(lognormal(1, 1, 0.5)))],
    }
    counted, listed = (
        solve(otf.FatigueModel(members, RANDOM_SIZE, **keys), [60, 90]).system
        for members in ([member(count=30)], [member(f"M{k}") for k in range(30)])
    )
    assert counted.beta == pytest.approx(listed.beta, abs=1e-9)


@pytest.mark.parametrize("eras", [False, True])
def test_interpolating_between_loadings_matches_integrating_each_member(eras):
    """A member with a damage model of its own, though the same in every field, is integrated alone."""
    members = [member(f"M{k}", 24 + 0.1 * k) for k in range(30)]
    events = [otf.NoDetection(40, "all", otf.Technique(ot.Exponential(1.0)))]
    if eras:
        later = [otf.Era(member(stress=stress).spectrum, 30, growth=0.005) for stress in 26 + 2 * np.sin(range(30))]
        members = [otf.Member(m.name, [otf.Era(m.spectrum, 0, 30), era]) for m, era in zip(members, later, strict=True)]
    apart = [dataclasses.replace(each, damage=dataclasses.replace(RANDOM_SIZE)) for each in members]
    first, second = (solve(otf.FatigueModel(ms, RANDOM_SIZE, events=events), [60, 100]) for ms in (members, apart))
    for one, other in [
        (first.system, second.system),
        *zip(first.members.values(), second.members.values(), strict=True),
    ]:
        assert one.beta + one.annual_beta == pytest.approx(other.beta + other.annual_beta, abs=0.002)


def test_a_large_study_outside_integrations_reach_is_sampled_and_says_so():
    result = solve(otf.FatigueModel([member(count=21)], law(m=ot.Normal(3, 0.02))), [150], precision=0.05)
    assert result.method == "importance_sampling"
    assert "m is random" in result.warnings[-1]
