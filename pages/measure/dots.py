"""A table's places as dots in a figure. A name is text, and never markup."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...solvers.arrivals.record import Places
from ..figures.parts import Trace, colour_scale, listed, points
from ..palette import INK
from ..text import plot_text

#: More dots than this make every redraw slow, and show nothing more.
MOST_DOTS = 4000
_LONGEST_NAME = 60


def drawn(count: int, most: int = MOST_DOTS) -> Array:
    """The rows that a figure shows: all, or the same random sample each time."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def sample_note(count: int) -> str:
    return f" Drawn are {MOST_DOTS:,} of the {count:,} places, at random." * (count > MOST_DOTS)


def labels(places: Places, rows: Array, facts: Sequence[str]) -> list[str]:
    names = [places.names[row] for row in rows] if places.names else [""] * len(rows)
    return [
        f"{plot_text(name[:_LONGEST_NAME])}<br>{fact}" if name else fact
        for name, fact in zip(names, facts, strict=True)
    ]


def dots(x: Any, y: Any, name: str, texts: list[str], colour: str = INK, **marker: Any) -> Trace:
    """They shrink as they get many."""
    trace = points(x, y, name, colour, text=texts, hovertemplate="%{text}<extra></extra>")
    trace["marker"] |= {"size": float(np.clip(150 / np.sqrt(len(texts) + 1), 4, 9)), **marker}
    return trace | {"cliponaxis": True}


def coloured(values: Array, low: float, high: float, colours: Sequence[str]) -> dict[str, Any]:
    """The options of a marker that takes its colour from a scale."""
    ends = {"cmin": float(low), "cmax": float(high if high > low else low + 1)}
    return {"color": listed(values), "colorscale": colour_scale(colours), **ends}


def colour_bar(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0, **more}
