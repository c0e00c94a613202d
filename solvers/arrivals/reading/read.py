"""Reads a table of places and first cases. docs/outbreak-tables.md describes what it accepts."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...budget import checkpoint
from ..record import Arrivals, TableError
from .account import Account
from .columns import choose_columns
from .decoding import decoded
from .delimited import read_delimited
from .layout import read_layout
from .limits import MOST_BYTES, MOST_ROWS, TOO_MANY_BYTES, TOO_MANY_ROWS
from .options import COLUMN_OPTIONS, checked
from .places import gather
from .positions import read_positions
from .times import read_times
from .workbook import is_workbook, read_workbook

__all__ = ["COLUMN_OPTIONS", "MOST_BYTES", "MOST_ROWS", "read_arrivals", "read_table"]


def read_arrivals(
    source: Any,
    *,
    time: str | None = None,
    x: str | None = None,
    y: str | None = None,
    latitude: str | None = None,
    longitude: str | None = None,
    distance: str | None = None,
    place: str | None = None,
    year: str | None = None,
    month: str | None = None,
    time_of_day: str | None = None,
    status: str | None = None,
    no_case: float | str | None = None,
    sheet: str | None = None,
    header_row: int | str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    day_first: bool | str | None = None,
    year_first: bool | str | None = None,
    two_digits: str | None = None,
    repair_dates: bool | str | None = None,
    week_system: str | None = None,
    wrap_after: int | str | None = None,
    before_present: bool | str | None = None,
    swap_coordinates: bool | str | None = None,
    group_by: str | None = None,
    time_unit: str | None = None,
    length_unit: str | None = None,
) -> Arrivals:
    """The first case at each place of a table: a path, bytes, an open file or a pandas DataFrame.

    What is left out is guessed. The options up to `status` name a column, or none with "".
    A table that can be read in two ways raises a `TableQuestion`, which names the option that
    decides. The result's `reading` tells what was taken, reread and left out.
    """
    given = {key: value for key, value in locals().items() if key != "source" and value is not None}
    options = {key: _as_text(value) for key, value in given.items()}
    if hasattr(source, "to_csv") and hasattr(source, "columns"):
        if len(source) > MOST_ROWS:
            raise TableError(TOO_MANY_ROWS)
        # A named index is data, as after set_index or groupby.
        data = source.to_csv(index=any(source.index.names)).encode(errors="replace")
        return read_table(data, options | {"separator": ",", "encoding": "utf-8"})
    contents = _contents(source)
    if isinstance(contents, str):
        return read_table(contents.encode(errors="replace"), options | {"encoding": "utf-8"})
    return read_table(contents, options)


def read_table(data: bytes, options: Mapping[str, str]) -> Arrivals:
    """As `read_arrivals`, with every option as text: "yes" and "no" for true and false."""
    account = Account(checked(options))
    if len(data) > MOST_BYTES:
        raise account.error(TOO_MANY_BYTES)
    try:
        with np.errstate(all="ignore"):
            return _read(data, account)
    except (ArithmeticError, LookupError, MemoryError, TypeError, ValueError) as fault:
        # The fault's own words might quote the table, and a server might log them.
        kind = type(fault).__name__
    raise account.error(
        f"The table could not be read ({kind}). Save it as CSV, with one header row and only "
        "the columns of place and time."
    )


def _read(data: bytes, account: Account) -> Arrivals:
    if is_workbook(data):
        grid = read_workbook(data, account)
    else:
        grid = read_delimited(decoded(data, account), account)
    checkpoint()
    table = read_layout(grid, account)
    choose_columns(table, account)
    checkpoint()
    positions = read_positions(table, account)
    checkpoint()
    times = read_times(table, account)
    checkpoint()
    return gather(table, positions, times, account)


def _as_text(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool | np.bool_) else str(value)


def _contents(source: Any) -> bytes | str:
    """At most one byte more than is allowed."""
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str) and "\n" in source:
        raise TableError("This is the text of a table, and not a path. Pass text.encode().")
    try:
        if isinstance(source, str | os.PathLike):
            with open(os.path.expanduser(source), "rb") as file:
                return file.read(MOST_BYTES + 1)
        if hasattr(source, "read"):
            return source.read(MOST_BYTES + 1)
    except UnicodeError:
        raise TableError('The file is in another encoding. Open it with "rb".') from None
    except (OSError, ValueError) as fault:
        raise TableError(f"The file cannot be opened ({fault}). Check its path.") from None
    raise TableError("A table is a path, bytes, an open file or a pandas DataFrame.")
