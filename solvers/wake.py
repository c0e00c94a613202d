"""What a front leaves behind: what theory expects, and what a run or a wave shows instead."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .arrays import Array
from .linear.analysis import Analysis

Kind = Literal["endemic", "oscillates", "pattern", "pulse", "measured", "disease-free", "unknown"]
#: Two states agree within this share of each compartment's range.
_CLOSE = 0.03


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
    if analysis.endemic is None:
        return Wake("unknown")
    if roots is None or roots.stable is not False:
        return Wake("endemic", analysis.endemic)
    return Wake("oscillates" if roots.even.real > 0 else "pattern", analysis.endemic)


def _keeps_swinging(lead: Array) -> bool:
    """Whether the later half has several full swings that do not shrink."""
    early, late = np.array_split(lead[len(lead) // 3 :], 2)
    turns = np.count_nonzero(np.diff(np.sign(late - late.mean())))
    return bool(turns >= 4 and np.ptp(late) > max(0.9 * np.ptp(early), 0.05 * late.max()))


def observed_wake(analysis: Analysis, t: Array, series: Array, usual_ahead: bool = True) -> Wake:
    """From the compartments at one place, at the times `t` since the front arrived there.

    Theory says nothing if the front did not run into the disease-free state.
    """
    model, expected, endemic = (
        analysis.scenario.model,
        expected_wake(analysis),
        analysis.endemic_state,
    )
    last, lead, watched = series[:, -1], series[model.lead_row], model.feeds_back
    scale = np.fmax(np.ptp(series, axis=1), 1e-3 * series.max(axis=1)) + 1e-12 * analysis.sizes

    def is_at(state: Array | None) -> bool:
        return state is not None and bool((np.abs(last - state) <= _CLOSE * scale)[watched].all())

    if not usual_ahead:
        return Wake("measured", analysis.named(last))
    roots = analysis.endemic_spectrum
    # A wake that should have come to rest by now.
    overdue = expected.kind == "endemic" and roots is not None and -roots.growth * np.ptp(t) > 8
    if overdue and _keeps_swinging(lead):
        return Wake(
            "oscillates", expected.state, "the wake keeps oscillating around a stable state"
        )
    over = (last < 1e-3 * series.max(axis=1))[model.is_infected].all()
    if is_at(endemic) and not over:
        return expected
    # The course leaves delays out, and would lose whoever is still on the way.
    for row, delay in zip(model.slot_rows, analysis.scenario.delays, strict=True):
        if (
            np.ptp(series[row, t >= t[-1] - delay - (t[-1] - t[-2]) * (delay > 0)])
            > 0.01 * scale[row]
        ):
            return Wake("measured", analysis.named(last)) if endemic is None else expected
    course = analysis.course()
    reached = course.end(np.maximum(last, 1e-30 * analysis.sizes * model.is_infected))
    steady = (np.ptp(series[:, -len(t) // 4 :], axis=1) <= 0.1 * _CLOSE * scale)[watched].all()
    same = (
        reached is not None
        and endemic is not None
        and np.allclose(reached[watched], endemic[watched], 1e-6, 0)
    )
    if same and not (steady and overdue and not over):
        return expected
    conflict = (
        None
        if endemic is None
        else "the wake does not tend to the endemic equilibrium that was expected"
    )
    if course.after_pulse is not None:
        return Wake("pulse", analysis.named(course.after_pulse), conflict)
    if reached is not None and not same and steady and is_at(reached):
        return Wake("endemic", analysis.named(reached), conflict)
    return Wake("pulse" if over and reached is None else "measured", analysis.named(last), conflict)
