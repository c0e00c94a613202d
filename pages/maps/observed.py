"""An outbreak's observed places over a map's run, and by how much the run misses them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from dash import html

from ...solvers import MapRun, ModelError
from ...solvers.arrays import Array
from ...solvers.arrivals.calibration.overlay import Comparison, compare_with_map, on_landscape
from ...solvers.arrivals.calibration.result import Conversion
from ...solvers.arrivals.calibration.units import conversion
from ...solvers.arrivals.reading.account import counted
from ...solvers.arrivals.record import Places
from ...solvers.lazy import cached_property
from ...solvers.maps.landscape import Landscape
from ..figures.parts import Trace, axis, figure, line, listed
from ..graphs import plot
from ..measure.dots import colour_bar, coloured, dots, drawn, labels, sample_note
from ..measure.outbreak import Outbreak
from ..measure.words import in_time, lateness, length_title, typical
from ..palette import ARRIVAL_COLOURS, BLUE, FAINT, INK, VERMILLION
from ..state import Page
from ..widgets import Content, section
from .chosen import OFFSET

#: A playing map moves each of its dots in every frame.
_MOST_PLAYING = 600
_RIM = {"line": {"color": "#1b2430", "width": 0.6}}
_EARLY_TO_LATE = [VERMILLION, "#f2f2f2", BLUE]


def _offset(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split())
    except ValueError:
        x = y = math.nan
    if not math.isfinite(x + y):
        raise ModelError("The offset of the table's places is two numbers.")
    return x, y


@dataclass(frozen=True)
class Observed:
    """Its methods raise the reason if the table cannot be put on this map."""

    page: Page
    landscape: Landscape

    @property
    def outbreak(self) -> Outbreak:
        return self.page.outbreak

    @cached_property
    def frame(self) -> tuple[Conversion, tuple[float, float]]:
        units = conversion(self.page.stated_units, self.outbreak.arrivals)
        return units, self.page.read(OFFSET, _offset) or (0.0, 0.0)

    def plane(self, places: Places) -> tuple[Array, Array]:
        geometry = self.outbreak.arrivals.geometry
        return self.landscape.project(*on_landscape(places, geometry, self.landscape, *self.frame))

    def compared(self, run: Callable[[], MapRun]) -> Comparison:
        """The table is read first, as the run may then not be needed."""
        arrivals, frame = self.outbreak.arrivals, self.frame
        return compare_with_map(run(), arrivals, *frame)

    def _dots(self, rows: Array, found: Comparison | None, **marker: object) -> Trace:
        arrivals = self.outbreak.arrivals
        facts = self.outbreak.timeline.texts(arrivals.time[rows])
        if found:
            misses = (lateness(arrivals, miss) for miss in found.residuals[rows].tolist())
            facts = [f"{time}: {miss}" for time, miss in zip(facts, misses, strict=True)]
        x, y = self.plane(arrivals.reached)
        texts = labels(arrivals.reached, rows, facts)
        trace = dots(x[rows], y[rows], "observed", texts)
        return trace | {"marker": trace["marker"] | marker}

    def _unreached(self) -> list[Trace]:
        places = self.outbreak.arrivals.unreached
        if not len(rows := drawn(len(places), _MOST_PLAYING)):
            return []
        (x, y), texts = self.plane(places), labels(places, rows, ["not yet reached"] * len(rows))
        return [dots(x[rows], y[rows], "not yet reached", texts, symbol="square-open")]

    def _model_times(self, found: Comparison) -> Array:
        return (self.outbreak.arrivals.time - found.shift) / self.frame[0].time

    def plain(self) -> list[Trace]:
        return [self._dots(drawn(len(self.outbreak.arrivals)), None), *self._unreached()]

    def by_time(self, found: Comparison, last: float) -> list[Trace]:
        """In the colours of the map beneath, so that a place which the run gets right blends in."""
        rows = drawn(len(found.residuals))
        marker = coloured(self._model_times(found)[rows], 0, last, ARRIVAL_COLOURS)
        return [self._dots(rows, found, **marker, **_RIM), *self._unreached()]

    def by_residual(self, found: Comparison) -> list[Trace]:
        known = np.flatnonzero(np.isfinite(found.residuals))
        rows = known[drawn(len(known))]
        size = float(np.quantile(abs(found.residuals[rows]), 0.98)) if len(rows) else 1.0
        marker = coloured(found.residuals[rows], -size, size, _EARLY_TO_LATE)
        bar = colour_bar(self._residual_title, xpad=4)
        return [self._dots(rows, found, **marker, **_RIM, colorbar=bar), *self._unreached()]

    def as_they_come(self, found: Comparison) -> list[Trace]:
        """assets/scripts/map-run.js shows each from its own time on."""
        times = self._model_times(found)
        rows = drawn(len(times), _MOST_PLAYING)
        rows = rows[np.argsort(times[rows], kind="stable")]
        trace = self._dots(rows, found, size=4)
        places = {"x": trace["x"], "y": trace["y"], "t": listed(times[rows])}
        name = "observed by now" + f" (a sample of {len(rows)})" * (len(rows) < len(times))
        return [trace | {"name": name, "meta": {"observed": places}}]

    @property
    def _residual_title(self) -> str:
        unit = self.outbreak.arrivals.time_unit
        return "Observed less simulated" + f" ({unit}s)" * bool(unit)

    def sentence(self, found: Comparison) -> str:
        arrivals, missed = self.outbreak.arrivals, int(np.isnan(found.residuals).sum())
        if missed == len(arrivals):
            return " This run reaches none of the observed places."
        lost = f", and does not reach {counted(missed, 'place')}" * bool(missed)
        miss = in_time(arrivals, typical(found.residuals), 2)
        return f" The dots are the observed places: the run typically misses by {miss}{lost}."

    def card(self, found: Comparison) -> Content:
        outbreak, rows = self.outbreak, drawn(len(found.residuals))
        distance, trace = outbreak.fit.distance, self._dots(rows, found, color=FAINT)
        trace |= {"x": listed(distance[rows]), "y": listed(found.residuals[rows])}
        zero = line([0, distance.max()], [0, 0], "simulated", INK, "dash", hoverinfo="skip")
        x = axis(length_title(outbreak.arrivals, "Distance from the origin"), exponentformat="none")
        drawing = figure(
            "Residuals", [trace, zero], x, axis(self._residual_title), export="residuals"
        )
        start, clock = outbreak.timeline.texts([found.shift], 5)[0], outbreak.arrivals.clock
        if clock.calendar == "number":
            start = f"the table’s {clock.unit or 'time'} {start}"
        text = (
            "Below the line, a place was reached earlier than in this run. A table does not say "
            f"when its outbreak began, so t = 0 is put at {start}, where the residuals average 0. "
            f"The typical miss is their root mean square.{sample_note(len(found.residuals))}"
        )
        credit = [html.P(each.credit, className="source") for each in [outbreak.example] if each]
        return section(
            "Residuals of the observed places", html.P(text), plot(drawing), credit, wide=True
        )
