"""The front in motion, its space-time diagram, and its speed against time."""

from typing import Any, NamedTuple

import numpy as np
from dash import html

from ...solvers import (
    ModelError,
    NoWaveError,
    Run,
    Scenario,
    SolverError,
    Wave,
    build_bounds,
    check_run,
    simulate,
)
from ...solvers.accuracy import Change
from ...solvers.arrays import Array
from ...solvers.model.parameters import read_number
from ..figures.animation import Animation
from ..figures.parts import axis, figure, heatmap, line
from ..figures.scenes import front_animation
from ..graphs import plot
from ..own_wave import gives_way
from ..palette import BLUE, GREEN, INK, VERMILLION
from ..state import Page
from ..text import number, plot_symbol, wave_speed
from ..widgets import Content, field, reason, section, setter, switch, term, text_box
from .view import Refusal, Shown, accuracy_check

_MODES = {"wave": "Wave of speed c", "outbreak": "Local outbreak"}
_MOST_OUTBREAKS = 12


class _Front(NamedTuple):
    arrow: str
    #: 1 for the front toward larger x, and −1 for the other. Its speeds are counted that way.
    toward: int
    places: Array
    speed: float
    #: The speed that theory gives it, and that speed's name.
    expected: float | None
    name: str


def _modes(page: Page) -> dict[str, str]:
    return _MODES if page.ratio_key else _MODES | {"wave": "Its wave"}


def _default_mode(page: Page) -> str:
    """Only an outbreak shows both of the fronts that a drift makes.

    Links to a model whose proof needs the sum rule rely on its opening on the outbreak.
    """
    analysis = page.analysis
    plain = analysis.lambda_star and not (
        analysis.caveat or analysis.totals or page.model.has_drift
    )
    return "wave" if plain else "outbreak"


def _places(text: str, both_sides: bool = False) -> list[float]:
    parts = text.replace(";", " ").split()
    try:
        if len(parts) > _MOST_OUTBREAKS:
            raise ModelError(f"At most {_MOST_OUTBREAKS} further outbreaks can be placed.")
        places = [read_number(part.rstrip(","), "A place") for part in parts]
        if min(places, default=0) < 0 and not both_sides:
            raise ModelError("A place cannot be negative.")
    except ModelError as error:
        raise ModelError(f"{error} Separate the places with spaces.") from None
    return places


def run_options(page: Page) -> dict[str, Any]:
    """What `simulate` is asked for. Without a wave there is only the outbreak."""
    mode = page.choice("run-mode", _MODES, _default_mode(page))
    if mode == "wave" and page.has_waves:
        return {"speed": page.speed}
    places = page.read("outbreaks-at", lambda text: _places(text, page.model.has_drift), "none")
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
    if page.own and page.at_own_speed:
        facing = " that faces right" * page.scenario.transport.drifts
        which = "the slowest wave" if page.own.kind == "pushed" else "the one wave"
        speed = f" front{facing}, of speed {wave_speed(page.own)}"
        return [f"Shown is {which} of this ", term(page.own.kind), speed, *bounds, "."]
    if page.own:
        chosen = f"set to {number(page.speed)}, above the front’s own {wave_speed(page.own)}"
        return [f"Shown is a faster wave, {chosen}", *bounds, "."]
    if page.analysis.is_critical(page.speed):
        return [f"Shown is the wave of speed c* = {number(page.speed)}", *bounds, "."]
    if page.scenario.transport.drifts:
        chosen = f"set to {number(page.speed)}, above c* = {number(page.analysis.c_star)}"
        return [f"Shown is a wave that faces right, {chosen}", *bounds, "."]
    chosen = f"set to {number(page.ratio)} c* = {number(page.speed)}"
    if page.analysis.caveat:
        return [f"Shown is a wave that is {chosen}", *bounds, "."]
    why = f": a faint tail ahead lets it outrun an outbreak’s {number(page.analysis.c_star)}."
    return [f"Shown is a faster wave, {chosen}", *bounds, why]


def _described(page: Page, run: Run) -> tuple[Animation, list[Content]]:
    """The animation with whichever bounds exist, and the sentence that describes it."""
    pair, sentence = None, []
    if run.wave_speed is not None:
        upper, lower = term("upper solution", "upper"), term("lower solution", "lower")
        try:
            pair = build_bounds(page.scenario, run.wave_speed)
            sentence = _wave_sentence(page, [", between its ", upper, " and ", lower, " solutions"])
        except (NoWaveError, SolverError):
            why = "" if page.own else " It has no pair of bounds: the Wave view says why."
            sentence = [*_wave_sentence(page, []), why]
    is_own = run.wave_speed is not None and page.at_own_speed
    steepness = page.own.rate if page.own and is_own else None
    animation = front_animation(page.subject, run, pair, _pinned_run(page), steepness)
    if run.wave_speed is None:
        envelope = term("upper solution", "upper envelope")
        bounded = ["A local outbreak under its ", envelope, ". Click the plot to add another."]
        sentence = bounded if animation.overlays else [run.note]
        if page.own and run.outcome == "front" and not page.model.has_drift:
            sentence = ["A local outbreak becomes a front. Click the plot to add another."]
        elif page.own and run.outcome != "front":
            does = "retreat" if gives_way(page.own) else "on its own"
            sentence.append(f" Press “{_modes(page)['wave']}” to see the front {does}.")
    return animation, sentence


def animate(page: Page) -> Animation:
    return _described(page, page.solve(simulate, **run_options(page)))[0]


def _fronts(page: Page, run: Run) -> list[_Front]:
    """Those that were measured."""
    theory = (page.own.speed, "own speed") if page.own else (page.analysis.c_star, "c*")
    if run.position_left is None:
        sides = [("", 1, run.position, run.speed, *theory)]
    else:
        sides = [
            (" →", 1, run.position, run.speed, *theory),
            (" ←", -1, run.position_left, run.speed_left, page.analysis.c_star_left, "c*"),
        ]
    return [
        _Front(arrow, toward, places, speed, expected if expected or arrow else None, name)
        for arrow, toward, places, speed, expected, name in sides
        if speed is not None
    ]


def _space_time(page: Page, run: Run) -> Content:
    """The browser has the frames already, and fills the picture with them."""
    lead, ends, middle = page.model.lead, run.t[[0, -1]], len(run.t) // 2
    field_of_lead = {"meta": {"field": run.names.index(lead)}, "zmin": 0, "zsmooth": "fast"}
    traces = [heatmap([], [], [], plot_symbol(lead)) | field_of_lead]
    for front in _fronts(page, run):
        if front.expected is not None:
            places = front.places[middle] + front.toward * front.expected * (ends - run.t[middle])
            dash = "dash" if front.toward == 1 else "dot"
            traces.append(
                line(places, ends, f"moving at {front.name}{front.arrow}", "#e8a0c8", dash)
            )
    x_axis = axis(page.subject.titled("Place x", "length"), run.x[[0, -1]])
    t_axis = axis(page.subject.titled("Time t", "time"), ends)
    return plot(figure("Space-time diagram", traces, x_axis, t_axis))


def _pace(own: Wave, run: Run) -> float:
    """A scale for speeds, also where the front stands still: its width in the run's time."""
    return max(abs(own.speed), 1 / (own.rate * run.t[-1]))


def _speed_in_time(page: Page, run: Run) -> Content:
    if not (fronts := _fronts(page, run)):
        return reason(run.note)
    ends, traces, levels = run.t[[0, -1]], [], []
    for front, colour in zip(fronts, (VERMILLION, GREEN), strict=False):
        speeds = front.toward * np.gradient(front.places, run.t)
        traces.append(line(run.t, speeds, f"front{front.arrow}", colour))
        for name, level, shade, dash in (
            ("fit", front.speed, BLUE, "dot"),
            (front.name, front.expected, INK, "dash"),
        ):
            if level is not None:
                is_new = all(trace["name"] != name for trace in traces)
                key: dict[str, Any] = {"legendgroup": name, "showlegend": is_new}
                traces.append(line(ends, [level] * 2, name, shade, dash, **key))
                levels.append(level)
    low, high = min(levels), max(levels)
    span = 0.5 * low, 1.25 * high
    if page.model.has_drift:
        room = 0.3 * page.analysis.passing_pace(max(high, -low), 1.0)
        span = low - room, high + room
    elif page.own and low < 0.01 * (pace := _pace(page.own, run)):
        span = min(low, 0) - 0.3 * pace, max(high, 0) + 0.3 * pace
    time = axis(page.subject.titled("Time t", "time"))
    return plot(figure("Speed against time", traces, time, axis("Speed", span)))


def check_default_run(scenario: Scenario, **options: Any) -> list[Change]:
    return check_run(scenario, simulate(scenario, **options), **options)


def render(page: Page) -> Shown:
    options = run_options(page)
    mode = "wave" if "speed" in options else "outbreak"
    tools = [switch("Kind of run", "run-mode", _modes(page), mode, _default_mode(page))]
    tools = tools if page.has_waves else []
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
            html.P(run.note + straight * (run.speed is not None and run.position_left is None)),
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
