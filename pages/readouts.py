"""R0, c*, a front's own speed, the measured speed, and the state left behind."""

import re

from dash import html

from ..solvers import Analysis, Run, Wake
from ..solvers.runs.speed import with_error
from .left_behind import left_behind
from .own_wave import stands_still
from .state import Page
from .text import near_one, number, symbol_text, wave_speed, worded
from .verdict import has_two_fronts
from .verdict import verdict as verdict  # Programs may import it from here.
from .widgets import Content, symbol, term


def tile(name: str, title: Content, value: str, note: str) -> Content:
    return html.Div(
        [
            html.Div(title, className="title"),
            html.Div(
                [
                    html.Span(value, className="settled"),
                    html.Span(id=f"live-{name}", className="live"),
                ],
                id=f"readout-{name}",
                className="value notranslate",
            ),
            html.Div(note, className="note"),
        ],
        className=f"readout {name}",
    )


def _against(now: float | None, pinned: float | None) -> str:
    change = f" ({now / pinned - 1:+.1%})".replace("-", "−") if now and pinned else ""
    return f"pinned: {'none' if pinned is None else number(pinned)}{change}"


def _both_ways(right: str, left: str) -> str:
    return f"→\xa0{right}\n←\xa0{left}"


def headline_numbers(analysis: Analysis) -> dict[str, str]:
    missing = "none" if analysis.linearisable else "–"
    speed = missing if analysis.c_star is None else number(analysis.c_star)
    if has_two_fronts(analysis):
        speed = _both_ways(speed, number(analysis.c_star_left))
    return {"r0": near_one(analysis.r0), "speed": speed}


def _measured(page: Page, run: Run | None, pinned_run: Run | None) -> tuple[str, str]:
    if run is None:
        in_front_view = page.shown.get("view") == "front"
        return "–", "no run at these values" if in_front_view else "needs a run in the Front view"
    if run.speed_left is not None:
        return _measured_both(run), f"pinned: {_measured_both(pinned_run)}" if pinned_run else ""
    if run.speed is None or run.speed_error is None:
        if run.outcome == "unclear":
            return "–", "the run is too short"
        return "no front", "this outbreak " + ("stays" if run.outcome == "stays" else "fades away")
    c_star = page.analysis.c_star
    note = f"{run.speed / c_star:.3f} × c*" if c_star else page.speed_unit
    if page.own and page.own.speed > 0 and not stands_still(page.own):
        note = f"{run.speed / page.own.speed:.3f} × own speed"
    if run.wave_speed is not None and page.at_own_speed:
        note = "measured; set to its own"
    elif run.wave_speed is not None:
        note = f"measured; set to {page.multiple(page.ratio).replace(' c*', ' × c*')}"
    if pinned_run:
        # A percentage says nothing of a front that has turned around.
        turned = run.speed * (pinned_run.speed or 0.0) < 0
        note = _against(None if turned else run.speed, pinned_run.speed)
    # A share of a speed says little where the front is nearly still, as a drift can hold it.
    is_still = page.scenario.transport.drifts or (page.own and stands_still(page.own))
    note = note if run.settled or is_still else "not settled: run too short"
    return _with_bar(run.speed, run.speed_error), note


def _with_bar(speed: float | None, error: float | None) -> str:
    if speed is None or error is None:
        return "not measured"
    return re.sub("^-", "−", with_error(speed, error))


def _measured_both(run: Run) -> str:
    """Each with its own bar: a front that the drift nearly holds is never known to 0.5%."""
    right = _with_bar(run.speed, run.speed_error)
    if run.position_left is None:
        return right
    return _both_ways(right, _with_bar(run.speed_left, run.speed_left_error))


def _levels(
    page: Page, state: dict[str, float], sign: str, digits: int, infected: bool = True
) -> str:
    """The first uninfected class, and the infected one that leads, or else is left."""
    model, rest = page.model, page.analysis.disease_free
    hosts = sorted((n for n in state if n not in model.infected), key=lambda name: not rest[name])
    present = [name for name in (model.lead, *model.infected) if state.get(name)]
    names = hosts[:1] + (present[:1] if infected else [])
    space = "\xa0" if len(names) > 1 else " "  # A line breaks between two values, not within one.
    return ", ".join(space.join([symbol_text(n), sign, number(state[n], digits)]) for n in names)


def _left_behind(page: Page, run: Run | None, seen: Wake | None) -> tuple[str, str]:
    empty, endemic = (
        worded(page.model, "disease-free", "nothing"),
        worded(page.model, "endemic ", ""),
    )
    wake, why = left_behind(page, run, seen)
    if why:
        return {"disease-free": empty, "washed out": "washed out"}.get(wake.kind, "–"), why
    exact = _levels(page, wake.state, "=", 3)
    return {
        "endemic": (
            exact,
            "measured: an equilibrium" if wake.conflict else f"the {endemic}equilibrium",
        ),
        "oscillates": ("keeps oscillating", f"around {exact}"),
        "pattern": ("a pattern in space", f"{exact} is unstable"),
        "pulse": (_levels(page, wake.state, "≈", 2, False) or empty, "after the pulse"),
        "measured": (_levels(page, wake.state, "≈", 2), "as measured so far"),
    }.get(wake.kind, ("–", f"no {endemic}equilibrium was found"))


def _own_value(page: Page) -> str:
    if page.own is None:
        return "–" if page.why_own_is_unknown else "none"
    if page.scenario.transport.drifts:
        return _both_ways(wave_speed(page.own), wave_speed(page.own_left) if page.own_left else "–")
    return wave_speed(page.own)


def _own_speed(page: Page) -> list[Content]:
    """A tile of its own, where this scenario or the pinned one has such a speed."""
    own, note = page.own, ""
    if not (own or (page.pinned and page.pinned.own)):
        return []
    if page.pinned:
        note = f"pinned: {_own_value(page.pinned)}"
    elif own:
        moves = "stands still" if stands_still(own) else "retreats" * own.retreats
        moves = "" if page.scenario.transport.drifts else moves
        note = " · ".join(filter(None, [page.speed_unit, own.kind, moves]))
    return [tile("own", term("own speed", "Own speed"), _own_value(page), note)]


def readouts(
    page: Page, run: Run | None, pinned_run: Run | None, wake: Wake | None
) -> list[Content]:
    analysis, numbers = page.analysis, headline_numbers(page.analysis)
    if analysis.r0 is None:
        r0_note = "not defined for these equations" if analysis.linearisable else "no linearisation"
    else:
        r0_note = "above the threshold of 1" if analysis.c_star is not None else "not above 1"
    speed_note = f"λ*\xa0=\xa0{number(analysis.lambda_star)}" if analysis.lambda_star else ""
    if analysis.c_star:
        whose = "" if analysis.caveat or (run and run.conflict) else "of an outbreak"
        speed_note = " · ".join(filter(None, [page.speed_unit, whose, speed_note]))
    if has_two_fronts(analysis):
        speed_note = page.speed_unit
    if page.pinned:
        r0_note = _against(analysis.r0, page.pinned.analysis.r0)
        speed_note = _against(analysis.c_star, page.pinned.analysis.c_star)
        if has_two_fronts(analysis) or has_two_fronts(page.pinned.analysis):
            speed_note = f"pinned: {headline_numbers(page.pinned.analysis)['speed']}"
    in_doubt = analysis.caveat or analysis.mirrored.caveat or (run and run.conflict)
    meaning, kind = ("linear speed", "Linear") if in_doubt else ("c*", "Minimal")
    meaning = "two speeds" if has_two_fronts(analysis) else meaning
    speed_title = term(meaning, f"{kind} speed c*")
    r0_term = worded(page.model, "R0", "R0 without hosts")
    measured = "This wave’s speed" if run and run.wave_speed is not None else "Measured speed"
    return [
        tile("r0", term(r0_term, ["Reproduction number ", symbol("R0")]), numbers["r0"], r0_note),
        tile("speed", speed_title, numbers["speed"], speed_note),
        *_own_speed(page),
        tile("measured", term("measured speed", measured), *_measured(page, run, pinned_run)),
        tile("behind", term("left behind", "Left behind"), *_left_behind(page, run, wake)),
    ]
