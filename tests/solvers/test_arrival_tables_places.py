"""Positions, columns, and the first case of each place."""

import pytest
from arrival_tables.tables import asked, left_out, notes, read, refusal


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        ("42°30'36\"S", "74°15'W"),
        ("S 42° 30.6′", "W074 15 00"),
        ("42.51 s", "74.25º W"),
        ("-42:30:36", "285.75"),
        ("42d30m36sS", "-74°15′0″"),
    ],
)
def test_spellings_of_degrees(latitude, longitude):
    arrivals = read(f"lat;lon;t\n{latitude};{longitude};1\n")
    assert (*arrivals.y, *arrivals.x) == pytest.approx((-42.51, -74.25))
    assert notes(arrivals)


@pytest.mark.parametrize("cell", ['"42.5, -74.25"', "POINT (-74.25 42.5)", "42.5N 74.25W"])
def test_both_degrees_in_one_column(cell):
    arrivals = read(f"coordinates,t\n{cell},1\n")
    assert (*arrivals.y, *arrivals.x) == (42.5, -74.25)


def test_minutes_and_hemispheres_in_columns_of_their_own():
    arrivals = read("lat_deg,lat_min,lat_sec,NS,lon_deg,lon_min,E/W,t\n42,30,36,S,74,15,W,1\n")
    assert (*arrivals.y, *arrivals.x) == pytest.approx((-42.51, -74.25))
    assert list(read("lat,lat_min,lat_max,lon,t\n42,41,43,5,1\n").y) == [42]


def test_several_utm_zones_are_no_plane():
    text = "easting,northing,zone,t\n500000,4500000,32N,1\n400000,4500000,33N,2\n"
    assert "UTM zones" in refusal(text)
    assert len(read(text.replace("33N", "32U"))) == 2


def test_swapped_degrees():
    assert list(read("lat,lon,t\n114,30,1\n116,39,2\n").x) == [114, 116]
    partly = "lat,lon,t\n-74,42,1\n-95,39,2\n-80,40,3\n"
    assert asked(partly).key == "swap_coordinates"
    assert list(read(partly, swap_coordinates=True).x) == [-74, -95, -80]
    assert "x and y" in refusal("lat,lon,t\n4500000,500000,1\n4500100,500100,2\n")
    rows = "".join(f"4{n},-7{n},{n}\n" for n in range(9))
    assert "row 11" in notes(read(f"lat,lon,t\n{rows}44,74,3\n"))


def test_zero_is_a_position_among_its_neighbours():
    assert len(read("lat,lon,t\n0,0,1\n1,1,2\n")) == len(read("x,y,t\n0,0,1\n9,9,2\n8,8,2\n")) - 1
    assert len(read("easting,northing,t\n0,0,1\n500000,4500000,2\n500100,4500100,2\n")) == 2


@pytest.mark.parametrize(
    ("header", "geometry", "unit"),
    [
        ("x_km,y_km", "plane", "km"),
        ("Easting,Northing", "plane", ""),
        ("UTM_E (m),UTM_N (m)", "plane", "m"),
        ("distance [m],id", "line", "m"),
        ("km from source,id", "line", "km"),
        ("distance from source (km),id", "line", "km"),
        ("easting (UTM zone 32),northing", "plane", ""),
        ("river mile,id", "line", "mi"),
        ("distance (nautical miles),id", "line", ""),
        ("x (ft),id", "line", "ft"),
    ],
)
def test_lengths_have_the_unit_of_their_header(header, geometry, unit):
    arrivals = read(f"{header},t\n3,4,1\n")
    assert (arrivals.geometry, arrivals.length_unit, *arrivals.x) == (geometry, unit, 3)


def test_a_chosen_kind_of_place_wins():
    text = "lat,lon,x,y,km,t\n42,-74,1.5,2,3,1\n"
    assert read(text).geometry == "sphere"
    assert list(read(text, distance="KM").x) == [3]
    plane = read(text, x="x")
    assert (plane.geometry, *plane.y) == ("plane", 2)
    assert "as the longitude" in notes(plane)
    assert list(read(text, longitude="x", latitude="y").x) == [1.5]
    assert "one kind" in refusal(text, x="x", latitude="lat")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("1.234;2.5", [1.234, 2.5]),
        ("1.234;2,5", [1234, 2.5]),
        ("1,234;1,234,567.5", [1234, 1234567.5]),
        ("1.234.567;1.500", [1234567, 1500]),
        ("1 234,5;1'000", [1234.5, 1000]),
        ("0,123;1,5E+03", [0.123, 1500]),
        ("12 km;3.5km", [12, 3.5]),
    ],
)
def test_a_column_shows_its_decimal_mark(cells, values):
    assert list(read("distance;t\n" + cells.replace(";", ";1\n") + ";2").x) == values


def test_a_number_that_can_be_two_is_asked_about():
    text = "km;t\n1.234;1\n12;2\n"
    assert (asked(text).key, set(asked(text).answers)) == ("decimal", {".", ","})
    assert [read(text, decimal=mark).x[0] for mark in ".,"] == [1.234, 1234]
    assert read(text.replace(";", ",")).x[0] == 1.234
    assert read(text.replace(";2", ";2,5")).x[0] == 1234
    assert asked('km,t\n"1,234",1\n').key == "decimal"
    assert "mixes the units" in refusal("distance,t\n1 km,1\n300 m,2\n")


def test_columns_that_cannot_be_guessed_are_asked_for():
    question = asked("lat,lon,onset_date,report_date\n1,2,2020-01-01,2020-01-05\n")
    assert (question.key, list(question.answers)) == ("time", ["onset_date", "report_date"])
    assert question.reading.columns == {"latitude": "lat", "longitude": "lon"}
    assert list(asked("lat,lat,lon,t\n1,2,3,4\n").answers) == ["lat", "lat (2)"]
    assert asked("lat,lon,age,b\n1,2,3,4\n").key == "time"
    assert asked("lat,b,t\n1,2,3\n").key == "longitude"
    assert list(read("1,5\n2,7\n", distance="column 1", time="column 2").time) == [5, 7]
    assert "column for each time" in refusal("lat,lon,1/22/20,1/23/20,1/24/20\n1,2,0,0,1\n")


def test_the_first_case_of_a_line_list_counts():
    arrivals = read("name,km,t\nA,1,5\nB,2,NA\nC,3,4\nA,1,2\nB,2,7\nD,4,\nD,4,never\nE,5,-9999\n")
    assert (arrivals.reached.names, list(arrivals.time)) == (("A", "B", "C"), [2, 7, 4])
    assert (arrivals.unreached.names, arrivals.reading.later_cases) == (("D", "E"), 3)


def test_a_place_with_an_unreadable_time_is_not_unreached():
    arrivals = read("km,t\n1,1\n2,2\n2,soon\n3,soon\n3,\n")
    assert (list(arrivals.x), len(arrivals.unreached)) == ([1, 2], 0)
    assert "may be the first case" in notes(arrivals)


@pytest.mark.parametrize(
    ("header", "no", "yes"), [("cases", 0, 3), ("Result", "Negative", "positive"), ("PA", 0, 1)]
)
def test_rows_without_a_case_do_not_count(header, no, yes):
    text = f"km,t,{header}\n1,1,{no}\n1,2,{yes}\n2,1,{no}\n3,1,{yes}\n4,1,pending\n5,,{yes}\n"
    arrivals = read(text)
    assert (list(arrivals.time), list(arrivals.unreached.x)) == ([2, 1], [2])
    assert (left_out(arrivals, "pending"), left_out(arrivals, "without a time")) == ((6,), (7,))
    assert list(read(text, status="").time) == [1, 1, 1, 1]


def test_a_doubtful_status_is_asked_about():
    assert asked("km,t,deaths\n1,1,0\n1,2,3\n").key == "status"
    assert "whatever “status” says" in notes(read("km,t,status\n1,1,clear\n"))
    question = asked("km,t,cases,imported cases\n1,1,0,1\n2,2,1,0\n")
    assert (question.key, list(question.answers)) == ("status", ["cases", "imported cases", ""])


def test_households_are_joined_by_name_only_on_request():
    text = "village,x,y,t\nA,0,0,5\nA,1,0,2\nB,20,0,6\nC,40,0,7\nB,21,1,8\nA,900,0,9\n"
    assert len(read(text)) == 6 and "group by name" in notes(read(text))
    joined = read(text, place="village")
    assert (list(joined.x), list(joined.time)) == ([1, 20, 40, 900], [2, 6, 7, 9])
    assert "kept apart" in notes(joined)
    assert len(read(text, place="village", group_by="coordinates")) == 6
    assert len(read("town,state,km,t\nA,MO,1,1\nA,KS,2,2\nB,KS,9,3\n", place="town")) == 3
