"""A column of dates, as seconds since the start of `datetime`'s day 0."""

import datetime
import math
import re
from collections.abc import Mapping

import numpy as np

from ...arrays import Array
from ...budget import paced
from .account import Account, quoted
from .date_order import full_years, note_short_years, ordinal, whole_days
from .date_spelling import Spelled, spelled_date, zone_seconds
from .numerals import rough_number

DAY = 86_400
_SPREADSHEET_ZERO, _UNIX_ZERO = ordinal(1899, 12, 30), ordinal(1970, 1, 1)
#: From 1954 to 2119.
_SERIALS = (20_000, 80_000)
#: What programs write where there is no date.
_NO_DATES = {
    ordinal(*day)
    for day in (
        (1, 1, 1),
        (1899, 12, 30),
        (1899, 12, 31),
        (1900, 1, 1),
        (1970, 1, 1),
        (9999, 12, 31),
    )
}
_NUMBER_WITH_ZERO = re.compile(r"(\d{6,8})\.0++")


def as_written(cells: list[str]) -> dict[str, Spelled]:
    """Each distinct cell that is spelled like a date."""
    found = {}
    for cell in paced(dict.fromkeys(cells)):
        whole = _NUMBER_WITH_ZERO.fullmatch(cell)
        if date := spelled_date(whole[1] if whole else cell):
            is_number = len(date.numbers) == 2 and not math.isnan(rough_number(cell))
            if not is_number:
                found[cell] = date
    return found


def is_serial(number: float) -> bool:
    return _SERIALS[0] <= number <= _SERIALS[1]


def stamp_seconds(number: float) -> float:
    """From a spreadsheet's serial number, or from Unix time in seconds or milliseconds."""
    if is_serial(number):
        return _SPREADSHEET_ZERO * DAY + round(number * DAY)
    if 1e8 <= number < 4e9 or 1e11 <= number < 4e12:
        return _UNIX_ZERO * DAY + (number if number < 4e9 else number / 1000)
    return math.nan


def read_dates(cells: list[str], dates: Mapping[str, Spelled], account: Account) -> Array:
    """NaN where a cell is no date, or gives only a month among whole dates."""
    whole = {cell: d for cell, d in dates.items() if len(d.numbers) + bool(d.month) == 3}
    days = whole_days(whole, account)
    seconds = {cell: (days[d.numbers, d.month] or math.nan) * DAY for cell, d in whole.items()}
    offsets = _offsets({date.zone for date in whole.values()}, account)
    for cell, date in whole.items():
        seconds[cell] += date.seconds - offsets[date.zone]
    if sum(cell in whole for cell in cells) <= sum(cell in dates for cell in cells) / 2:
        seconds |= _months({c: date for c, date in dates.items() if c not in whole}, account)
    seconds |= _stamps(
        [cell for cell in dict.fromkeys(cells) if cell not in dates], seconds, account
    )
    return np.array([seconds.get(cell, math.nan) for cell in cells])


def _offsets(zones: set[str], account: Account) -> dict[str, float]:
    # One name throughout shifts every row alike, and CST and IST each name several zones.
    if len(zones) == 1 and not any(map(str.isdigit, next(iter(zones)))):
        return dict.fromkeys(zones, 0)
    offsets = {zone: zone_seconds(zone) for zone in zones}
    if any(offsets.values()):
        rest = ", and those without one were taken for UTC" * ("" in zones)
        account.note(f"Times with a time zone were converted to UTC{rest}.")
    return offsets


def _months(dates: Mapping[str, Spelled], account: Account) -> dict[str, float]:
    """Each month as its first day."""
    months, short = {}, {}
    for cell, date in dates.items():
        year, *rest = sorted(date.numbers, key=len, reverse=True)
        month = date.month or int(rest[0])
        if len(year) == 4:
            months[cell] = int(year), month
        elif date.month and len(year) == 2:
            short[cell] = int(year), month
    yearless = [cell for cell, date in dates.items() if date.lacks_a_year]
    if len(yearless) > len(months):
        _require_years(yearless, len(short) == len(yearless), account)
        centuries = full_years(year for year, _ in short.values())
        months |= {cell: (centuries[year], month) for cell, (year, month) in short.items()}
        note_short_years(centuries.values(), account)
    if sum(month > 12 for _, month in months.values()) > len(months) / 10:
        example = next(cell for cell, (_, month) in months.items() if month > 12)
        question = f"There is no month {quoted(example)}. Are these weeks?"
        account.ask(question, "time_unit", {"week": "weeks of a year", "month": "months"})
    if months:
        account.note("Where a date gives only a month, its first day was taken.")
    return {cell: (ordinal(*month, 1) or math.nan) * DAY for cell, month in months.items()}


def _require_years(cells: list[str], may_be_years: bool, account: Account) -> None:
    question = f"Is the number in {quoted(cells[0])} a year or a day?"
    answers = {"year": "a year", "day": "a day of the month"}
    if not may_be_years or account.ask(question, "two_digits", answers) == "day":
        raise account.error(
            f"Dates such as {quoted(cells[0])} have no year. Write them as 2020-01-31, "
            "or add a column of years."
        )


def _stamps(cells: list[str], dates: Mapping[str, float], account: Account) -> dict[str, float]:
    """Numbers among dates count only if they fall near them."""
    numbers = {cell: rough_number(cell) for cell in cells}
    found = {cell: at for cell, n in numbers.items() if not math.isnan(at := stamp_seconds(n))}
    if known := [at for at in dates.values() if not math.isnan(at)]:
        low, high = min(known) - 3650 * DAY, max(known) + 3650 * DAY
        found = {cell: at for cell, at in found.items() if low < at < high}
    if found:
        cell, at = next(iter(found.items()))
        kind = "a spreadsheet's serial dates" if is_serial(numbers[cell]) else "Unix times"
        account.note(f"Numbers were read as {kind}: {cell} is {day_of(at)}.")
    return found


def day_of(seconds: float) -> datetime.date:
    return datetime.date.fromordinal(int(np.clip(seconds // DAY, 1, ordinal(9999, 12, 31))))


def empty_dates(seconds: Array) -> Array:
    """Where a date such as 1900-01-01 stands for none, decades from all others."""
    suspect = np.isin(seconds // DAY, list(_NO_DATES))
    others = seconds[~suspect & ~np.isnan(seconds)]
    if not len(others):
        return np.zeros_like(suspect)
    return suspect & ((seconds < others.min() - 3650 * DAY) | (seconds > others.max() + 3650 * DAY))


def note_stray_dates(seconds: Array, account: Account) -> None:
    """A slip in the year moves a fitted speed more than any other."""
    days = np.unique(seconds[~np.isnan(seconds)])
    if len(days) < 6:
        return
    apart = max(3 * (days[-2] - days[1]), 200 * DAY)
    for stray, neighbour in ((days[0], days[1]), (days[-1], days[-2])):
        if abs(stray - neighbour) > apart:
            row = account.numbers[np.argmax(seconds == stray)]
            account.note(f"Check row {row}: {day_of(stray)} is far from all other dates.")
