"""The animations of a run and of a stability trial."""

from contextlib import suppress

import numpy as np

from ...solvers import NoWaveError, Pair, Run, SolverError, Trial
from ...solvers.arrays import Array
from ...solvers.bounds.envelope import outbreak_envelope
from ...solvers.runs.scales import outbreak_scales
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


def front_animation(
    subject: Subject, run: Run, pair: Pair | None = None, pinned: Run | None = None
) -> Animation:
    """A wave between the bounds of its pair, or an outbreak under its envelope if it has one."""
    analysis, speed, front = subject.analysis, run.wave_speed, _front_places(run)
    tops = np.max([each.values.max(axis=(1, 2)) for each in (run, pinned or run)], axis=0)
    shown = panels(subject.model, tops)
    rate = analysis.decay_rates(speed)[0] if speed else outbreak_scales(analysis).steepness
    edge, close = edge_close_up(shown, rate, pair)
    at_edge = speed * run.t - edge if speed and edge is not None else front - 1 / rate
    cameras = {
        "fixed": Camera((run.x[0], run.x[-1]), shown),
        "follow": Camera((-18 / rate, 18 / rate), shown, front - 6 / rate),
        "edge": Camera((-EDGE_REACH / rate, EDGE_REACH / rate), close, at_edge),
    }

    def span(pace: float) -> tuple[float, float]:
        return min(-run.x[-1], (edge or 0.0) - EDGE_REACH / rate), pace * run.t[-1] - run.x[0]

    overlays = []
    if pair:
        overlays = bound_curves(pair.uppers, pair.lowers, pair.speed, rate, span(pair.speed), shown)
    elif not speed and run.outcome == "front" and not run.conflict:
        with suppress(NoWaveError, SolverError):
            envelope, (c_star, lambda_star) = outbreak_envelope(analysis, run), analysis.spreading()
            overlays = bound_curves(envelope, {}, c_star, lambda_star, span(c_star), shown)
    title = "Front" if speed else "Outbreak"
    return Animation(title, subject, run, cameras, overlays, pinned, seeds=not speed)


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
    gaps = [
        np.abs(frame - wave.at(wave.speed * time - trial.x)[lead]).max()
        for time, frame in zip(trial.t[: length // 2], trial.values[lead], strict=False)
    ]
    opening = int(np.argmax(np.array(gaps) >= min(0.15 * wave.peak, max(gaps))))
    cameras = {"moving": camera}
    return Animation("Perturbed wave", subject, trial, cameras, plain, None, length, opening)
