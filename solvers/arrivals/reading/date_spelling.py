"""Takes one written date apart. Which number is the day is left to the whole column."""

import re
from typing import NamedTuple

from .numerals import plain
from .words import DATE_FILLERS, MONTHS, folded

_TIME = re.compile(
    r"(?:(?<![\d:])|(?<=\d{4}:))(\d\d?)(?:[:h](\d\d)(?::(\d\d(?:[.,]\d++)?+))?+|(?= ?[ap]\.?m\b))"
    r" ?+(?:([ap])\.?m\b\.?+)?+"
    r" ?+((?:(?:utc|gmt)?+[-+]\d\d?(?::?\d\d)?+|z|utc|gmt|mes?z|[a-z]{1,3}t)(?![a-z\d]))?+"
)
_COMPACT_TIME = re.compile(r"(\d{8})[t _]?+(\d\d)(\d\d)(\d\d)?+(z|[-+]\d{4})?+")
_TOKEN = re.compile(r"\d++|[^\W\d_]++")
_ALLOWED = re.compile(r"\w[\w ,./'-]*+")
_OFFSET = re.compile(r"(?:utc|gmt)?+([-+])(\d\d?):?(\d\d)?")
_ZONES = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2},
    **{"mesz": 2, "eet": 2, "eest": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12},
    **{"nzdt": 13, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8},
    "pdt": -7,
}
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


class Spelled(NamedTuple):
    #: As they are written, since 05 and 2005 differ. A month's name is not among them.
    numbers: tuple[str, ...]
    #: From its name, or 0.
    month: int = 0
    #: Since midnight.
    seconds: float = 0
    zone: str = ""

    @property
    def lacks_a_year(self) -> bool:
        return len(self.numbers) + bool(self.month) == 2 and max(map(len, self.numbers)) < 3


def spelled_date(cell: str) -> Spelled | None:
    text = folded(plain(cell)).lstrip("'")
    if compact := _COMPACT_TIME.fullmatch(text):
        text = "{} {}:{}:{}{}".format(*compact.groups("00")[:4], compact[5] or "")
    seconds, zone = 0.0, ""
    if found := _TIME.search(text):
        hour, minute = int(found[1]), int(found[2] or 0)
        second = float((found[3] or "0").replace(",", "."))
        if hour > (12 if found[4] else 24) or minute > 59 or second >= 61:
            return None
        if found[4]:
            hour = hour % 12 + 12 * (found[4] == "p")
        seconds, zone = 3600 * hour + 60 * minute + second, found[5] or ""
        text = (
            f"{text[: found.start()].removesuffix('t').rstrip(':')} {text[found.end() :]}".strip()
        )
    if not _ALLOWED.fullmatch(text):
        return None
    numbers, month, tokens = [], 0, _TOKEN.findall(text)
    for place, token in enumerate(tokens):
        if token.isdecimal():
            numbers.append(token)
        elif token in MONTHS and (not month or tokens[0] == "mar"):  # martes, mardi
            month = MONTHS[token]
        elif token in _ROMAN and place == 1 and len(tokens) == 3:
            month = _ROMAN.index(token) + 1
        elif token not in DATE_FILLERS:
            return None
    if len(numbers) == 1 and len(digits := numbers[0]) == 8 and not month:
        numbers = _split_eight(digits)
    if "月" in text and len(numbers) == 2 and "年" not in text:
        month = int(numbers.pop(0))
    if not 2 <= len(numbers) + bool(month) <= 3 or any(len(n) > 4 for n in numbers):
        return None
    return Spelled(tuple(numbers), month, seconds, zone)


def _split_eight(digits: str) -> list[str]:
    """20200131, or else 31012020: no year of four digits starts with a month."""
    if digits[4:6] <= "12":
        return [digits[:4], digits[4:6], digits[6:]]
    return [digits[:2], digits[2:4], digits[4:]]


def zone_seconds(zone: str) -> float:
    """East of Greenwich. NaN for a name that is not known."""
    if found := _OFFSET.fullmatch(zone):
        return int(found[1] + "1") * (3600 * int(found[2]) + 60 * int(found[3] or 0))
    return 3600 * _ZONES.get(zone, float("nan")) if zone else 0
