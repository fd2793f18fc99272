"""Bad input gets one message with the file, the place, the cause and the fix."""

import shutil
from pathlib import Path

import pytest

import ot_fatigue as otf

NORTH = 'name = "north"'
MEASURED = 'kind = "measured", members = ["north"], technique = "eddy", size = 0.9'
SPECTRUM = "spectrum = { ranges = [30.0], cycles_per_year = [300000] }"
TABLE = "[technique.eddy]"

FAULTS = [
    ("horizon = 100", "horzon = 100", '[analysis]: no key "horzon". Did you mean "horizon"?'),
    ("[crack]", "[crak]", 'no key "crak". Did you mean "crack"?'),
    ("cov = 0.5,", "cv = 0.5,", '[crack], C: no key "cv". Did you mean "cov"?'),
    ("size = 0.9", "sise = 0.9", 'scenario "seen", event 2: no key "sise". Did you mean "size"?'),
    (", size = 0.9", "", 'scenario "seen", event 2: the key "size" is missing'),
    ("critical_size = 20.0", "", '[crack]: the key "critical_size" is missing'),
    ('["north"]', '["nort"]', 'scenario "seen": event 2: no member "nort". Did you mean "north"?'),
    ('["north"]', '"north"', 'event 2: members must be a list or "all". Write ["north"]'),
    ('"eddy", size', '"edy", size', 'event 2: no technique "edy". Did you mean "eddy"?'),
    ('"measured"', '"mesured"', 'event 2: no kind "mesured". Did you mean "measured"?'),
    (MEASURED, 'kind = "repair", members = ["north"], repair = "weld"', 'no repair "weld". Add [repair.weld]'),
    (MEASURED, 'kind = "repair", members = ["north"]', "a repair needs `size`"),
    ('"south"', '"north"', 'two members or groups are named "north"'),
    ('name = "seen"', 'name = "prior"', 'scenario "prior" always exists'),
    (TABLE, f'[[scenario]]\nname = "seen"\n{TABLE}', 'two scenarios are named "seen"'),
    (NORTH, "name = 13", "member 1, name: this must be text in quotes, not 13"),
    ("[30.0]", "[-30.0]", 'member "north", spectrum: ranges must be zero or more'),
    ("[30.0]", "[nan]", 'member "north", spectrum, ranges, item 1: this must be a finite number'),
    ("[30.0]", "[30.0, 10.0]", "ranges has 2 numbers but cycles_per_year has 1"),
    ("m = 3.0", 'm = "3.0"', '[crack], m: this must be a number, without quotes or units, not "3.0"'),
    ("m = 3.0", "m = true", "[crack], m: this must be a number"),
    ("m = 3.0", "m = 3,0", "not valid TOML"),
    ('"Two welds"', "\u201cTwo welds\u201d", "left double quotation mark"),
    ("correlation = 0.4", "correlation = 1.2", "[crack], C: a correlation of 1.2 cannot exist"),
    ("correlation = 0.4", "correlation = -0.95", "correlation"),
    ("mean = 0.2, cov = 0.5", "mean = 0.2, parameters = [1]", "initial_size: give parameters, or a mean"),
    ("sizing_error = {", "# {", "event 2: a measurement needs a technique with a sizing_error"),
    ("size = 0.9", "size = 20.0", "at or above the critical size"),
    ("std = 0.2", "std = -0.2", "[technique.eddy], sizing_error: std must be above zero"),
    ('"constant", value = 1.12', '"edge", width = 25.0', "[crack]: the geometry holds for cracks up to 15 mm"),
    (NORTH, f"{NORTH}\ncrack.critical_size = -1", 'member "north": crack: critical_size must be above zero'),
    ("format = 1", "format = 2\nnovelty = 1", "format = 2 is newer than this version reads"),
    ("format = 1", "", "`format = 1`"),
    ("time = 20,", "time = 2019,", "event 1: time = 2019 looks like a calendar year"),
    ("time = 20,", "time = 2019-05-01,", "Give the opening date as `opened`"),
    ("time = 20,", 'time = "2019-05-01",', "a date without quotes"),
    ("horizon = 100", "opened = 1990-01-01\nage = 1980-01-01", "before the bridge opened"),
    ("horizon = 100", "age = 120", "past the horizon"),
    ("horizon = 100", 'method = "frm"', 'Did you mean "form"?'),
    (SPECTRUM, "", 'member "north": a member takes its stress from one of'),
    (SPECTRUM, f"{SPECTRUM}\nelement = 3", "not spectrum and element"),
    (SPECTRUM, "element = 3", 'member "north": its stress needs traffic'),
    (SPECTRUM, f"{SPECTRUM}\narea = 0.1", "area has no effect without `element`"),
    (NORTH, f'{NORTH}\ngroup = "deck"', 'no group "deck"'),
    (TABLE, f"[group.deck]\nstress_factor = 1.2\n{TABLE}", "[group.deck]: no member is in it"),
    (TABLE, f'[system]\ncut_sets = [["north", "east"]]\n{TABLE}', 'cut set 1: no member "east"'),
    (TABLE, f'[[traffic]]\nvehicle = "LM71"\nper_day = 1\n{TABLE}', "[[traffic]] would have no effect"),
    ("[[scenario]]", "[scenario]", "Write [[scenario]]"),
    (NORTH, f"{NORTH}\ncount = 5000", "The limit is 5,000"),
    ("times = [30, 60, 100]", f"times = {list(range(1001))}", "The limit is 1,000"),
    ("[crack]", "[sn]\nm = 3\n[crack]", "give [crack] or [sn], not both"),
    ("m = 3.0", "m = 3.0\nthreshold = -63", "[crack]: threshold must be above zero"),
    ("m = 3.0", "m = 3.0\ngamma_process = {}", '[crack], gamma_process: the key "rate" is missing'),
    (NORTH, f"{NORTH}\ncrack.near_threshold = 1", 'member "north", crack, near_threshold: this must be a table'),
    (SPECTRUM, 'record = { file = "a.csv" }', 'the key "per_year" is missing'),
    ('name = "seen"', 'name = "seen"\nlog = "a.csv"', "a.csv: there is no such file"),
]


@pytest.mark.parametrize(("old", "new", "message"), FAULTS, ids=[message[:50] for *_, message in FAULTS])
def test_a_fault_is_named_with_its_place(study, tmp_path, old, new, message):
    with pytest.raises(otf.InputError) as raised:
        study((old, new)).check()
    assert str(raised.value).startswith(f"{tmp_path / 'study.toml'}: ")
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"format = 1\n# Tr\xe4ger\n", "line 2: this is not UTF-8"),
        (b"PK\x03\x04\x00\x01\x02\x03\x04\x05", "not a text file"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"format = 1\nmember = [" + b"{}," * 5001 + b"]", "5,001 members. The limit is 5,000"),
        (b"format = 1\n[[scenario]]\nevents = [" + b"{}," * 100_001 + b"]", "The limit is 100,000"),
    ],
    ids=["code page", "binary", "nested", "members", "events"],
)
def test_a_file_that_is_no_study_is_refused(tmp_path, content, message):
    (path := tmp_path / "s.toml").write_bytes(content)
    with pytest.raises(otf.InputError, match=message):
        otf.read_study(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("m = 3.0", "m = 3e30", r"\[crack\], m: this number is too large"),
        ("value = 1.12", "value = 1e-30", r"geometry, value: this number is too small"),
        ("[25.0]", "[1e308]", r'member "south", spectrum, ranges, item 1: this number is too large'),
        ("2.5e-13", "1e-320", r"C, mean: this number is too small"),
    ],
)
def test_a_number_that_cannot_be_meant_is_refused_with_its_place(study, old, new, message):
    with pytest.raises(otf.InputError, match=message):
        study((old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1.0, 0.5]", "[1.0, -0.5]", r"\[updating\]: .*weight"),
        ("speed = 50", "speed = -50", r'passage "first": speed'),
        ('"SG2", 3]', '"SG4", 3]', r'passage "first": no gauge "SG4"'),
    ],
)
def test_the_tables_of_monitoring_are_checked_too(tmp_path, old, new, message):
    path = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "copy") / "monitored.toml"
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(otf.InputError, match=message):
        otf.read_study(path).check()


def test_a_file_that_is_missing_or_too_large_is_refused(tmp_path):
    with pytest.raises(otf.InputError, match="no such file"):
        otf.read_study(tmp_path / "s.toml")
    with pytest.raises(otf.InputError, match="cannot read it"):
        otf.read_study(tmp_path)
    with (tmp_path / "s.toml").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(otf.InputError, match="limit of 50 MB"):
        otf.read_study(tmp_path / "s.toml")
