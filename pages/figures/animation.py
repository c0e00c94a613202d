"""A figure that moves: one description for the page's player, a notebook and the exports."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...solvers import Run, Trial
from ...solvers.arrays import Array
from ...solvers.lazy import cached_property
from ..palette import FAINT, colours
from ..text import number, plot_label, plot_symbol
from .frames import pack_frames
from .overlays import Overlay, overlay_traces
from .panels import Panel, panel_of
from .parts import Figure, Trace, axis, figure, line, stacked, thinned
from .subject import Subject

_MOST_POINTS, _MOST_VALUES = 460, 260_000
#: The legend's entry for the pinned run. No compartment's name has a space.
PINNED = "pinned run"


@dataclass(frozen=True)
class Camera:
    """A window on the line. `span` counts from `origin`, which has a place for each frame."""

    span: tuple[float, float]
    panels: list[Panel]
    origin: Array | None = None


@dataclass(frozen=True)
class Animation:
    """In a trace's `meta`, `run` and `row` name the frames that it shows; or it has a `speed`."""

    title: str
    subject: Subject
    run: Run | Trial
    #: By their names in the address. The first is the default.
    cameras: dict[str, Camera]
    overlays: list[Overlay] = field(default_factory=list)
    pinned: Run | None = None
    #: How many frames are worth playing, if not all; and the one to open on.
    length: int | None = None
    opening: int = 0
    #: Whether a click starts a further outbreak.
    seeds: bool = False

    @property
    def t(self) -> Array:
        return self.run.t[: self.length]

    @property
    def on_sites(self) -> bool:
        return self.subject.scenario.on_sites

    def camera(self, name: str = "") -> Camera:
        return self.cameras.get(name) or next(iter(self.cameras.values()))

    @cached_property
    def _runs(self) -> dict[str, tuple[Array, Array, Array]]:
        """x, t and the values of each run, with no more points than a screen can show."""
        runs = {"main": self.run} | ({"pinned": self.pinned} if self.pinned else {})
        played = {}
        for name, run in runs.items():
            values = run.values[:, : self.length]
            room = _MOST_VALUES // len(runs) // len(values) // values.shape[1]
            kept = thinned(len(run.x), max(min(_MOST_POINTS, room), 60))
            played[name] = run.x[kept], run.t[: self.length], values[:, :, kept]
        return played

    @cached_property
    def traces(self) -> list[Trace]:
        """The runs' own traces are still empty."""
        model, shown = self.subject.model, self.camera().panels
        colour = colours(model)
        traces = overlay_traces(model, self.overlays, shown, moving=True)
        for row, name in enumerate(model.compartments):
            place: dict[str, Any] = {"colour": colour[name], "panel": panel_of(shown, name)}
            if self.pinned:
                thin = line([], [], f"pinned {plot_symbol(name)}", **place, showlegend=False)
                thin["line"]["width"] = 1
                meta = {"run": "pinned", "row": row, "needs": [name]}
                traces.append(thin | {"legendgroup": PINNED, "meta": meta, "yhoverformat": ".3~g"})
            curve = line([], [], plot_label(model, name), **place, yhoverformat=".3~g")
            if self.on_sites:
                size = float(np.clip(900 / len(self._runs["main"][0]), 4, 8))
                curve |= {"mode": "markers", "marker": {"color": colour[name], "size": size}}
            meta = {"run": "main", "row": row, "symbol": plot_symbol(name)}
            traces.append(curve | {"legendgroup": name, "meta": meta})
        if self.pinned:
            end = self.pinned.t[-1]
            label = "pinned" + f", until t = {number(end, 3)}" * bool(end < 0.99 * self.t[-1])
            key = line([None], [None], label, FAINT, legendgroup=PINNED, legendrank=3000)
            traces.append(key | {"line": key["line"] | {"width": 1}})
        return traces

    def axes(self, camera: Camera, log: bool) -> list[Trace]:
        title = self.subject.titled("Site x" if self.on_sites else "Place x", "length")
        title += ", in the moving frame" * (camera.origin is not None)
        return [axis(title, camera.span), *(panel.axis(log) for panel in camera.panels)]

    def figure(self, camera: Camera, log: bool = False) -> Figure:
        made = figure(self.title, self.traces, *self.axes(camera, log))
        made["layout"] |= {"hovermode": "x unified", "hoversubplots": "axis"}
        return made

    def moved(self, camera: Camera, frame: int) -> dict[int, dict[str, Array]]:
        """x and y in this frame, by the index of each trace that moves."""
        origin = 0.0 if camera.origin is None else camera.origin[frame]
        time, places = self.t[frame], {}
        for index, trace in enumerate(self.traces):
            meta = trace.get("meta", {})
            if "speed" in meta:
                x, y = (np.array(trace[name], dtype=float) for name in "xy")
                places[index] = {"x": x + meta["speed"] * time - origin, "y": y}
            elif "run" in meta:
                x, t, values = self._runs[meta["run"]]
                rows = values[meta["row"]]
                y = rows[frame] if meta["run"] == "main" else _between(t, rows, time)
                places[index] = {"x": x - origin, "y": y}
        return places

    def scene(self) -> dict[str, Any]:
        """What the page's player needs beside the figure."""
        return {
            "runs": {name: pack_frames(*run) for name, run in self._runs.items()},
            "cameras": {
                name: {
                    "origin": None if view.origin is None else view.origin[: self.length].tolist(),
                    "linear": stacked(*self.axes(view, False)),
                    "log": stacked(*self.axes(view, True)),
                }
                for name, view in self.cameras.items()
            },
            "timeUnit": self.subject.units.get("time", ""),
            "opening": self.opening,
            "seeds": self.seeds,
            "bothSides": self.subject.model.has_drift,
        }


def _between(t: Array, frames: Array, time: float) -> Array:
    """Between frames the logarithm is interpolated, which is exact for a moving tail."""
    if time > t[-1]:
        return np.full(frames.shape[1], np.nan)
    before = min(int(np.searchsorted(t, time, side="right")) - 1, len(t) - 2)
    share = (time - t[before]) / (t[before + 1] - t[before])
    earlier, later = np.maximum(frames[before : before + 2], 0)
    return earlier ** (1 - share) * later**share
