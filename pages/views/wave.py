"""The wave's profile between its upper and lower solutions, and its phase portrait."""

import numpy as np
from dash import html

from ...solvers import NoWaveError, Scenario, SolverError, Wave, check_wave, solve_wave
from ...solvers.accuracy import Change
from ..figures.parts import axis, figure, line, points, thinned
from ..figures.profile import wave_figure
from ..graphs import plot
from ..palette import GREEN, INK, VERMILLION
from ..state import Page
from ..text import number, plot_label, plot_symbol, wave_speed, worded
from ..widgets import Content, reason, section, setter, switch, term
from . import inequalities
from .view import Shown, accuracy_check

_SCALES = {"linear": "Linear", "log": "Log"}
_NO_PAIR = (
    "A pair is built on a leading edge that pulls the front. This front is driven by its bulk."
)


def _phase_portrait(page: Page, wave: Wave) -> Content:
    model, analysis, lead = page.model, page.analysis, page.model.lead
    others = [name for name in model.compartments if name != lead]
    other = next((name for name in others if analysis.disease_free[name] > 0), None)
    other = other or next(iter(others), None)
    kept = thinned(len(wave.z), 900)
    across = wave[other] if other else np.gradient(wave[lead], wave.z)
    traces = [line(across[kept], wave[lead][kept], "wave", VERMILLION)]
    for title, state, shade in (
        (worded(model, "disease-free", "empty"), analysis.disease_free, GREEN),
        (
            worded(model, "endemic", "settled"),
            None if analysis.wake_depends_on_front else analysis.endemic,
            INK,
        ),
    ):
        if state and (other is None or other in state):
            traces.append(points([state[other] if other else 0.0], [state[lead]], title, shade))
    x_axis = axis(plot_label(model, other) if other else f"d{plot_symbol(lead)}/dz")
    return plot(figure("Phase portrait", traces, x_axis, axis(plot_label(model, lead))))


def check_default_wave(scenario: Scenario, speed: float) -> list[Change]:
    return check_wave(scenario, solve_wave(scenario, speed))


def render(page: Page) -> Shown:
    wave, scale = page.solve(solve_wave, speed=page.speed), page.choice("y-axis", _SCALES)
    close_up = page.address.query.get("camera-mode") == "edge"
    tools = [
        *inequalities.pair_switch(page),
        switch("Vertical axis", "y-axis", _SCALES, scale),
        setter("Leading edge", {"camera-mode": None if close_up else "edge"}, close_up),
    ]
    facing = ", facing right," * page.scenario.transport.drifts
    kind = [] if wave.kind == "pulled" else [term(wave.kind), " "]
    opening = ["The ", *kind, term("wave"), f" of speed {wave_speed(wave)}{facing} peaks at "]
    opening.append(f"{page.model.lead} = {number(wave.peak)}. ")
    pair = None
    try:
        pair = inequalities.chosen_pair(page)
        sentence, details = (
            [*opening, inequalities.summary(pair)],
            inequalities.sections(page, pair),
        )
    except (NoWaveError, SolverError) as error:
        sentence = [*opening, "It has no pair of bounds: see below."]
        why = reason(error if wave.kind == "pulled" else _NO_PAIR)
        details = [
            section("Upper and lower solutions", why, *inequalities.release(page), wide=True)
        ]
    cut = " Its wake had not come to rest where the computed profile ends." * (
        not wave.wake_settled
    )
    if wave.kind != "pulled":
        cut += f" Its speed is {number(wave.speed, 8)}, to about {number(wave.speed_error, 1)}."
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
    picture = wave_figure(page.subject, wave, pair, scale == "log", close_up)
    return Shown(sentence, picture, details, tools, wake=wave.wake)
