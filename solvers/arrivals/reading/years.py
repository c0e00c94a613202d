"""Seasons such as 2005-06, and years that count backwards: before the present, or before Christ."""

import math
import re

import numpy as np

from ...arrays import Array
from ..record import Clock
from . import words
from .account import Account, quoted
from .headers import Header
from .numerals import plain

_SEASON = re.compile(r"(?:[a-z]++ )?+(\d{4}) ?+[-/] ?+(\d\d|\d{4})")
_YEAR = re.compile(
    r"(?:(?:ca?+\.?+|~) ?+)?+([a-z. 公元前]*+)([-+]?+\d[\d.,' ]*+)"
    r"(?:(?:±|\+/?-) ?+[\d.]++)?+([a-z. 年]*+)"
)
_ERAS = {
    **dict.fromkeys(("bp", "ybp", "ago", "yago"), "BP"),
    **dict.fromkeys((*words.MILLENNIA, "kyrbp", "kyrago"), "ka"),
    **dict.fromkeys(words.BEFORE_CHRIST | {"vchr", "avjc"}, "BC"),
    **dict.fromkeys(words.AFTER_CHRIST | {"nchr", "apjc", "公元"}, "AD"),
}
_SAYS_NOTHING = re.compile(r"cal|years?|\byrs?|[. 年]")


def read_seasons(cells: list[str], header: Header, account: Account) -> Array | None:
    """The second year of each season, if the column is one of seasons."""
    distinct = set(cells) - {""}
    seasons = {}
    for cell in distinct:
        found = _SEASON.fullmatch(plain(cell).lower())
        if found and str(int(found[1]) + 1).endswith(found[2]):
            seasons[cell] = int(found[1]) + 1
    # One alone, such as 2005-06, may as well be a month.
    least = 1 if header.calendar in ("season", "year") else 2
    if len(seasons) < max(least, 0.7 * len(distinct)) or header.calendar in ("month", "week"):
        return None
    example = min(seasons)
    account.note(f"Seasons were read as their second year: {example} is {seasons[example]}.")
    return np.array([seasons.get(cell, math.nan) for cell in cells])


def without_eras(cells: list[str], account: Account) -> tuple[list[str], list[str]]:
    """The number in each cell such as "4000 BC" or "7.2 ± 0.1 ka", and its era."""
    parts = {}
    for cell in set(cells):
        found = _YEAR.fullmatch(plain(cell).lower())
        if found and found[2] != found[0]:
            word = _SAYS_NOTHING.sub("", f"{found[1]} {found[3]}")
            if word in _ERAS or not word:
                parts[cell] = found[2].strip(), _ERAS.get(word, "")
                if "±" in cell or "+/-" in cell:
                    account.note("Errors written after ± were not used.")
    split = [parts.get(cell, (cell, "")) for cell in cells]
    return [number for number, _ in split], [era for _, era in split]


def counted_back(
    values: Array, eras: list[str], header: Header, account: Account
) -> tuple[Array, Clock] | None:
    """The times, running forwards, if they belong to an era."""
    said, era = set(eras) - {""}, np.array(eras)
    given = account.given("before_present")
    if not given and header.has(("age",)) and not header.names_an_era and not said:
        question = f"Does {quoted(header.text)} count backwards from the present?"
        given = account.ask(question, "before_present", {"yes": "ages", "no": "running forwards"})
    is_bp = given == "yes" or (not given and (header.is_before_present or said & {"BP", "ka"}))
    is_bc = header.has(words.BEFORE_CHRIST) and not header.has(words.AFTER_CHRIST)
    if is_bp and said & {"BC", "AD"}:
        raise account.error(
            f"{quoted(header.text)} mixes years before the present with BC or AD. Use one of them."
        )
    if is_bp:
        return _before_present(values, era, header, account)
    if not is_bc and not said & {"BC", "AD"}:
        return (values, Clock("year", "year")) if header.has(words.BEFORE_CHRIST) else None
    if not is_bc and "BC" in said and "AD" not in said and ((era == "") & (values > 0)).any():
        account.note("Years without BC were taken to be AD.")
    if is_bc and not said and (values < 0).any():
        account.note(f"{quoted(header.text)} has negative years, so their signs were kept.")
        return values, Clock("year", "year")
    backwards = (era == "BC") | ((era == "") & is_bc)
    if backwards.any():
        account.note("Years BC were made negative, so that time runs forwards.")
    return np.where(backwards, -np.abs(values), values), Clock("year", "year")


def _before_present(
    values: Array, era: Array, header: Header, account: Account
) -> tuple[Array, Clock]:
    account.choices["before_present"] = "yes"
    thousands = (era == "ka") | ((era == "") & header.has(words.MILLENNIA))
    if thousands.any():
        values = np.where(thousands, np.round(1000 * values, 6), values)
        account.note("Thousands of years were turned into years.")
    if header.is_radiocarbon:
        account.note(
            f"{quoted(header.text)} is not calibrated, and radiocarbon years are not calendar "
            "years: the speed will be off."
        )
    clock = Clock("before present", account.given("time_unit") or header.time_unit or "year")
    if (values < 0).any() and not (values > 0).any():
        account.note(f"{quoted(header.text)} is negative already, so its sign was kept.")
        return values, clock
    counts = f"{clock.unit.capitalize()}s"
    account.note(f"{counts} before the present were made negative, so that time runs forwards.")
    return 0 - values, clock
