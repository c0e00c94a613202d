"""Tells which parameters read as shares, so that their sliders can end at 1."""

import re
from collections.abc import Iterable, Mapping

from .schema import ParameterEntry
from .tree import ONE, Name, Node, Product, State, Sum, walk

_SHARE = re.compile(
    r"(?<![a-z])(?:shares?|fractions?|frac|prob|probabilit(?:y|ies)|proportions?|coverage|efficacy"
    r"|effectiveness|chance|compliance|prevalence|anteil)(?![a-z])"
    r"|wahrscheinlichkeit|probabili[td]|proporci|fracci|比例|概率|機率|覆盖率|覆蓋率|有效率|비율|확률",
    re.IGNORECASE,
)
#: "Contact rate times probability" is no share, but a "coverage rate" is one.
_RATE = re.compile(
    r"(?<!coverage )(?<!efficacy )\brates?\b|\bper (?:unit|time|hour|day|week|month|year)|%",
    re.IGNORECASE,
)
_NO_UNIT = re.compile(r"[-–—1]?|none|dimensionless|unitless|(?:per |1?/)(?:bite|contact|act)")


def _multiplied(node: Node) -> list[str]:
    """The parameters of which this is the plain product, if it is one."""
    factors = node.parts if isinstance(node, Product) else ((1, node),)
    names = [part.name for power, part in factors if power > 0 and isinstance(part, Name)]
    return names if len(names) == len(factors) else []


def _taken_from_one(node: Node) -> set[str]:
    """p and q of 1 − p − q, of p − 1 and of 1 − p·q."""
    parts = node.parts if isinstance(node, Sum) else ()
    ones = [sign for sign, part in parts if part == ONE]
    if len(ones) != 1 or sum(sign == ones[0] for sign, _ in parts) > 1:
        return set()
    return {name for _, part in parts for name in _multiplied(part)}


def find_shares(entries: Mapping[str, ParameterEntry], expressions: Iterable[Node]) -> set[str]:
    """By their use in these resolved expressions, or by their words. Defaults are not looked at."""
    parts = [part for node in expressions for part in walk(node)]
    used_as_one = set().union(*map(_taken_from_one, parts))
    delays = (part.delay for part in parts if isinstance(part, State) and part.delay)
    times = {part.name for delay in delays for part in walk(delay) if isinstance(part, Name)}

    def is_share(name: str, entry: ParameterEntry) -> bool:
        unit, said = entry.unit.strip().lower(), _SHARE.search(f"{name} {entry.label} {entry.unit}")
        if not (_NO_UNIT.fullmatch(unit) or _SHARE.fullmatch(unit)):
            return False
        # A "vaccination rate" in 1 − p is a share whatever it is called.
        return (name in used_as_one and name not in times) or bool(
            said and not _RATE.search(entry.label) and "rate" not in name.lower().split("_")
        )

    return {name for name, entry in entries.items() if is_share(name, entry)}
