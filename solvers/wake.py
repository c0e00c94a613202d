"""What a front leaves behind: what theory expects, and what a run or a wave shows instead."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .arrays import Array
from .linear.analysis import Analysis

Kind = Literal[
    "endemic", "oscillates", "pattern", "pulse", "measured", "disease-free", "washed out", "unknown"
]
#: Two states agree within this share of each compartment's range.
_CLOSE = 0.03
_SWINGS = "the wake keeps oscillating around a stable state"
_ELSEWHERE = "the wake does not tend to the endemic equilibrium that was expected"


@dataclass(frozen=True)
class Wake:
    """For "oscillates" and "pattern", `state` is the equilibrium that is not settled at."""

    kind: Kind
    state: dict[str, float] = field(default_factory=dict)
    #: How this differs from what theory expected, if it does.
    conflict: str | None = None


def expected_wake(analysis: Analysis) -> Wake:
    """From theory alone, for a front if there is one."""
    roots = analysis.endemic_spectrum
    if analysis.endemic is None or analysis.wake_depends_on_front:
        return Wake("unknown")
    if roots is None or roots.stable is not False:
        return Wake("endemic", analysis.endemic)
    return Wake("oscillates" if roots.even.real > 0 else "pattern", analysis.endemic)


def _keeps_swinging(lead: Array) -> bool:
    """Whether the later half has several full swings that do not shrink."""
    early, late = np.array_split(lead[len(lead) // 3 :], 2)
    turns = np.count_nonzero(np.diff(np.sign(late - late.mean())))
    return bool(turns >= 4 and np.ptp(late) > max(0.9 * np.ptp(early), 0.05 * late.max()))


class _Place:
    """The compartments at one place, at the times `t` since the front arrived there."""

    def __init__(self, analysis: Analysis, t: Array, series: Array) -> None:
        self.scenario, self.t, self.series, self.last = analysis.scenario, t, series, series[:, -1]
        self.watched, peaks = analysis.scenario.model.feeds_back, series.max(axis=1)
        self.scale = np.fmax(np.ptp(series, axis=1), 1e-3 * peaks) + 1e-12 * analysis.sizes
        self.is_over = bool((self.last < 1e-3 * peaks)[analysis.scenario.model.is_infected].all())
        drift = np.ptp(series[:, -len(t) // 4 :], axis=1)
        self.is_steady = bool((drift <= 0.1 * _CLOSE * self.scale)[self.watched].all())

    def is_at(self, state: Array) -> bool:
        return bool((np.abs(self.last - state) <= _CLOSE * self.scale)[self.watched].all())

    def has_cases_under_way(self) -> bool:
        """Whether a delayed value differs from the present one."""
        slots = zip(self.scenario.model.slot_rows, self.scenario.delays, strict=True)
        return any(
            np.ptp(self.series[row, self.t >= self.t[-2] - delay]) > 0.01 * self.scale[row]
            for row, delay in slots
            if delay
        )


def observed_wake(analysis: Analysis, t: Array, series: Array) -> Wake:
    """From the compartments at one place, at the times `t` since the front arrived there."""
    model, place = analysis.scenario.model, _Place(analysis, t, series)
    expected, endemic = expected_wake(analysis), analysis.endemic_state
    roots, measured = analysis.endemic_spectrum, analysis.named(place.last)
    if analysis.wake_depends_on_front:
        return Wake("measured", measured)
    # A wake that should have come to rest by now.
    overdue = roots is not None and -roots.growth * np.ptp(t) > 8
    if overdue and _keeps_swinging(series[model.lead_row]):
        return Wake("oscillates", expected.state, _SWINGS)
    if endemic is not None and place.is_at(endemic) and not place.is_over:
        return expected
    # The course leaves delays out, and would lose whoever is still on the way.
    if place.has_cases_under_way():
        return Wake("measured", measured) if endemic is None else expected
    # A strain that has not come here is no part of this wake. A trace of it is none of a pulse.
    trace = 1e-6 * analysis.sizes if endemic is None else 0.0
    absent = model.is_infected & (series.max(axis=1) <= trace)
    course = analysis.course(absent & (absent != model.is_infected).any())
    reached = course.end(np.maximum(place.last, 1e-30 * analysis.sizes * model.is_infected))
    conflict = None if endemic is None else _ELSEWHERE
    if course.after_pulse is not None:
        return Wake("pulse", analysis.named(course.after_pulse), conflict)
    if reached is None:
        return Wake("measured", measured, conflict)
    if endemic is not None and np.allclose(reached[place.watched], endemic[place.watched], 1e-6, 0):
        stuck = place.is_steady and overdue and not place.is_over
        return Wake("measured", measured, conflict) if stuck else expected
    if place.is_steady and place.is_at(reached):
        return Wake("endemic", analysis.named(reached), conflict)
    return Wake("measured", measured, conflict)
