"""Where a view has no picture: buttons to the nearest state that has one."""

import time
from collections.abc import Iterator, Mapping

import numpy as np

from ...solvers import EpifrontError, sweep
from ...solvers.errors import BusyError
from ..state import DEFAULT_RATIO, LINEAR_RATIO, OWN_RATIO, Page
from ..text import compact, symbol_text
from ..widgets import Content, setter
from . import render
from .control import telling_parameters
from .view import Refusal

Changes = Mapping[str, str | None]
#: No further state is tried after this many seconds of work.
_PATIENCE = 1.5
_MOST_PARAMETERS = 6
#: A pushed front whose own speed was not found may have waves well above c*.
_RATIOS = (DEFAULT_RATIO, 1.5, 2.5)


def _faster_waves(page: Page) -> Iterator[tuple[str, Changes]]:
    if not page.analysis.lambda_star or page.shown.get("view") == "critical":
        return
    if page.own and not page.at_own_speed:
        yield "Show the wave of its own speed", {LINEAR_RATIO: None, OWN_RATIO: "1"}
    key = OWN_RATIO if page.own else LINEAR_RATIO
    for ratio in (ratio for ratio in _RATIOS if ratio != page.ratio):
        text = None if (key, ratio) == (LINEAR_RATIO, DEFAULT_RATIO) else compact(ratio)
        changes = {LINEAR_RATIO: None, OWN_RATIO: None, key: text}
        yield f"Show the wave of {page.multiple(ratio)}", changes


def _defaults(page: Page) -> Iterator[tuple[str, Changes]]:
    keys = {*page.model.parameters, "dispersal", "preset-name", LINEAR_RATIO, OWN_RATIO}
    keys |= {"outbreaks-at", "bump-size", "bump-place", "weight-sigma0"}
    if changed := [key for key in page.address.query if key in keys or key in page.problems]:
        yield "Go back to the model’s own values", dict.fromkeys(changed)


def _spreading_values(page: Page) -> Iterator[tuple[str, Changes]]:
    """For each parameter that can give a speed: a value half way into those that do."""
    for name in [] if page.analysis.lambda_star else telling_parameters(page)[:_MOST_PARAMETERS]:
        parameter = page.model.parameters[name]
        grid = (np.geomspace if parameter.log else np.linspace)(parameter.low, parameter.high, 21)
        spreading = grid[sweep(page.scenario, **{name: grid}).c_star > 0]
        if len(spreading):
            value = compact(spreading[len(spreading) // 2], 2)
            yield f"Set {symbol_text(name)} to {value}", {name: value}


def _working_state(page: Page) -> Content | None:
    """Each state is drawn before it is offered, which also leaves it in the cache."""
    started = time.thread_time()
    for candidates in (_faster_waves, _defaults, _spreading_values):
        try:
            for label, changes in candidates(page):
                if time.thread_time() - started > _PATIENCE:
                    return None
                changed = page.with_query(page.query_with(changes))
                if not isinstance(render(changed).picture, Refusal):
                    return setter(label, changes)
        except BusyError:
            raise
        except EpifrontError:
            continue
    return None


def ways_out(page: Page) -> list[Content]:
    buttons = [button] if (button := _working_state(page)) is not None else []
    in_front_view = page.shown.get("view") == "front"
    if not in_front_view or page.shown.get("run-mode") == "wave":
        label = "Start a local outbreak instead"
        buttons.append(setter(label, {"view": None, "run-mode": "outbreak"}))
    return buttons
