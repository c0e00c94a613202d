"""A perturbed wave over the plain one, and the distance between them in time."""

from typing import Any

import numpy as np
from dash import html

from ...solvers import Trial, perturb_wave
from ...solvers.stability.trial import PERTURBATIONS
from ...solvers.waves.predicted_rates import weight_window
from ..figures.animation import Animation
from ..figures.parts import axis, figure, line
from ..figures.scenes import trial_animation
from ..graphs import plot
from ..notes import paper_sections
from ..palette import BLUE, GREEN, INK, VERMILLION
from ..state import Page
from ..text import number
from ..widgets import Content, section, setter, slider, symbol, table, term
from .view import Shown

_TITLES = {"ahead": "Bump ahead", "front": "Bump on the front", "tail": "Changed tail"}
#: The automatic bump ahead is too small to see at first. Links rely on it, so buttons set a size.
VISIBLE_BUMP = {"bump-kind": "ahead", "bump-size": "0.3"}


def trial_options(page: Page) -> dict[str, Any]:
    options = {
        "size": page.number("bump-size", "The size", 1e-6, 1000),
        "place": page.number("bump-place", "The place", -1e12, 1e12),
        "sigma0": page.number("weight-sigma0", "σ0", 1e-12, 1e12),
    }
    given = {name: value for name, value in options.items() if value is not None}
    return {"speed": page.speed, "perturbation": page.choice("bump-kind", PERTURBATIONS), **given}


def animate(page: Page) -> Animation:
    return trial_animation(page.subject, page.solve(perturb_wave, **trial_options(page)))


def _distances(page: Page, trial: Trial) -> Content:
    norms = (
        (trial.distance, "sup norm", VERMILLION),
        (trial.weighted_l2, "weighted L²", BLUE),
        (trial.weighted_h1, "weighted H¹", GREEN),
    )
    traces = [
        line(trial.t, np.where(norm > 0, norm, np.nan), name, colour)
        for norm, name, colour in norms
        if norm is not None
    ]
    if trial.decay_rate:
        t = np.array(trial.fit_window)
        start = np.interp(t[0], trial.t, trial.distance)
        traces.append(line(t, start * np.exp(-trial.decay_rate * (t - t[0])), "fit", INK, "dash"))
    time = axis(page.subject.titled("Time t", "time"))
    distance = axis("Distance from the wave", log=True)
    return plot(figure("Distance against time", traces, time, distance))


def _rates(trial: Trial) -> list[Content]:
    def fitted(rate: float | None, norm: object) -> str:
        return (
            "infinite norm"
            if norm is None
            else "no steady rate"
            if rate is None
            else number(rate, 3)
        )

    behind = trial.predicted_behind
    rows = [
        ("Measured, sup norm", fitted(trial.decay_rate, trial.distance)),
        ("Measured, weighted L²", fitted(trial.weighted_l2_rate, trial.weighted_l2)),
        ("Measured, weighted H¹", fitted(trial.weighted_h1_rate, trial.weighted_h1)),
        ("Predicted ahead of the front, at this σ0", number(trial.predicted_ahead)),
        (
            "Predicted behind the front",
            "none: no endemic state was found" if behind is None else number(behind),
        ),
    ]
    first, last = trial.fit_window
    theory = (
        "Theory predicts the smaller of its two rates in the long run; a finite run can differ "
        "from it by several per cent."
    )
    if trial.wave.kind != "pulled":
        theory = (
            "Each distance is that to the nearest shifted copy of the wave. The predictions hold "
            "far from the front, whose own shape may return at another rate."
        )
    method = (
        f"Fitted over t = {number(first, 3)} to {number(last, 3)}, after the transient and above "
        "the rounding floor. A weighted norm reaches its floor sooner, and its curve and its fit "
        f"end there. {theory}"
    )
    return [table(("Rate of decay", "Value"), rows), html.P(method, className="hint")]


def _settings(page: Page, trial: Trial) -> list[Content]:
    page.shown |= {
        "bump-size": trial.size,
        "bump-place": trial.place,
        "weight-sigma0": trial.sigma0,
    }
    low, best, high = weight_window(page.analysis, trial.wave.speed)
    length, tail = 1 / trial.wave.rate, trial.perturbation == "tail"
    size = "the tail is multiplied by 1 + size" if tail else "as a share of the wave's peak"
    window = f"Admissible: between {number(low)} and {number(high)}; best at {number(best)}."
    top = min(1.15 * min(high, 4 * best), 1.95 * page.scenario.steepest)
    return [
        slider("bump-size", None, "Size", (1e-3, 5), log=True, note=size),
        slider("bump-place", None, "Place", (-8 * length, 12 * length), note="ahead of the front"),
        slider(
            "weight-sigma0", symbol("sigma0"), "Rate of the weight", (0.7 * low, top), note=window
        ),
        html.P(
            ["σ0 sets the two ", term("weighted norm", "weighted norms"), "."], className="hint"
        ),
    ]


def render(page: Page) -> Shown:
    options = trial_options(page)
    # Each kind has its own natural size and place.
    buttons = [
        setter(
            title,
            {"bump-kind": kind, "bump-size": None, "bump-place": None}
            | (VISIBLE_BUMP if kind == "ahead" else {}),
            kind == options["perturbation"],
        )
        for kind, title in _TITLES.items()
    ]
    trial = page.solve(perturb_wave, **options)
    details = [
        section("Distance from the wave", _distances(page, trial)),
        section("The perturbation", _settings(page, trial)),
        section("Measured and predicted", _rates(trial), wide=True),
        *paper_sections(page, "stability", trial),
    ]
    tools = [html.Div(buttons, className="switch")]
    animation = trial_animation(page.subject, trial)
    return Shown(trial.note, animation, details, tools, wake=trial.wave.wake)
