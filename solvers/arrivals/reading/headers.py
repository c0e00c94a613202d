"""What a header says about its column: a role, a part of the calendar, a unit."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ...budget import give_way
from . import words
from .limits import LONGEST_VALUE

_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
#: A header that occurs twice is numbered, and means the same.
_COPY = re.compile(r" \(\d\)$")
_TOKEN = re.compile(r"[^\W\d_]++|\d++")
_KNOWN = frozenset().union(
    *(words.ROLE_WORDS, words.CALENDAR_WORDS, words.LENGTH_UNITS, words.TIME_UNITS),
    *(words.FIRST_WORDS, words.EVENT_WORDS, words.ASIDES, words.FILLERS, words.AREA_WORDS),
    *(words.BEFORE_PRESENT, words.BEFORE_CHRIST, words.LONE_WORDS),
    ("cal", "age", "median", "epi", "iso", "event", "new", "total", "symptom", "number"),
)
#: Chinese, Japanese and Korean put no spaces between words. The longest word goes first.
_UNSPACED = re.compile(
    "|".join(sorted((word for word in _KNOWN if word >= "\u2e80"), key=lambda w: (-len(w), w)))
)
#: The last part of a compound, such as Meldedatum, gives its meaning.
_ENDINGS = ("datum", "woche", "jahr", "monat", "latitude", "longitude")
_UNITS = frozenset().union(words.LENGTH_UNITS, words.OTHER_LENGTHS)
_HEMISPHERES = frozenset(("n", "s", "e", "w", "north", "south", "east", "west"))
_COUNTING = frozenset(
    ("n", "no", "num", "number", "new", "total", "cum", "cumulative", "daily", "weekly", "test")
    + ("lab", "pcr", "disease", "infection", "is", "absence", "classification", "nombre", "numero")
)
#: These have other meanings too, as in "long name" and "x ray".
_EASILY_MISTAKEN = frozenset(("x", "y", "long", "lange", "breite"))
_NOT_TIMES = frozenset(("count", "id", "age", "name", "per", "weekday", "status", "result", "zone"))
_SINCE = frozenset(("since", "after", "from", "post", "seit", "nach", "depuis", "apres", "desde"))
_DURATIONS = frozenset(words.TIME_UNITS).difference(words.CALENDAR_WORDS, ("d", "h"))
#: How well a header fits a role: it says nothing else, or it does.
EXACTLY, PARTLY = 2, 1


@dataclass(frozen=True)
class Header:
    text: str
    tokens: tuple[str, ...]

    def has(self, vocabulary: Iterable[str]) -> bool:
        return not set(self.tokens).isdisjoint(vocabulary)

    @property
    def is_elapsed(self) -> bool:
        return self.has(_SINCE) or self.tokens[:1] == ("t",)

    @property
    def _counted(self) -> tuple[str, ...]:
        """The words of what is counted: "weeks since day 0" counts no days."""
        end = next((n for n, token in enumerate(self.tokens) if token in _SINCE), None)
        if not end:
            return self.tokens
        has_unit = any(token in words.TIME_UNITS for token in self.tokens[:end])
        return self.tokens[:end] + (() if has_unit else self.tokens[-1:])

    @property
    def calendar(self) -> str:
        """ "date", "week", "day", "month", "year", "season" or "time", if it names one."""
        found = _meanings(self._counted, words.CALENDAR_WORDS)
        if "data" in self._counted and len(found) > 1:  # English data, not an Italian date
            found.remove("date")
        if not _DURATIONS.isdisjoint(self._counted):
            found = [part for part in found if part in ("date", "time")]  # "days into the year"
        order = ("date", "day", "week", "month", "year", "season", "time")
        return next((part for part in order if part in found), "")

    @property
    def time_unit(self) -> str:
        if self.calendar in ("day", "week", "month", "year"):
            return self.calendar
        # In d'apparition, the d is no day.
        tokens = [t for t in self._counted if t not in ("d", "h") or t == self.tokens[-1]]
        return next(iter(_meanings(tokens, words.TIME_UNITS)), "")

    @property
    def length_unit(self) -> str:
        units = _meanings(self.tokens, words.LENGTH_UNITS)
        scaled = self.has(("10", "100", "1000", "thousand", "thousands"))
        return units[-1] if units and not scaled and not self.has(words.OTHER_LENGTHS) else ""

    @property
    def is_radiocarbon(self) -> bool:
        """Of ages that are not calibrated."""
        joined = "".join(self.tokens)
        said = any(word in joined for word in ("c14", "14c", "radiocarbon", "uncal"))
        return said and not self.has(("cal", "calbp", "calbc", "calibrated"))

    @property
    def is_before_present(self) -> bool:
        return (
            self.has(words.BEFORE_PRESENT | words.MILLENNIA)
            or "beforepresent" in "".join(self.tokens)
            or (self.is_radiocarbon and not self.has(words.BEFORE_CHRIST))
        )

    @property
    def names_an_era(self) -> bool:
        return self.is_before_present or self.has(words.BEFORE_CHRIST)

    def fit(self, role: str) -> int:
        """`EXACTLY`, `PARTLY` or 0."""
        if self.has(words.ASIDES):
            return 0
        if role == "time":
            return self._fit_as_time()
        own = [token for token in self.tokens if words.ROLE_WORDS.get(token) == role]
        rest = set(self.tokens).difference(own, words.FILLERS, _UNITS)
        if not own and "utm" in self.tokens and rest & {"e", "n"}:
            return EXACTLY * (role == ("x" if "e" in rest else "y"))
        if not own:
            lone = all(words.LONE_WORDS.get(token) == role for token in rest)
            if role == "distance":  # "km" and "river mile", but not "river"
                if self.has(_SINCE) and self.tokens[0] in _UNITS:
                    return PARTLY
                return EXACTLY * (lone and (self.has(_UNITS) or "position" in rest))
            return EXACTLY * (lone and bool(rest))
        if role in ("latitude", "longitude"):
            if self.has(_UNITS) and self.has(("lange", "breite", "longitud", "długosc")):
                return 0  # a length or a width
            rest -= _HEMISPHERES | {"x", "y", "geographische", "geografische"}
        rest -= _COUNTING if role == "status" else set()
        if not rest:
            return EXACTLY
        if role in ("place", "status") and (self.calendar or self.has(("id", "code", "patient"))):
            return PARTLY * (role == "place" and own != ["name"] and not self.calendar)
        return 0 if set(own) <= _EASILY_MISTAKEN and len(rest) > 1 else PARTLY

    def _fit_as_time(self) -> int:
        if self.names_an_era:
            return EXACTLY
        if self.has(_NOT_TIMES) or (self.has(_UNITS) and not self.calendar):
            return 0
        if self.calendar or self.time_unit or self.tokens[:1] == ("t",):
            return EXACTLY if len(self.tokens) < 4 else PARTLY
        return PARTLY * self.has(words.FIRST_WORDS)


def _meanings(tokens: Iterable[str], vocabulary: Mapping[str, str]) -> list[str]:
    return [vocabulary[token] for token in tokens if token in vocabulary]


def read_header(text: str) -> Header:
    give_way()
    short = _COPY.sub("", text[:LONGEST_VALUE])
    whole = _TOKEN.findall(words.folded(short))
    if not _KNOWN.issuperset(whole):
        spaced = _UNSPACED.sub(r" \g<0> ", words.folded(_CAMEL.sub(" ", short)))
        whole = [part for token in _TOKEN.findall(spaced) for part in _parts(token)]
    return Header(text, tuple(whole))


def _parts(token: str) -> tuple[str, ...]:
    """The words of one such as ONSETDATE."""
    if token in _KNOWN:
        return (token,)
    for cut in range(2, min(len(token) - 1, 13)):
        if token[:cut] in _KNOWN and token[cut:] in _KNOWN and len(token) > 5:
            return token[:cut], token[cut:]
    ending = next((ending for ending in _ENDINGS if token.endswith(ending)), "")
    return (token.removesuffix(ending), ending) if ending else (token,)


def likeness(cells: Iterable[str]) -> tuple[int, int]:
    """How many kinds of time and position a row names, and how well it names them."""
    best: dict[str, int] = {}
    for cell in cells:
        if cell and not cell.lstrip("-+ ")[:1].isdigit():
            header = read_header(cell)
            role = max(("latitude", "longitude", "x", "y", "distance", "time"), key=header.fit)
            best[role] = max(best.get(role, 0), header.fit(role))
    return sum(map(bool, best.values())), sum(best.values())
