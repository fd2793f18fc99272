"""Counting a streamed record: its faults, its options, and that no cut changes the answer."""

from dataclasses import dataclass

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

from ot_fatigue.core.errors import FatigueWarning, InputError
from ot_fatigue.loading.counting import Counting, count_record
from ot_fatigue.loading.signal import Block, Channel


@dataclass
class Samples:
    """A record in memory, cut at these places."""

    values: np.ndarray
    cuts: tuple = ()
    rate: float | None = 100.0
    times: np.ndarray | None = None
    channels: tuple = (Channel("gauge"),)

    def blocks(self):
        values = np.asarray(self.values, float)
        for part in np.split(np.arange(len(values)), sorted(self.cuts)):
            if len(part):
                yield Block(part, None if self.times is None else self.times[part], values[part, None])

    def place(self, mark):
        return f"sample {mark}"

    def share(self, mark):
        return mark / len(self.values)


def count(values, cuts=(), **keys):
    return count_record(Samples(values, cuts), Counting(**keys), warn=False).channels[0]


def pairs(counted):
    return list(zip(counted.ranges.tolist(), counted.counts.tolist(), strict=True))


def traffic(peaks=(30, 50, 40), noise=0.1):
    """At 100 Hz, a hump of 2 s in every 10 s."""
    hump = np.pad(np.sin(np.linspace(0, np.pi, 201)) ** 2, (400, 399))
    return np.outer(peaks, hump).ravel() + np.random.default_rng(0).normal(0, noise, 1000 * len(peaks))


def kinds(counted):
    return {finding.kind: finding.count for finding in counted.findings}


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.integers(-9, 9), min_size=3, max_size=90), st.lists(st.integers(0, 90), max_size=9))
def test_any_chunking_agrees_with_the_rainflow_package(values, cuts):
    assert pairs(count(values, cuts)) == [(size, n) for size, n in rainflow.count_cycles(values) if size]


@pytest.mark.parametrize(
    "keys", [{"spikes": "remove"}, {"low_pass": 5.0}, {"trigger": 5.0}, {"trigger": 5.0, "low_pass": 5.0, "gate": 1.0}]
)
def test_no_option_depends_on_the_cuts(keys):
    values = traffic()
    values[[0, 700, 1500, 2999]] += 300
    values[900:905], values[2100:2150] = np.nan, 0.0
    whole, cut = count(values, **keys), count(values, range(3, 3000, 7), **keys)
    assert cut.moment(3) == pytest.approx(whole.moment(3), rel=1e-9)
    assert (cut.findings, cut.passage_count) == (whole.findings, whole.passage_count)
    assert kinds(whole) == {"dropout": 5, "spike": 4, "stuck": 1}


def test_a_clean_record_has_no_finding():
    assert count(traffic()).warnings == count(traffic().round()).warnings == ()


@pytest.mark.parametrize("where", [[100], [1480], [1480, 1481, 1482]])
def test_a_spike_is_reported_and_counted_until_it_is_removed(where):
    values = traffic()
    values[where] -= 400
    with pytest.warns(FatigueWarning, match=f"spikes: {len(where)}; the largest"):
        kept = count_record(Samples(values)).channels[0]
    removed = count(values, spikes="remove")
    assert kept.moment(3) > 100 * removed.moment(3)
    assert pairs(removed) == rainflow.count_cycles(np.delete(values, where))
    assert removed.changes == (f"samples left out as spikes: {len(where)}",)


def test_a_jump_a_clipped_peak_a_dead_gauge_and_plain_noise_are_told_apart():
    assert kinds(count(traffic() + 200 * (np.arange(3000) > 1000))) == {"jump": 1}
    assert kinds(count(np.minimum(traffic(), 42))) == {"stuck": 1}
    assert kinds(count(np.full(500, 7.0))) == kinds(count(np.full(500, np.nan))) == {"dead": 1}
    assert kinds(count(traffic(peaks=(0, 0)))) == {"noise": 1}


def test_gaps_and_steps_back_in_time_are_reported():
    times = np.arange(3000) / 100 + 4 * (np.arange(3000) >= 1000) - 1 * (np.arange(3000) >= 2000)
    gap, back = count_record(Samples(traffic(), (1000,), times=times), warn=False).findings
    assert "the longest, 4 s, is before sample 1000" in gap.message
    assert "0.99 s, is at sample 2000" in back.message


def test_the_gate_drops_only_small_cycles_and_says_so():
    values = traffic()
    gated = count(values, gate=2.0)
    assert pairs(gated) == [(size, n) for size, n in rainflow.count_cycles(values) if size > 2]
    assert "cycles of 2 or less left out" in gated.changes[0]
    assert not gated.warnings
    assert "takes away" in count(values, gate=35.0).warnings[0]


def test_the_filter_removes_hum_and_keeps_the_peaks():
    clean = traffic(noise=0)
    hum = 3 * np.sin(2 * np.pi * 30 * np.arange(3000) / 100)
    assert count(1000 + clean + hum, low_pass=8.0, gate=2, repeating=True).ranges == pytest.approx([30, 40, 50], 0.01)


def test_passages_are_found_under_drift_and_each_closes():
    split = count(traffic(noise=0) + np.linspace(500, 501, 3000), trigger=5.0, gate=1.0)
    assert (split.passage_count, split.counts.tolist()) == (3, [1, 1, 1])
    assert [largest for *_, largest in split.passages] == pytest.approx([30, 50, 40], abs=0.1)
    assert all(
        int(a[7:]) <= 400 + 1000 * k and int(b[7:]) >= 600 + 1000 * k for k, (a, b, _) in enumerate(split.passages)
    )


def test_merged_ranges_keep_the_count_the_largest_and_the_damage():
    values = np.random.default_rng(1).normal(size=100_000)
    exact = count(values)
    merged = count_record(Samples(values, range(0, 100_000, 999)), most=2_000, warn=False).channels[0]
    assert len(merged.ranges) < len(exact.ranges) / 3
    assert (merged.counts.sum(), merged.ranges[-1]) == (exact.counts.sum(), exact.ranges[-1])
    assert [merged.moment(m) for m in (2, 3, 5)] == pytest.approx([exact.moment(m) for m in (2, 3, 5)], rel=1e-6)


@pytest.mark.parametrize(
    ("keys", "record", "message"),
    [
        ({"low_pass": 60.0}, {}, "and 50 Hz, not 60"),
        ({"trigger": 1.0}, {"rate": None}, "Give its rate"),
        ({"quiet": 1.0}, {}, "without trigger"),
        ({"stress": True}, {}, "it has no unit"),
        ({"unit": "strain"}, {"channels": [Channel("a", "µm/m")]}, 'but the file says "µm/m"'),
        ({"unit": "strain", "modulus": 210.0}, {}, "modulus is in MPa"),
    ],
)
def test_what_cannot_be_done_is_refused(keys, record, message):
    with pytest.raises(InputError, match=message):
        count_record(Samples(traffic(), **record), Counting(**keys))


def test_a_count_s_table_says_what_was_done_to_the_data():
    shown = count_record(Samples([0, 7, 6, 7, 0]), Counting(gate=2.0), warn=False)._repr_html_()
    assert ">7<" in shown
    assert "cycles of 2 or less left out: 1.0" in shown
