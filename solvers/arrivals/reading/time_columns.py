"""Which column holds the time, and which others complete it."""

import math
import re

from . import words
from .account import Account, listed, quoted
from .calendar_parts import quarter
from .date_spelling import spelled_date
from .grid import Table
from .headers import EXACTLY, Header, read_header
from .numerals import rough_number
from .weeks import spelled_week

_CLOCK_TIME = re.compile(r"\d\d?:\d\d")
#: The time of an event; a bare count of time; a season, or an age that is not calibrated.
_EVENT, _COUNT, _SECOND_BEST = 3, 2, 1
#: It bounds the work for a table with hundreds of columns of time, which gets a question anyway.
_MOST_RIVALS = 20


def choose_time(headers: list[Header], table: Table, account: Account) -> None:
    """`headers` are those that have no part yet."""
    if "time" not in account.columns:
        account.columns["time"] = _guess(headers, table, account)
    time = read_header(account.columns["time"])
    others = [header for header in headers if header.text != time.text]
    for role, names in _companions(time, others, table, account).items():
        if role not in account.options and len(names) > 1:
            question = f"Which column holds the {role.replace('_', ' ')} of {quoted(time.text)}?"
            raise account.question(question, role, {name: name for name in names} | {"": "none"})
        if role not in account.options and names:
            account.columns[role] = names[0]


def _guess(headers: list[Header], table: Table, account: Account) -> str:
    ranks = {header: rank for header in headers if (rank := _rank(header, table))}
    for header in list(ranks)[:_MOST_RIVALS]:
        parts = _companions(header, headers, table, account) if header in ranks else {}
        for part in headers:
            if any(part.text in names for names in parts.values()):
                ranks[header] = max(ranks[header], ranks.pop(part, 0))
    best = [header for header, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) == 1 and "time" not in account.options:
        _note_rivals(best[0], ranks, account)
        return best[0].text
    if sum(header.text[:1].isdigit() for header in headers) > max(2, len(headers) / 2):
        raise account.error(
            "This table seems to have a column for each time. Give it one row for each place "
            "and time, with the columns place, position, time and cases."
        )
    names = [header.text for header in (best if len(best) > 1 else headers)]
    names = [name for name in names if _has_digits(table.sample(name))] or names
    if not names:
        raise account.error("There is no column for the time. Add the first case of each place.")
    raise account.question(
        "Which column holds the time of the first case?", "time", {name: name for name in names}
    )


def _note_rivals(chosen: Header, ranks: dict[Header, int], account: Account) -> None:
    rivals = [header for header in ranks if header != chosen and header.calendar != "season"]
    if rivals:
        why = ", which is not calibrated" if all(h.is_radiocarbon for h in rivals) else ""
        names = listed(header.text for header in rivals)
        account.note(f"The time was taken from {quoted(chosen.text)}, and not from {names}{why}.")


def _has_digits(cells: list[str]) -> bool:
    return sum(any(map(str.isdigit, cell[:40])) for cell in cells) > len(cells) / 3


def _are_dates(cells: list[str]) -> bool:
    """Bare numbers prove nothing."""
    found = (
        math.isnan(rough_number(cell))
        and (spelled_date(cell) or spelled_week(cell, False) or quarter(cell))
        for cell in cells[:20]
    )
    return sum(map(bool, found)) > len(cells[:20]) / 2


def _are_clock_times(cells: list[str]) -> bool:
    return bool(cells) and all(_CLOCK_TIME.match(cell) and len(cell) < 16 for cell in cells)


def _rank(header: Header, table: Table) -> int:
    if header.has(words.ASIDES) or header.has(("id", "code", "number", "no")) > header.fit("time"):
        return 0
    cells = table.sample(header.text)
    if not header.fit("time"):
        if header.has(words.EVENT_WORDS) and (_are_dates(cells) or _are_years(cells)):
            return _EVENT
        return _COUNT * _are_dates(cells)
    if header.calendar == "month" and any(words.folded(cell) in words.MONTHS for cell in cells):
        return _COUNT
    if not cells:
        return _SECOND_BEST * (header.fit("time") == EXACTLY)
    if not _has_digits(cells) or _are_clock_times(cells):
        return 0
    if (
        not header.calendar
        and not header.time_unit
        and header.tokens != ("t",)
        and set(cells) <= {"0", "1"}
    ):
        return 0
    if header.calendar == "season" or header.is_radiocarbon:
        return _SECOND_BEST
    is_event = header.has(words.FIRST_WORDS | words.EVENT_WORDS) or header.names_an_era
    return _EVENT if is_event or header.calendar == "date" or _are_dates(cells) else _COUNT


def _are_years(cells: list[str]) -> bool:
    return bool(cells) and all(1000 <= rough_number(cell) <= 2200 for cell in cells)


def _companions(
    time: Header, others: list[Header], table: Table, account: Account
) -> dict[str, list[str]]:
    """The columns of year, month and time of day that complete one of weeks, days or dates."""

    def named(part: str) -> list[str]:
        found = [h for h in others if h.calendar == part and h.fit("time") and h != time]
        found = [h for h in found[:_MOST_RIVALS] if table.sample(h.text)]
        # Onset week goes with onset year, and not with report year.
        alike = [h for h in found if _subject(h) == _subject(time)]
        return [header.text for header in alike or found]

    cells = table.sample(time.text)
    dates = [date for cell in cells[:20] if (date := spelled_date(cell))]
    part = "week" if account.options.get("time_unit") == "week" else time.calendar
    if _are_dates(cells):
        clocks = [name for name in named("time") if _are_clock_times(table.sample(name))]
        weeks = [week for cell in cells[:20] if (week := spelled_week(cell, False))]
        yearless = all(date.lacks_a_year for date in dates) and not any(week[0] for week in weeks)
        return {"year": named("year") if yearless else [], "time_of_day": clocks if dates else []}
    if part not in ("week", "day", "month") or any(rough_number(cell) > 1000 for cell in cells):
        return {}
    return {"year": named("year"), "month": named("month") if part == "day" else []}


def _subject(header: Header) -> set[str]:
    return set(header.tokens).difference(words.CALENDAR_WORDS, words.FILLERS)
