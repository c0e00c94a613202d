"""The critical wave as the limit of faster ones."""

import numpy as np
from dash import html

from ...solvers import critical_limit
from ...solvers.waves.critical import CriticalLimit
from ..figures.parts import axis, figure, line, thinned
from ..figures.profile import visible, z_axis
from ..graphs import plot
from ..notes import paper_sections
from ..palette import BLUE, GREEN, INK, ORANGE, PURPLE, VERMILLION
from ..state import Page
from ..text import number, plot_label, plot_symbol
from ..widgets import Content, section, term
from .view import Shown


def _edge(page: Page, limit: CriticalLimit) -> Content:
    wave, lead = limit.wave, plot_symbol(page.model.lead)
    ahead = np.flatnonzero(wave.z < wave.front + 2 / wave.rate)
    ahead = ahead[thinned(len(ahead))]
    z, edge = wave.z[ahead], limit.edge[ahead]
    traces = [
        line(z, edge, "critical wave", VERMILLION),
        line(z, np.maximum(edge[0] - (z - z[0]), 0), "|z| + constant", INK, "dash"),
    ]
    return plot(figure("Critical edge", traces, axis("z"), axis(f"{lead}·e<sup>−λ*z</sup>")))


def render(page: Page) -> Shown:
    limit = page.solve(critical_limit)
    wave, lead = limit.wave, page.model.lead
    z = visible(wave, 12)
    faster = zip(limit.ratios, limit.leads, (PURPLE, BLUE, GREEN, ORANGE), strict=True)
    traces = [line(z, np.interp(z, wave.z, wave[lead]), "c*", VERMILLION)]
    traces += [
        line(z, np.interp(z, wave.z, values), page.multiple(ratio), colour, "dash")
        for ratio, values, colour in faster
    ]
    height = axis(plot_label(page.model, lead))
    picture = figure("Waves falling to c*", traces, z_axis(page.subject), height)
    gaps = line(limit.ratios - 1, limit.distances, "distance", BLUE, mode="lines+markers")
    distances = figure(
        "Distance from the critical wave",
        [gaps],
        axis("c/c* − 1" + ", from the drift" * page.scenario.transport.drifts, log=True),
        axis(f"Largest gap in {plot_symbol(lead)}", log=True),
    )
    details = [
        *paper_sections(page, "critical", wave),
        section("Distance from the critical wave", plot(distances)),
        section(
            "The edge is |z|·exp(λ*z)",
            _edge(page, limit),
            html.P(
                "A faster wave's edge is a plain exponential, and would be level.", className="hint"
            ),
        ),
    ]
    sentence = [
        "As c falls to c*, the waves close in on the ",
        term("critical wave"),
        f": at {page.multiple(limit.ratios[-1])} the gap is {number(limit.distances[-1], 2)}. "
        "This is numerical evidence, not a proof.",
    ]
    return Shown(sentence, picture, details, wake=wave.wake)
