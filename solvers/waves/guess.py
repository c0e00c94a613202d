"""A first guess at a wave: the epidemic without space, which a very fast wave follows."""

import itertools
import warnings

import numpy as np
from scipy.integrate import odeint
from scipy.special import exprel

from ..arrays import Array, safe_log
from ..budget import checkpoint
from ..errors import SolverError
from ..kernel.compiled import load
from ..linear.analysis import Analysis
from ..linear.endemic import lsoda_lock
from ..stepping.machine import Machine

#: A delay is stood in for by a chain of this many stages.
_STAGES = 10
#: A pulse is over, and a wake is settled, at these shares of the peak.
_PULSE_OVER, SETTLED = 1e-9, 1e-5
#: A wake that stays this close to a state that was not foreseen is at rest too.
_AT_REST = 1e-7
#: A front's foot is where the lead compartment first reaches this share of its peak.
FOOT = 0.03
#: The cells after which a wake is cut short: if it still rings, and if it is a long pulse.
RINGING_CELLS, MOST_WAKE_CELLS = 1600, 12800


def wake_end(analysis: Analysis, values: Array, at_rest: float = _AT_REST) -> int | None:
    """The first cell at which the epidemic is over, or at rest for good."""
    model = analysis.scenario.model
    infected = values[model.is_infected]
    peak = int(values[model.lead_row].argmax())
    over = (infected < _PULSE_OVER * infected.max(axis=1, keepdims=True)).all(axis=0)[peak:]
    if over.any():
        return peak + int(over.argmax())
    ranges, cells = np.ptp(values, axis=1, keepdims=True), values.shape[1]

    def arrival(state: Array, share: float) -> int:
        away = (np.abs(values - state[:, None]) > share * ranges).any(axis=0)
        return int(np.flatnonzero(away).max(initial=0)) + 1

    endemic = analysis.endemic_state
    if endemic is not None and (end := arrival(endemic, SETTLED)) <= cells - 10:
        return end
    # Where a whole line of states is at rest, as for phage without hosts, none is foreseen.
    end = arrival(np.where(model.feeds_back, values[:, -1], np.nan), at_rest)
    front = int((values[model.lead_row] >= FOOT * values[model.lead_row, peak]).argmax())
    return end if cells - end > max((end - front) / 4, 10) else None


def rings(analysis: Analysis, values: Array) -> bool:
    lead = values[analysis.scenario.model.lead_row]
    after_peak = lead[lead.argmax() :]
    return bool((np.diff(after_peak) > 1e-9 * lead.max()).any())


def longest_wake(analysis: Analysis, values: Array) -> int:
    """A wake that has passed its first trough has shown what it does, and may be cut sooner."""
    return RINGING_CELLS if rings(analysis, values) else MOST_WAKE_CELLS


def _grows_from(analysis: Analysis, state: Array) -> bool:
    """Whether this state grows ever faster when it is made larger."""
    scenario = analysis.scenario
    larger = state[:, None] * np.where(scenario.model.is_infected[:, None], [1e3, 1e6], 1.0)
    change = scenario.folded.reactions(larger[scenario.model.slot_rows]).sum(axis=0)
    return bool(change[1] > 1e4 * change[0] > 0)


def space_free_epidemic(analysis: Analysis, edge: Array, interval: float) -> Array:
    """The compartments at equal intervals of time, from a faint start in the mix `edge`."""
    scenario, model = analysis.scenario, analysis.scenario.model
    count = len(model.compartments)
    lagged = np.flatnonzero(scenario.delays > 0)
    sources, stage_rates = model.slot_rows[lagged], _STAGES / scenario.delays[lagged]
    start = scenario.disease_free.copy()
    start[model.infected_rows] = 1e-4 * edge / (edge / analysis.sizes[model.infected_rows]).max()
    owners = np.concatenate([np.arange(count), np.tile(sources, _STAGES)])
    reads = model.slot_rows.copy()
    reads[lagged] = len(owners) - len(lagged) + np.arange(len(lagged))
    feeds = np.concatenate([sources, np.arange(count, len(owners) - len(lagged))])
    stage_rates = np.tile(stage_rates, _STAGES)

    machine = Machine(scenario.folded.reactions, scenario.values, 1)
    slope, calls = np.empty(len(owners)), itertools.count()
    fixed = machine.parts, reads.astype(np.int64), feeds.astype(np.int64), stage_rates, slope
    compiled_change = load("kernel.wave").space_free_change

    def change(state: Array, _: float) -> Array:
        if next(calls) % 100 == 0:
            checkpoint()
        compiled_change(state, *fixed)
        return slope

    # Only a wake that has to be seen to settle needs much accuracy.
    course, accuracy = start[owners][None], 1e-4 if analysis.endemic_state is None else 1e-6
    while True:
        times = interval * np.arange(max(len(course), 200) + 1)
        with lsoda_lock, warnings.catch_warnings(action="ignore"):
            more, report = odeint(
                change,
                course[-1],
                times,
                rtol=accuracy,
                atol=1e-14 * analysis.sizes[owners],
                full_output=True,
            )
        # What follows a failed step is not a solution, and must not be read as growth.
        reached = np.logical_and.accumulate(report["tcur"] >= times[1:] * (1 - 1e-9))
        reached &= np.logical_and.accumulate(np.isfinite(more[1:]).all(axis=1))
        course = np.vstack([course, more[1:][reached]])
        values = np.maximum(course[:, :count].T, 0.0)
        stopped_by_growth = not reached.all() and _grows_from(analysis, values[:, -1])
        if stopped_by_growth or not (values < 1e30 * analysis.sizes[:, None]).all():
            raise SolverError(
                "Even without space the infection grows without bound, so no bounded wave was "
                "found. Add a term that limits the growth."
            )
        if not reached.all():
            return values
        end = wake_end(analysis, values)
        if end is not None or len(course) > longest_wake(analysis, values):
            return values[:, : max(end or len(course), 30)]


def space_free_guess(analysis: Analysis, speed: float, rate: float, spacing: float) -> Array:
    """The compartments on a grid, from the foot of the front to the end of the wake."""
    model = analysis.scenario.model
    interval = spacing / (speed - analysis.mean_drift)
    values = space_free_epidemic(analysis, analysis.edge_vector(rate, speed), interval)
    lead = values[model.lead_row]
    return values[:, int((lead >= FOOT * lead.max()).argmax()) :]


def with_tail(analysis: Analysis, values: Array, decay: Array, gap_share: float) -> Array:
    """Levels, with a tail e^{decay} before these values. `gap_share` is (λ2 − λ1)/λ1."""
    model, rest = analysis.scenario.model, analysis.scenario.disease_free
    tail = rest[:, None] + (values[:, :1] - rest[:, None]) * np.exp(decay)
    levels = np.hstack([tail, values])
    infected = values[model.is_infected]
    logs = safe_log(np.maximum(infected, 1e-13 * infected.max(axis=1, keepdims=True)))
    # Near c* the second mode bends the tail towards |z|·e^{λz}.
    bend = np.log1p(-decay / 2 * exprel(gap_share * decay))
    levels[model.is_infected] = np.hstack([logs[:, :1] + decay + bend, logs])
    return levels
