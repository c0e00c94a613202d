"""The slowest wave, critical or pushed, as the limit of faster ones."""

import numpy as np
from dash import html

from ...solvers import Pair, Wave, critical_limit
from ...solvers.arrays import Array
from ...solvers.waves.critical import CriticalLimit
from ..figures.overlays import bound_curves, overlay_traces
from ..figures.panels import Panel
from ..figures.parts import Trace, axis, figure, line, thinned
from ..figures.profile import visible, wave_figure, z_axis
from ..graphs import plot
from ..notes import paper_sections
from ..palette import BLUE, GREEN, INK, ORANGE, PURPLE, VERMILLION
from ..state import Page
from ..text import number, plot_label, plot_symbol, wave_speed
from ..widgets import Content, section, term
from . import inequalities
from .view import Shown


def _edge(page: Page, limit: CriticalLimit) -> Content:
    wave, lead = limit.wave, plot_symbol(page.model.lead)
    ahead = np.flatnonzero(wave.z < wave.front + 2 / wave.rate)
    ahead = ahead[thinned(len(ahead))]
    z, edge = wave.z[ahead], limit.edge[ahead]
    if wave.kind != "pulled":
        traces = [line(z, edge, "pushed wave", VERMILLION)]
        height = axis(f"{lead}·e<sup>−λz</sup>", rangemode="tozero")
        return plot(figure("Pushed edge", traces, axis("z"), height))
    traces = [
        line(z, edge, "critical wave", VERMILLION),
        line(z, np.maximum(edge[0] - (z - z[0]), 0), "|z| + constant", INK, "dash"),
    ]
    return plot(figure("Critical edge", traces, axis("z"), axis(f"{lead}·e<sup>−λ*z</sup>")))


def _edge_section(page: Page, limit: CriticalLimit) -> Content:
    title = "The edge is |z|·exp(λ*z)"
    hint = "A faster wave's edge is a plain exponential, and would be level."
    if limit.wave.kind != "pulled":
        title = "The edge is a plain exp(λz)"
        hint = (
            f"It is level far ahead, with λ = {number(limit.wave.rate)}. That is the steeper root: "
            "every faster wave falls at the gentler one."
        )
    return section(title, _edge(page, limit), html.P(hint, className="hint"))


def _distances(page: Page, limit: CriticalLimit, name: str) -> Content:
    gaps = line(limit.ratios - 1, limit.distances, "distance", BLUE, mode="lines+markers")
    excess = "c/c* − 1" if limit.wave.kind == "pulled" else "c/c<sub>own</sub> − 1"
    title = f"Distance from the {name}"
    distances = figure(
        title,
        [gaps],
        axis(excess + ", from the drift" * page.scenario.transport.drifts, log=True),
        axis(f"Largest gap in {plot_symbol(page.model.lead)}", log=True),
    )
    return section(title, plot(distances))


def _bounds(page: Page, pair: Pair, z: Array, frame: Panel) -> list[Trace]:
    """Of the lead class alone, which is all that the picture shows."""
    lead, span = page.model.lead, (float(z[0]), float(z[-1]))
    upper = {lead: pair.uppers[lead]}
    curves = bound_curves(upper, pair.lowers, pair.speed, pair.rate, span, [frame])
    return overlay_traces(page.model, curves, [frame], moving=False)


def _only_wave(page: Page, wave: Wave) -> Shown:
    why = "has this one wave, so no faster waves close in on it"
    if wave.kind == "pushed":
        why = "without a linear speed has faster waves with no exponential edge: none is computed"
    sentence = ["A ", term(wave.kind), f" front {why}. Its speed is {wave_speed(wave)}."]
    return Shown(sentence, wave_figure(page.subject, wave, None), wake=wave.wake)


def render(page: Page) -> Shown:
    if page.own and page.ratio_key is None:
        return _only_wave(page, page.own)
    limit = page.solve(critical_limit)
    wave, lead = limit.wave, page.model.lead
    is_pushed = wave.kind != "pulled"
    least, name = ("own speed", "pushed wave") if is_pushed else ("c*", "critical wave")
    # The limit has more time than `page.own`, and may know a pushed speed that the page does not.
    labels = [
        f"{number(ratio)} × own speed" if is_pushed and not page.own else page.multiple(ratio)
        for ratio in limit.ratios
    ]
    z = visible(wave, 12)
    faster = zip(labels, limit.leads, (PURPLE, BLUE, GREEN, ORANGE), strict=True)
    traces = [line(z, np.interp(z, wave.z, wave[lead]), least, VERMILLION)]
    traces += [
        line(z, np.interp(z, wave.z, values), label, colour, "dashdot")
        for label, values, colour in faster
    ]
    frame = Panel([lead], True, max(wave.peak, limit.leads.max()), plot_label(page.model, lead))
    pair, of_pair = (None, []) if is_pushed else inequalities.critical_pair(page)
    traces += _bounds(page, pair, z, frame) if pair else []
    across = z_axis(page.subject, (float(z[0]), float(z[-1])))
    picture = figure(f"Waves falling to {least}", traces, across, frame.axis(log=False))
    details = [
        *paper_sections(page, "critical", wave),
        _distances(page, limit, name),
        _edge_section(page, limit),
        *of_pair,
    ]
    goal = f"the front’s own {wave_speed(wave)}" if is_pushed else "c*"
    sentence = [
        f"As c falls to {goal}, the waves close in on the ",
        term("pushed" if is_pushed else name, name),
        f": at {labels[-1]} the gap is {number(limit.distances[-1], 2)}. "
        "This is numerical evidence, not a proof."
        + " The band traps the critical wave alone."
        * bool(pair),
    ]
    return Shown(sentence, picture, details, wake=wave.wake)
