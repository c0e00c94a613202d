"""The wave's profile between its upper and lower solutions, and its phase portrait."""

import numpy as np
from dash import html

from ...solvers import Pair, Scenario, SolverError, Wave, check_wave, solve_wave
from ...solvers.accuracy import Change
from ...solvers.arrays import Array
from ..animation import bound_curves
from ..figures import LOG_DEPTH, Panel, Trace, axis, line, panels, plot, points, thinned
from ..palette import FAINT, GREEN, INK, VERMILLION, colours
from ..state import Page
from ..text import compartment_label, number, plot_symbol, plot_text
from ..widgets import Content, reason, section, switch, term
from . import inequalities
from .view import Shown, accuracy_check

_SCALES = {"linear": "Linear", "log": "Log"}


def z_axis(page: Page, span: tuple[float, float] | None = None) -> Trace:
    title = page.titled("z = ct − x", "length")
    return axis(plot_text(f"← ahead      {title}      behind →"), span)


def compartment_axis(page: Page, name: str) -> Trace:
    return axis(plot_text(compartment_label(page.model, name)))


def visible(wave: Wave, ahead: float) -> Array:
    """Points from `ahead`/λ before the front to where little changes any more."""
    moving = np.abs(wave.values - wave.values[:, -1:]) > 0.01 * np.ptp(wave.values, axis=1)[:, None]
    last = np.clip(wave.z[moving.any(axis=0)].max() - wave.front, 12 / wave.rate, 200 / wave.rate)
    return np.linspace(wave.front - ahead / wave.rate, min(wave.front + last, wave.z[-1]), 600)


def _bands(page: Page, pair: Pair, z: Array, shown: list[Panel]) -> list[Trace]:
    span, colour = (float(z[0]), float(z[-1])), colours(page.model)
    uppers = bound_curves(pair.uppers, "upper", pair.speed, pair.rate, span, shown)
    lowers = bound_curves(pair.lowers, "lower", pair.speed, pair.rate, span, shown)
    traces = []
    for upper, lower in zip(uppers, lowers, strict=True):
        name = upper.name
        index = next(i for i, panel in enumerate(shown) if name in panel.names)
        floor = LOG_DEPTH * shown[index].top / 100 if page.shown["y-axis"] == "log" else 0.0
        style = {"panel": index, "showlegend": False}
        traces += [
            line(
                lower.z,
                np.maximum(lower.values, floor),
                f"lower {name}",
                colour[name],
                "dot",
                **style,
            ),
            line(
                upper.z,
                upper.values,
                f"upper {name}",
                colour[name],
                "dash",
                fill="tonexty",
                fillcolor=colour[name] + "14",
                **style,
            ),
        ]
    keys = (("upper solution", "dash"), ("lower solution", "dot"))
    return traces + [
        line([None], [None], name, FAINT, dash, legendrank=2000) for name, dash in keys
    ]


def _profile(page: Page, wave: Wave, pair: Pair | None, log: bool) -> Content:
    model, colour = page.model, colours(page.model)
    z, shown = visible(wave, 24 if log else 11), panels(page.model, wave.values.max(axis=1))
    values = wave.at(z)
    traces = _bands(page, pair, z, shown) if pair else []
    traces += [
        line(
            z, values[wave.names.index(name)], compartment_label(model, name), colour[name], panel=i
        )
        for i, panel in enumerate(shown)
        for name in panel.names
    ]
    axes = [panel.axis(log) for panel in shown]
    return plot("The wave's profile", traces, z_axis(page, (z[0], z[-1])), *axes)


def _phase_portrait(page: Page, wave: Wave) -> Content:
    model, analysis, lead = page.model, page.analysis, page.model.lead
    others = [name for name in model.compartments if name != lead]
    other = next((name for name in others if analysis.disease_free[name] > 0), None)
    other = other or next(iter(others), None)
    kept = thinned(len(wave.z), 900)
    across = wave[other] if other else np.gradient(wave[lead], wave.z)
    traces = [line(across[kept], wave[lead][kept], "wave", VERMILLION)]
    for title, state, shade in (
        ("disease-free", analysis.disease_free, GREEN),
        ("endemic", analysis.endemic, INK),
    ):
        if state and (other is None or other in state):
            traces.append(points([state[other] if other else 0.0], [state[lead]], title, shade))
    x_axis = compartment_axis(page, other) if other else axis(f"d{plot_symbol(lead)}/dz")
    return plot("Phase portrait", traces, x_axis, compartment_axis(page, lead))


def check_default_wave(scenario: Scenario, speed: float) -> list[Change]:
    return check_wave(scenario, solve_wave(scenario, speed))


def render(page: Page) -> Shown:
    wave, scale = page.solve(solve_wave, speed=page.speed), page.choice("y-axis", _SCALES)
    tools = [*inequalities.pair_switch(page), switch("Vertical axis", "y-axis", _SCALES, scale)]
    opening = ["The ", term("wave"), f" of speed {number(wave.speed)} peaks at "]
    opening.append(f"{page.model.lead} = {number(wave.peak)}. ")
    pair = None
    try:
        pair = inequalities.chosen_pair(page)
        sentence, details = (
            [*opening, inequalities.summary(pair)],
            inequalities.sections(page, pair),
        )
    except SolverError as error:
        sentence = [*opening, "It has no pair of bounds: see below."]
        details = [
            section(
                "Upper and lower solutions", reason(error), *inequalities.release(page), wide=True
            )
        ]
    cut = " Its wake had not come to rest where the computed profile ends." * (
        not wave.wake_settled
    )
    trust = section(
        "How far to trust this wave",
        html.P(
            f"The wave equation's largest relative residual is {number(wave.residual, 1)}, and the "
            f"profile's estimated error is {number(wave.error, 1)} of its range.{cut}"
        ),
        html.P("A computed wave is numerical evidence, not a proof.", className="hint"),
        accuracy_check(page, lambda: page.solve(check_default_wave, speed=page.speed)),
    )
    details += [section("Phase portrait", _phase_portrait(page, wave)), trust]
    picture = _profile(page, wave, pair, scale == "log")
    return Shown(sentence, picture, details, tools, wake=wave.wake)
