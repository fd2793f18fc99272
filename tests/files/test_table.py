"""Tables as people save them give the clean file's values, or a refusal that names the cause."""

import warnings
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ot_fatigue import FatigueWarning, InputError
from ot_fatigue.files.tables.dialect import TableOptions, sniff
from ot_fatigue.files.tables.table import read_table

AXLES = "position,load\n0.0,210.5\n2.25,1200\n4.5,-60\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, columns=(), *, saved_as="utf-8", **options):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode(saved_as))
        return read_table(path, columns, **options)

    return save


@pytest.mark.parametrize("columns", [(), ("position", "load")])
@pytest.mark.parametrize(
    "text",
    [
        AXLES,
        AXLES.replace("\n", "\r\n"),
        AXLES.replace("\n", "\r"),
        AXLES.replace("\n", ",,\n"),
        AXLES.replace(",", "\t"),
        AXLES.replace(",", " "),
        AXLES.replace(",", " ,  "),
        AXLES.replace(",", ";").replace(".", ","),
        AXLES.replace(",", " ").replace(".", ","),
        "sep=;\n" + AXLES.replace(",", ";"),
        "# " + AXLES.replace(",", " "),
        'Axles of train 7, weighed "in motion\n\n# a comment\n' + AXLES + "\n\n# the end\n",
        " POSITION , Load \nm,kN\n0.0,210.5\n\n,\n2.25,1200\n#3,5\nPOSITION,Load\n4.5,\u221260\n",
        "position (m)  load [kN]\n0.0  210.5\n2.25  1.2E+03\n4.5  -60\n",
        "position (m) load [kN]\n0.0 210.5\n2.25 1200\n4.5 -60\n",
        '"position","load"\n"0,0","210,5"\n"2,25","1.200,0"\n"4,5","-60"\n',
        'position,load\n0.0,210.5\n2.25,"1,200"\n4.5,-60\n',
        "position;load\n0;210,5\n2,25;1\u00a0200\n4,5;-60\n",
        'load_kN,note,position_m\n210.5,first,0\n1200,"a, b\nc",2.25\n-60,,4.5\n',
    ],
)
def test_every_spelling_gives_the_same_numbers(saved, text, columns):
    table = saved(text, columns)
    assert table.numbers("position").tolist() == [0, 2.25, 4.5]
    assert table.numbers("load").tolist() == [210.5, 1200, -60]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings_read_the_same(saved, encoding):
    assert saved("member,size\nTräger,1.5\n", saved_as=encoding).texts("member") == ["Träger"]


def test_a_code_page_is_read_with_a_warning_only_where_it_matters(saved):
    table = saved("member;size\nTräger Süd;1,5\n", saved_as="cp1252")
    with warnings.catch_warnings(action="error"):
        assert table.numbers("size").tolist() == [1.5]
    with pytest.warns(FatigueWarning, match="encoding ="):
        assert table.texts("member") == ["Träger Süd"]
    assert saved("member;size\nЩит;1,5\n", saved_as="cp1251", encoding="cp1251").texts("member") == ["Щит"]


def test_a_table_without_names_is_read_by_position(saved):
    table = saved("Recording\n0.0 1.5 7\n0.1 2.5 8\n")
    assert [table.numbers(k).tolist() for k in range(3)] == [[0, 0.1], [1.5, 2.5], [7, 8]]


def test_keywords_may_be_in_any_case(saved):
    table = saved("time,kind\n1,No detection\n2, NO_DETECTION \n3,no-detection\n")
    assert table.words("Kind") == ["no_detection"] * 3


def test_a_stated_unit_is_converted_or_refused(saved):
    units = {"kN": 1.0, "N": 1e-3}
    assert saved("load (N)\n2000\n").numbers("load", units).tolist() == [2.0]
    assert saved("x,load\nm,N\n1,2000\n").numbers("load", units).tolist() == [2.0]
    for text in ("load (kip)\n2\n", "x,load (kN)\nm,N\n1,2\n"):
        with pytest.raises(InputError, match="no unit"):
            saved(text).numbers("load", units)


@pytest.mark.parametrize(
    "written",
    [
        *("2019-04-23", "2019/4/23", "2019-04-23T08:30:00Z", "23.04.2019", "23/04/2019", "4/23/2019 8:30 AM"),
        *("23 April 2019", "23-Apr-2019", "April 23rd, 2019", "23 avril 2019", "2019年4月23日", "20190423"),
    ],
)
def test_dates_in_local_spellings(saved, written):
    assert saved(f"date;size\n{written};1\n", ["date"]).dates("date") == [date(2019, 4, 23)]


def test_one_date_settles_the_order_of_its_column(saved):
    assert saved("date,n\n03/04/2019,1\n25/04/2019,1\n").dates("date")[0] == date(2019, 4, 3)
    assert saved("date,n\n03/04/2019,1\n04/25/2019,1\n").dates("date")[0] == date(2019, 3, 4)
    assert saved("date,n\n03/04/2019,1\n", date_order="month_first").dates("date") == [date(2019, 3, 4)]


def test_times_may_mix_ages_and_dates(saved):
    assert saved("time,n\n50.5,1\n2019-04-03,1\n").times("time") == [50.5, date(2019, 4, 3)]


@pytest.mark.parametrize(
    ("text", "read", "message"),
    [
        ("x;y\n1,234;1\n", "numbers", r'row 2, column "x".*1.234 or 1234.*decimal ='),
        ("x;y\n1.234;1\n", "numbers", "decimal ="),
        ("x\ty\n950\t1\n1.234\t1\n", "numbers", "decimal ="),
        ("x;member\n1,250;2.1\n", "numbers", "decimal ="),
        ("12,5\n13,7\n", "numbers", "delimiter ="),
        ("x,y\n03/04/2019,1\n", "dates", "date_order ="),
        ("x,y\n13/04/2019,1\n04/13/2019,1\n", "dates", "some dates have the day first"),
        ("x,y\n13/04/19,1\n", "dates", "century"),
        ("x,y\n2019-02-30,1\n", "dates", "no day of the calendar"),
        ("x,y\n1,2\n\n1O,2\n", "numbers", r'table.csv, row 4, column "x": "1O" is not a number'),
        ("x,y\n1,2\nnan,2\n", "numbers", "row 3"),
        ("x,y\n#DIV/0!,2\n1,2\n", "numbers", "row 2"),
        ("x,y\n1,2\n#N/A,2\n", "numbers", "row 3"),
        ("x,y\n1,2\n10²,2\n", "numbers", "row 3"),
        ("x,y\n1,2\n1e999,2\n", "numbers", "too large"),
        ("x,y\n1,2\n,2\n", "numbers", "empty"),
        ("x,y\n1,2\n3,4\n1,5,2,5\n", "numbers", "row 4: it has 4 cells"),
        ("x y z\n1 2 3\n4 5 6\n1 3\n", "numbers", "row 4: it has 2 cells"),
        ('x,y\n1,2\n3,"4\n5,6\n', "numbers", "row 3: its quotes"),
        ("x,y\nA,2\n#3,4\n", "texts", "comment ="),
        ("x,X\n1,2\n", "numbers", "mean the same"),
        ("", "numbers", "no table"),
    ],
)
def test_what_is_ambiguous_or_bad_is_refused(saved, text, read, message):
    with pytest.raises(InputError, match=message):
        getattr(saved(text), read)("x")


def test_the_named_option_settles_an_ambiguity(saved):
    assert saved("x;y\n1,234;1\n", decimal=",").numbers("x").tolist() == [1.234]
    assert saved("x;y\n1,234;1\n", decimal=".").numbers("x").tolist() == [1234]
    assert saved("12,5\n13,7\n", decimal=",").numbers(0).tolist() == [12.5, 13.7]
    assert saved("12,5\n13,7\n", delimiter=",").numbers(1).tolist() == [5, 7]
    assert saved("x,y\nA,2\n#3,4\n", comment="").texts("x") == ["A", "#3"]


def test_a_missing_column_is_named_with_the_nearest(saved):
    with pytest.raises(InputError, match=r'no column "position". Did you mean "postion"'):
        saved("postion,load\n1,2\n", ["position", "load"])


def test_a_workbook_reads_as_its_text_does(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on this workbook"])
    sheet = book.create_sheet("Log")
    for row in (["Inspections"], [], ["Date", "Member", "Size"], [None, None, "mm"], [datetime(2019, 4, 3), 13, 0.5]):
        sheet.append([None, *row])
    sheet.append([None, "2020-01-02", "L1", "1,5"])
    book.save(path := tmp_path / "log.xlsx")
    table = read_table(path, ["member"])
    assert table.dates(("time", "date")) == [date(2019, 4, 3), date(2020, 1, 2)]
    assert table.texts("member") == ["13", "L1"]
    assert table.numbers("size", {"mm": 1.0}).tolist() == [0.5, 1.5]
    assert table.place(1, "size").endswith('sheet "Log", row 6, column "Size"')

    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match='sheet = "Log"'):
        read_table(path, ["member"])
    assert len(read_table(path, ["member"], sheet="Log")) == 2


def test_a_dialect_from_the_head_reads_an_endless_stream():
    head = ["Logger 4\n", "time;strain\n", "s;µε\n", "0;1,5\n"]

    def lines():
        yield from head
        while True:
            yield "1;2,5\n"

    dialect = sniff(head, (), TableOptions())
    rows = dialect.rows(lines())
    assert [column.unit for column in dialect.header.columns] == ["s", "µε"]
    assert [tuple(next(rows)) for _ in range(2)] == [(4, ["0", "1,5"]), (5, ["1", "2,5"])]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.integers(-(10**7), 10**7), st.integers(0, 10**5)), min_size=1, max_size=5),
    st.sampled_from([",.", ";,", ";.", "\t,", "\t.", " ,", " ."]),
    st.integers(0, 4),
)
def test_numbers_come_back_as_written_or_are_called_ambiguous(tmp_path_factory, rows, marks, places):
    values = [[number / 10**places for number in row] for row in rows]
    lines = [marks[0].join(f"{value:.{places}f}".replace(".", marks[1]) for value in row) for row in values]
    path = tmp_path_factory.getbasetemp() / "random.csv"
    path.write_text("\n".join([f"a{marks[0]}b", *lines]))
    try:
        table = read_table(path)
        assert [list(row) for row in zip(table.numbers("a"), table.numbers("b"), strict=True)] == values
    except InputError as error:
        assert places == 3
        assert "decimal =" in str(error)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.text('ab1.,;\t "#\n(/-µ', max_size=40), st.sampled_from([(), ("a",)]))
def test_any_text_gives_a_table_or_a_refusal(tmp_path_factory, text, columns):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(text, encoding="utf-8")
    with warnings.catch_warnings(action="ignore"):
        try:
            table = read_table(path, columns)
            assert len(table.times(0)) == len(table) > 0
        except InputError as error:
            assert str(error).startswith(str(path))
