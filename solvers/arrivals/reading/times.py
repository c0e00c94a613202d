"""The time of each row, whichever way the table counts it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ..record import Clock
from . import words
from .account import Account, counted, quoted
from .date_order import full_years, note_short_years, ordinal
from .dates import DAY, as_written, empty_dates, note_stray_dates, read_dates, stamp_seconds
from .grid import Table
from .headers import Header, read_header
from .limits import LONGEST_VALUE
from .numerals import placeholders, read_numbers, rough_number, without_units
from .weeks import spelled_week, week_days, with_lost_zeros
from .wrapping import unwrapped
from .years import counted_back, read_seasons, without_eras

_NO_TIME = words.MISSING | words.NO_CASE | {"inf", "infinity", "∞", "0000-00-00", "00:00:00"}
_DATES, _WEEKS = Clock("date", "day"), Clock("week", "week")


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
    blanks = {cell for cell in set(cells) if _says_no_time(cell)}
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
    is_weekly = header.calendar == "week" or account.options.get("time_unit") == "week"
    cells = with_lost_zeros(cells) if is_weekly else cells
    if (seasons := read_seasons(cells, header, account)) is not None:
        return seasons, Clock("year", "year"), none
    filled = [cell for cell in cells if cell]
    sample = filled[:: len(filled) // 300 + 1]
    weeks = [spelled_week(cell, is_weekly) for cell in sample]
    if _mostly([bool(week and week[0] > 1000) for week in weeks]):
        known = {cell: spelled_week(cell, True) for cell in set(filled)}
        return DAY * week_days([known.get(cell) for cell in cells], header, account), _WEEKS, none
    is_marked = _mostly([bool(spelled_week(cell, False)) for cell in sample])
    if is_marked:
        bare = {cell: str(week[1]) for cell in set(filled) if (week := spelled_week(cell, False))}
        cells = [bare.get(cell, cell) for cell in cells]
    elif (dates := _as_dates(cells, sample, header, table, account)) is not None:
        return dates, _DATES, none
    part = "week" if is_marked or (is_weekly and "year" in account.columns) else header.calendar
    if part == "month" or _mostly([_month_name(cell) != cell for cell in sample]):
        cells, part = [_month_name(cell) for cell in cells], "month"
    cells, eras = without_eras(cells, account)
    cells, unit = without_units(cells, words.TIME_UNITS, header.text, account)
    values = read_numbers(cells, header.text, table, account)
    unset = placeholders(values)
    if not header.names_an_era and (values > 1000).any() and not (abs(values - 500) < 500).any():
        unset |= (values <= 0) & (values > -10) & _are_years(values[values > 0])
    values[unset] = np.nan
    if "year" in account.columns and (joined := _in_years(values, part, header, table, account)):
        return *joined, unset
    if back := counted_back(values, eras, header, account):
        return *back, unset
    return *_as_numbers(values, part, unit, header, account), unset


def _mostly(facts: list[bool]) -> bool:
    return sum(facts) > len(facts) / 2


def _month_name(cell: str) -> str:
    return str(words.MONTHS.get(words.folded(cell[:LONGEST_VALUE]).rstrip("."), "")) or cell


def _are_years(values: Array, earliest: int = 1000) -> bool:
    known = values[~np.isnan(values)]
    return bool(len(known) and ((known >= earliest) & (known <= 2200)).all())


def _as_dates(
    cells: list[str], sample: list[str], header: Header, table: Table, account: Account
) -> Array | None:
    """Digits alone are dates where the header says so, or where nothing else would give them."""
    is_dated = header.calendar == "date" and not header.names_an_era
    numbers = [rough_number(cell) for cell in sample]
    if "month" in account.columns:
        if "year" not in account.columns:
            raise account.error("The days and months have no year. Add a column of years.")
        years, months = _years(table, account), table.column(account.columns["month"])
        cells = [
            cell and f"{year:04.0f}-{_month_name(month)}-{cell}".replace(".0", "")
            for year, month, cell in zip(years, months, cells, strict=True)
        ]
    elif is_dated or header.calendar == "month":
        cells = _six_digits_apart(cells, sample, is_dated)
    if "year" in account.columns and _mostly([d.lacks_a_year for d in as_written(sample).values()]):
        years = _years(table, account)
        cells = [cell and f"{cell} {year:04.0f}" for cell, year in zip(cells, years, strict=True)]
    filled = [cell for cell in cells if cell]
    sample = filled[:: len(filled) // 300 + 1]
    written = as_written(sample)
    spelled = sum(cell in written and math.isnan(rough_number(cell)) for cell in sample)
    compact = [_is_compact_date(cell) for cell in sample]
    stamps = [not math.isnan(stamp_seconds(number)) for number in numbers]
    plain_numbers = sum(not math.isnan(rough_number(cell)) for cell in sample)
    if not (
        (spelled and (spelled >= plain_numbers or _mostly(stamps)))
        or (_mostly(compact) if is_dated else all(compact) and not header.names_an_era)
        or (is_dated and _mostly(stamps))
    ):
        return None
    if any(compact):
        account.note(f"Numbers such as {sample[compact.index(True)]} were read as dates.")
    if "time_of_day" in account.columns:
        clock = table.column(account.columns["time_of_day"])
        cells = [
            f"{cell} {at}" if cell and not words.is_missing(at) else cell
            for cell, at in zip(cells, clock, strict=True)
        ]
    return read_dates(cells, as_written(cells), account)


def _is_compact_date(cell: str) -> bool:
    date = as_written([cell]).get(cell) if rough_number(cell) > 1e6 else None
    return bool(date and any(len(n) == 4 and "1800" <= n <= "2100" for n in date.numbers))


def _six_digits_apart(cells: list[str], sample: list[str], may_have_days: bool) -> list[str]:
    """202001 is a month, and 200131 a day."""
    if not all(len(cell) == 6 and cell.isdecimal() for cell in sample):
        return cells
    if all("1900" <= cell[:4] <= "2100" and "01" <= cell[4:] <= "12" for cell in sample):
        return [cell and f"{cell[:4]}-{cell[4:]}" for cell in cells]
    return [c and f"{c[:2]}-{c[2:4]}-{c[4:]}" for c in cells] if may_have_days else cells


def _years(table: Table, account: Account) -> Array:
    years = np.array([rough_number(cell) for cell in table.column(account.columns["year"])])
    years[(years % 1 != 0) | (years < 0) | (years > 9999)] = np.nan
    if (years < 100).any() and not (years >= 100).any():
        centuries = full_years(map(int, years[years < 100]))
        note_short_years(centuries.values(), account)
        return np.array([centuries.get(year, math.nan) for year in years])
    return years


def _in_years(
    values: Array, part: str, header: Header, table: Table, account: Account
) -> tuple[Array, Clock] | None:
    """Weeks, months or days of the years in another column."""
    part = part if part in ("week", "month", "day") else header.time_unit
    if part not in ("week", "month", "day"):
        question = f"What does {quoted(header.text)} count within each year?"
        part = account.ask(question, "time_unit", {u: f"{u}s" for u in ("week", "month", "day")})
    years = _years(table, account)
    known = ~np.isnan(values + years)
    beyond = (values[known] > {"week": 53, "month": 12}.get(part, 366)).any()
    by_year = values[known][np.lexsort((values[known], years[known]))]
    runs_on = (np.diff(by_year) >= 0).all() and (beyond or (by_year < 1).any())
    if runs_on or (values[known] % 1).any():
        name = quoted(account.columns.pop("year"))
        account.note(f"{quoted(header.text)} is no part of a year, so {name} was not used.")
        return None
    pairs = [(int(y), int(v)) if k else None for y, v, k in zip(years, values, known, strict=True)]
    if part == "week":
        return DAY * week_days([pair and (*pair, 0) for pair in pairs], header, account), _WEEKS
    account.note(
        "Each month was taken as its first day."
        if part == "month"
        else f"{quoted(header.text)} was read as the day of the year."
    )
    days = {pair: _day_in_year(*pair, part) for pair in set(pairs) if pair}
    return DAY * np.array([days[pair] if pair else math.nan for pair in pairs]), _DATES


def _day_in_year(year: int, number: int, part: str) -> float:
    if part == "month":
        return ordinal(year, number, 1) or math.nan
    day = ordinal(year, 1, 1) + number - 1
    return day if number > 0 and day <= ordinal(year, 12, 31) else math.nan


def _as_numbers(
    values: Array, part: str, unit_in_cells: str, header: Header, account: Account
) -> tuple[Array, Clock]:
    named = unit_in_cells or (part if part in words.TIME_UNITS else header.time_unit)
    unit = account.given("time_unit") or named
    if named and unit != named:
        account.note(f"Times were taken to be in {unit}s, as chosen. The table says {named}s.")
    is_event = header.has(words.FIRST_WORDS | words.EVENT_WORDS) and not part
    if not unit and (
        _are_years(values) if part in ("date", "season") else is_event and _are_years(values, 1800)
    ):
        account.note(f"The numbers in {quoted(header.text)} were read as calendar years.")
        unit = "year"
    if unit == "year" and (_are_years(values) or (part == "year" and (abs(values) > 100).any())):
        return values, Clock("year", "year")
    # "t (weeks)" and "week since release" count on; "week" and "day of year" may start again.
    is_round = part in ("week", "month", "year") or header.has(("doy", "yday", "julian", "year"))
    if is_round and part == unit and not unit_in_cells and not header.has(("t", "since", "after")):
        values = unwrapped(values, part, account)
    return values, Clock("number", unit)
