"""Decides, for a whole column, which number of a date is the day, the month and the year."""

import datetime
from collections.abc import Iterable, Mapping

from .account import Account, quoted
from .date_spelling import Spelled

Day = tuple[int, int, int]
#: The numbers of a date, and its month if that is named.
Written = tuple[tuple[str, ...], int]


def ordinal(year: int, month: int, day: int) -> int:
    """0 if there is no such day."""
    try:
        return datetime.date(year, month, day).toordinal()
    except (ValueError, OverflowError):
        return 0


def full_years(short: Iterable[int]) -> dict[int, int]:
    """Years of two digits, as close together as they can be, and not in the future."""
    years = sorted(set(short))
    if not years:
        return {}
    following = [*years[1:], years[0] + 100]
    last = max(zip(years, following, strict=True), key=lambda pair: pair[1] - pair[0])[0]
    limit = datetime.date.today().year + 1
    latest = limit - (limit - last) % 100
    return {year: latest - (last - year) % 100 for year in years}


def note_short_years(years: Iterable[int], account: Account) -> None:
    if span := sorted(set(years)):
        last = f" to {span[-1]}" * (len(span) > 1)
        account.note(f"Years of two digits were read as {span[0]}{last}.")


def whole_days(dates: Mapping[str, Spelled], account: Account) -> dict[Written, int]:
    """The ordinal of each date of three parts. `dates` has the text of each as its key."""
    examples = {(date.numbers, date.month): cell for cell, date in dates.items()}
    short = [key for key in examples if max(map(len, key[0])) < 3]
    year_first = _is_year_first(short, examples, account)
    in_doubt = [
        key
        for key in examples
        if not key[1] and len(key[0][0]) < 3 and not (year_first and len(key[0][2]) < 3)
    ]
    day_first = _is_day_first(in_doubt, examples, account)
    days = {key: _arranged(key, day_first, year_first) for key in examples}
    centuries = full_years(days[key][0] for key in short)
    days |= {key: (centuries[days[key][0]], *days[key][1:]) for key in short}
    note_short_years(centuries.values(), account)
    _repair_converted_cells(days, in_doubt, account)
    turned = [
        key for key, (_, month, day) in days.items() if len(key[0][0]) > 2 and day <= 12 < month
    ]
    if len(turned) > max(1, len(days) / 5):
        raise account.error(
            f"Dates such as {quoted(examples[turned[0]])} have the day between the year and the "
            "month. Write them as 2020-01-31."
        )
    return {key: ordinal(*day) for key, day in days.items()}


def _arranged(written: Written, day_first: bool, year_first: bool) -> Day:
    texts, month = written
    first, *middle, last = map(int, texts)
    if len(texts[0]) > 2 or (year_first and len(texts[-1]) < 3):
        year, day = first, (0 if len(texts[-1]) > 2 else last)
        return year, month or middle[0], day
    if month or day_first:
        return last, month or middle[0], first
    return last, first, middle[0]


def _span(short: list[Written], day_first: bool, year_first: bool) -> float:
    """The days from first to last in one order. Infinite if it makes many dates impossible."""
    days = [_arranged(key, day_first, year_first) for key in short]
    centuries = full_years(day[0] for day in days)
    found = [n for year, month, day in days if (n := ordinal(centuries[year], month, day))]
    return max(found) - min(found) if len(found) > 0.9 * len(days) else float("inf")


def _is_year_first(short: list[Written], examples: Mapping[Written, str], account: Account) -> bool:
    if not short:
        return False
    if given := account.given("year_first"):
        return given == "yes"
    example = examples[short[0]]
    # No year is written with one digit.
    never = float("inf")
    as_first = never if any(len(n[0]) < 2 for n, _ in short) else _span(short, False, True)
    as_last = min(_span(short, day_first, False) for day_first in (True, False))
    as_last = never if all(len(n[-1]) < 2 for n, _ in short) else as_last
    if as_first == never or "day_first" in account.options:
        return False
    if as_last == never or "年" in example:
        account.choices["year_first"] = "yes"
        account.note(f"Dates such as {example} were read with the year first.")
        return True
    dashed = "-" in example and not short[0][1]
    if as_first >= as_last and not (dashed and as_first < 15 * 365):
        return False
    answers = {"no": "the year last", "yes": "the year first"}
    raise account.question(f"Where is the year in {quoted(example)}?", "year_first", answers)


def _is_day_first(keys: list[Written], examples: Mapping[Written, str], account: Account) -> bool:
    if not keys:
        return True
    pairs = {key: (int(key[0][0]), int(key[0][1])) for key in keys}
    by_day = [examples[key] for key, (a, b) in pairs.items() if b <= 12 < a <= 31]
    by_month = [examples[key] for key, (a, b) in pairs.items() if a <= 12 < b <= 31]
    either = [examples[key] for key, (a, b) in pairs.items() if a != b and max(a, b) <= 12]
    if by_day and by_month:
        mixed = f"The dates mix two orders, as in {quoted(by_day[0])} and {quoted(by_month[0])}."
        question = f"{mixed} It is safest to write them all as 2020-01-31. Which order holds?"
        answers = {
            "yes": "day first, leaving out what does not fit",
            "no": "month first, leaving out what does not fit",
        }
        day_first = account.ask(question, "day_first", answers) == "yes"
        account.note(f"{mixed} Those that fit both orders may be misread.")
        return day_first
    if account.given("day_first") or (either and not by_day and not by_month):
        question = f"Does the day or the month come first in {quoted(next(iter(either), ''))}?"
        return (
            account.ask(question, "day_first", {"yes": "day first", "no": "month first"}) == "yes"
        )
    if by_day or by_month:
        account.choices["day_first"] = "yes" if by_day else "no"
        part, proof = "day" if by_day else "month", (by_day or by_month)[0]
        account.note(f"Dates were read with the {part} first, as {proof} shows.")
    return not by_month


def _repair_converted_cells(
    days: dict[Written, Day], texts: list[Written], account: Account
) -> None:
    """A spreadsheet in another language turns 05/03 into 3 May, and leaves 25/03 as text."""
    converted = [key for key in days if len(key[0][0]) == 4 and not key[1]]
    if (
        not texts
        or any(days[key][2] <= 12 for key in texts)
        or any(days[key][2] > 12 for key in converted)
    ):
        return
    swapped = {key: (days[key][0], days[key][2], days[key][1]) for key in converted}
    low, high = min(days[key] for key in texts), max(days[key] for key in texts)

    def strays(some: Iterable[Day]) -> int:
        return sum(not low[:2] <= day[:2] <= high[:2] for day in some)

    as_they_stand = strays(days[key] for key in converted)
    if "repair_dates" not in account.options and strays(swapped.values()) >= as_they_stand:
        return
    question = (
        "Dates up to the 12th of a month are written in another way than the rest. A spreadsheet "
        "does that when it takes days for months. Should their day and month be swapped back?"
    )
    answers = {"yes": "swapping them back", "no": "taking them as they stand"}
    if account.ask(question, "repair_dates", answers) == "yes":
        days.update(swapped)
        account.note("Day and month were swapped back in the dates that a spreadsheet converted.")
