"""Tables, graphs and frames tell the statuses apart, and keep users' text as text."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from openturns.viewer import View
from rich.console import Console

import ot_fatigue as otf
from ot_fatigue.reports.lives import summary

RESULT = otf.read_result(Path(__file__).parents[1] / "files" / "format_1" / "result.json")
PRIOR = RESULT.getScenario()


def shown(result, width=80):
    console = Console(file=io.StringIO(), width=width)
    for part in summary(result, width):
        console.print(part)
    return console.file.getvalue()


def row(text, label):
    return [line.split() for line in text.splitlines() if line.startswith(label)][-1]


def drawn(graph):
    return {each.getLegend(): np.array(each.getData()) for each in graph.getDrawables()}


def test_a_failed_method_does_not_look_like_a_long_life():
    text = shown(RESULT)
    assert [row(text, name)[1:] for name in ("=chord", "hanger", "post")] == [["52.5"], [">", "120"], ["FAILED"]]
    assert row(text, "prior")[-3:] == ["51.0", "11.0", "2031"]
    assert "75%" in text
    assert "1.04" in text


def test_markup_and_escapes_stay_text():
    name = "[red]x[/] \x1b[2J :smile:"
    scenario = replace(PRIOR, description="[/b]", members={name: PRIOR.system}, ranking=(name,))
    text = shown(replace(RESULT, title="[link=a]t", scenarios={"[i]s": scenario}), 120)
    assert "\x1b" not in text
    assert all(part in text for part in ("[red]x[/] \\x1b[2J :smile:", "[/b]", "[link=a]t", "[i]s"))


def test_a_thousand_members_and_many_scenarios_stay_readable():
    members = {f"M{k}": replace(PRIOR.system, life=100.0 + k, share=0.001) for k in range(1000)}
    scenario = replace(PRIOR, members=members, groups={"deck": PRIOR.system}, ranking=tuple(members), variables={})
    text = shown(replace(RESULT, scenarios={f"case {k}": scenario for k in range(12)}))
    assert len(text.splitlines()) < 80
    assert "12 of 1,000 members" in text
    assert "deck (group)" in text
    assert text.count("111.0") == 12


def test_a_graph_by_member_has_the_curves_the_target_and_each_status():
    curves = drawn(RESULT.drawReliabilityIndex())
    assert curves["system"].tolist() == [[20, 5.9], [60, 2.9], [100, -1]]
    assert curves["=chord"].tolist() == [[60, 3]]
    assert set(curves["target, index 3.5"][:, 1]) == {3.5}
    assert curves["too safe to resolve: =chord"][:, 0].tolist() == [20]
    assert curves["certain failure: =chord"][:, 0].tolist() == [100]
    assert curves["method failed: post"][:, 0].tolist() == [20, 60, 100]


def test_scenarios_are_overlaid_and_the_annual_graph_has_no_cumulative_target():
    result = replace(RESULT, scenarios={"a": PRIOR, "b": PRIOR})
    assert drawn(result.drawFailureProbability("hanger"))["b"][:, 1] == pytest.approx([9.9e-10, 2.9e-7, 3.2e-5], 0.02)
    annual = drawn(result.drawReliabilityIndex(criterion="annual"))
    assert {name: data[0, 1] for name, data in annual.items()} == {"a": 6.1, "b": 6.1}


def test_dollars_and_underscores_are_drawn_as_written(tmp_path):
    scenario = replace(PRIOR, members={r"_$\bad{$": PRIOR.system}, ranking=())
    view = View(replace(RESULT, title=r"$\bad{$", scenarios={"s": scenario}).drawFailureProbability())
    view.save(tmp_path / "graph.png")
    assert len(view.getAxes()[0].get_legend().get_texts()) == 3
    view.close()


def test_the_frame_has_a_row_for_each_curve_and_time():
    frame = RESULT.getDataFrame().set_index(["member", "time"])
    assert len(frame) == 4 * 3
    assert frame.loc[("hanger", 60), ["beta", "life_status"]].tolist() == [5.0, "past_horizon"]
    assert np.isnan(frame.loc[("post", 60), "beta"])
    assert frame.loc[("post", 60), "status"] == "failed"
