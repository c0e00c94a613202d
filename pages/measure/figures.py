"""The figures of an outbreak. `meta.export` names the CSV file that holds a figure's numbers."""

import re
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...solvers.arrivals.calibration.result import Calibration
from ..figures.parts import Figure, Trace, axis, figure, line, points
from ..maps.outlines import OUTBREAK_MARKER, joined
from ..palette import ARRIVAL_COLOURS, BLUE, FAINT, INK, VERMILLION
from ..text import number, plot_text
from .dots import colour_bar, coloured, dots, drawn, labels
from .ground import Ground
from .outbreak import ORIGIN_X, ORIGIN_Y, Outbreak
from .words import lateness, length_title, speed_text, speed_unit

_JUMP: Trace = {"symbol": "circle-open", "size": 11, "line": {"width": 1.2}}
_MOST_RINGED = 500


def _labels(outbreak: Outbreak, rows: Array) -> list[str]:
    arrivals, fit = outbreak.arrivals, outbreak.fit
    times, unit = outbreak.timeline.texts(arrivals.time[rows]), arrivals.length_unit
    facts = [
        f"{time}, at {number(distance)} {unit}".strip()
        for time, distance in zip(times, fit.distance[rows].tolist(), strict=True)
    ]
    return labels(arrivals.reached, rows, facts)


def _places(outbreak: Outbreak, x: Array, y: Any, with_bar: bool = False) -> list[Trace]:
    """Coloured by time, the early ones on top, and with a ring round each likely jump."""
    time, timeline = outbreak.arrivals.time, outbreak.timeline
    rows = drawn(len(time))
    rows, y = rows[np.argsort(-time[rows], kind="stable")], np.asarray(y)
    marker = coloured(time[rows], time.min(), time.max(), ARRIVAL_COLOURS)
    if with_bar:
        ticks = timeline.levels(time.min(), time.max())
        texts = [text.removesuffix(timeline.era) for text in timeline.texts(ticks)]
        marker["colorbar"] = colour_bar(timeline.title, tickvals=ticks.tolist(), ticktext=texts)
        marker["colorbar"] |= {"len": 0.66, "y": 0, "yanchor": "bottom"}  # Under the buttons.
    traces = [dots(x[rows], y[rows], "places", _labels(outbreak, rows), **marker)]
    traces[0]["showlegend"] = False
    jumps = np.flatnonzero(outbreak.fit.jumps)
    if len(jumps := jumps[drawn(len(jumps), _MOST_RINGED)]):
        traces.append(
            dots(x[jumps], y[jumps], "likely long jump", _labels(outbreak, jumps), **_JUMP)
        )
    return traces


def _unreached(outbreak: Outbreak, x: Array, y: Any, name: str = "not yet reached") -> list[Trace]:
    places = outbreak.arrivals.unreached
    if not len(rows := drawn(len(places))):
        return []
    texts = labels(places, rows, ["not yet reached"] * len(rows))
    return [dots(x[rows], np.asarray(y)[rows], name, texts, FAINT, symbol="square-open")]


def _origin(x: Any, y: Any) -> Trace:
    return points(x, y, "origin", hoverinfo="skip") | {"marker": OUTBREAK_MARKER | {"size": 13}}


def _fronts(outbreak: Outbreak, ground: Ground) -> list[Trace]:
    """Where the line puts the front at the times of the colour bar."""
    fit, time = outbreak.fit, outbreak.arrivals.time
    if fit.speed is None:
        return []
    radii = (outbreak.timeline.levels(time.min(), time.max()) - fit.start) * fit.speed
    circles = [ground.circle(fit.origin, r) for r in radii if 0 < r < 1.1 * fit.distance.max()]
    span = ground.bounds[2] - ground.bounds[0]
    trace = line(*joined(circles, span), "fitted front", FAINT, "dot", hoverinfo="skip")
    return [trace | {"line": trace["line"] | {"width": 1}}] * bool(circles)


def arrival_map(outbreak: Outbreak, ground: Ground) -> Figure:
    arrivals, origin = outbreak.arrivals, outbreak.fit.origin
    traces = [
        *_fronts(outbreak, ground),
        *_unreached(outbreak, ground.across(arrivals.unreached.x), arrivals.unreached.y),
        *_places(outbreak, ground.across(arrivals.x), arrivals.y, with_bar=True),
        _origin(ground.across(origin[:1]), origin[1:]),
    ]
    meta: Trace = {"click": {"x": ORIGIN_X, "y": ORIGIN_Y}, "export": "places"}
    made = figure("Map of arrivals", traces, *ground.axes(), **meta)
    made["layout"]["shapes"] = ground.shapes()
    return made


def _time_axis(outbreak: Outbreak, *more: Array) -> Trace:
    times = np.concatenate([outbreak.arrivals.time, *more])
    return outbreak.timeline.axis(np.nanmin(times), np.nanmax(times))


def _span(values: Array) -> tuple[float, float]:
    room = 0.03 * np.ptp(values) or 1.0
    return values.min() - room, values.max() + room


def along_the_line(outbreak: Outbreak) -> Figure:
    """In place of a map, for a table with one distance. What is not reached stands at the top."""
    arrivals, fit, written = outbreak.arrivals, outbreak.fit, outbreak.timeline.written
    waiting, first, last = arrivals.unreached.x, arrivals.time.min(), arrivals.time.max()
    above = np.full(len(waiting), last + (0.06 * (last - first) or 1.0))
    corners = np.sort([*_span(arrivals.x), fit.origin[0]])
    times = fit.start + fit.slope * np.abs(corners - fit.origin[0])
    traces = [
        *_unreached(outbreak, waiting, written(above)),
        *_places(outbreak, arrivals.x, written(arrivals.time)),
        *[line(corners, written(times), "fitted front", hoverinfo="skip")] * bool(fit.speed),
        _origin(fit.origin[:1], written([first])),
    ]
    x = axis(length_title(arrivals, "Place"), _span(np.r_[arrivals.x, waiting, fit.origin[0]]))
    meta: Trace = {"click": {"x": ORIGIN_X}, "export": "places"}
    return figure("Arrivals along the line", traces, x, _time_axis(outbreak, above), **meta)


def _against_distance(outbreak: Outbreak, title: str, traces: list[Trace], *more: Array) -> Figure:
    name = length_title(outbreak.arrivals, "Distance from the origin")
    distance = outbreak.fit.distance
    is_far = distance.min() > distance.max() / 2  # As the origin of a straight front is.
    x = axis(name, _span(distance if is_far else np.r_[0, distance]), exponentformat="none")
    return figure(title, traces, x, _time_axis(outbreak, *more), export="places")


def _line(
    outbreak: Outbreak, speed: float, name: str, colour: str = INK, dash: str = "solid"
) -> Trace:
    """Each regression passes through the mean distance and the mean time."""
    distance, time = outbreak.fit.distance, outbreak.arrivals.time
    ends = np.array([0, distance.max()])
    times = outbreak.timeline.written(time.mean() + (ends - distance.mean()) / speed)
    return line(ends, times, name, colour, dash, hoverinfo="skip")


def time_and_distance(outbreak: Outbreak, both: bool = False) -> Figure:
    """With `both`, the other regression and the interval too."""
    arrivals, fit = outbreak.arrivals, outbreak.fit
    traces = _places(outbreak, fit.distance, outbreak.timeline.written(arrivals.time))
    if fit.speed and fit.interval and fit.reverse_speed:
        name = f"{'time on distance: ' * both}{speed_text(arrivals, fit.speed)}"
        traces.append(_line(outbreak, fit.speed, name))
        if both:
            name = f"distance on time: {speed_text(arrivals, fit.reverse_speed)}"
            traces.append(_line(outbreak, fit.reverse_speed, name, BLUE, "dash"))
            slow, fast = (
                _line(outbreak, end, "slopes in the 95% interval") for end in fit.interval
            )
            fan = {axis: slow[axis] + fast[axis][::-1] for axis in "xy"}
            fan |= {"mode": "none", "fill": "toself", "fillcolor": "rgba(129,140,155,0.22)"}
            traces.insert(0, slow | fan | {"legendrank": 2000})
    return _against_distance(outbreak, "Two regressions" if both else "Time and distance", traces)


def speeds_by_direction(outbreak: Outbreak) -> Figure:
    """On a log axis, as an interval can reach to many times its speed."""
    fit, names = outbreak.fit, [each.name for each in outbreak.fit.directions]
    known = [(d.name, d.speed, *d.interval) for d in fit.directions if d.speed and d.interval]
    speed, low, high = np.reshape([each[1:] for each in known], (-1, 3)).T
    texts = [
        f"{name}: {number(c, 3)} ({number(a, 3)} to {number(b, 3)})" for name, c, a, b in known
    ]
    trace = dots([each[0] for each in known], speed, "one direction", texts, VERMILLION, size=11)
    spread = {"array": (high - speed).tolist(), "arrayminus": (speed - low).tolist()}
    trace["error_y"] = {**spread, "color": VERMILLION, "thickness": 1.6, "width": 5}
    whole = line(names, [fit.speed] * len(names), "all places", INK, "dash")
    ends = np.r_[low, high, fit.speed or 1.0]
    x = axis("Direction from the origin", type="category", categoryarray=names, showgrid=False)
    x["range"] = [-0.5, len(names) - 0.5]
    # Two short lines stay level on a phone, where one long one would be turned.
    x |= {"tickvals": names, "ticktext": [re.sub("(?<=-)| (?=dist)", "<br>", n) for n in names]}
    x["tickangle"] = 0
    title = f"Speed ({speed_unit(outbreak.arrivals)})"
    y = axis(title, (ends.min() / 1.3, ends.max() * 1.3), log=True, exponentformat="none")
    y |= {"minorloglabels": "complete", "dtick": "D2" if np.ptp(np.log10(ends)) > 0.7 else None}
    return figure("Speed by direction", [whole, trace], x, y, export="results")


def observed_and_simulated(outbreak: Outbreak, found: Calibration) -> Figure:
    arrivals, fit, written = outbreak.arrivals, outbreak.fit, outbreak.timeline.written
    rows = drawn(len(arrivals))
    misses = [lateness(arrivals, miss) for miss in found.residuals(arrivals)[rows].tolist()]
    x, texts = fit.distance[rows], labels(arrivals.reached, rows, misses)
    name = f"simulated by {plot_text(found.scenario.model.title[:40])}"
    traces = [
        dots(x, written(arrivals.time[rows]), "observed", _labels(outbreak, rows), FAINT),
        dots(x, written(found.simulated[rows]), name, texts, VERMILLION, symbol="diamond"),
    ]
    traces[0]["opacity"] = 0.6
    return _against_distance(outbreak, "Observed and simulated", traces, found.simulated)
