"""The animations of a run and of a stability trial."""

from dataclasses import replace

import numpy as np

from ...solvers import Analysis, NoWaveError, Pair, Run, SolverError, Trial
from ...solvers.arrays import Array
from ...solvers.bounds.envelope import outbreak_envelope
from ...solvers.stepping.scales import outbreak_scales
from .animation import Animation, Camera
from .overlays import Overlay, bound_curves, lower_peaks
from .panels import Panel, lowered, panels
from .subject import Subject

#: Half of a close-up's width, in units of 1/λ.
EDGE_REACH = 5
#: Without a lower solution to frame, a close-up shows this share of each infected class's peak.
_EDGE_HEIGHT = 0.03
#: A lower solution below this share of the wave is too faint for the packed frames.
_FAINTEST = 1e-14


def edge_close_up(
    shown: list[Panel], rate: float, pair: Pair | None
) -> tuple[float | None, list[Panel]]:
    """The z in the middle of the lower solution, if there is one to see, and panels to fit."""
    tops = {name: _EDGE_HEIGHT * panel.top for panel in shown for name in panel.names}
    if pair:
        summit, peaks = lower_peaks(pair)
        if all(_FAINTEST * tops[name] < peak < np.inf for name, peak in peaks.items()):
            return summit - 1 / rate, lowered(shown, {n: 1.5 * peak for n, peak in peaks.items()})
    return None, lowered(shown, tops)


def _front_places(run: Run) -> Array:
    known = np.isfinite(run.position)
    return np.interp(run.t, run.t[known], run.position[known]) if known.any() else 0 * run.t


def _envelope_curves(
    analysis: Analysis, run: Run, toward: int, shown: list[Panel]
) -> list[Overlay]:
    """The envelope ahead of one of an outbreak's fronts, if it has one."""
    try:
        envelope = outbreak_envelope(analysis, run, toward)
    except (NoWaveError, SolverError):
        return []
    speed, rate = (analysis if toward == 1 else analysis.mirrored).spreading()
    span = _span(run, toward, speed, -EDGE_REACH / rate)
    return [
        replace(curve, speed=toward * speed, z=toward * curve.z)
        for curve in bound_curves(envelope, {}, speed, rate, span, shown)
    ]


def _span(run: Run, toward: int, speed: float, least: float) -> tuple[float, float]:
    """The z = speed·t − toward·x that the run covers, and at least from `least` on."""
    z = np.subtract.outer(speed * run.t[[0, -1]], toward * run.x[[0, -1]])
    return min(z.min(), least), z.max()


def front_animation(
    subject: Subject,
    run: Run,
    pair: Pair | None = None,
    pinned: Run | None = None,
    steepness: float | None = None,
) -> Animation:
    """A wave between the bounds of its pair, or an outbreak under its envelope if it has one.

    A wave of its own speed needs its `steepness`, which is not the linear theory's λ1.
    """
    analysis, speed, front = subject.analysis, run.wave_speed, _front_places(run)
    tops = np.max([each.values.max(axis=(1, 2)) for each in (run, pinned or run)], axis=0)
    shown = panels(subject.model, tops)
    rate = steepness or (
        outbreak_scales(analysis).steepness if speed is None else analysis.decay_rates(speed)[0]
    )
    edge, close = edge_close_up(shown, rate, pair)
    at_edge = front - 1 / rate if speed is None or edge is None else speed * run.t - edge
    cameras = {
        "fixed": Camera((run.x[0], run.x[-1]), shown),
        "follow": Camera((-18 / rate, 18 / rate), shown, front - 6 / rate),
        "edge": Camera((-EDGE_REACH / rate, EDGE_REACH / rate), close, at_edge),
    }
    overlays = []
    if pair:
        span = _span(run, 1, pair.speed, (edge or 0.0) - EDGE_REACH / rate)
        overlays = bound_curves(pair.uppers, pair.lowers, pair.speed, rate, span, shown)
    elif speed is None and run.outcome == "front" and not run.conflict:
        for toward in (1,) if run.position_left is None else (1, -1):
            overlays += _envelope_curves(analysis, run, toward, shown)
    title = "Outbreak" if speed is None else "Front"
    return Animation(title, subject, run, cameras, overlays, pinned, seeds=speed is None)


def trial_animation(subject: Subject, trial: Trial) -> Animation:
    """In the plain wave's frame, from when the perturbation can be seen until it has gone."""
    wave, reach = trial.wave, max(abs(trial.place) + 6 / trial.wave.rate, 14 / trial.wave.rate)
    z = wave.front + np.linspace(-reach, reach, 300)
    plain = [
        Overlay(name, "plain", wave.speed, z, values)
        for name, values in zip(wave.names, wave.at(z), strict=True)
    ]
    shown = panels(subject.model, trial.values.max(axis=(1, 2)))
    span = max(-reach, float(trial.x[0]) + wave.front), reach
    camera = Camera(span, shown, wave.speed * trial.t - wave.front)
    alive = np.flatnonzero(trial.distance >= 0.01 * trial.distance.max())
    length = max(int(alive.max(initial=0)) + 1, 20)
    lead = wave.names.index(wave.lead)
    early = slice(length // 2)
    plain_lead = wave.at(wave.speed * trial.t[early, None] - trial.x)[lead]
    gaps = np.abs(trial.values[lead, early] - plain_lead).max(axis=1)
    opening = int(np.argmax(gaps >= min(0.15 * wave.peak, gaps.max())))
    cameras = {"moving": camera}
    return Animation("Perturbed wave", subject, trial, cameras, plain, None, length, opening)
