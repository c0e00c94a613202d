"""The front in motion, its space-time diagram, and its speed against time."""

from base64 import b64encode
from contextlib import suppress
from dataclasses import replace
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
from ...solvers.bounds.envelope import outbreak_envelope
from ...solvers.model.parameters import read_number
from ...solvers.runs.scales import outbreak_scales
from ..animation import Animation, bound_curves
from ..figures import axis, heatmap, line, plot, thinned
from ..palette import BLUE, INK, VERMILLION
from ..state import Page
from ..text import number, plot_text, symbol_text
from ..widgets import Content, field, reason, section, setter, switch, term, text_box
from .view import Shown, accuracy_check

_MODES = {"wave": "Wave of speed c", "outbreak": "Local outbreak"}
_MOST_OUTBREAKS = 12


def _default_mode(page: Page) -> str:
    return "wave" if page.analysis.c_star and not page.analysis.caveat else "outbreak"


def _outbreaks(page: Page) -> list[float]:
    parts = page.address.query.get("outbreaks-at", "").replace(";", " ").split()
    try:
        if len(parts) > _MOST_OUTBREAKS:
            raise ModelError(f"At most {_MOST_OUTBREAKS} further outbreaks can be placed.")
        places = [read_number(part.rstrip(","), "A place") for part in parts]
        if min(places, default=0) < 0:
            raise ModelError("A place cannot be negative.")
    except ModelError as error:
        page.problems["outbreaks-at"] = f"{error} Separate the places with spaces."
        return []
    return places


def run_options(page: Page) -> dict[str, Any]:
    """What `simulate` is asked for. Without a linear speed there is only the outbreak."""
    if page.choice("run-mode", _MODES, _default_mode(page)) == "wave" and page.analysis.c_star:
        return {"speed": page.speed}
    places = _outbreaks(page)
    return {"outbreaks": places} if places else {}


def _bare(page: Page, run: Run) -> Animation:
    known = np.isfinite(run.position)
    camera = np.interp(run.t, run.t[known], run.position[known]) if known.any() else 0 * run.t
    speed = run_options(page).get("speed")
    rate = (
        page.analysis.decay_rates(speed)[0] if speed else outbreak_scales(page.analysis).steepness
    )
    return Animation(page, run.x, run.t, run.values, camera - 6 / rate, 36 / rate)


def _pinned(page: Page) -> tuple[Run, Animation] | None:
    if page.pinned is None:
        return None
    shared = {key: page.address.query[key] for key in ("run-mode",) if key in page.address.query}
    pinned = page.with_query({**page.pinned.address.query, **shared})
    try:
        run = pinned.solve(simulate, **run_options(pinned))
    except (NoWaveError, SolverError) as error:
        page.problems["pin-state"] = f"The pinned front cannot be drawn. {error}"
        return None
    return run, _bare(pinned, run)


def _with_bounds(page: Page, animation: Animation, run: Run) -> tuple[Animation, list[Content]]:
    """The animation with whichever bounds exist, and the sentence that describes it."""
    speed = run_options(page).get("speed")

    def curves(bounds: Any, role: str, pace: float, rate: float) -> list[Any]:
        z = (-run.x[-1], pace * run.t[-1] - run.x[0])
        return bound_curves(bounds, role, pace, rate, z, animation.panels)

    if speed is None:
        if run.outcome == "front" and not run.conflict:
            with suppress(NoWaveError, SolverError):
                envelope = outbreak_envelope(page.analysis, run)
                overlays = curves(envelope, "upper", *page.analysis.spreading())
                said = [
                    "A local outbreak under its ",
                    term("upper solution", "upper envelope"),
                    ". ",
                ]
                return replace(animation, overlays=overlays), [
                    *said,
                    "Click the plot to add another.",
                ]
        return animation, [run.note]
    opening = f"A front of speed {number(page.ratio)} c* = {number(speed)}"
    try:
        pair = build_bounds(page.scenario, speed)
    except SolverError as error:
        return animation, [f"{opening}. {error}"]
    overlays = curves(pair.uppers, "upper", speed, pair.rate)
    overlays += curves(pair.lowers, "lower", speed, pair.rate)
    said = [
        f"{opening}, between its ",
        term("upper solution", "upper"),
        " and ",
        term("lower solution", "lower"),
        " solutions.",
    ]
    return replace(animation, overlays=overlays), said


def animate(page: Page) -> Animation:
    run, pinned = page.solve(simulate, **run_options(page)), _pinned(page)
    return _with_bounds(page, replace(_bare(page, run), pinned=pinned and pinned[1]), run)[0]


def _space_time(page: Page, run: Run) -> Content:
    lead, kept = page.model.lead, thinned(len(run.x), 240)
    values = run[lead][:, kept]
    top = float(values.max()) or 1.0
    shades = np.rint(values / top * 255).astype(np.uint8)
    picture = heatmap(run.x[kept], run.t, [], symbol_text(lead))
    picture |= {
        "z": {
            "dtype": "u1",
            "bdata": b64encode(shades.tobytes()).decode(),
            "shape": ",".join(map(str, shades.shape)),
        },
        "zmin": 0,
        "zmax": 255,
        "hoverinfo": "skip",
        "zsmooth": "fast",
    }
    picture["colorbar"] |= {"tickvals": [0, 255], "ticktext": ["0", number(top, 3)]}
    traces, c_star = [picture], page.analysis.c_star
    if c_star and run.speed:
        middle = len(run.t) // 2
        ends = run.position[middle] + c_star * (run.t[[0, -1]] - run.t[middle])
        traces.append(
            line(ends, run.t[[0, -1]], "moving at c*", "#e8a0c8", "dash", showlegend=True)
        )
    return plot(
        "Space-time diagram",
        traces,
        axis(plot_text(page.titled("Place x", "length")), run.x[[0, -1]]),
        axis(plot_text(page.titled("Time t", "time")), run.t[[0, -1]]),
        csv="csv",
    )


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
    return plot(
        "Speed against time",
        traces,
        axis(plot_text(page.titled("Time t", "time"))),
        axis("Speed", (0.5 * min(run.speed, c_star or top), 1.25 * top)),
    )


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
        other = [setter("Start a local outbreak instead", {"run-mode": "outbreak"})]
        return Shown("", reason(error, *other * (mode == "wave")), tools=tools)
    pinned = _pinned(page)
    bare = replace(_bare(page, run), pinned=pinned and pinned[1])
    animation, sentence = _with_bounds(page, bare, run)
    page.shown["outbreaks-at"] = " ".join(number(p, 12) for p in options.get("outbreaks", []))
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
        box = text_box("outbreaks-at", "Further outbreaks at x")
        clear = setter("Remove them", {"outbreaks-at": None})
        details.append(
            section("More outbreaks", field("outbreaks-at", [places, box]), html.Div(clear))
        )
    player = animation.player("The front")
    return Shown(sentence, player, details, tools, run, pinned and pinned[0], run.wake)
