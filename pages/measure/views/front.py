"""The map of arrival times, with time against distance beside it."""

import numpy as np
from dash import html

from ....solvers.arrivals.reading.account import counted
from ....solvers.maps import world
from ...graphs import plot
from ...text import number
from ...views.view import Shown
from ...widgets import Content, section, table
from .. import figures
from ..dots import sample_note
from ..ground import Ground
from ..outbreak import Outbreak
from ..words import in_time, length_title, speed_text

_MOST_LISTED = 8


def _jumps(outbreak: Outbreak) -> list[Content]:
    arrivals, fit = outbreak.arrivals, outbreak.fit
    jumps = np.flatnonzero(fit.jumps)
    if not len(jumps):
        return []
    listed = jumps[np.argsort(fit.residuals[jumps])][:_MOST_LISTED]
    names, is_line = arrivals.reached.names, arrivals.geometry == "line"
    rows = [
        (
            html.Span(names[row][:80], className="notranslate")
            if names and names[row]
            else ", ".join(number(at[row], 7) for at in (arrivals.x, arrivals.y)[: 2 - is_line]),
            number(fit.distance[row]),
            time,
            in_time(arrivals, -fit.residuals[row], 2),
        )
        for row, time in zip(listed, outbreak.timeline.texts(arrivals.time[listed]), strict=True)
    ]
    text = (
        f"Reached far earlier than the line says: {counted(len(jumps), 'place')}. Something may "
        "have carried it there, or a date or a place may be wrong. They stay in the fit."
    )
    if fit.speed and fit.speed_without_jumps:
        text += f" Without them the speed is {speed_text(arrivals, fit.speed_without_jumps)}."
    headings = ("Place", length_title(arrivals, "Distance"), "Reached", "Early by")
    more = html.P("The CSV of the places marks them all.", className="hint")
    parts = [html.P(text), table(headings, rows), *[more] * (len(jumps) > _MOST_LISTED)]
    return [section("Likely long jumps", parts, wide=True)]


def render(outbreak: Outbreak) -> Shown:
    arrivals, fit = outbreak.arrivals, outbreak.fit
    details = _jumps(outbreak)
    # An origin that was fitted to no front may be anywhere, and must not shrink the places.
    is_stray = fit.origin_fitted and fit.speed is None
    if arrivals.geometry == "line":
        picture = figures.along_the_line(outbreak)
    else:
        ground = Ground.around(arrivals, () if is_stray else fit.origin)
        picture = figures.arrival_map(outbreak, ground)
        details += [html.P(world.CREDIT, className="source wide")] * ground.has_coasts
    origin = "is the origin that fits best" if fit.origin_fitted else "is the origin"
    hint = f"The cross {origin}: click to move it."
    if is_stray:
        hint = "If you know where it began, click there."
    sentence = (
        f"Each dot is a place, coloured by its first case. {hint}{sample_note(len(arrivals))}"
    )
    return Shown(sentence, picture, details, beside=[plot(figures.time_and_distance(outbreak))])
