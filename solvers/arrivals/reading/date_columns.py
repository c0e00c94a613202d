"""Tells a column of dates from one of numbers, and joins dates that span several columns."""

import math
import re

from ...arrays import Array
from . import words
from .account import Account
from .calendar_parts import month_name, year_column
from .dates import as_written, read_dates, stamp_seconds
from .grid import Table
from .headers import Header
from .numerals import rough_number

_DOTTED_MONTH = re.compile(r"\d{4}\.(?:0[1-9]|1[0-2])")


def mostly(facts: list[bool]) -> bool:
    return sum(facts) > len(facts) / 2


def as_dates(
    cells: list[str], sample: list[str], header: Header, table: Table, account: Account
) -> Array | None:
    """Digits alone are dates where the header says so, or where nothing else would give them."""
    is_dated = header.calendar == "date" and not header.names_an_era
    is_counted = header.names_an_era or (header.time_unit and not header.calendar)
    numbers = [rough_number(cell) for cell in sample]
    if "month" in account.columns:
        if "year" not in account.columns:
            raise account.error("The days and months have no year. Add a column of years.")
        years, months = year_column(table, account), table.column(account.columns["month"])
        cells = [
            cell and f"{year:04.0f}-{month_name(month)}-{cell}".replace(".0", "")
            for year, month, cell in zip(years, months, cells, strict=True)
        ]
    elif is_dated or header.calendar == "month":
        cells = _six_digits_apart(cells, sample, is_dated)
    if "year" in account.columns and mostly([d.lacks_a_year for d in as_written(sample).values()]):
        years = year_column(table, account)
        cells = [cell and f"{cell} {year:04.0f}" for cell, year in zip(cells, years, strict=True)]
    filled = [cell for cell in cells if cell]
    sample = filled[:: len(filled) // 300 + 1]
    written = as_written(sample)
    spelled = sum(cell in written and math.isnan(rough_number(cell)) for cell in sample)
    compact = [_is_compact_date(cell) for cell in sample]
    stamps = [not math.isnan(stamp_seconds(number)) for number in numbers]
    plain_numbers = sum(not math.isnan(rough_number(cell)) for cell in sample)
    if not (
        (spelled and (spelled >= plain_numbers or mostly(stamps)))
        or (mostly(compact) if is_dated else all(compact) and not is_counted)
        or (is_dated and mostly(stamps))
        or _are_recent_serials(numbers, header, account)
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


def _are_recent_serials(numbers: list[float], header: Header, account: Account) -> bool:
    """Under a header such as "onset", that names an event and no unit: 1982 to 2050."""
    has_unit = header.time_unit or account.options.get("time_unit", "day") != "day"
    is_event = header.has(words.FIRST_WORDS | words.EVENT_WORDS) and not header.is_elapsed
    is_open = is_event and not (has_unit or header.calendar or header.names_an_era)
    known = [number for number in numbers if number > 0]
    return is_open and bool(known) and all(30_000 < number < 55_000 for number in known)


def _is_compact_date(cell: str) -> bool:
    date = as_written([cell]).get(cell) if rough_number(cell) > 1e6 else None
    return bool(date and any(len(n) == 4 and "1800" <= n <= "2100" for n in date.numbers))


def _six_digits_apart(cells: list[str], sample: list[str], may_have_days: bool) -> list[str]:
    """202001 and 2020.01 are months, and 200131 is a day."""
    if all(_DOTTED_MONTH.fullmatch(cell) for cell in sample):
        return [cell.replace(".", "-") for cell in cells]
    if not all(len(cell) == 6 and cell.isdecimal() for cell in sample):
        return cells
    if all("1900" <= cell[:4] <= "2100" and "01" <= cell[4:] <= "12" for cell in sample):
        return [cell and f"{cell[:4]}-{cell[4:]}" for cell in cells]
    return [c and f"{c[:2]}-{c[2:4]}-{c[4:]}" for c in cells] if may_have_days else cells
