"""A wave on one grid, and what every search for a wave does with one: extend, refine, finish."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.optimize import brentq

from ..arrays import Array, safe_log
from ..budget import require
from ..errors import SolverError
from ..linear.advice import advice
from ..linear.analysis import Analysis
from ..linear.equilibrium import space_free_jacobian
from ..model.model import Model
from ..model.tree import Call, states_in, walk
from ..origin import Origin
from ..wake import observed_wake
from .equation import Form, WaveEquation, to_values
from .guess import MOST_WAKE_CELLS, SETTLED, longest_wake, rings, wake_end
from .newton import FreeAmplitude, relax
from .wave import Wave

#: The first grid, in units of 1/λ, and the factor by which each next one is finer.
COARSE, FINER = 0.4, 1.5
#: Two grids must agree to this. The finer one is then about 17 times closer still.
AGREEMENT = 1e-4
#: A host that falls below this share of its level is held as a logarithm by a second attempt.
_SPENT = 1e-5


@dataclass(frozen=True, eq=False)
class Profile:
    """A solution on one grid, or a guess at one. The lead compartment is pinned at z = 0."""

    z: Array
    levels: Array
    form: Form
    speed: float
    rate: float
    #: The logarithm of the lead compartment's tail at the first cell.
    edge: float = 0.0
    #: How far along z the front has moved from its tail, since the grid before.
    slip: float = 0.0

    @property
    def spacing(self) -> float:
        return float(self.z[1] - self.z[0])

    @property
    def anchor(self) -> int:
        """The cell at z = 0."""
        return int(np.abs(self.z).argmin())

    @property
    def values(self) -> Array:
        return to_values(self.levels, self.form.logged)

    def spline(self) -> BSpline:
        return make_interp_spline(self.z, self.levels, k=7, axis=1)

    def edge_spline(self) -> BSpline:
        """Of the tail's first twelve e-foldings."""
        cells = math.ceil(12 / self.rate / self.spacing)
        return make_interp_spline(self.z[:cells], self.levels[:, :cells], k=7, axis=1)

    def regridded(self, spacing: float) -> "Profile":
        z = spacing * np.arange(math.ceil(self.z[0] / spacing), self.z[-1] // spacing + 1)
        edge = self.edge + self.rate * (z[0] - self.z[0])
        return replace(self, z=z, levels=self.spline()(z), edge=edge)


@lru_cache(maxsize=32)
def has_corners(model: Model) -> bool:
    calls = (n for node in model.equations.values() for n in walk(node) if isinstance(n, Call))
    return any(call.function in ("min", "max", "abs") and states_in(call) for call in calls)


def slowest_decay(analysis: Analysis, speed: float, rate: float) -> float:
    """How slowly any compartment returns to its disease-free value ahead of the front."""
    scenario, slowest = analysis.scenario, rate
    own_rates = np.minimum(np.diag(space_free_jacobian(scenario, scenario.disease_free)), 0)
    for row in np.flatnonzero(~scenario.model.is_infected):

        def gap(decay: float, row: int = int(row)) -> float:
            moved = scenario.transport.among([row]).symbol(decay)[0]
            return float(min((moved + own_rates[row]) / decay - speed, 1e300))

        if gap(1e-15 * rate) >= 0:
            raise SolverError(
                f"No wave of speed {speed:.4g} into the disease-free state is computed: "
                f"{scenario.model.compartments[row]} overtakes such a front, and nothing restores "
                "it ahead. Choose a higher speed, or simulate a local outbreak."
            )
        if gap(slowest) > 0:
            slowest = brentq(gap, 1e-15 * rate, slowest)
    return slowest


class Problem:
    """A subclass says which number is free, and where the finished wave lies on the z axis."""

    #: The outflow end disturbs this much of the grid, which is then cut off.
    outflow: float
    #: The cells of wake that are wanted, and whether that has left any out.
    most_wake: int = MOST_WAKE_CELLS
    was_cut = False

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.model = analysis, analysis.scenario.model
        self.followers = ~self.model.feeds_back

    @property
    def advice(self) -> str:
        return advice(self.analysis)

    def require(self, seconds: float) -> None:
        require(seconds, lambda: self.advice)

    def equation(self, profile: Profile, spacing: float) -> WaveEquation:
        return WaveEquation(self.analysis, profile.form, profile.speed, profile.rate, spacing)

    def shift(self, profile: Profile, spline: BSpline, start: float) -> float:
        """What to add to z so that the tail has unit amplitude."""
        raise NotImplementedError

    def relaxed_rows(self, guess: Profile, rows: Array, damping: float) -> Profile | None:
        equation = self.equation(guess, guess.spacing).only(np.flatnonzero(rows))
        self.require(10 * equation.cost(len(guess.z)))
        unknowns = FreeAmplitude(equation, guess.anchor)
        solved = relax(unknowns, guess.levels, guess.edge, damping)
        return solved and replace(guess, levels=solved[0], edge=solved[1])

    def relaxed_front(self, guess: Profile, damping: float) -> Profile | None:
        return self.relaxed_rows(guess, self.model.feeds_back, damping)

    def relaxed(self, guess: Profile, damping: float) -> Profile | None:
        """Solve for the compartments that feed back, and then for those that only follow."""
        front = self.relaxed_front(guess, damping)
        if front and self.followers.any():
            return self.relaxed_rows(front, self.followers, 0.0)
        return front

    def with_spent_hosts(self, guess: Profile) -> Profile:
        """What a vanishing host feeds falls with it, and its logarithm needs the host's digits."""
        rest, levels = self.analysis.scenario.disease_free, guess.levels.copy()
        spent = self.model.is_host & (guess.values.min(axis=1) < _SPENT * rest)
        if not (spent := spent & ~guess.form.logged).any():
            return guess
        levels[spent] = safe_log(np.maximum(levels[spent], 1e-13 * rest[spent, None]))
        form = replace(guess.form, logged=guess.form.logged | spent)
        return replace(guess, levels=levels, form=form)

    def kept(self, profile: Profile) -> Array:
        return profile.z <= profile.z[-1] - self.outflow

    def with_whole_wake(self, profile: Profile, hard: bool = False) -> Profile:
        """Dispersal stretches the wake beyond the guess.

        Where the front was `hard` to find, so is each further swing of a wake that never rests.
        """
        while True:
            values = profile.values[:, self.kept(profile)]
            wake = values.shape[1] - profile.anchor
            if wake_end(self.analysis, values) or wake >= longest_wake(self.analysis, values):
                return profile
            if hard and not self.analysis.endemic_stable and rings(self.analysis, values):
                return profile
            if wake >= self.most_wake:
                self.was_cut = True
                return profile
            cells = max(wake // 2, 40)
            longer = self.relaxed(self.lengthened(profile, cells), damping=1e-3)
            if longer is None and (spent := self.with_spent_hosts(profile)) is not profile:
                longer = self.relaxed(self.lengthened(spent, cells), damping=1e-3)
            if longer is None:
                return profile
            profile = longer

    def lengthened(self, profile: Profile, cells: int, last: int | None = None) -> Profile:
        """A guess with more cells, which continues what falls at the cell `last`."""
        levels = np.pad(profile.levels, ((0, 0), (0, cells)), mode="edge")
        last = int(self.kept(profile).sum()) - 1 if last is None else last
        fall = np.minimum(levels[:, last] - levels[:, last - 1], 0) * profile.form.logged
        if self.analysis.endemic_state is not None:
            fall *= levels[:, last] < np.log(self.analysis.endemic_state / 100)
        levels[:, last:] = levels[:, last, None] + fall[:, None] * np.arange(levels.shape[1] - last)
        z = profile.z[0] + profile.spacing * np.arange(levels.shape[1])
        return replace(profile, z=z, levels=levels)

    def _largest_share(self, changes: Array, values: Array) -> float:
        """The largest of these changes, each as a share of its compartment's range."""
        ranges = np.maximum(np.ptp(values, axis=1), 1e-6 * self.analysis.sizes)
        return float((np.abs(changes).max(axis=1) / ranges).max())

    def refined(self, coarse: Profile) -> tuple[Profile, float] | None:
        """The solution on a finer grid, and how far it is from the coarse one."""
        guess = coarse.regridded(coarse.spacing / FINER)
        fine = self.relaxed(guess, 0.0)
        if fine is None:
            return None
        fine = replace(fine, slip=abs(fine.edge - guess.edge) / fine.rate)
        before, after = (each.values[:, self.kept(fine)] for each in (guess, fine))
        return fine, self._largest_share(after - before, after)

    def _residual(self, profile: Profile, spline: BSpline, start: float, end: float) -> float:
        halved = np.linspace(profile.z[0], profile.z[-1], 2 * len(profile.z) - 1)
        equation = self.equation(profile, halved[1] - halved[0])
        residual, sizes = equation.residual(spline(halved), profile.edge)
        return float(np.abs(residual / sizes)[:, (halved > start) & (halved < end)].max())

    def finished(self, profile: Profile, difference: float, rate_gap: float) -> Wave:
        analysis, model, spline = self.analysis, self.model, profile.spline()
        spacing = profile.spacing / (4 if len(profile.z) < 5000 else 2)
        # The first cells feel the ghost values' slight misfit.
        start, end = profile.z[0] + 4 / profile.rate, profile.z[-1] - self.outflow
        lead = profile.levels[model.lead_row, self.kept(profile)]
        around = profile.z[lead.argmax()] + 4 * spacing * np.linspace(-1, 1, 401)
        top = around[spline(around)[model.lead_row].argmax()]
        z = top + spacing * np.arange((start - top) // spacing + 1, (end - top) // spacing + 1)
        levels, spent = spline(z), profile.form.logged & ~model.is_infected
        levels[spent] = np.exp(levels[spent])
        # Newton's linear solves leave rounding noise in a class whose upper solution is zero.
        is_noise = np.abs(levels).max(axis=1) < 1e-12 * analysis.sizes
        levels[is_noise & analysis.stays_empty] = 0.0
        values = to_values(levels, model.is_infected)
        settled = wake_end(analysis, values, SETTLED) is not None
        pulse_only = (
            settled
            and analysis.endemic_state is not None
            and analysis.endemic_state[model.lead_row] > 0
            and (levels[model.lead_row, -1] < levels[model.lead_row].max() - 15)
        )
        behind = z >= z[(levels[model.lead_row] > lead.max() - 5).argmax()]
        flow = max(abs(profile.speed), profile.form.pace / profile.rate)
        error = max(difference / 4, 1e-8)
        if has_corners(model):
            # Two grids can then be closer to each other than to the wave. A corner in the tail
            # also moves the whole front.
            slope = self._largest_share(np.diff(values), values) / spacing
            error = max(AGREEMENT, 2 * profile.slip * slope)
        return Wave(
            model.compartments,
            profile.speed,
            z + self.shift(profile, spline, z[0]),
            levels,
            model.is_infected,
            model.lead,
            profile.rate,
            rate_gap,
            residual=self._residual(profile, spline, start, end),
            error=error,
            wake_settled=settled and not pulse_only,
            wake=observed_wake(analysis, z[behind] / flow, values[:, behind]),
            origin=Origin.of(analysis.scenario),
        )
