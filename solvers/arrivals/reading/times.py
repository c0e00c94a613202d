"""The time of each row, whichever way the table counts it."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...budget import paced
from ..record import Clock
from . import words
from .account import Account, counted, quoted
from .calendar_parts import DATES, WEEKS, in_years, month_name, quarters_as_dates
from .codes import ask_about_codes, coded_blanks
from .date_columns import as_dates, mostly
from .dates import DAY, empty_dates, note_stray_dates
from .grid import Table
from .headers import Header, read_header
from .numerals import placeholders, read_numbers, without_units
from .weeks import spelled_week, week_days, with_lost_zeros
from .wrapping import unwrapped
from .years import counted_back, read_seasons, without_eras

_NO_TIME = words.MISSING | words.NO_CASE | {"inf", "infinity", "∞", "0000-00-00", "00:00:00"}


@dataclass(frozen=True)
class Times:
    #: NaN where there is none. For dates and weeks, seconds since day 0.
    values: Array
    clock: Clock
    #: Where the table says that there is no time, as opposed to one that cannot be read.
    empty: Array

    def from_the_first(self, values: Array) -> tuple[Array, Clock]:
        """Some of the values, as `Arrivals` holds them."""
        if self.clock.calendar not in ("date", "week"):
            return values, self.clock
        zero = int(np.clip(values.min() // DAY, 1, None))
        step = DAY * (7 if self.clock.calendar == "week" else 1)
        return (values - zero * DAY) / step, replace(self.clock, zero=zero)


def read_times(table: Table, account: Account) -> Times:
    header = read_header(account.columns["time"])
    cells = table.column(header.text)
    blanks = {cell for cell in paced(set(cells)) if _says_no_time(cell)} | coded_blanks(
        cells, account
    )
    empty = np.array([cell in blanks for cell in cells])
    # Rows that are left out have no say in how the others are read.
    cells = ["" if skip else cell for cell, skip in zip(cells, empty | ~account.kept, strict=True)]
    if not any(cells):
        return Times(np.full(len(cells), np.nan), Clock(), empty)
    values, clock, unset = _read(cells, header, table, account)
    if clock.calendar == "date":
        unset = empty_dates(values)
        note_stray_dates(np.where(unset, np.nan, values), account)
    if unset.any():
        account.note(
            f"A time such as {cells[unset.argmax()]}, in {counted(unset.sum(), 'row')}, was taken "
            "for a placeholder, which means no case."
        )
    if (unit := account.options.get("time_unit", clock.unit)) != clock.unit:
        account.note(f"The times are in {clock.unit}s, so the unit {unit} was not used.")
    return Times(np.where(unset, np.nan, values), clock, empty | unset)


def _says_no_time(cell: str) -> bool:
    return len(cell) < 20 and words.folded(cell) in _NO_TIME


def _read(
    cells: list[str], header: Header, table: Table, account: Account
) -> tuple[Array, Clock, Array]:
    """The values, their clock, and where they are placeholders."""
    none = np.zeros(len(cells), bool)
    is_weekly = header.calendar == "week" or account.given("time_unit") == "week"
    cells = quarters_as_dates(cells, account)
    cells = with_lost_zeros(cells) if is_weekly or header.calendar == "month" else cells
    if (seasons := read_seasons(cells, header, account)) is not None:
        return seasons, Clock("year", "year"), none
    filled = [cell for cell in cells if cell]
    sample = filled[:: len(filled) // 300 + 1]
    weeks = [spelled_week(cell, is_weekly) for cell in sample]
    if mostly([bool(week and week[0] > 1000) for week in weeks]):
        known = {cell: spelled_week(cell, True) for cell in set(filled)}
        return DAY * week_days([known.get(cell) for cell in cells], header, account), WEEKS, none
    is_marked = mostly([bool(spelled_week(cell, False)) for cell in sample])
    if is_marked:
        bare = {cell: str(week[1]) for cell in set(filled) if (week := spelled_week(cell, False))}
        cells = [bare.get(cell, cell) for cell in cells]
    elif (dates := as_dates(cells, sample, header, table, account)) is not None:
        return dates, DATES, none
    part = "week" if is_marked or (is_weekly and "year" in account.columns) else header.calendar
    if part == "month" or mostly([month_name(cell) != cell for cell in sample]):
        cells, part = [month_name(cell) for cell in cells], "month"
    cells, eras = without_eras(cells, account)
    cells, unit = without_units(cells, words.TIME_UNITS, header.text, account)
    values = read_numbers(cells, header.text, table, account)
    unset = placeholders(values)
    if _names_years(values[(values > 0) & ~unset], header) and not any(eras):
        unset |= np.isin(values, (0, -1, -9))
    values[unset] = np.nan
    if part != "year":
        ask_about_codes(values, header.text, account)
    if "year" in account.columns and (joined := in_years(values, part, header, table, account)):
        return *joined, unset
    if back := counted_back(values, eras, header, account):
        return *back, unset
    return *_as_numbers(values, part, unit, header, account), unset


def _are_years(values: Array, earliest: int = 1000) -> bool:
    known = values[~np.isnan(values)]
    return bool(len(known) and ((known >= earliest) & (known <= 2200)).all())


def _names_years(values: Array, header: Header) -> bool:
    """Whether the header and the numbers together leave no doubt that these are calendar years."""
    if header.names_an_era or header.is_elapsed:
        return False
    if header.calendar in ("year", "date", "season"):
        return _are_years(values)
    is_event = header.has(words.FIRST_WORDS | words.EVENT_WORDS)
    return is_event and not header.calendar and not header.time_unit and _are_years(values, 1800)


def _as_numbers(
    values: Array, part: str, unit_in_cells: str, header: Header, account: Account
) -> tuple[Array, Clock]:
    named = unit_in_cells or (part if part in words.TIME_UNITS else header.time_unit)
    unit = account.given("time_unit") or named
    if named and unit != named:
        account.note(f"Times were taken to be in {unit}s, as chosen. The table says {named}s.")
    if not unit and _names_years(values, header):
        account.note(f"The numbers in {quoted(header.text)} were read as calendar years.")
        unit = "year"
    if unit == "year" and (_are_years(values) or (part == "year" and (abs(values) > 100).any())):
        return values, Clock("year", "year")
    # "t (weeks)" and "week since release" count on; "week" and "day of year" may start again.
    is_round = part in ("week", "month", "year") or header.has(("doy", "yday", "julian", "year"))
    counts_on = unit_in_cells or (header.is_elapsed and part == header.calendar)
    if is_round and part == unit and not counts_on:
        values = unwrapped(values, part, account)
    return values, Clock("number", unit)
