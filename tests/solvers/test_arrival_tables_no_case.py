"""Rows that are no first case, though they have a time."""

import numpy as np
import pytest
from arrival_tables.tables import asked, notes, read, refusal, timed

DAYS = "3|9|14|20|20|20"


def with_column(header, yes, no):
    cells = [f"{day};{no if n > 3 else yes}" for n, day in enumerate(DAYS.split("|"))]
    return timed(f"day;{header}", "|".join(cells))


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("classification", "Confirmed", "Discarded"),
        ("elisa", "+", "-"),
        ("serology", "pos.", "neg."),
        ("event", 1, 0),
        ("censored", 0, 1),
        ("unreached", "no", "yes"),
    ],
)
def test_a_column_that_may_be_a_status_is_asked_about(header, yes, no):
    table = with_column(header, yes, no)
    assert list(asked(table).answers) == [header, ""]
    arrivals = read(table, status=header)
    assert (list(arrivals.time), len(arrivals.unreached)) == ([3, 9, 14, 20], 2)
    assert len(read(table, status="")) == 6


@pytest.mark.parametrize(
    "column", [("hospitalised", "yes", "no"), ("sex", "M", "F"), ("travel", "TRUE", "FALSE")]
)
def test_other_columns_of_two_values_are_not(column):
    assert len(read(with_column(*column))) == 6


@pytest.mark.parametrize("code", ["99", "-1"])
def test_a_time_that_stands_out_is_asked_about(code):
    table = timed("week", f"2|5|{code}|7|{code}|11|{code}")
    assert (asked(table).key, list(asked(table).answers)) == ("no_case", [code, "none"])
    arrivals = read(table, no_case=float(code))
    assert (list(arrivals.time), len(arrivals.unreached)) == ([2, 5, 7, 11], 3)
    assert "in 3 rows" in notes(arrivals)
    assert len(read(table.replace("week", "t"), no_case="none")) == 7


def test_any_time_can_be_named_but_only_one_that_is_there():
    table = timed("date", "2024-01-05|2024-01-19|2024-03-31")
    assert list(read(table, no_case="2024-03-31").time) == [0, 14]
    assert "No row has" in refusal(table, no_case="31.3.2024")
    assert len(read(timed("day", "-1|0|0|3|60|85|99|99"))) == 8


@pytest.mark.parametrize(("scatter", "places"), [(0.3, 16), (4.0, 96)])
def test_households_are_joined_by_their_village_and_farms_not_by_their_county(scatter, places):
    random = np.random.default_rng(0)
    rows = [
        f"V{n},{10 * (n % 4) + dx:.3f},{10 * (n // 4) + dy:.3f},{n + later}"
        for n in range(16)
        for later, (dx, dy) in enumerate(random.uniform(-scatter, scatter, (6, 2)))
    ]
    table = "\n".join(["name,x,y,day", *rows])
    assert len(read(table)) == places and len(read(table, group_by="coordinates")) == 96
    assert ("were joined" if places == 16 else "group by name") in notes(read(table))


def test_quarters_and_days_ago():
    assert list(read(timed("quarter", "2021 Q4|Q1 2022|2022-q3")).time) == [0, 92, 273]
    assert "Days before the present" in notes(read(timed("days_ago", "30|20|5")))
