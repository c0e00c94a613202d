"""The still figures of a wave, and of a pair alone."""

import numpy as np

from ...solvers import Pair, Wave
from ...solvers.arrays import Array
from ..palette import colours
from ..text import plot_label, plot_symbol
from .overlays import bound_curves, lower_peaks, overlay_traces
from .panels import panel_of, panels
from .parts import Figure, Trace, axis, figure, line
from .scenes import EDGE_REACH, edge_close_up
from .subject import Subject


def z_axis(subject: Subject, span: tuple[float, float] | None = None) -> Trace:
    return axis(f"← ahead      {subject.titled('z = ct − x', 'length')}      behind →", span)


def visible(wave: Wave, ahead: float) -> Array:
    """Points from `ahead`/λ before the front to where little changes any more."""
    moving = np.abs(wave.values - wave.values[:, -1:]) > 0.01 * np.ptp(wave.values, axis=1)[:, None]
    last = np.clip(wave.z[moving.any(axis=0)].max() - wave.front, 12 / wave.rate, 200 / wave.rate)
    return np.linspace(wave.front - ahead / wave.rate, min(wave.front + last, wave.z[-1]), 600)


def wave_figure(
    subject: Subject, wave: Wave, pair: Pair | None, log: bool = False, close_up: bool = False
) -> Figure:
    model, colour = subject.model, colours(subject.model)
    z = visible(wave, 24 if log else 11)
    framed = shown = panels(model, wave.values.max(axis=1))
    if close_up:
        edge, framed = edge_close_up(shown, wave.rate, pair)
        middle = wave.front - 4 / wave.rate if edge is None else edge
        z = middle + np.linspace(-EDGE_REACH, EDGE_REACH, 300) / wave.rate
    span, traces = (float(z[0]), float(z[-1])), []
    if pair:
        curves = bound_curves(pair.uppers, pair.lowers, pair.speed, pair.rate, span, shown)
        traces = overlay_traces(model, curves, shown, moving=False)
    for name, values in zip(wave.names, wave.at(z), strict=True):
        label, panel = plot_label(model, name), panel_of(shown, name)
        known_as: Trace = {"legendgroup": name, "meta": {"symbol": plot_symbol(name)}}
        traces.append(line(z, values, label, colour[name], panel=panel, **known_as))
    axes = [panel.axis(log) for panel in framed]
    return figure("Wave profile", traces, z_axis(subject, span), *axes)


def pair_figure(subject: Subject, pair: Pair, log: bool = False) -> Figure:
    """A pair without its wave, framed around its lower solution."""
    model, (summit, peaks) = subject.model, lower_peaks(pair)
    levels = subject.analysis.disease_free | {name: 1.5 * peak for name, peak in peaks.items()}
    shown = panels(model, np.array([levels[name] for name in model.compartments]))
    span = (summit - (24 if log else 6) / pair.rate, summit + 4 / pair.rate)
    curves = bound_curves(pair.uppers, pair.lowers, pair.speed, pair.rate, span, shown)
    traces = overlay_traces(model, curves, shown, moving=False)
    axes = [panel.axis(log) for panel in shown]
    return figure("Upper and lower solutions", traces, z_axis(subject, span), *axes)
