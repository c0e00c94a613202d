"""The texts that are most likely to make a pattern backtrack, read off its own structure."""

import re
from collections.abc import Iterator
from functools import cache
from re import _parser  # The only way to see a pattern as the engine does.
from typing import Any

from .growth import Pump

_USUAL = "a1 \n_A.β,-=(\t\"'\\["
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
#: Samples of one part of a pattern, and the bound from which a repeat counts as long.
_MOST_SAMPLES, _LONG = 4, 12


@cache
def _members(items: tuple[tuple[Any, Any], ...]) -> list[str]:
    """Some characters of a set such as [^a-z]."""
    written, own = "", ""
    for kind, value in items:
        if kind.name == "CATEGORY":
            sign = _CATEGORIES[value.name.rpartition("_")[2]]
            written += sign.upper() if "NOT" in value.name else sign
        elif kind.name != "NEGATE":
            ends = [chr(code) for code in (value if kind.name == "RANGE" else [value])]
            written, own = written + "-".join(map(re.escape, ends)), own + ends[0]
    negation = "^" * (items[0][0].name == "NEGATE")
    return list(dict.fromkeys(re.findall(f"[{negation}{written}]", _USUAL[:4] + own + _USUAL)))


def _branches(kind: str, value: Any) -> list[Any]:
    """The sequences inside one part of a pattern."""
    if kind == "BRANCH":
        return value[1]
    if kind == "GROUPREF_EXISTS":
        return [branch for branch in value[1:] if branch]
    if kind == "ATOMIC_GROUP":
        return [value]
    return [value[-1]] if kind.endswith(("REPEAT", "SUBPATTERN", "ASSERT", "ASSERT_NOT")) else []


def _samples_of_part(kind: str, value: Any) -> list[str]:
    if kind == "LITERAL":
        return [chr(value)]
    if kind == "IN":
        return _members(tuple(value)) or [""]
    if kind in ("ANY", "NOT_LITERAL"):
        return [letter for letter in "a1 " if ord(letter) != value]
    if kind == "ASSERT_NOT" or (kind == "ASSERT" and value[0] > 0):
        return [""]
    inner = [_samples(branch) for branch in _branches(kind, value)]
    found = [samples[0] for samples in inner] + [s for samples in inner for s in samples[1:]]
    if kind.endswith("REPEAT"):
        return [found[0] * value[0], *(sample * max(value[0], 1) for sample in found)]
    return found or [""]


def _samples(sequence: Any) -> list[str]:
    """Texts that the sequence matches, or nearly. The shortest comes first."""
    parts = [_samples_of_part(kind.name, value) for kind, value in sequence]
    texts = ("".join(p[min(k, len(p) - 1)] for p in parts) for k in range(_MOST_SAMPLES))
    return list(dict.fromkeys(texts))


def _repeats(sequence: Any, before: list[str]) -> Iterator[tuple[str, str]]:
    """For each long repeat: a text that leads up to it, and one that it repeats."""
    for kind, value in sequence:
        if kind.name.endswith("REPEAT") and value[1] >= _LONG:
            yield from ((lead, body) for lead in before for body in _samples(value[2]) if body)
        for branch in _branches(kind.name, value):
            yield from _repeats(branch, before)
        samples = _samples_of_part(kind.name, value)[:2]
        before = list(dict.fromkeys([before[0] + samples[0], before[-1] + samples[-1]]))


def pumps_for(pattern: re.Pattern[Any]) -> list[Pump]:
    """A repeat is pumped alone, and with its lead, which starts a search over and over."""
    found = []
    for lead, body in _repeats(_parser.parse(pattern.pattern, pattern.flags), [""]):
        units = [body, lead + body, lead + body + " ", body + lead[-1:], lead or body]
        units.append(body[:-1] + lead or body)  # The lead as a part of the repeat, as in \".
        found += [Pump(lead, unit, end) for unit in units for end in ("", "\n\0(")]
        found.append(Pump("", body, "\0"))
    return list(dict.fromkeys(found))
