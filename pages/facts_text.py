"""A scenario's facts as lines for a terminal."""

from ..solvers.runs.speed import with_error
from .facts import Facts
from .state import Page
from .text import near_one, number, wave_speed, worded
from .verdict import has_two_fronts

_DIGITS = 7


def _r0(facts: Facts) -> str:
    if facts["r0"] is None:
        why = " for these equations" if facts["linearisable"] else ": there is no linearisation"
        return f"not defined{why}"
    return max(number(facts["r0"], _DIGITS), near_one(facts["r0"]), key=len)


def _speeds(page: Page, right: str, left: str | None) -> str:
    right = f"{right} {page.speed_unit}".strip()
    return right if left is None else f"{right} to the right, {left} to the left"


def _c_star(page: Page, facts: Facts) -> str:
    if not facts["linearisable"]:
        return "not defined: there is no linearisation"
    if facts["c_star"] is None:
        return "none: a small outbreak does not grow"
    left = number(facts["c_star_left"], _DIGITS) if has_two_fronts(page.analysis) else None
    grounds = "proved to be a local outbreak's" if facts["speed_proved"] else "linear speed only"
    return f"{_speeds(page, number(facts['c_star'], _DIGITS), left)} ({grounds})"


def _caveat(facts: Facts) -> str:
    right, left = facts["caveat"], facts["caveat_left"]
    if right == left:
        return right or "none"
    return f"to the right, {right or 'none'}; to the left, {left or 'none'}"


def _own_speed(page: Page) -> str | None:
    if page.own is None:
        return page.why_own_is_unknown and f"not found. {page.why_own_is_unknown}"
    left = wave_speed(page.own_left) if page.own_left else "not found"
    speeds = _speeds(page, wave_speed(page.own), left if page.scenario.transport.drifts else None)
    return f"{speeds} ({page.own.kind}; computed, not proved)"


def _run(page: Page, facts: Facts) -> str | None:
    if (run := facts["run"]) is None:
        return facts["run_failed"] and f"failed. {facts['run_failed']}"
    if run["speed"] is None or run["error"] is None:
        return run["note"]
    left = None if run["error_left"] is None else with_error(run["speed_left"], run["error_left"])
    speeds = _speeds(page, with_error(run["speed"], run["error"]), left)
    return f"{speeds} (measured{', not settled' * (not run['settled'] and left is None)})"


def _left_behind(page: Page, behind: Facts) -> str:
    kind, state, note = behind["kind"], behind["state"], behind["note"]
    exact = ", ".join(f"{name} = {number(level, _DIGITS)}" for name, level in state.items())
    rough = ", ".join(f"{name} ≈ {number(level, 2)}" for name, level in state.items())
    stability = "a stable equilibrium" if behind["stable"] else "an equilibrium; stability unknown"
    return {
        "endemic": f"{exact} ({stability})",
        "oscillates": f"keeps oscillating around {exact}",
        "pattern": f"a pattern in space: {exact} is unstable",
        "pulse": f"{rough} (measured after the pulse)",
        "measured": f"{rough} (as measured so far)",
        "disease-free": f"{worded(page.model, 'disease-free', 'nothing')} ({note})",
        "washed out": f"washed out ({note})",
    }.get(kind, f"unknown ({note or 'no equilibrium was found'})")


def facts_text(page: Page, facts: Facts) -> str:
    changes = "".join(f", {name} = {value!r}" for name, value in page.scenario.changes.items())
    rows = {
        "Model": f"{facts['model']}, {facts['dispersal']}{changes}",
        "R0": _r0(facts),
        "c*": _c_star(page, facts),
        "Caveat": _caveat(facts),
        "Own speed": _own_speed(page),
        "Run": _run(page, facts),
        "Left behind": _left_behind(page, facts["left_behind"]),
    }
    lines = [f"{name:<13}{text}" for name, text in rows.items() if text]
    # The page's own minus and space would not paste into a program.
    return "\n".join([*lines, "", facts["verdict"]]).replace("−", "-").replace("\xa0", " ")
