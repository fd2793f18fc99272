"""Records as loggers and people save them."""

import json
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import nptdms
import numpy as np
import openpyxl
import pytest
import rainflow
from typer.testing import CliRunner

from ot_fatigue.cli import app
from ot_fatigue.core.errors import FatigueWarning, InputError
from ot_fatigue.files.records import text
from ot_fatigue.files.records.record import read_record
from ot_fatigue.loading.counting import Counting, count_record

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="other people's records are not part of the project")

VALUES = np.random.default_rng(0).normal(0, 40, (120, 2)).round(3)
START = datetime(2022, 4, 3, 23, 59, 55)
SPECTRUM = "spectrum = { ranges = [30.0], cycles_per_year = [300000] }"


def rows(form="{t:.1f},{a},{b}", first=0, last=120):
    stamps = (START + timedelta(seconds=k / 10) for k in range(120))
    lines = [
        form.format(k=k, t=k / 10, d=d, a=a, b=b) for k, (d, (a, b)) in enumerate(zip(stamps, VALUES, strict=True))
    ]
    return "\n".join(lines[first:last]) + "\n"


CLEAN = "time,A,B\n" + rows()
TOA5 = '"TOA5","x"\n"TIMESTAMP","RECORD","A","B"\n"TS","RN","ue","ue"\n"","","Smp","Smp"\n'
TOA5_ROW = '"{d:%Y-%m-%d %H:%M:%S.%f}",{k},{a},{b}'
SEGMENT = "Channels\t2\nDelta_X\t0,1\t0,1\n***End_of_Header***\nX_Value\tA\tB\tComment\n"
FORMS = {
    "clean": CLEAN,
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "mark and no header": rows().encode("utf-8-sig"),
    "code page": ("Brücke Süd\n\nZeit [s];A [µm/m];B [µm/m]\n" + rows("{t:.1f};{a};{b};").replace(".", ",")).encode(
        "cp1252"
    ),
    "wide title": "Sample rate,10,Hz\n TIME , a ,B\ns,MPa,MPa\n" + rows(last=50) + "\n# note\n,,\n" + rows(first=50),
    "quoted decimal commas": "t,A,B\n" + rows('"{t:.1f}","{a}","{b}"').replace(".", ","),
    "spaces": rows("  {t:.1f}   {a} {b} "),
    "milliseconds": "time (ms),A,B\n" + rows("{k}00,{a},{b}"),
    "counter and remark": "Sample,Time,A,B,Remark\n" + rows("{k},{t:.1f},{a},{b},ok"),
    "ISO stamps": "when,A,B\n" + rows("{d:%Y-%m-%dT%H:%M:%S.%f}+02:00,{a},{b}"),
    "US stamps": "when,A,B\n" + rows("{d:%m/%d/%Y %I:%M:%S.%f %p},{a},{b}"),
    "whole seconds": "when,A,B\n" + rows("{d:%Y-%m-%d %H:%M:%S},{a},{b}"),
    "date and time": "Datum;Zeit;A;B\n" + rows("{d:%d_%m_%y;%H:%M:%S.%f};{a};{b}").replace(".", ",").replace("_", "."),
    "TOA5 twice": TOA5 + rows(TOA5_ROW, last=70) + TOA5 + rows(TOA5_ROW, first=70),
    "LVM in segments": "LabVIEW Measurement\nDecimal_Separator\t,\n"
    + "\n".join(SEGMENT + rows("\t{a}\t{b}", k, k + 60).replace(".", ",") for k in (0, 60)),
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(content, name="r.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def readings(record):
    return np.vstack([block.values for block in record.blocks()])


@pytest.mark.parametrize("block", [200, 1_000_000])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_readings_and_rate(form, block, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", block)
    record = read_record(saved(FORMS[form]))
    assert readings(record).tolist() == VALUES.tolist()
    assert record.rate == pytest.approx(10, rel=1e-5)
    assert count_record(record).warnings == ()


def test_a_workbook_and_a_tdms_file_give_them_too():
    book = openpyxl.Workbook()
    for row in [
        ["A title"],
        ["When", "A", "B"],
        *([START + timedelta(seconds=k / 10), *v] for k, v in enumerate(VALUES)),
    ]:
        book.active.append(row)
    book.save("r.xlsx")
    with nptdms.TdmsWriter("r.tdms") as file:
        for part in np.split(VALUES, 3):
            file.write_segment(
                [nptdms.ChannelObject("g", "AB"[k], part[:, k].copy(), {"wf_increment": 0.1}) for k in (0, 1)]
            )
    for name in ("r.xlsx", "r.tdms"):
        record = read_record(name, ["b", 1])
        assert (readings(record).tolist(), record.rate) == (VALUES[:, ::-1].tolist(), pytest.approx(10, rel=1e-4))


RECORDER = """
from fe_models.opensees.library import load_opensees
load_opensees()
import openseespy.opensees as ops
ops.model("basic", "-ndm", 1, "-ndf", 1)
ops.node(1, 0.0); ops.node(2, 1.0); ops.fix(1, 1)
ops.uniaxialMaterial("Elastic", 1, 100.0); ops.element("Truss", 1, 1, 2, 1.0, 1)
ops.timeSeries("Trig", 1, 0.0, 9.0, 1.0); ops.pattern("Plain", 1, 1); ops.load(2, 5.0)
ops.recorder("Element", "-file", "timed.out", "-time", "-ele", 1, "axialForce")
ops.recorder("Element", "-file", "bare.out", "-ele", 1, "forces")
ops.recorder("Element", "-xml", "force.xml", "-time", "-ele", 1, "axialForce")
ops.integrator("LoadControl", 0.05); ops.analysis("Static"); ops.analyze(60); ops.wipe()
"""


def test_opensees_recorders_are_read_with_or_without_time():
    subprocess.run([sys.executable, "-c", RECORDER], check=True, capture_output=True)
    force = 5 * np.sin(2 * np.pi * 0.05 * np.arange(1, 61))
    for name, expected in (("timed.out", [force]), ("force.xml", [force]), ("bare.out", [-force, force])):
        assert readings(read_record(name)) == pytest.approx(np.transpose(expected), abs=1e-4)


def test_many_files_are_one_record_in_natural_order_whatever_their_columns_order():
    saved("time,A,B\n" + rows(last=50), "day_9.csv")
    saved("time;B;A\n" + rows("{t:.1f};{b};{a}", first=50), "day_10.csv")
    counted = count_record(read_record("day_*.csv", "A"))
    assert list(zip(counted.channels[0].ranges, counted.channels[0].counts, strict=True)) == rainflow.count_cycles(
        VALUES[:, 0]
    )
    assert counted.warnings == ()


def test_a_gap_between_files_and_missing_readings_are_placed():
    saved(TOA5 + rows(TOA5_ROW, last=50).replace(str(VALUES[9, 0]), '"NAN"').replace(str(VALUES[20, 0]), ""), "1.dat")
    saved(TOA5 + rows(TOA5_ROW, first=80).replace(str(VALUES[90, 0]), "-9999"), "2.dat")
    gap, lost = count_record(read_record(["1.dat", "2.dat"], missing=-9999), warn=False).warnings
    assert "3 s, is before 2.dat, row 5" in gap
    assert 'channel "A": missing readings: 3 (3.33%), the first at 1.dat, row 14' in lost


@pytest.mark.parametrize(
    ("contents", "options", "message"),
    [
        (["time,A\n" + "".join(f"{k},{k % 7}\n" for k in range(3000)) + "3000,1O\n"], {}, 'row 3002, column "A": "1O"'),
        ([CLEAN + "12.0,1,5,2\n"], {}, "row 122: it has 4 cells"),
        (["t;A\n1;1,234\n2;2,345\n3;1,111\n"], {}, "may be 1.234 or 1234.*decimal ="),
        (["time,A,B\n" + rows("{t:.1f},{a} MPa,{b}")], {}, 'row 2, column "A"'),
        ([CLEAN], {"channels": "C"}, 'no channel "C"'),
        ([CLEAN], {"channels": 3}, "2 channels besides its time"),
        ([CLEAN], {"rate": 100.0}, "the file has 10 samples a second"),
        ([CLEAN, CLEAN.replace("A", "A (MPa)")], {}, 'channel "A" is in MPa'),
        ([CLEAN, "time,A,B\n" + rows("{k}e-2,{a},{b}")], {}, "it has 100 samples a second"),
        (["time,A,B\n" + rows("{a},{t},{b}")], {}, 'time_column = "none"'),
        ([bytes(range(256)) * 9], {}, "not a text file"),
        ([b"TDSm" + bytes(range(200))], {}, "TDMS file cannot be read|no channel of numbers"),
    ],
)
def test_a_doubtful_record_is_refused_with_its_place(contents, options, message):
    with pytest.raises(InputError, match=message):
        readings(read_record([saved(content, f"{k}.csv") for k, content in enumerate(contents)], **options))


def test_a_clock_that_may_not_be_in_seconds_gives_no_rate():
    assert read_record(saved("time,A\n" + rows("{k}0,{a}"))).rate is None
    assert (
        read_record(saved("time,A\n" + "".join(f"{44869 + k / 86400:.8f},{k % 3}\n" for k in range(50)))).rate is None
    )


def test_a_missing_extra_is_named_with_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(InputError, match=r'pip install "ot-fatigue\[tdms\]"'):
        read_record(saved(b"TDSm", "r.tdms"))


def call(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def test_the_command_writes_json_and_a_plot_and_never_over_its_input():
    done = call("count", saved(CLEAN), "--channel", "2", "--unit", "microstrain", "--json", "-", "--plot", "h.svg")
    (channel,) = json.loads(done.stdout)["channels"]
    assert channel["name"] == "B"
    assert max(channel["ranges"]) == pytest.approx(0.21 * np.ptp(VALUES[:, 1]))
    assert Path("h.svg").stat().st_size
    assert call("count", "r.csv", "--json", "r.csv").exit_code == 2


def test_a_member_s_record_is_a_history_that_repeats(study):
    saved(
        "time,A (µm/m),B\n"
        + "".join(f"{k / 10},{100 * x},{x}\n" for k, x in enumerate([-2, 1, -3, 5, -1, 3, -4, 4, -2]))
    )
    spectra = study(
        (SPECTRUM, 'record = { file = "r.csv", channel = "a", modulus = 200000, per_year = 1000 }'),
        (
            SPECTRUM.replace("30", "25", 1),
            'record = { file = "r.csv", channel = 2, unit = "MPa", per_year = 5, gate = 3 }',
        ),
    ).spectra()
    # ASTM E1049, figure 7.
    assert spectra["north"].ranges == pytest.approx([180, 140, 80, 60])
    assert spectra["north"].cycles_per_year.tolist() == [1000] * 4
    assert (spectra["south"].ranges.tolist(), spectra["south"].cycles_per_year.tolist()) == ([9, 7, 4], [5] * 3)


def test_a_record_s_faults_are_saved_with_the_lives(study):
    saved(CLEAN.replace(str(VALUES[60, 0]), "9000"))
    record = 'record = { file = "r.csv", channel = "A", unit = "microstrain", per_year = 1e7 }'
    with pytest.warns(FatigueWarning):
        saved_warnings = " ".join(study((SPECTRUM, record)).run("prior", method="form").scenarios["prior"].warnings)
    assert all(
        words in saved_warnings for words in ("spikes: 1", "r.csv, row 62", "unit is probably wrong", "1,389 days")
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [('unit = "MPa"', "Give channel"), ("channel = 1", "has no unit"), ('channel = 2, unit = "MPa"', "is dead")],
)
def test_a_member_s_record_is_never_guessed_at(study, keys, message):
    saved("time,A,B\n" + rows("{t:.1f},{a},5"))
    with pytest.raises(InputError, match=f'member "north".*{message}'):
        study((SPECTRUM, f'record = {{ file = "r.csv", per_year = 1, {keys} }}')).check()


@needs_data
def test_the_lerelva_train_has_its_published_counts():
    counted = count_record(read_record(DATA / "strain" / "lerelva_train.txt"))
    assert [each.counts.sum() for each in counted.channels] == [1913.5, 1976.5, 1755.0]
    assert [each.ranges[-1] * 1e4 for each in counted.channels] == pytest.approx([1.950649, 1.585443, 1.391898])
    assert [each.moment(3) * 1e12 for each in counted.channels] == pytest.approx([16.46398, 7.522878, 6.041573])
    assert (counted.rate, counted.warnings) == (1024, ())


@needs_data
def test_the_published_series_are_matched_from_files():
    for name, known in json.loads((DATA / "rainflow.json").read_text()).items():
        if "range_count" in known:
            record = read_record(saved("\n".join(map(str, known["series"]))))
            (counted,) = count_record(record, Counting(repeating="repeating" in name), warn=False).channels
            assert np.column_stack([counted.ranges, counted.counts]).tolist() == known["range_count"], name


@needs_data
@pytest.mark.parametrize(
    ("name", "shape", "first", "rate", "dead"),
    [
        ("strain/lerelva_quiet.txt", (6400, 5), -1.526058843636516e-3, 1024, 2),
        ("strain/unibw.csv", (20000, 1), 0.07789245605466988, 100, 0),
        ("loggers/multi_time_column.lvm", (3, 2), -0.035229, 51200, 0),
        ("loggers/short.lvm", (10, 2), 0.914018, 25600, 0),
        ("loggers/with_comments.lvm", (9, 3), 1.833787, None, 0),
        ("loggers/with_empty_fields.lvm", (7, 7), -0.011923, 1000, 4),
        ("loggers/toa5_10hz.dat", (1000, 9), 1.016, 10, 1),
        ("loggers/toa5_hourly.dat", (3, 5), 13.23, 1 / 3600, 0),
        ("loggers/raw1.tdms", (2000, 7), -0.18402661, 50000, 0),
    ],
)
def test_real_loggers_files_are_read(name, shape, first, rate, dead):
    record = read_record(DATA / name)
    assert (readings(record).shape, readings(record)[0, 0]) == (shape, pytest.approx(first))
    assert record.rate == (rate and pytest.approx(rate))
    assert sum(each.dead for each in count_record(record, warn=False).channels) == dead


def test_channel_numbers_in_the_first_row_are_not_counted_in_silence(tmp_path):
    (path := tmp_path / "r.csv").write_text("101,102\n-2.5,-4.5\n1.5,2.5\n-0.5,0.5\n")
    with pytest.warns(FatigueWarning, match="--header-row"):
        read_record(path)


def test_a_row_of_the_time_and_numbered_channels_is_the_header(tmp_path):
    (path := tmp_path / "r.csv").write_text("time,101,102\n0.0,-2,4\n0.1,1,2\n0.2,0,5\n")
    record = read_record(path, "102")
    assert ([each.name for each in record.channels], record.rate) == (["102"], pytest.approx(10))
    assert next(record.blocks()).values.ravel().tolist() == [4, 2, 5]
    path.write_text(path.read_text().replace("time", "Uhr"))
    with pytest.raises(InputError, match=r"row 1.*--header-row"):
        list(read_record(path).blocks())


def test_a_reading_that_would_overflow_is_refused_by_its_row(tmp_path):
    (path := tmp_path / "r.csv").write_text("SG1\n" + "1.5\n-2.5\n" * 1500 + "1e308\n0.5\n")
    with pytest.raises(InputError, match=r"row 3002.*too large"):
        list(read_record(path).blocks())
