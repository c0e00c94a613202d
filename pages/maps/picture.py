"""The map's figure, and the layers of values with which assets/scripts/map-run.js fills it.

A trace's `meta` says what the browser does with it: `layer` names the values of a heatmap, `value`
is the hover text of a paused frame, `band` is the level above which a playing map is filled, and
`reach` gives the speeds of a predicted front.
"""

from base64 import urlsafe_b64encode
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...solvers.cache.map_records import DelayMap, Film
from ...solvers.cache.rounded import Rounded, rounded
from ...solvers.dispersal import Lattice
from ...solvers.maps.landscape import Landscape
from ..figures.parts import Figure, Trace, axis, colour_scale, figure, heatmap, line, listed
from ..palette import ARRIVAL_COLOURS, BLUE, INK, VERMILLION, colours
from ..state import Page
from ..text import compact, plot_label, plot_symbol, plot_text
from .contours import contour, round_levels
from .outlines import extent, ground, joined, marks, region_unit

#: Around the map, as a share of it: a wall can then be drawn right past an edge.
_MARGIN = 0.025
#: How far into the spread the view opens.
_OPENING = 0.35
#: A playing map has this many shades. Each is a trace, and costs Plotly time in every frame.
_BANDS = 12


def _titled(page: Page, title: str, dimension: str) -> str:
    unit = page.units.get(dimension)
    return f"{title} ({plot_text(unit)})" if unit else title


def map_figure(page: Page, title: str, landscape: Landscape, traces: list[Trace]) -> Figure:
    left, bottom, right, top = landscape.bounds
    room = _MARGIN * extent(landscape)
    names = [_titled(page, name, "length") for name in "xy"]
    if landscape.region:
        unit = region_unit(landscape)
        names = [f"{way} of the centre ({unit})" for way in ("East", "North")]
    plain = (
        {"showgrid": False, "exponentformat": "none"} if landscape.region else {"showgrid": False}
    )
    x = axis(names[0], (left - room, right + room), **plain)
    y = axis(names[1], (bottom - room, top + room), scaleanchor="x", **plain)
    # Without a trace Plotly would answer no click.
    traces = [*traces, *marks(landscape)] or [line([], [], "")]
    drawn = figure(title, traces, x, y, bounds=landscape.bounds)
    # Upright, the buttons would stand on the colour bar.
    drawn["layout"] |= {"shapes": ground(landscape), "modebar": {"orientation": "h"}}
    return drawn


def _layer(name: str, title: str, low: float, high: float, scale: list[str]) -> Trace:
    trace = heatmap([], [], [], title)
    trace["colorbar"] |= {"title": {"text": title, "side": "right"}, "xpad": 4}
    return trace | {
        "colorscale": colour_scale(scale),
        "zmin": low,
        "zmax": high if high > low else low + 1,
        "zsmooth": "fast",
        "showlegend": False,
        "hovertemplate": "%{text}<extra></extra>",
        "meta": {"layer": name},
    }


def _faded(colour: str, opacity: float = 0) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def frames_traces(page: Page, film: Film, name: str) -> list[Trace]:
    """The colour fades to nothing, so the land shows through in either theme."""
    frames, colour = film.frames[name], colours(page.model)[name]
    scale = [_faded(colour), colour]
    trace = _layer("frames", plot_label(page.model, name), 0, frames.span[1], scale)
    decimals = -frames.exponent
    value = f"%{{z:.{decimals}f}}" if 0 <= decimals <= 8 else "%{z:.6~g}"
    trace["meta"]["value"] = f"{plot_symbol(name)} = {value}"
    # Each band lies on those below it, and together they are as opaque as the heatmap there.
    bands = [
        line([], [], "band", mode="none", fill="toself", showlegend=False, hoverinfo="skip")
        | {"fillcolor": _faded(colour, 1 / (_BANDS - index))}
        | {"meta": {"band": trace["zmax"] * (index + 0.5) / _BANDS}}
        for index in range(_BANDS)
    ]
    return [trace, *bands]


def arrival_traces(page: Page, film: Film, span: float) -> list[Trace]:
    last = film.last or 0.0
    title = _titled(page, "Arrival time", "time")
    levels = {t: contour(film.x, film.y, film.arrival, t) for t in round_levels(last)}
    curves = [np.array(curve.coords) for found in levels.values() for curve in found]
    labelled = {t: np.array(found[0].coords) for t, found in levels.items() if found}
    places = np.reshape([_label_place(curve) for curve in labelled.values()], (-1, 2))
    shared: dict[str, Any] = {"legendgroup": "contours", "hoverinfo": "skip"}
    lines = line(*joined(curves, span), "contours", **shared)
    lines |= {"line": {"width": 1}, "opacity": 0.7}
    labels = line(
        places[:, 0], places[:, 1], "contour times", mode="text", showlegend=False, **shared
    )
    labels["text"] = [compact(time) for time in labelled]
    labels["textfont"] = {"color": "#1b2430", "size": 11, "shadow": "auto"}
    return [_layer("arrival", title, 0, last, ARRIVAL_COLOURS), lines, labels]


def _label_place(curve: Array) -> Array:
    """On a ring the same side each time, so that the labels line up; otherwise the middle."""
    is_ring = np.array_equal(curve[0], curve[-1])
    return curve[curve.sum(axis=1).argmax()] if is_ring else curve[len(curve) // 2]


def delay_trace(page: Page, found: DelayMap) -> Trace:
    """A difference within the error stays pale."""
    size = max(abs(found.largest or 0.0), 5 * found.error)
    title = _titled(page, "Delay by the zones", "time")
    scale = [VERMILLION, _faded(VERMILLION), _faded(BLUE), BLUE]
    trace = _layer("delay", title, -size, size, scale)
    return trace | {"colorscale": [list(s) for s in zip((0, 0.5, 0.5, 1), scale, strict=True)]}


def prediction(page: Page, landscape: Landscape) -> tuple[list[Trace], str]:
    """Where theory puts the front on a plain field, and the words for it."""
    analysis, scenario, own = page.analysis, page.scenario, page.own
    speed, name = (own.speed, "own speed") if own else (analysis.c_star, "c*")
    if landscape.region or landscape.zones or speed is None:
        return [], ""
    reach: dict[str, Any] = {"centres": listed(landscape.outbreaks), "bounds": landscape.bounds}
    if scenario.transport.drifts:
        if own or analysis.c_star_left is None:
            return [], ""
        reach["marks"] = [(speed, 0), (-analysis.c_star_left, 0)]
        words = "The drift bends the front out of its circle: the marks move at its two speeds c*."
    elif speed <= 0:
        return [], ""
    elif isinstance(scenario.operator, Lattice):
        reach["marks"] = [(speed, 0), (-speed, 0), (0, speed), (0, -speed)]
        words = f"On a lattice the speed depends on the direction: the marks move at {_the(name)}."
    else:
        reach["speed"] = speed
        words = f"The dashed circle grows at {_the(name)}."
        if own:
            words += " A curved front is slower than a straight one."
        elif analysis.caveat:
            words += " That is the linear speed, and the front’s may differ."
        else:
            words += " The front trails it by (2/λ*)·ln\xa0t, plus a constant."
    trace = line([None], [None], f"at {_the(name)}", INK, "dash", hoverinfo="skip")
    if "marks" in reach:
        trace |= {"mode": "markers", "marker": {"symbol": "diamond-open", "size": 9}}
    return [trace | {"meta": {"reach": reach}}], words


def _the(name: str) -> str:
    return name if name == "c*" else f"the {name}"


def _sent(values: Rounded, x: Array, y: Array) -> dict[str, Any]:
    return {
        "x": x.tolist(),
        "y": y.tolist(),
        "shape": values.shape,
        "exponent": values.exponent,
        "least": values.least,
        "block": urlsafe_b64encode(values.block.tobytes()).decode(),
    }


def _curve(page: Page, film: Film, name: str) -> Figure:
    """For the place under the pointer. The dots are the computed frames."""
    low, high = film.frames[name].span
    values = line([], [], plot_symbol(name), colours(page.model)[name], mode="lines+markers")
    values |= {"marker": {"size": 3}, "yhoverformat": ".6~g"}
    values["line"]["width"] = 1.6
    arrival = line([], [], "arrival", INK, "dot", hoverinfo="skip")
    x = axis(_titled(page, "Time t", "time"), film.t[[0, -1]])
    y = axis(plot_symbol(name), (min(low, 0), 1.05 * high or 1.0))
    curve = figure("At one place", [values, arrival], x, y)
    curve["layout"] |= {"showlegend": False, "font": {"size": 11}}
    curve["layout"]["margin"] = {"l": 44, "r": 22, "t": 4, "b": 32}
    return curve


def _first_place(landscape: Landscape, film: Film, name: str) -> dict[str, float]:
    """One outside the zones that is reached half way through, or else the highest."""
    misses = np.abs(film.arrival - (film.last or 0.0) / 2)
    misses += film.t[-1] * landscape.in_zone(*np.meshgrid(film.x, film.y))
    if np.isnan(misses).all():
        misses = -film.frames[name].values()[0]
    row, column = np.unravel_index(np.nan_to_num(misses, nan=np.inf).argmin(), misses.shape)
    return {"x": film.x[column], "y": film.y[row]}


def run_data(
    page: Page, landscape: Landscape, film: Film, name: str, delay: DelayMap | None
) -> dict[str, Any]:
    layers = {"frames": film.frames[name], "arrival": rounded(film.arrival, 3000)}
    if landscape.region:
        degrees = landscape.unproject(*np.meshgrid(film.x, film.y))
        for key, values in zip(("longitude", "latitude"), degrees, strict=True):
            layers[key] = rounded(values, 30_000, finest=0.01)
    sent = {key: _sent(values, film.x, film.y) for key, values in layers.items()}
    if delay:
        sent["delay"] = _sent(rounded(delay.delay, 300, delay.error), delay.x, delay.y)
    return {
        "layers": sent,
        "t": film.t.tolist(),
        "timeUnit": page.units.get("time", ""),
        "opening": int(np.searchsorted(film.t, _OPENING * (film.last or 0.0))),
        "curve": _curve(page, film, name),
        "place": _first_place(landscape, film, name),
    }
