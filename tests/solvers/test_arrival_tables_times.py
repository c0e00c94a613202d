"""Dates, weeks, years and plain numbers as the time of a first case."""

from datetime import date

import pytest
from arrival_tables.tables import asked, left_out, notes, read, refusal, timed

from epifront.solvers.arrivals.record import Clock


@pytest.mark.parametrize(
    "cells",
    [
        *("2020-01-31|2020-03-02", "2020/1/31|2020/3/2", "31.01.2020|2.3.2020", "1/31/20|3/2/20"),
        *("20200131|20200302", "20200131.0|20200302.0", "31012020|02032020", "43861|43892"),
        *("31-Jan-20|2-Mar-20", "31JAN2020|02MAR2020", "January 31st, 2020|Mon, 2 March 2020"),
        *(
            "31. Januar 2020|2. März 2020",
            "31 janv. 2020|lundi 2 mars 2020",
            "31.I.2020|2.III.2020",
        ),
        *("31 de enero de 2020|2 de marzo de 2020", "31 января 2020 г.|2 марта 2020 г."),
        *("2020年1月31日|2020年3月2日", "２０２０－０１－３１|2020. 3. 2.", "2020-01-31|43892"),
        *("2020-01-31T00:00:00.000Z|2020-03-02 00:00", "1/31/2020 12:00:00 AM|3/2/2020 12 am"),
        *(
            "Fri Jan 31 00:00:00 CET 2020|Mon Mar 2 00:00:00 CET 2020",
            "20200131T0000|20200302T0000",
        ),
        *("1580428800|1583107200", "1580428800000|1583107200000", "31/01/2020|2020-03-02"),
    ],
)
def test_spellings_of_dates(cells):
    arrivals = read(timed("date", cells))
    assert list(arrivals.time) == [0, 31]
    assert arrivals.clock == Clock("date", "day", date(2020, 1, 31).toordinal())


@pytest.mark.parametrize(
    ("header", "cells", "days"),
    [
        ("when", "2020-01-31 06:00|2020-02-01 6:00 PM", [0.25, 1.75]),
        ("t", "2020-01-31T08:00+08:00|2020-01-31T06:30-05:30", [0, 0.5]),
        ("t", "2020-03-01 01:00 CET|2020-04-01 02:00 CEST", [0, 31]),
        ("date;time", "2020-01-31;06:00|2020-02-01;", [0.25, 1]),
        ("first_case", "2020-01|2020-03", [0, 60]),
        ("first_case", "43861|43863.5", [0, 2.5]),
        ("t", "31JAN2020:12:00:00|01FEB2020:00:00:00", [0.5, 1]),
        ("month", "2020.09|2020.1", [0, 30]),
        ("eventDate;day;month;year", "2020-01-31;31;1;2020|2020-02-01;1;2;2020", [0, 1]),
        ("month", "202001|202003", [0, 60]),
        ("date", "Jan 2020|03/2020|2020年4月", [0, 60, 91]),
        ("date", "31/12/99|01/01/00", [0, 1]),
        ("date", "98-12-31|99-01-01", [0, 1]),
        ("year;month", "2019;Dec|2020;2", [0, 62]),
        ("day;month;year", "31;12;2019|2;January;2020", [0, 2]),
        ("year;doy", "2020;366|2021;1", [0, 1]),
        ("date;year", "31 Dec;2019|2 Jan;2020", [0, 2]),
        ("date;year;week;birth_date", "2020-01-31;2020;5;1950-01-01|2020-02-01;2020;5;", [0, 1]),
        ("Meldedatum", "1347-11-01|1348-01-01", [0, 61]),
    ],
)
def test_dates_become_days(header, cells, days):
    arrivals = read(timed(header, cells))
    assert (list(arrivals.time), arrivals.clock.calendar) == (days, "date")


@pytest.mark.parametrize(
    ("header", "cells", "key", "times"),
    [
        ("date", "01/02/2020|01/03/2020", "day_first", {"yes": [0, 29], "no": [0, 1]}),
        ("date", "20-01-15|20-01-16", "year_first", {"yes": [0, 1], "no": [0, 365]}),
        ("date", "Jan-20|Feb-20", "two_digits", {"year": [0, 31]}),
        ("date", "2020-05|2020-15", "time_unit", {"week": [0, 10]}),
        ("week", "51|2|52", "wrap_after", {"52": [51, 54, 52], "no": [51, 2, 52]}),
        ("t", "W53|W01", "wrap_after", {"53": [53, 54]}),
        ("month", "Nov|Jan", "wrap_after", {"12": [11, 13]}),
        ("year", "98|99|01", "wrap_after", {"100": [98, 99, 101]}),
        ("date", "25/03/2020|2020-05-03|2020-07-03", "repair_dates", {"yes": [20, 0, 2]}),
    ],
)
def test_a_time_that_can_be_two_is_asked_about(header, cells, key, times):
    question = asked(table := timed(header, cells))
    assert question.key == key and set(times) <= set(question.answers)
    assert {answer: list(read(table, **{key: answer}).time) for answer in times} == times


def test_two_orders_in_one_column_are_pointed_out():
    table = timed("date", "13/01/2020|01/14/2020|02/01/2020")
    assert "mix two orders" in asked(table).question
    arrivals = read(table, day_first=True)
    assert (list(arrivals.time), left_out(arrivals, "01/14/2020")) == ([11, 0], (3,))


def test_what_is_no_date_is_left_out_and_a_placeholder_is_no_case():
    cells = "2020-01-31|2020-02-01|2020-02-02|2020-02-30|2020-01|2020|unknown|1900-01-01|n/a"
    arrivals = read(timed("date", cells))
    assert (list(arrivals.time), list(arrivals.unreached.x)) == ([0, 1, 2], [8, 9])
    assert left_out(arrivals, "unreadable") == (5, 6, 7, 8)
    assert "no year" in refusal(timed("date", "5 Jan|7 Feb"))
    assert "between the year" in refusal(timed("date", "2020-13-01|2020-14-01|2020-02-01"))
    slip = "|".join(f"2020-01-0{day}" for day in range(1, 8)) + "|2002-01-03"
    assert "row 9" in notes(read(timed("date", slip)))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        *(
            ("t", cells)
            for cells in ("2020-W52|2021-W01", "2020w52|2021 W1", "KW 52/2020|KW 1/2021")
        ),
        *(("week", cells) for cells in ("202052|202101", "2020-52|2021-01", "52/2020|1/2021")),
        ("week", "2020.52|2021.01"),
        ("t", "2020年第52周|2021年第1周"),
        ("Year;Week", "2020;52|2021;1"),
        ("Meldewoche;Meldejahr", "KW52;2020|KW1;2021"),
    ],
)
def test_weeks_run_on_through_a_year_of_53(header, cells):
    arrivals = read(timed(header, cells))
    assert list(arrivals.time) == [0, 2]
    assert arrivals.clock == Clock("week", "week", date.fromisocalendar(2020, 52, 1).toordinal())


def test_the_weeks_of_the_cdc():
    """Its week 53 of 2014 began on 28 December. ISO's 2014 has 52 weeks."""
    arrivals = read(timed("year;week", "2014;53|2015;1"))
    assert (list(arrivals.time), arrivals.clock.zero) == ([0, 1], date(2014, 12, 28).toordinal())
    table = timed("year;week", "2014;52|2015;1")
    assert list(read(table).time) == [0, 1] and "CDC" in notes(read(table))
    assert list(read(table, week_system="cdc").time) == [0, 2]
    assert left_out(read(timed("year;week", "2018;52|2018;53|2019;1")), "53") == (3,)


def test_weeks_that_fill_a_year_need_their_order_or_a_year():
    weeks = [*range(30, 53), *range(1, 35)]
    table = timed("week", "|".join(map(str, weeks)))
    assert list(read(table, wrap_after=52).time) == list(range(30, 87))
    assert "column of years" in refusal(
        timed("week", "|".join(map(str, weeks[::-1]))), wrap_after=52
    )


@pytest.mark.parametrize(
    ("header", "cells", "times", "calendar", "unit"),
    [
        ("year", "2006|2007.5", [2006, 2007.5], "year", "year"),
        ("year", "1|3", [1, 3], "number", "year"),
        ("first_detected", "2006|2008|0", [2006, 2008], "year", "year"),
        ("season", "2009/10|2010/2011", [2010, 2011], "year", "year"),
        ("t", "1999-00|2000-01", [2000, 2001], "year", "year"),
        ("Age (cal yr BP)", "9000|7000 ± 50", [-9000, -7000], "before present", "year"),
        ("age_ka", "9.1|7", [-9100, -7000], "before present", "year"),
        ("date", "9000 BP|7.5 ka", [-9000, -7500], "before present", "year"),
        ("date_BP", "45000|30000", [-45000, -30000], "before present", "year"),
        ("cal BC", "5000|4000", [-5000, -4000], "year", "year"),
        ("cal BC", "-5000|-4000", [-5000, -4000], "year", "year"),
        ("date", "c. 430 BCE|AD 165|50 B.C.", [-430, 165, -50], "year", "year"),
        ("t", "-3|43861|2020", [-3, 43861, 2020], "number", ""),
        ("t (weeks)", "1|52", [1, 52], "number", "week"),
        ("week", "5|9|30", [5, 9, 30], "number", "week"),
        ("year;week", "2020;50|2021;60", [50, 60], "number", "week"),
        ("days since first case", "0|400", [0, 400], "number", "day"),
        ("weeks since day 0", "1|52", [1, 52], "number", "week"),
        ("day", "0|1200|1500", [0, 1200, 1500], "number", "day"),
        ("arrival", "day 3|5 days", [3, 5], "number", "day"),
        ("time_h", "1,5|2", [1.5, 2], "number", "hour"),
    ],
)
def test_years_and_numbers(header, cells, times, calendar, unit):
    arrivals = read(timed(header, cells))
    assert (list(arrivals.time), arrivals.clock) == (times, Clock(calendar, unit))


def test_the_direction_of_time_can_be_chosen():
    assert asked(timed("age", "900|700"), time="age").key == "before_present"
    assert list(read(timed("t", "900|700"), before_present=True).time) == [-900, -700]
    assert list(read(timed("BP", "900|700"), before_present="no").time) == [900, 700]
    assert "not calibrated" in notes(read(timed("C14Age", "900|700")))
    assert "mixes" in refusal(timed("date", "900 BP|700 BC"))
