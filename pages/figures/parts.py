"""Traces, axes and still figures. Every name and title here is already written for Plotly."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from ..palette import INK
from .look import TEMPLATE

Trace = dict[str, Any]
#: `data` and `layout`. `layout.meta` holds the figure's title, and what the page may do with it.
Figure = dict[str, Any]


def listed(values: Any) -> list[Any]:
    """As JSON has them: a value that is not finite is a gap."""
    array = np.asarray(values)
    if array.dtype.kind != "f" or (finite := np.isfinite(array)).all():
        return array.tolist()
    return np.where(finite, array, None).tolist()  # type: ignore[call-overload]


def _painted(colour: str) -> dict[str, str]:
    """Ink is the template's first colour, so it follows the theme."""
    return {} if colour == INK else {"color": colour}


def line(
    x: Any, y: Any, name: str, colour: str = INK, dash: str = "solid", panel: int = 0, **extra: Any
) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": listed(x),
        "y": listed(y),
        "name": name,
        "yaxis": f"y{panel + 1}" if panel else "y",
        "line": {**_painted(colour), "dash": dash, "width": 2.5 if dash == "solid" else 1.6},
        **extra,
    }


def points(
    x: Any,
    y: Any,
    name: str,
    colour: str = INK,
    shape: str = "circle",
    panel: int = 0,
    **extra: Any,
) -> Trace:
    marker = {**_painted(colour), "size": 11, "symbol": shape}
    return line(x, y, name, panel=panel, mode="markers", marker=marker, cliponaxis=False, **extra)


def bars(labels: Sequence[str], values: Any, name: str, colour: str) -> Trace:
    """Horizontal bars."""
    return {
        "type": "bar",
        "orientation": "h",
        "y": list(labels),
        "name": name,
        "x": listed(np.array(values, dtype=float)),
        "marker": {"color": colour},
        "hovertemplate": "%{y}: %{x:.4~g}",
    }


def colour_scale(colours: Sequence[str]) -> list[list[Any]]:
    return [[index / (len(colours) - 1), each] for index, each in enumerate(colours)]


def heatmap(x: Any, y: Any, z: Any, name: str) -> Trace:
    bar = {"title": {"text": name}, "thickness": 12, "outlinewidth": 0, "exponentformat": "power"}
    return {
        "type": "heatmap",
        "x": listed(x),
        "y": listed(y),
        "z": listed(z),
        "name": name,
        "colorscale": "Viridis",
        "colorbar": bar,
        "hoverongaps": False,
        "zhoverformat": ".3~g",
        "showlegend": True,
    }


def axis(title: str, span: Iterable[float] | None = None, log: bool = False, **extra: Any) -> Trace:
    spec: Trace = {"title": {"text": title}, **({"type": "log"} if log else {}), **extra}
    if span is not None:
        spec["range"] = [float(np.log10(end) if log else end) for end in span]
    return spec


def stacked(x: Trace, *ys: Trace) -> dict[str, Any]:
    """The axes of panels, from top to bottom, that share their x axis."""
    gap = 0.07
    height = (1 - gap * (len(ys) - 1)) / len(ys)
    axes = {"xaxis": {**x, "anchor": f"y{len(ys)}" if len(ys) > 1 else "y"}}
    for index, y in enumerate(ys):
        bottom = (len(ys) - 1 - index) * (height + gap)
        axes[f"yaxis{index + 1 if index else ''}"] = {
            **y,
            "domain": [bottom, min(bottom + height, 1)],
        }
    return axes


def figure(title: str, traces: Sequence[Trace], x: Trace, *ys: Trace, **meta: Any) -> Figure:
    """In `meta`, `click` maps x and y to the parameters that a click sets."""
    layout = {**stacked(x, *ys), "template": TEMPLATE, "meta": {"title": title, **meta}}
    return {"data": list(traces), "layout": layout}


def is_on(trace: Trace, hidden: Collection[str]) -> bool:
    """Whether the trace is drawn while these entries of the legend are switched off."""
    needs = [trace.get("legendgroup", trace["name"]), *trace.get("meta", {}).get("needs", [])]
    return not any(key in hidden for key in needs)


def thinned(count: int, most: int = 500) -> slice:
    return slice(None, None, -(-count // most))
