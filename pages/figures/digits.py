"""Curves with the digits that a screen can show. A figure's CSV is made apart, with every digit."""

import math

import numpy as np

from ...solvers.arrays import Array
from .parts import Figure, Trace, listed

#: Of a curve's own range, so that one which hardly changes keeps its shape.
_DIGITS = 7
#: A trace or a figure with fewer points is data to read off, and costs little.
_FEWEST_POINTS, _FEWEST_IN_FIGURE = 50, 550
#: The powers of ten that a float holds exactly.
_POWERS = np.array([float(10**power) for power in range(23)])


def rounded(values: Array, digits: int) -> Array:
    """To this many significant digits, as floats that are written with no more."""
    usable = np.isfinite(values) & (values != 0)
    places = digits - 1 - np.floor(np.log10(np.abs(np.where(usable, values, 1.0)))).astype(int)
    in_table = (places >= 0) & (places < len(_POWERS))
    scale = _POWERS[places * in_table]
    short = np.rint(values * scale) / scale
    if not in_table.all():
        short[~in_table] = [float(f"{value:.{digits}g}") for value in values[~in_table].tolist()]
    return short


def _shortened(points: list[float | None]) -> list[float | None]:
    values = np.array(points, dtype=float)
    low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    offset = max(-low, high) / (high - low) if 0 < high - low < math.inf else 1.0
    digits = _DIGITS + max(math.floor(math.log10(offset)), 0)
    return points if digits > 14 else listed(rounded(values, digits))


def _curve(trace: Trace) -> Trace:
    if trace.get("mode") not in ("lines", "none") or len(trace["x"]) < _FEWEST_POINTS:
        return trace
    return trace | {n: _shortened(trace[n]) for n in "xy" if isinstance(trace[n][0], float | None)}


def for_screen(figure: Figure) -> Figure:
    if sum(len(trace.get("x", ())) for trace in figure["data"]) < _FEWEST_IN_FIGURE:
        return figure
    return figure | {"data": [_curve(trace) for trace in figure["data"]]}
