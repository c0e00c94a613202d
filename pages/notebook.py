"""The page's figures without a server: `figure(result).show()`."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..solvers import (
    ModelError,
    NoWaveError,
    Pair,
    Run,
    SolverError,
    Trial,
    Wave,
    build_bounds,
    solve_wave,
)
from .figures.animation import Animation
from .figures.profile import pair_figure, wave_figure
from .figures.scenes import front_animation, trial_animation
from .figures.subject import Subject
from .text import number, plot_text

_CAMERAS = ("fixed", "follow", "edge")
_SECONDS_PER_RUN = 12


def figure(
    result: Run | Wave | Pair | Trial,
    *,
    log: bool = False,
    camera: str = "fixed",
    units: Mapping[str, str] | None = None,
) -> go.Figure:
    """The Plotly figure that the page shows for this result. A run and a trial play.

    `camera` is "fixed", "follow", or "edge" for a close-up of the leading edge. `units` names
    the units of "time" and "length", where they are not the model's own.
    """
    if camera not in _CAMERAS:
        raise ModelError(f"The camera must be one of: {', '.join(_CAMERAS)}.")
    subject = _subject(result, units or {})
    if isinstance(result, Run):
        speed, steepness = result.wave_speed, None
        if speed is not None and subject.analysis.caveat:
            steepness = solve_wave(subject.scenario, speed).rate
        run = front_animation(subject, result, _pair(subject, speed), steepness=steepness)
        return _playing(run, camera, log)
    if isinstance(result, Trial):
        return _playing(trial_animation(subject, result), camera, log)
    if isinstance(result, Wave):
        pair = _pair(subject, result.speed)
        return go.Figure(wave_figure(subject, result, pair, log, camera == "edge"))
    try:
        wave = solve_wave(subject.scenario, result.speed)
    except (NoWaveError, SolverError):
        return go.Figure(pair_figure(subject, result, log))
    return go.Figure(wave_figure(subject, wave, result, log, camera == "edge"))


def _subject(result: object, units: Mapping[str, str]) -> Subject:
    match result:
        case Pair():
            scenario = result.analysis.scenario
        case Run(origin=origin) | Wave(origin=origin) | Trial(wave=Wave(origin=origin)) if origin:
            scenario = origin.scenario
        case _:
            raise ModelError(
                "A figure needs the result of simulate, solve_wave, build_bounds or perturb_wave, "
                f"not this {type(result).__name__}."
            )
    return Subject(scenario, {**scenario.model.file.units, **units})  # type: ignore[dict-item]


def _pair(subject: Subject, speed: float | None) -> Pair | None:
    with suppress(NoWaveError, SolverError):
        return build_bounds(subject.scenario, speed) if speed is not None else None
    return None


def _playing(animation: Animation, camera_name: str, log: bool) -> go.Figure:
    camera = animation.camera(camera_name)
    still = go.Figure(animation.figure(camera, log))
    for index, points in animation.moved(camera, animation.opening).items():
        still.data[index].update(points)

    def frame(index: int) -> dict[str, Any]:
        moved = animation.moved(camera, index)
        data = []
        for trace, points in moved.items():
            # Only what changes is stored, and in single precision, to keep the notebook small.
            rigid = "speed" in animation.traces[trace]["meta"]
            names = "x" if rigid else "y" if camera.origin is None else "xy"
            data.append({name: points[name].astype(np.float32) for name in names})
        return {"name": str(index), "data": data, "traces": list(moved)}

    def go_to(frames: object, milliseconds: float = 0) -> dict[str, Any]:
        timing = {"duration": milliseconds, "redraw": False}
        options = {"mode": "immediate", "frame": timing, "transition": {"duration": 0}}
        return {"method": "animate", "args": [frames, options | {"fromcurrent": True}]}

    still.frames = [frame(index) for index in range(len(animation.t))]
    below = {"y": 0, "yanchor": "top", "pad": {"t": 55}}
    buttons = [
        {"label": "Play", **go_to(None, 1000 * _SECONDS_PER_RUN / len(animation.t))},
        {"label": "Pause", **go_to([None])},
    ]
    unit = plot_text(animation.subject.units.get("time", ""))
    steps = [{"label": number(t, 3), **go_to([str(i)])} for i, t in enumerate(animation.t)]
    slider = {
        "steps": steps,
        "active": animation.opening,
        "currentvalue": {"prefix": "t = ", "suffix": f" {unit}", "xanchor": "right"},
        "minorticklen": 0,
        "x": 0.2,
        "len": 0.8,
    }
    menu = {"type": "buttons", "direction": "left", "buttons": buttons, "x": 0, "xanchor": "left"}
    return still.update_layout(
        height=560, updatemenus=[menu | below], sliders=[slider | below | {"pad": {"t": 30}}]
    )
