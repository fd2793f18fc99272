"""Results are saved whole, and open again."""

import csv
import json
import os
from pathlib import Path

import pytest

import ot_fatigue as otf
from ot_fatigue.files.output import check_writable, write_file

STORED = Path(__file__).with_name("format_1") / "result.json"


def test_a_result_of_format_1_still_opens():
    result = otf.read_result(STORED)
    assert result.getReliabilityIndex("=chord") == (None, 3.0, None)
    assert (result.getFatigueLife(), result.getRemainingLife("=chord")) == (51.0, 12.5)
    assert result.getFatigueLife("hanger") is None
    assert result.getScenario().variables["load_scale"].mean == 1.04
    with pytest.raises(otf.AnalysisError, match="One search failed"):
        result.getFatigueLife("post")


def test_a_solved_result_comes_back_equal(study, tmp_path):
    result = study().run(precision=0.05)
    otf.write_result(result, tmp_path / "r.json")
    assert otf.read_result(tmp_path / "r.json") == result
    data = json.loads((tmp_path / "r.json").read_text(), parse_constant=pytest.fail)
    assert (data["format"], data["times"]) == (1, [30, 60, 100])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "Upgrade"),
        ("52.5", "NaN", "never holds NaN"),
        ("[6.0, 5.0, 4.0]", "[6.0, 5.0]", "does not match times"),
        ('"past_horizon"', '"fine"', "life_status"),
        ("{", "", "not JSON"),
    ],
)
def test_a_damaged_result_is_refused(tmp_path, old, new, message):
    (path := tmp_path / "r.json").write_text(STORED.read_text().replace(old, new, 1))
    with pytest.raises(otf.InputError, match=message):
        otf.read_result(path)


def test_in_csv_a_name_is_no_formula_and_a_negative_number_stays_one(tmp_path):
    otf.write_result(otf.read_result(STORED), tmp_path / "r.csv")
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["member"], row["beta"], row["status"]) for row in (rows[0], rows[-1])] == [
        ("'=chord", "", "too_safe"),
        ("system", "-1.0", "ok"),
    ]


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    write_file(path := tmp_path / "r.json", b"old")
    with pytest.raises(TypeError):
        write_file(path, "not bytes")
    check_writable(path)
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("r.json", b"old")]


@pytest.mark.skipif(os.name != "posix", reason="needs links and file modes")
def test_a_link_and_a_file_s_mode_are_kept(tmp_path):
    (target := tmp_path / "target").touch(0o600)
    (link := tmp_path / "link").symlink_to(target)
    write_file(link, b"new")
    assert (link.is_symlink(), target.read_bytes(), target.stat().st_mode & 0o777) == (True, b"new", 0o600)


def test_a_whole_number_too_large_for_a_float_is_refused(tmp_path):
    saved = json.loads((Path(__file__).parent / "format_1/result.json").read_text())
    next(iter(saved["scenarios"].values()))["system"]["beta"][0] = 10**400
    (tmp_path / "r.json").write_text(json.dumps(saved))
    with pytest.raises(otf.InputError, match="never holds 1000"):
        otf.read_result(tmp_path / "r.json")
