"""Files and layouts of an outbreak's table."""

import csv
import inspect
import io

import pandas as pd
import pytest
from arrival_tables.tables import left_out, notes, read, refusal
from cases import ROOT

from epifront.solvers.arrivals.reading.options import OPTIONS
from epifront.solvers.arrivals.reading.read import MOST_BYTES, MOST_ROWS, read_arrivals, read_table
from epifront.solvers.arrivals.record import TableError
from epifront.solvers.budget import limited
from epifront.solvers.errors import OverBudgetError

DATA = ROOT / "solvers" / "arrivals" / "data"
CLEAN = "place,lat,lon,day\nAsh,42.5,-74.25,1\nElm Hill,43.125,-73.5,4\nOak,44.0,-72.75,9\n"


def is_the_clean_table(arrivals):
    return (list(arrivals.y), list(arrivals.x), list(arrivals.time), arrivals.reached.names) == (
        [42.5, 43.125, 44],
        [-74.25, -73.5, -72.75],
        [1, 4, 9],
        ("Ash", "Elm Hill", "Oak"),
    )


@pytest.mark.parametrize(
    ("name", "count", "time", "sign"),
    [
        ("white_nose_counties", 553, "year", 1),
        ("neolithic_europe", 717, "cal_BP_median", -1),
        ("lanternfly_10km", 1660, "year", 1),
    ],
)
def test_the_examples_open_as_they_are(name, count, time, sign):
    arrivals, truth = read_arrivals(DATA / f"{name}.csv"), pd.read_csv(DATA / f"{name}.csv")
    assert (len(arrivals), arrivals.reading.columns["time"]) == (count, time)
    assert list(arrivals.time) == list(sign * truth[time])
    assert list(arrivals.x) == pytest.approx(list(truth.rename(columns=str.lower).longitude))
    assert ("C14Age" in notes(arrivals)) if sign < 0 else not notes(arrivals)


def test_winters_are_seasons_and_counties_of_one_name_stay_apart():
    path = DATA / "white_nose_counties.csv"
    arrivals = read_arrivals(path, time=" First_Winter ", place="county")
    assert list(arrivals.time) == list(pd.read_csv(path).year)
    assert "2005-06 is 2006" in notes(arrivals)


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", " | ", ", ", "   ")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", " ").replace("Elm Hill", '"Elm Hill"'),
        "sep=;\n" + CLEAN.replace(",", ";"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")),
        CLEAN.replace("-", "−"),
        CLEAN.replace("place,lat,lon,day", " PLACE ,decimalLatitude,LONG,Day"),
        CLEAN.replace("place,lat,lon,day", "Ort,Breitengrad,Längengrad,Tag"),
        CLEAN.replace("place,lat,lon,day", "地点,纬度,经度,天数"),
        CLEAN.replace("day\n", "t\n,°N,°E,days\n"),
        CLEAN.replace("place,lat,lon,day", "place,Position,,day\n,lat,lon,"),
        CLEAN.replace("lon", "lon (°W)").replace("-", ""),
        "Cases by latitude, longitude\nDate:,2020-01-05\n\n" + CLEAN,
        "# columns: place, lat, lon, day\n" + CLEAN.replace("Oak", "# a remark, 1\nOak"),
        "# " + CLEAN,
        CLEAN + "Total,129.6,-220.5,14\nSource: a survey of 2020\n",
        CLEAN + "\nlon,lat,place,day\n1,2,3,4\n",
        CLEAN.replace("Oak", "place,lat,lon,day\nOak"),
        "".join(f",,{line}\n" for line in CLEAN.splitlines()),
        "".join(f"{n or ''}{',' * bool(n)}{line}\n" for n, line in enumerate(CLEAN.splitlines())),
    ],
)
def test_a_layout_does_not_change_the_table(text):
    assert is_the_clean_table(read(text))


def test_a_clean_table_needs_no_note():
    arrivals = read(CLEAN)
    assert (arrivals.reading.notes, arrivals.reading.left_out) == ((), ())
    assert (arrivals.geometry, arrivals.length_unit, arrivals.time_unit) == ("sphere", "km", "day")


@pytest.mark.parametrize(
    ("encoding", "header", "names"),
    [
        *((code, "place,x,t", "Zürich 北京") for code in ("utf-8-sig", "utf-16", "utf-16-be")),
        ("cp1252", "place,x,t", "Zürich Besançon"),
        ("cp1251", "город,x,t", "Москва Новгород"),
        ("gbk", "地点,距离,时间", "武汉 北京"),
    ],
)
def test_names_survive_their_encoding(encoding, header, names):
    rows = "".join(f"\n{name},{n},{n}" for n, name in enumerate(names.split()))
    arrivals = read_arrivals((header + rows).encode(encoding))
    assert arrivals.reached.names == tuple(names.split())
    assert ("guess" in notes(arrivals)) == (not encoding.startswith("utf"))


def test_names_stay_text():
    names = ("007", "NA", "=1+1", "Bonn, Stadt", 'The "Oaks"', "#12", "two\nlines", "1e5")
    csv.writer(text := io.StringIO()).writerows(
        [("name", "km", "t"), *((name, n, n) for n, name in enumerate(names))]
    )
    assert read(text.getvalue()).reached.names == names


@pytest.mark.parametrize(
    ("name", "stray"), [("Oak", "Oak"), ("Oak", 'Oak"'), ("Elm", '"Elm'), ("Hill", 'Hill"')]
)
def test_a_stray_quotation_mark_swallows_no_row(name, stray):
    assert list(read(CLEAN.replace("Ash", '"Ash').replace(name, stray)).time) == [1, 4, 9]


def test_every_kind_of_source(tmp_path):
    (path := tmp_path / "cases.csv").write_text(CLEAN)
    frame = pd.read_csv(path)
    opened = io.StringIO(CLEAN), io.BytesIO(CLEAN.encode())
    for source in (path, str(path), *opened, frame, frame.set_index("place")):
        assert is_the_clean_table(read_arrivals(source))
    for source, words in ((tmp_path / "none", "opened"), (CLEAN, "not a path"), (3, "a path")):
        with pytest.raises(TableError, match=words):
            read_arrivals(source)


def test_rows_that_are_left_out_have_their_reason_and_number():
    rows = [
        "A,,1,1",
        "B,abc,1,1",
        "C,-9999,1,1",
        "D,95,1,1",
        "E,0,0,1",
        "",
        "F,G,1,2,3",
        "H,45,-70,?",
    ]
    arrivals = read(CLEAN + "\n".join(rows))
    reasons = ("no latitude", "“abc”", "placeholder", "90°", "0°, 0°", "empty", "more cells", "“?”")
    assert [left_out(arrivals, why) for why in reasons] == [(n,) for n in range(5, 13)]
    assert is_the_clean_table(arrivals) and not len(arrivals.unreached)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (b"", {}, "empty"),
        (b"lat,lon,t\n", {}, "no rows"),
        (b"km,t\n1,\n", {}, "No place has a case"),
        (b"%PDF-1.4", {}, "PDF"),
        (b"a\0b" + bytes(range(200)), {}, "neither text"),
        (b"km,t\n1,2\n", {"colour": "red"}, "no option"),
        (b"km,t\n1,2\n", {"day_first": "maybe"}, "'yes', 'no'"),
        (b"km,t\n1,2\n", {"encoding": "rot13"}, "no encoding"),
        (b"km,t\n1,2\n", {"header_row": "9"}, "Row 9"),
        (b"km,t\n1,2\n", {"time": "when"}, "“km”, “t”"),
        (b"km,t\n1,2\n", {"time": "km", "distance": "km"}, "both"),
    ],
)
def test_a_refusal_names_its_cause(data, options, words):
    with pytest.raises(TableError, match=words):
        read_table(data, options)


def test_the_limits_are_exact():
    assert read("km,t\n1,2\n" + "# 1\n" * (MOST_ROWS - 1)).reading.rows == MOST_ROWS
    for count in (MOST_ROWS + 1, 10 * MOST_ROWS):
        assert "100,000 rows" in refusal("km,t\n" + "1,2\n" * count)
    assert "30 MB" in refusal(" " * (MOST_BYTES + 1))
    assert "columns" in refusal("km,t" + ",a" * 5000 + "\n1,2\n")


def test_a_budget_stops_the_reading():
    with limited(-1), pytest.raises(OverBudgetError):
        read(CLEAN)


def test_the_manual_and_the_function_list_every_option():
    manual = (ROOT / "docs" / "outbreak-tables.md").read_text("utf-8")
    assert [option for option in OPTIONS if f"`{option}`" not in manual] == []
    assert set(inspect.signature(read_arrivals).parameters) == {"source", *OPTIONS}
