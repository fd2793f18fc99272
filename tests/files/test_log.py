"""Inspection logs, against the same events written in the study."""

from datetime import date

import openpyxl
import pytest

from ot_fatigue.core.errors import InputError

OPENED = ("horizon = 100", "horizon = 100\nopened = 1990-01-01")
WRITTEN = """
[repair.grinding]
size = { distribution = "lognormal", mean = 0.1, cov = 0.5 }

[[scenario]]
name = "written"
events = [
  { time = 2010-04-03, kind = "no_detection", members = "all", technique = "eddy" },
  { time = 2019-06-25, kind = "measured", members = ["north"], technique = "eddy", size = 0.9 },
  { time = 2019-06-25, kind = "detected", members = ["south"], technique = "eddy" },
  { time = 2019-06-25, kind = "repair", members = ["north"], repair = "grinding" },
  { time = 2020-01-02, kind = "repair", members = ["south"], size = 0.25 },
  { time = 2021-01-02, kind = "survived", members = "all" },
  { time = 2022-01-02, kind = "stress_change", members = ["south"], factor = 1.2 },
]

[[scenario]]
name = "logged"
"""
ROWS = [
    (date(2010, 4, 3), "All", "No detection", "Eddy", "-", ""),
    (date(2019, 6, 25), " North", "MEASURED", "eddy", 0.9, ""),
    (date(2019, 6, 25), "south", "Detected ", "eddy", "", ""),
    (date(2019, 6, 25), "north", "repair", "Grinding", "", ""),
    (date(2020, 1, 2), "south", "repair", "", 0.25, ""),
    (date(2021, 1, 2), "all", "survived", "", "", ""),
    (date(2022, 1, 2), "south", "stress-change", "", "", 1.2),
]
NAMES = ["Date", " Member", "KIND", "Technique", "Size (mm)", "Factor", "Inspector"]


def as_text(time, delimiter=",", decimal=".", first="Date"):
    lines = [[time(day), *(str(cell).replace(".", decimal) for cell in rest), "Müller"] for day, *rest in ROWS]
    return "Inspections\n\n" + "\n".join(delimiter.join(line) for line in [[first, *NAMES[1:]], *lines])


FORMS = {
    "ISO": as_text(str).encode(),
    "German": as_text(lambda day: f"{day:%d.%m.%Y}", ";", ",").encode("cp1252"),
    "US": as_text(lambda day: f"{day:%m/%d/%Y}", "\t").encode("utf-16"),
    "named months": as_text(lambda day: f"{day:%d %b %Y}").encode("utf-8-sig"),
    "ages": as_text(lambda day: repr((day - date(1990, 1, 1)).days / 365), first="time (years)").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_log_gives_the_events_that_the_study_writes(study, tmp_path, form):
    (tmp_path / "log.csv").write_bytes(FORMS[form])
    events = study(OPENED, more=WRITTEN + 'log = "log.csv"').events
    assert [(type(e), vars(e)) for e in events["logged"]] == [(type(e), vars(e)) for e in events["written"]]


def test_a_workbook_gives_the_same_lives(study, tmp_path):
    book = openpyxl.Workbook()
    for row in [NAMES, *ROWS]:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    both = study(OPENED, more=WRITTEN + 'log = "log.xlsx"')
    written, logged = (both.run(name, precision=0.05).scenarios[name] for name in ("written", "logged"))
    assert logged.system.life == written.system.life
    assert logged.system.beta == written.system.beta


def test_an_ambiguous_date_names_the_option_that_settles_it(study, tmp_path):
    (tmp_path / "log.csv").write_text("date,member,kind\n03/04/2019,all,survived\n")
    with pytest.raises(InputError, match=r'log.csv, row 2, column "date".*date_order = "day_first"'):
        study(OPENED, more=WRITTEN + 'log = "log.csv"')
    settled = study(OPENED, more=WRITTEN + 'log = { file = "log.csv", date_order = "month_first" }')
    assert settled.events["logged"][0].time == (date(2019, 3, 4) - date(1990, 1, 1)).days / 365


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("20,nort,survived,,", 'row 3, column "member": no member "nort". Did you mean "north"'),
        ("20,north,no crack,eddy,", 'row 3, column "kind": no kind'),
        ("20,north,measured,eddy,", 'row 3: "measured" needs a number under "size"'),
        ("20,north,measured,eddy,<1", 'row 3, column "size": "<1" is not a number'),
        ("20,north,no detection,eddy,2.5", 'row 3: "no_detection" has no size'),
        ("20,north,detected,edy,", 'row 3: no technique "edy"'),
        ("20,north,repair,grinding,0.1", "row 3: a repair needs"),
        ("2019,north,survived,,", "row 3: time = 2019 looks like a calendar year"),
        ("20,,survived,,", 'row 3, column "member": the cell is empty'),
    ],
)
def test_a_bad_row_is_named(study, tmp_path, row, message):
    (tmp_path / "log.csv").write_text(f"time,member,kind,technique,size\n10,all,survived,,\n{row}\n")
    with pytest.raises(InputError, match=f'scenario "logged", log: .*log.csv, {message}'):
        study(OPENED, more=WRITTEN + 'log = "log.csv"')


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["2019-06-25 15:00,north,repair,,0.2", "2019-06-25 09:00,north,measured,eddy,0.9"], "oldest first"),
        (["2019-06-25,north,repair,,0.2", "2019-06-25,north,detected,eddy,", "2010-01-01,north,survived,,"], "oldest"),
        (["04.00,north,survived,,", "05.10,north,survived,,"], "is not a date"),
        (["2019-06-25 09:00,north,repair,,0.2", "2019-06-25 15:00,north,no_detection,eddy,"], None),
        (["2019-06-25,north,survived,,", "2010-01-01,north,repair,,0.2"], None),
    ],
)
def test_a_log_whose_order_or_dates_are_in_doubt_is_refused(study, tmp_path, rows, words):
    (tmp_path / "log.csv").write_text("\n".join(["date,member,kind,technique,size", *rows]))
    if words is None:
        assert len(study(OPENED, more=WRITTEN + 'log = "log.csv"').events["logged"]) == 2
    else:
        with pytest.raises(InputError, match=words):
            study(OPENED, more=WRITTEN + 'log = "log.csv"')


@pytest.mark.parametrize(
    ("column", "cells", "words"),
    [("unit", "0.1,in", "this one is in in"), ("notes", "1,25", "decimal comma"), ("unit", "1.25,mm", None)],
)
def test_a_column_that_changes_what_a_size_means_is_not_ignored(study, tmp_path, column, cells, words):
    (tmp_path / "log.csv").write_text(f"time,member,kind,technique,size,{column}\n20,north,measured,eddy,{cells}\n")
    if words is None:
        assert study(OPENED, more=WRITTEN + 'log = "log.csv"').events["logged"][0].size == 1.25
    else:
        with pytest.raises(InputError, match=words):
            study(OPENED, more=WRITTEN + 'log = "log.csv"')
