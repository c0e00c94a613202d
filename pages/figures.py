"""Plotly figures as plain dictionaries. The browser adds the theme."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..solvers import Model
from ..solvers.arrays import Array
from .palette import INK
from .text import compartment_label, plot_text, symbol_text
from .widgets import Content, opaque, own

Trace = dict[str, Any]
#: A compartment this many times smaller than another would look flat beside it.
_FLATTENED = 8
#: A log axis shows this share of the largest value, and more.
LOG_DEPTH = 1e-10


def _listed(values: Any) -> list[Any]:
    array = np.asarray(values)
    if array.dtype.kind != "f":
        return array.tolist()
    return np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]


def line(
    x: Any, y: Any, name: str, colour: str = INK, dash: str = "solid", panel: int = 0, **extra: Any
) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": _listed(x),
        "y": _listed(y),
        "name": plot_text(name),
        "yaxis": f"y{panel + 1}" if panel else "y",
        "line": {"color": colour, "dash": dash, "width": 2.5 if dash == "solid" else 1.6},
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
    marker = {"color": colour, "size": 11, "symbol": shape}
    return line(x, y, name, panel=panel, mode="markers", marker=marker, **extra)


def bars(labels: Sequence[str], values: Any, name: str, colour: str) -> Trace:
    """Horizontal bars. The labels are already written for Plotly."""
    return {
        "type": "bar",
        "orientation": "h",
        "y": list(labels),
        "name": name,
        "x": _listed(np.array(values, dtype=float)),
        "marker": {"color": colour},
    }


def heatmap(x: Any, y: Any, z: Any, name: str) -> Trace:
    bar = {"title": {"text": plot_text(name)}, "thickness": 12, "outlinewidth": 0}
    return {
        "type": "heatmap",
        "x": _listed(x),
        "y": _listed(y),
        "z": _listed(z),
        "name": plot_text(name),
        "colorscale": "Viridis",
        "colorbar": bar,
        "hoverongaps": False,
    }


def axis(title: str, span: Iterable[float] | None = None, log: bool = False, **extra: Any) -> Trace:
    """`title` is already written for Plotly."""
    spec: Trace = {"title": {"text": title}, **({"type": "log"} if log else {}), **extra}
    if span is not None:
        spec["range"] = [float(np.log10(end) if log else end) for end in span]
    return spec


def layout(x: Trace, *ys: Trace) -> dict[str, Any]:
    """Panels from top to bottom that share their x axis."""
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


def plot(title: str, traces: Sequence[Trace], x: Trace, *ys: Trace, **options: Any) -> Content:
    """Options: `click` maps x and y to the parameters that a click sets; `csv` names an export."""
    figure = opaque({"data": traces, "layout": layout(x, *ys)})
    return own("Plot", title=title, figure=figure, **options)


@dataclass(frozen=True)
class Panel:
    names: list[str]
    infected: bool
    top: float
    title: str

    def axis(self, log: bool) -> Trace:
        title = plot_text(self.title)
        if log and self.infected:
            return axis(title, (LOG_DEPTH * self.top, 5 * self.top), log=True)
        return axis(title, (-0.03 * self.top, (1.3 if self.infected else 1.08) * self.top))


def _panel_title(model: Model, names: list[str]) -> str:
    """Symbols, but words where they fit: a lone I on its side reads as a dash."""
    label = compartment_label(model, names[0])
    if len(names) == 1 and len(label) <= 15:
        return label
    return ", ".join(map(symbol_text, names[:4])) + ", …" * (len(names) > 4)


def panels(model: Model, tops: Array) -> list[Panel]:
    """The uninfected above the infected, each split further where the scales are far apart."""
    top_of = dict(zip(model.compartments, tops.tolist(), strict=True))
    found = []
    for infected in (False, True):
        left = [name for name in model.compartments if (name in model.infected) == infected]
        for last in (False, not infected, True):
            if left:
                top = max(top_of[name] for name in left)
                names = [n for n in left if last or not 0 < top_of[n] < top / _FLATTENED]
                found.append(Panel(names, infected, top or 1.0, _panel_title(model, names)))
                left = [name for name in left if name not in names]
    return found


def thinned(count: int, most: int = 500) -> slice:
    return slice(None, None, -(-count // most))
