"""What holds for every table."""

import csv
import io
from datetime import date, timedelta

import numpy as np
from arrival_tables.tables import is_accounted_for, read
from hypothesis import given, settings
from hypothesis import strategies as st

from epifront.solvers.arrivals.reading.read import read_table
from epifront.solvers.arrivals.record import TableError, TableQuestion

HEADERS = (
    "lat,lon,date lat,lon,year,week x,y,t,cases name,km,cal_BP km,day,month,year a,b,c "
    "place,state,coordinates,first_case km,date,time,status site,x,month distance,season"
)
CELLS = (
    '||NA|0|0|1|2|12|52|53|-1|95|200|-9999|1.234|1,5|1e999|2020|2021|43861|20200131|202005|"|#|'
    "2020-01-31|01/02/03|13/01/2020|1/14/20|2020-W53|W01|2005-06|Jan-20|5 Mar|Dec|12:30|0001-01-01|"
    "2020-01-31T23:00+14|9999-12-31 24:00|400 BC|7 ka|42°30'N|1 km|3 days|yes|no|Total|A|B|1 2|²|٣"
)


def outcome(data):
    """The result after the first answer to each question, or None if the table is refused."""
    options = {}
    while True:
        try:
            return read_table(data, options)
        except TableQuestion as question:
            assert question.key not in options
            options[question.key] = next(iter(question.answers))
        except TableError as error:
            assert "could not be read" not in str(error), "a fault that the reader did not foresee"
            return None


def is_sound(arrivals):
    numbers = np.concatenate([arrivals.x, arrivals.y, arrivals.time, arrivals.unreached.x])
    return is_accounted_for(arrivals) and len(arrivals) and np.isfinite(numbers).all()


def odd_table(draw):
    header = draw.choice(HEADERS.split()).split(",")
    pools = [draw.sample(CELLS.split("|"), 2) + ["1", "7"] * draw.randrange(2) for _ in header]
    rows = [[draw.choice(pool) for pool in pools] for _ in range(draw.randint(1, 8))]
    rows[-1] = (rows[-1] + ["3"])[: draw.randint(0, 6)]
    return "\n".join(map(draw.choice(",;\t").join, [header, *rows])).encode()


@settings(max_examples=100)
@given(st.randoms(use_true_random=True))
def test_every_row_of_an_odd_table_is_accounted_for(draw):
    arrivals = outcome(odd_table(draw))
    assert arrivals is None or is_sound(arrivals)


@settings(max_examples=40)
@given(st.binary(max_size=30), st.integers(0, 45))
def test_any_bytes_give_a_result_or_a_table_error(noise, at):
    table = b"lat,lon,date\n1,2,2020-01-31\n3,4,2020-02-01\n"
    arrivals = outcome(table[:at] + noise + table[at:])
    assert arrivals is None or is_sound(arrivals)


@settings(max_examples=50)
@given(
    st.lists(st.tuples(st.integers(1, 6), st.none() | st.integers(0, 900)), max_size=15),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d %b %Y", "%Y%m%d"]),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
)
def test_a_line_list_gives_the_first_case_of_each_place(cases, spelling, separator, mark):
    cases, start = [(0, 0), *cases], date(2019, 12, 25)
    writer = csv.writer(text := io.StringIO(), delimiter=separator)
    writer.writerow(["lat", "lon", "onset"])
    days = {}
    for place, day in cases:
        when = "" if day is None else (start + timedelta(day)).strftime(spelling)
        writer.writerow([f"4{place}{mark}125", f"8{mark}5", when])
        days.setdefault(40.125 + place, []).extend([] if day is None else [day])
    arrivals = read(text.getvalue(), year_first=False)
    first = [(latitude, min(found)) for latitude, found in days.items() if found]
    assert list(zip(arrivals.y, arrivals.time, strict=True)) == first
    assert list(arrivals.unreached.y) == [latitude for latitude in days if not days[latitude]]


@settings(max_examples=30)
@given(st.lists(st.dates(date(1990, 1, 1), date(2030, 1, 1)), min_size=1, max_size=8))
def test_weeks_agree_with_the_iso_calendar(days):
    rows = [f"{km},{day:%G,%V}" for km, day in enumerate(days)]
    mondays = np.array([day.toordinal() - day.weekday() for day in days])
    arrivals = read("\n".join(["km,year,week", *rows]))
    assert list(arrivals.clock.zero + 7 * arrivals.time) == list(mondays)
