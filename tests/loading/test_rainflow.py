from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

from ot_fatigue.core.errors import InputError
from ot_fatigue.loading.rainflow import Cycles, RainflowCounter, count_cycles, yearly_spectrum
from tests.fe_models.support import shared_data

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
histories = st.lists(st.integers(-6, 6), min_size=3, max_size=60)
seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)


def by_range(cycles):
    totals = Counter()
    for size, count in zip(cycles.ranges, cycles.counts, strict=True):
        totals[size] += count
    return totals


def by_range_and_mean(rows):
    totals = Counter()
    for size, mean, count, *_ in rows:
        totals[size, mean] += count * (size > 0)
    return +totals


def rows(cycles):
    return zip(cycles.ranges, cycles.means, cycles.counts, strict=True)


def in_chunks(history, cuts, repeating=False, compiled=False):
    counter = RainflowCounter(compiled)
    closed = [counter.feed(chunk) for chunk in np.split(np.array(history), sorted(cuts))]
    return Cycles.joined([*closed, counter.finish(repeating)])


@pytest.mark.parametrize(
    ("history", "expected"),
    [
        ([1, -1, 1, -1, 1], {2: 2}),
        ([], {}),
        ([3], {}),
        ([3, 3, 3], {}),
        ([1, 2, 3, 4, 5], {4: 0.5}),
        ([0, 1.5], {1.5: 0.5}),
        ([0, 100, 0, 100], {100: 1.5}),
        (ASTM, {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
    ],
)
def test_short_histories_count_alike_wherever_they_are_cut(history, expected):
    assert by_range(count_cycles(history)) == expected
    for cut in range(len(history) + 1):
        assert by_range(in_chunks(history, [cut])) == expected
    assert by_range(in_chunks(history, range(len(history)))) == expected


def test_large_integers_do_not_overflow():
    counted = by_range(count_cycles(np.array(ASTM, dtype=np.int32) * 100_000))
    assert counted == {3e5: 0.5, 4e5: 1.5, 6e5: 0.5, 8e5: 1, 9e5: 0.5}


def test_a_repeating_history_closes_every_cycle():
    assert by_range(count_cycles(ASTM, repeating=True)) == {3: 1, 4: 1, 7: 1, 9: 1}


def test_published_counts_are_matched():
    for name, case in shared_data("rainflow.json").items():
        cycles = count_cycles(case["series"], repeating="repeating" in name)
        if "range_count" in case:
            assert by_range(cycles) == dict(case["range_count"])
        if means := case.get("range_mean_count_istart_iend"):
            assert by_range_and_mean(rows(cycles)) == by_range_and_mean(means)
        if "residue" in case:
            counter = RainflowCounter()
            assert counter.feed(case["series"]).ranges.tolist() == [abs(a - b) for a, b in case["closed_from_to"]]
            assert counter.residue.tolist() == case["residue"]
            assert sorted(counter.finish(True).ranges) == sorted(abs(a - b) for a, b in case["from_repeated_residue"])


@pytest.mark.parametrize("compiled", [False, True])
@seeded
@given(histories, st.lists(st.integers(0, 60), max_size=6))
def test_any_chunks_agree_with_the_rainflow_package(compiled, history, cuts):
    expected = by_range_and_mean(rainflow.extract_cycles(history))
    assert by_range_and_mean(rows(in_chunks(history, cuts, compiled=compiled))) == expected


@seeded
@given(histories)
def test_a_repeating_count_is_what_one_more_repeat_adds(history):
    twice, thrice = (by_range_and_mean(rainflow.extract_cycles(history * times)) for times in (2, 3))
    assert by_range_and_mean(rows(count_cycles(history, repeating=True))) == thrice - twice


@pytest.mark.parametrize("history", [[0, np.nan, 1], [0, np.inf], [[0, 1], [1, 0]]])
def test_a_history_with_gaps_is_refused(history):
    with pytest.raises(InputError, match="finite numbers"):
        count_cycles(history)


def test_passages_sum_to_a_year_unbinned_and_with_their_means():
    first, second = count_cycles([0, 10.01, 0], True), count_cycles([0, -10.02, 0], True)
    spectrum = yearly_spectrum([(first, 365), (second, 730)])
    assert spectrum.ranges.tolist() == [10.02, 10.01]
    assert spectrum.cycles_per_year.tolist() == [730, 365]
    assert spectrum.means.tolist() == [-5.01, 5.005]
    assert yearly_spectrum([]).moment(3) == 0
