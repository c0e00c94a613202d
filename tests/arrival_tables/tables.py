"""Shared by the tests of the table reader."""

import pytest

from epifront.solvers.arrivals.reading.read import read_arrivals, read_table
from epifront.solvers.arrivals.record import TableError, TableQuestion


def _bytes(table):
    return table.encode() if isinstance(table, str) else table


def is_accounted_for(arrivals):
    reading = arrivals.reading
    used = len(arrivals) + len(arrivals.unreached) + reading.later_cases
    return reading.rows == used + sum(rows.count for rows in reading.left_out)


def read(table, **options):
    """Every reading must account for its rows, and a small one must repeat from its choices."""
    arrivals = read_arrivals(_bytes(table), **options)
    assert is_accounted_for(arrivals)
    if len(table) < 1000:
        chosen = {key: "" for key, value in options.items() if value == ""}
        again = read_table(
            _bytes(table), chosen | arrivals.reading.columns | arrivals.reading.choices
        )
        assert (list(again.x), list(again.time)) == (list(arrivals.x), list(arrivals.time))
        assert again.clock == arrivals.clock
    return arrivals


def asked(table, **options):
    with pytest.raises(TableQuestion) as caught:
        read_arrivals(_bytes(table), **options)
    return caught.value


def refusal(table, **options):
    with pytest.raises(TableError) as caught:
        read_arrivals(_bytes(table), **options)
    assert not isinstance(caught.value, TableQuestion)
    return str(caught.value)


def notes(arrivals):
    return " ".join(arrivals.reading.notes)


def left_out(arrivals, words):
    """The numbers of the rows whose reason has these words."""
    (found,) = (rows for rows in arrivals.reading.left_out if words in rows.why)
    return found.rows


def timed(header, cells):
    """A table with a place for each of the cells, which are parted by |."""
    rows = (f"{number};{cell}" for number, cell in enumerate(cells.split("|"), start=1))
    return "\n".join([f"km;{header}", *rows])
