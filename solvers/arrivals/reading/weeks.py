"""Numbered weeks: ISO 8601's, which start on Monday, and the CDC's, which start on Sunday."""

import math
import re

import numpy as np

from ...arrays import Array
from .account import Account
from .date_order import ordinal
from .headers import Header
from .numerals import plain
from .words import folded

_WORD = r"(?:epi ?+)?+(?:week|woche|semaine|semana|wk|kw|cw|ew|se|w|s)\.?+"
_GAP = r"[-_/., ]*+"
_YEAR_FIRST = re.compile(
    rf"(?P<year>\d{{4}}){_GAP}(?P<word>{_WORD}|年第?+)?+{_GAP}(?P<week>\d\d?+)"
    r"(?:(?P<after>周)|(?(word)-?+(?P<day>[1-7])|(?!)))?+"
)
_WEEK_FIRST = re.compile(
    rf"(?P<word>{_WORD})?+{_GAP}(?P<week>\d\d?+)(?:(?:[-_/., ]++(?:of )?+)(?P<year>\d{{4}}))?+"
)
#: The year, or 0; the week; and days into it.
Week = tuple[int, int, int]


def spelled_week(cell: str, in_a_week_column: bool) -> Week | None:
    """Outside a column of weeks, 2020-05 is a month, so the cell must say "week"."""
    text = folded(plain(cell)).removesuffix(".0")
    if not (found := _YEAR_FIRST.fullmatch(text) or _WEEK_FIRST.fullmatch(text)):
        return None
    parts = found.groupdict()
    is_marked = parts.get("after") if "年" in text else parts["word"]
    if not (is_marked or in_a_week_column) or (
        text[0] in "-." or text.isdecimal() and len(text) == 5
    ):
        return None
    return int(parts["year"] or 0), int(parts["week"]), int(parts.get("day") or 1) - 1


def with_lost_zeros(cells: list[str]) -> list[str]:
    """Beside 2020.09, the number 2020.1 is week 10, or month 10."""
    if any(cell[4:6] == ".0" and len(cell) == 7 for cell in cells):
        return [cell + "0" if cell[4:5] == "." and len(cell) == 6 else cell for cell in cells]
    return cells


def _first_day(year: int, system: str) -> int:
    """Week 1 holds 4 January in both systems. Day 1 of the ordinals is a Monday."""
    fourth = ordinal(year, 1, 4)
    return fourth - (fourth - (system == "iso")) % 7


def _day(week: Week, system: str) -> float:
    year, number, day = week
    if not 1 < year < 9999:
        return math.nan
    start = _first_day(year, system) + 7 * (number - 1)
    return start + day if number > 0 and start < _first_day(year + 1, system) else math.nan


def week_days(weeks: list[Week | None], header: Header, account: Account) -> Array:
    """The ordinal of each week's first day. NaN for a week that its year does not have."""
    distinct = sorted({week for week in weeks if week})
    days = {system: [_day(week, system) for week in distinct] for system in ("iso", "cdc")}
    lost = {system: np.isnan(found).sum() for system, found in days.items()}
    system = account.given("week_system")
    if not system:
        # The semana epidemiológica of the Americas is the CDC's week.
        is_named = header.has(("mmwr", "cdc", "epidemiologica"))
        is_cdc = lost["cdc"] < lost["iso"] or (is_named and lost["cdc"] == lost["iso"])
        system = account.choices["week_system"] = "cdc" if is_cdc else "iso"
        shifts = np.subtract(days["iso"], days["cdc"])
        differ = len(np.unique(shifts[~np.isnan(shifts)])) > 1
        if is_cdc:
            account.note("Weeks were counted as the CDC counts them, from Sunday.")
        elif differ and lost["iso"] == lost["cdc"] and not header.has(("iso", "isoweek")):
            account.note(
                "Weeks were counted as ISO counts them. In the CDC's count another year has 53 "
                "weeks, which would move some rows by a week."
            )
    known = dict(zip(distinct, days[system], strict=True))
    return np.array([known[week] if week else math.nan for week in weeks])
