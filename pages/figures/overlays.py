"""The curves that accompany a wave: its upper and lower solutions, or the unperturbed wave."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...solvers import Model, Pair
from ...solvers.arrays import Array
from ...solvers.bounds.function import Bound, CriticalBound
from ..palette import FAINT, colours
from ..text import plot_symbol
from .digits import rounded
from .panels import Panel, panel_of
from .parts import Trace, line

#: Each role's entry in the legend, and its dashes.
ROLES = {
    "upper": ("upper solution", "dash"),
    "lower": ("lower solution", "dot"),
    "plain": ("unperturbed wave", "dash"),
}
#: An unbounded upper solution is drawn up to this many times its panel's height.
_CEILING = 20
#: Distances before a bound's corner, in units of 1/λ.
_BACK = np.r_[0, 1e-3, 1e-2, np.arange(0.04, 1.5, 0.06), np.arange(1.5, 9, 0.2)]


@dataclass(frozen=True)
class Overlay:
    """A compartment's curve against z = speed·t − x. NaN is above what is drawn."""

    name: str
    role: str
    speed: float
    z: Array
    values: Array


def _sample_points(bound: Bound, rate: float, ceiling: float) -> Array:
    """Dense where the bound bends: before its corner, or before it leaves the top of the axis."""
    if not bound.terms:
        return np.empty(0)
    if len(bound.terms) > 1:
        return bound.corner - _BACK / rate
    amplitude, own_rate = bound.terms[0]
    leaves = np.inf if isinstance(bound, CriticalBound) else np.log(ceiling / amplitude) / own_rate
    return min(leaves, bound.corner) - _BACK / own_rate


def bound_curves(
    uppers: Mapping[str, Bound],
    lowers: Mapping[str, Bound],
    speed: float,
    rate: float,
    span: tuple[float, float],
    shown: list[Panel],
) -> list[Overlay]:
    curves = []
    for name in uppers:
        ceiling = _CEILING * shown[panel_of(shown, name)].top
        z = np.linspace(*span, 40)
        # The upper solution gets the lower one's points too, as a close-up shows it there.
        for role, bounds in (("lower", lowers), ("upper", uppers)):
            if name in bounds:
                z = np.union1d(z, _sample_points(bounds[name], rate, ceiling).clip(*span))
                at = z if bounds[name].terms else np.array(span)
                values = bounds[name](at)
                values = np.where(values <= 1.001 * ceiling, values, np.nan)
                curves.append(Overlay(name, role, speed, at, values))
    return curves


def lower_peaks(pair: Pair) -> tuple[float, dict[str, float]]:
    """The z at which the lead class's lower solution peaks, and the height of each one's peak."""
    model = pair.analysis.scenario.model
    tops = {n: float(pair.lowers[n](np.array(pair.lowers[n].summit))) for n in model.infected}
    return pair.lowers[model.lead].summit, tops


def overlay_traces(
    model: Model, curves: list[Overlay], shown: list[Panel], *, moving: bool
) -> list[Trace]:
    """Against z, or if they are `moving`, against x at t = 0. Last come their keys in the legend.

    A trace is drawn while each legend entry in its `meta.needs` is switched on.
    """
    colour = colours(model)

    def trace(curve: Overlay, z: Array, values: Array, name: str, *roles: str) -> Trace:
        keys = [ROLES[role][0] for role in roles]
        x, y = (rounded(-z, 9), rounded(values, 6)) if moving else (z, values)
        return line(
            x,
            y,
            f"{name} {plot_symbol(curve.name)}",
            colour[curve.name],
            ROLES[curve.role][1],
            panel_of(shown, curve.name),
            showlegend=False,
            legendgroup=keys[0],
            meta={"needs": [curve.name, *keys], **({"speed": curve.speed} if moving else {})},
            **({"hoverinfo": "skip"} if moving else {}),
        )

    bands, lowers = [], {curve.name: curve for curve in curves if curve.role == "lower"}
    for upper in (curve for curve in curves if curve.role == "upper" and curve.name in lowers):
        lower, ceiling = lowers[upper.name], _CEILING * shown[panel_of(shown, upper.name)].top
        z = np.concatenate([upper.z, lower.z[::-1]])
        outline = np.nan_to_num(np.concatenate([upper.values, lower.values[::-1]]), nan=ceiling)
        shading = {"mode": "none", "fill": "toself", "fillcolor": colour[upper.name] + "14"}
        band = trace(upper, z, outline, "band of", "upper", "lower")
        bands.append(band | shading | {"hoverinfo": "skip"})
    named = {"plain": "unperturbed"}
    lines = [trace(c, c.z, c.values, named.get(c.role, c.role), c.role) for c in curves]
    keys = [
        line([None], [None], key, FAINT, dash, legendgroup=key, legendrank=2000)
        for role, (key, dash) in ROLES.items()
        if any(curve.role == role for curve in curves)
    ]
    return bands + lines + keys
