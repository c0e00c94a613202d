"""Weeks, months and days whose year stands in another column."""

import math
import re

import numpy as np

from ...arrays import Array
from ..record import Clock
from . import words
from .account import Account, quoted
from .date_order import full_years, note_short_years, ordinal
from .dates import DAY
from .grid import Table
from .headers import Header
from .limits import LONGEST_VALUE
from .numerals import rough_number
from .weeks import week_days

_QUARTER = re.compile(r"(\d{4})[ /-]?Q([1-4])|Q([1-4])[ /-]?(\d{4})", re.IGNORECASE)
DATES, WEEKS = Clock("date", "day"), Clock("week", "week")


def quarter(cell: str) -> str:
    """The first day of a cell such as "2022 Q3", as a date. Empty for any other cell."""
    found = _QUARTER.fullmatch(cell) if len(cell) < 10 else None
    if not found:
        return ""
    return f"{found[1] or found[4]}-{3 * int(found[2] or found[3]) - 2:02}-01"


def quarters_as_dates(cells: list[str], account: Account) -> list[str]:
    if not quarter(next(filter(None, cells), "")):
        return cells
    account.note("Each quarter was read as its first day.")
    return [quarter(cell) or cell for cell in cells]


def month_name(cell: str) -> str:
    return str(words.MONTHS.get(words.folded(cell[:LONGEST_VALUE]).rstrip("."), "")) or cell


def year_column(table: Table, account: Account) -> Array:
    years = np.array([rough_number(cell) for cell in table.column(account.columns["year"])])
    years[(years % 1 != 0) | (years < 0) | (years > 9999)] = np.nan
    if (years < 100).any() and not (years >= 100).any():
        centuries = full_years(map(int, years[years < 100]))
        note_short_years(centuries.values(), account)
        return np.array([centuries.get(year, math.nan) for year in years])
    return years


def in_years(
    values: Array, part: str, header: Header, table: Table, account: Account
) -> tuple[Array, Clock] | None:
    """Weeks, months or days of the years in another column."""
    part = part if part in ("week", "month", "day") else header.time_unit
    if part not in ("week", "month", "day"):
        question = f"What does {quoted(header.text)} count within each year?"
        part = account.ask(question, "time_unit", {u: f"{u}s" for u in ("week", "month", "day")})
    years = year_column(table, account)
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
        return DAY * week_days([pair and (*pair, 0) for pair in pairs], header, account), WEEKS
    account.note(
        "Each month was taken as its first day."
        if part == "month"
        else f"{quoted(header.text)} was read as the day of the year."
    )
    days = {pair: _day_in_year(*pair, part) for pair in set(pairs) if pair}
    return DAY * np.array([days[pair] if pair else math.nan for pair in pairs]), DATES


def _day_in_year(year: int, number: int, part: str) -> float:
    if part == "month":
        return ordinal(year, number, 1) or math.nan
    day = ordinal(year, 1, 1) + number - 1
    return day if number > 0 and day <= ordinal(year, 12, 31) else math.nan
