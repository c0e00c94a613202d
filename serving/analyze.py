"""`epifront analyze`: a model page's readouts, for scripts. It needs no server and no settings."""

import argparse
import json
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, TextIO, cast

import numpy as np

from ..pages.facts import facts, warnings_of
from ..pages.facts_text import facts_text
from ..pages.site import Site
from ..pages.state import Address, Page
from ..solvers import EpifrontError, Model, ModelError, Scenario
from ..solvers.budget import limited
from ..solvers.cache.results import Results
from ..solvers.dispersal import DISPERSALS
from ..solvers.model.loader import BUILT_IN, load_quietly
from ..solvers.model.syntax import spelled_out

#: Seconds of processor time for each solve.
_BUDGET = 60.0
_IN_ASCII = {"≈": "~", "±": "+/-", "≤": "<=", "≥": ">=", "−": "-", "–": "-", "’": "'", "∞": "inf"}


class _Uncached:
    def solve(self, solver: Callable[..., Any], scenario: Scenario, /, **options: Any) -> Any:
        with limited(_BUDGET):
            return solver(scenario, **options)


def _arguments(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="epifront analyze",
        description="Print a model's R0, its speed c*, the caveat, and the state left behind.",
        epilog=f"Built-in models: {', '.join(BUILT_IN)}. Dispersals: {', '.join(DISPERSALS)}.",
    )
    parser.add_argument("model", metavar="MODEL", help="a built-in model's name, or a model file")
    parser.add_argument(
        "changes", metavar="name=value", nargs="*", default=[], help="a parameter, or dispersal"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, with every digit")
    return parser.parse_intermixed_args(arguments)


def _scenario(model: Model, assignments: Sequence[str]) -> Scenario:
    changes: dict[str, str] = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not (name and equals):
            raise ModelError(f"{assignment[:40]!r} is not name=value, with no space around the =.")
        name = name if name == "dispersal" else model.parameter(name).name
        if name in changes:
            raise ModelError(f"{name} is given twice.")
        changes[name] = value
    return model.scenario(**changes)


def _page(scenario: Scenario) -> Page:
    """The page's own state, so that the command speaks on the same grounds."""
    site = Site({}, {}, cast(Results, _Uncached()))
    address = Address(scenario.model.name, {"dispersal": scenario.dispersal})
    return Page(site, address, scenario.model, changes=dict(scenario.changes))


def _strict(value: Any) -> Any:
    """JSON has no NaN, no infinity and no NumPy."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _print(text: str, stream: TextIO) -> None:
    """A letter that the console lacks is spelled out, or else escaped."""
    encoding = stream.encoding or "utf-8"

    def printable(letter: str) -> str:
        if letter.encode(encoding, "ignore"):
            return letter
        plain = _IN_ASCII.get(letter) or spelled_out(letter)
        return plain.encode("ascii", "backslashreplace").decode()

    print("".join(map(printable, text)), file=stream)


def analyze(arguments: Sequence[str]) -> None:
    asked = _arguments(arguments)
    try:
        page = _page(_scenario(load_quietly(asked.model), asked.changes))
        for warning in warnings_of(page.scenario):
            _print(f"epifront: warning: {warning}", sys.stderr)
        with limited(3 * _BUDGET), np.errstate(all="ignore"):
            found = facts(page)
    except EpifrontError as error:
        _print(f"epifront: {error}", sys.stderr)
        sys.exit(1)
    if asked.json:
        print(json.dumps(_strict(found), indent=2, allow_nan=False))
    else:
        _print(facts_text(page, found), sys.stdout)
