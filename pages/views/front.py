"""The front in motion, its space-time diagram, and its speed against time."""

from typing import Any

import numpy as np
from dash import html

from ...solvers import (
    ModelError,
    NoWaveError,
    Run,
    Scenario,
    SolverError,
    build_bounds,
    check_run,
    simulate,
)
from ...solvers.accuracy import Change
from ...solvers.model.parameters import read_number
from ..figures.animation import Animation
from ..figures.parts import axis, figure, heatmap, line
from ..figures.scenes import front_animation
from ..graphs import plot
from ..palette import BLUE, INK, VERMILLION
from ..state import Page
from ..text import number, plot_symbol
from ..widgets import Content, field, reason, section, setter, switch, term, text_box
from .view import Refusal, Shown, accuracy_check

_MODES = {"wave": "Wave of speed c", "outbreak": "Local outbreak"}
_MOST_OUTBREAKS = 12


def _default_mode(page: Page) -> str:
    return "wave" if page.analysis.c_star and not page.analysis.caveat else "outbreak"


def _places(text: str) -> list[float]:
    parts = text.replace(";", " ").split()
    try:
        if len(parts) > _MOST_OUTBREAKS:
            raise ModelError(f"At most {_MOST_OUTBREAKS} further outbreaks can be placed.")
        places = [read_number(part.rstrip(","), "A place") for part in parts]
        if min(places, default=0) < 0:
            raise ModelError("A place cannot be negative.")
    except ModelError as error:
        raise ModelError(f"{error} Separate the places with spaces.") from None
    return places


def run_options(page: Page) -> dict[str, Any]:
    """What `simulate` is asked for. Without a linear speed there is only the outbreak."""
    if page.choice("run-mode", _MODES, _default_mode(page)) == "wave" and page.analysis.c_star:
        return {"speed": page.speed}
    places = page.read("outbreaks-at", _places, "none")
    return {"outbreaks": places} if places else {}


def _pinned_run(page: Page) -> Run | None:
    if page.pinned is None:
        return None
    shared = {key: page.address.query[key] for key in ("run-mode",) if key in page.address.query}
    pinned = page.with_query({**page.pinned.address.query, **shared})
    try:
        return pinned.solve(simulate, **run_options(pinned))
    except (NoWaveError, SolverError) as error:
        page.problems["pin-state"] = f"The pinned front cannot be drawn. {error}"
        return None


def _wave_sentence(page: Page, bounds: list[Content]) -> list[Content]:
    """Says why the speed on screen is not c*."""
    if page.analysis.is_critical(page.speed):
        return [f"Shown is the wave of speed c* = {number(page.speed)}", *bounds, "."]
    chosen = f"set to {number(page.ratio)} c* = {number(page.speed)}"
    if page.analysis.caveat:
        return [f"Shown is a wave that is {chosen}", *bounds, "."]
    why = f": a faint tail ahead lets it outrun an outbreak’s {number(page.analysis.c_star)}."
    return [f"Shown is a faster wave, {chosen}", *bounds, why]


def _described(page: Page, run: Run) -> tuple[Animation, list[Content]]:
    """The animation with whichever bounds exist, and the sentence that describes it."""
    pair, sentence = None, []
    if run.wave_speed:
        upper, lower = term("upper solution", "upper"), term("lower solution", "lower")
        try:
            pair = build_bounds(page.scenario, run.wave_speed)
            sentence = _wave_sentence(page, [", between its ", upper, " and ", lower, " solutions"])
        except SolverError as error:
            sentence = [*_wave_sentence(page, []), f" {error}"]
    animation = front_animation(page.subject, run, pair, _pinned_run(page))
    if not run.wave_speed:
        envelope = term("upper solution", "upper envelope")
        bounded = ["A local outbreak under its ", envelope, ". Click the plot to add another."]
        sentence = bounded if animation.overlays else [run.note]
    return animation, sentence


def animate(page: Page) -> Animation:
    return _described(page, page.solve(simulate, **run_options(page)))[0]


def _space_time(page: Page, run: Run) -> Content:
    """The browser has the frames already, and fills the picture with them."""
    lead, c_star, ends = page.model.lead, page.analysis.c_star, run.t[[0, -1]]
    field_of_lead = {"meta": {"field": run.names.index(lead)}, "zmin": 0, "zsmooth": "fast"}
    traces = [heatmap([], [], [], plot_symbol(lead)) | field_of_lead]
    if c_star and run.speed:
        middle = len(run.t) // 2
        places = run.position[middle] + c_star * (ends - run.t[middle])
        traces.append(line(places, ends, "moving at c*", "#e8a0c8", "dash"))
    x_axis = axis(page.subject.titled("Place x", "length"), run.x[[0, -1]])
    t_axis = axis(page.subject.titled("Time t", "time"), ends)
    return plot(figure("Space-time diagram", traces, x_axis, t_axis))


def _speed_in_time(page: Page, run: Run) -> Content:
    if run.speed is None:
        return reason(run.note)
    speeds, ends, c_star = np.gradient(run.position, run.t), run.t[[0, -1]], page.analysis.c_star
    traces = [
        line(run.t, speeds, "front", VERMILLION),
        line(ends, [run.speed] * 2, "fit", BLUE, "dot"),
    ]
    traces += [line(ends, [c_star] * 2, "c*", INK, "dash")] if c_star else []
    top = max(run.speed, c_star or 0)
    time = axis(page.subject.titled("Time t", "time"))
    speed = axis("Speed", (0.5 * min(run.speed, c_star or top), 1.25 * top))
    return plot(figure("Speed against time", traces, time, speed))


def check_default_run(scenario: Scenario, **options: Any) -> list[Change]:
    return check_run(scenario, simulate(scenario, **options), **options)


def render(page: Page) -> Shown:
    options = run_options(page)
    mode = "wave" if "speed" in options else "outbreak"
    tools = [switch("Kind of run", "run-mode", _MODES, mode, _default_mode(page))]
    tools = tools if page.analysis.c_star else []
    try:
        run = page.solve(simulate, **options)
    except (NoWaveError, SolverError) as error:
        return Shown("", Refusal(str(error)), tools=tools)
    animation, sentence = _described(page, run)
    places = html.Label("Further outbreaks at x (separate with spaces)", htmlFor="box-outbreaks-at")
    straight = f" A straight line through its places reads {number(run.line_speed)}."
    details = [
        section("Space and time", _space_time(page, run)),
        section("The front's speed", _speed_in_time(page, run)),
        section(
            "How far to trust this run",
            html.P(run.note + straight * (run.speed is not None)),
            html.P(
                f"{len(run.x)} grid points, stepped by the {run.method} method.", className="hint"
            ),
            accuracy_check(page, lambda: page.solve(check_default_run, **options)),
            wide=mode == "wave",
        ),
    ]
    if mode == "outbreak":
        box = text_box("outbreaks-at")
        clear = setter("Remove them", {"outbreaks-at": None})
        details.append(
            section("More outbreaks", field("outbreaks-at", [places, box]), html.Div(clear))
        )
    return Shown(sentence, animation, details, tools, run, animation.pinned, run.wake)
