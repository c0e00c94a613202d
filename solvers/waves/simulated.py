"""A guess at a wave from a short run. Time finds the front that Newton's method then sharpens."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import Array, safe_log
from ..budget import checkpoint
from ..errors import OverBudgetError, SolverError
from ..linear.analysis import Analysis
from ..stepping.fronts import front_positions, infection_signal
from ..stepping.march import Held, March
from ..stepping.periods import periods_of
from ..stepping.plan import plan_march
from ..stepping.scales import outbreak_scales
from ..stepping.system import System
from .guess import FOOT

#: The shortest run in e-folding times, its grid and its margins in units of 1/λ, and its frames.
_E_FOLDS, _CELL, _MARGIN, _FRAMES = 30, 0.4, 20, 21
FADED = "A large outbreak left none in a trial run, which is no proof that there is none."


@dataclass(frozen=True, eq=False)
class Sketch:
    """The last frame of a run, with the front's foot at z = 0."""

    z: Array
    values: Array
    speed: float
    #: The steepest fall of any infected class's logarithm near the front.
    steepness: float

    def on_grid(self, start: float, spacing: float, watched: Array) -> tuple[Array, Array]:
        """z and the values, up to where a watched class has faded into the run's noise."""
        z = spacing * np.arange(math.floor(start / spacing), self.z[-1] // spacing)
        logs = PchipInterpolator(self.z, safe_log(self.values), axis=1)
        values = np.exp(logs(z.clip(min=self.z[0])))
        faded = (values < 1e-8 * np.maximum.accumulate(values, axis=1))[watched].any(axis=0)
        kept = slice(int(faded.argmax()) or None)
        return z[kept], values[:, kept]


def _frames(
    analysis: Analysis,
    past: Callable[[Array, float], Array],
    span: tuple[float, float],
    steepness: float,
    pace: float,
    t: Array,
) -> tuple[Array, Array] | str:
    """x and the frames, or why the run stopped. That need not say anything of the wave.

    `past(x, t)` is the start, and the infection at the far end later on.
    """
    spacing = analysis.scenario.spacing(_CELL / steepness)
    points = (span[1] - span[0]) / spacing + 16
    tail = min(steepness, 0.7 * analysis.scenario.steepest)
    plan = plan_march(analysis, spacing, tail, pace, points, float(t[-1]), len(t))
    x = spacing * (math.floor(span[0] / spacing) + np.arange(plan.grid.points))
    start, infected = past(x, 0.0), analysis.scenario.model.infected_rows
    for period in periods_of(analysis, plan.grid):
        if not period.reads_itself:
            start[period.row] = period.level_at_start(lambda time: past(x, time))

    where = np.zeros(start.shape, dtype=bool)
    where[infected, -8:] = True
    rows = analysis.scenario.model.is_infected
    hold = Held(where, lambda times: np.array([past(x[-8:], t)[rows].ravel() for t in times]))
    system = System(
        analysis, plan.grid, lambda time: past(x, time) if time else start, past_is_exact=False
    )
    try:
        return x, March(system, plan, hold).frames(t)
    except OverBudgetError:
        raise
    except SolverError as fault:
        return str(fault)


def _sketch(analysis: Analysis, x: Array, t: Array, values: Array, margin: float) -> Sketch | None:
    """Of the last frame in which the front is clear of the ends; None if it has faded."""
    model, signal = analysis.scenario.model, infection_signal(analysis, values)
    places = front_positions(x, signal, 0.01 * signal[len(t) // 2 :].max(axis=1).min())
    clear = np.logical_and.accumulate(
        (x[0] + margin < places) & (places < x[-1] - margin) | (t == 0)
    )
    last = int(clear.sum()) - 1
    if last < 4 or not signal[last].max() > 0.2 * signal[3 * last // 4].max():
        return None
    speed = (places[last] - places[last - 2]) / (t[last] - t[last - 2])
    # Further back lies what the start has left, and perhaps a second front.
    least = margin if analysis.endemic_state is None else 3 * margin
    wake = max(0.7 * (places[last] - analysis.mean_drift * t[last]), least)
    kept = x >= places[last] - wake
    z, frame = -x[kept][::-1], values[:, last, kept][:, ::-1]
    lead = frame[model.lead_row]
    if not lead.max() > 0:
        return None
    infected = frame[model.is_infected]
    counts = infected > 1e-4 * infected.max(axis=1, keepdims=True)
    falls = np.abs(np.diff(safe_log(infected))) * (counts[:, 1:] & counts[:, :-1])
    foot = z[(lead >= FOOT * lead.max()).argmax()]
    return Sketch(z - foot, frame, float(speed), float(falls.max() / (x[1] - x[0])))


def front_from_step(analysis: Analysis, effort: float) -> Sketch | str:
    """The front that forms where infection meets none, or why not. `effort` lengthens the run."""
    scales, rest = outbreak_scales(analysis), analysis.scenario.disease_free[:, None]
    behind = (
        scales.seed if analysis.endemic_state is None else np.nan_to_num(analysis.endemic_state)
    )
    t = np.linspace(0, effort * _E_FOLDS / scales.pace, _FRAMES)
    steepness, own = scales.steepness * effort**0.3, scales.speed - scales.carried
    retreat = min(scales.carried - own * (analysis.c_star is None), 0.0)
    margin = _MARGIN / scales.steepness
    span = retreat * t[-1] - 1.5 * margin, max(scales.speed, 0.0) * t[-1] + 1.5 * margin

    def past(x: Array, _: float) -> Array:
        step = np.exp(-((scales.steepness * np.maximum(x, 0) / 2) ** 2))
        return rest + (behind[:, None] - rest) * step

    run = _frames(analysis, past, span, steepness, scales.pace, t)
    if isinstance(run, str):
        return f"A trial run was stopped. {run}"
    return _sketch(analysis, run[0], t, run[1], margin / 2) or FADED


def front_from_tail(
    analysis: Analysis, speed: float, rate: float, steepness: float
) -> Sketch | None:
    """The front that the tail e^{λz} draws along, on a grid that resolves `steepness`."""
    model, rest = analysis.scenario.model, analysis.scenario.disease_free[:, None]
    edge = np.zeros(len(rest))
    edge[model.infected_rows] = analysis.edge_vector(rate, speed)
    edge *= 0.1 / (edge / analysis.sizes).max()
    t = np.linspace(0, 1.5 * _E_FOLDS / ((speed - analysis.mean_drift) * rate), _FRAMES)
    margin = _MARGIN / rate
    span = min(speed, analysis.mean_drift, 0.0) * t[-1] - margin, max(speed, 0.0) * t[-1] + margin

    def past(x: Array, time: float) -> Array:
        return rest + edge[:, None] * np.exp(rate * (speed * time - np.maximum(x, 0)).clip(max=0))

    try:
        run = _frames(analysis, past, span, steepness, analysis.passing_pace(speed, rate), t)
    except OverBudgetError:
        checkpoint()  # A run that is only estimated to be too long leaves time for other guesses.
        return None
    return None if isinstance(run, str) else _sketch(analysis, run[0], t, run[1], margin / 4)
