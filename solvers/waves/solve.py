"""`solve_wave`: the profile of a wave of a given speed, refined until two grids agree."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.optimize import brentq
from scipy.special import exprel

from ..arrays import Array
from ..budget import require
from ..errors import SolverError, guarded
from ..linear.advice import advice
from ..linear.analysis import Analysis, analyze
from ..linear.equilibrium import space_free_jacobian
from ..model.model import Scenario
from ..model.parameters import read_number, read_positive
from ..origin import Origin
from ..wake import observed_wake
from .equation import WaveEquation, to_values
from .guess import first_guess, longest_wake, wake_end
from .newton import relax
from .wave import Wave

#: The first grid, in units of 1/λ1, and the factor by which each next one is finer.
_COARSE, _FINER = 0.4, 1.5
#: Two grids must agree to this. The finer one is then about 17 times closer still.
_AGREEMENT = 1e-4


@dataclass(frozen=True)
class _Profile:
    """A solution on one grid. The lead compartment is pinned at z = 0."""

    z: Array
    levels: Array
    edge: float

    def spline(self) -> BSpline:
        return make_interp_spline(self.z, self.levels, k=7, axis=1)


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


class _Problem:
    def __init__(self, analysis: Analysis, speed: float) -> None:
        self.analysis, self.model, self.speed = analysis, analysis.scenario.model, speed
        self.rate, faster = analysis.decay_rates(speed)
        self.rate_gap = min(faster - self.rate, 50 * self.rate)
        slowest = slowest_decay(analysis, speed, self.rate)
        self.ahead = max(26 / self.rate, 5 / self.rate + 17 / slowest)
        #: The outflow end disturbs this much of the grid, which is then cut off.
        self.outflow = 12 / slowest
        self.advice = advice(
            analysis, *["lower the speed"] * (speed > 2 * abs(analysis.spreading()[0]))
        )
        for reading in analysis.scenario.readings if self.model.means else ():
            # A long tail of ages would make a stencil that cannot even be built.
            oldest = reading.ages[np.cumsum(reading.weights) < 1 - 1e-8].max(initial=0.0)
            require(1e-6 * (oldest * abs(speed) * self.rate / _COARSE) ** 2, self.advice)
        self._equations: dict[float, WaveEquation] = {}

    def equation(self, spacing: float, rows: Array) -> WaveEquation:
        if spacing not in self._equations:
            self._equations[spacing] = WaveEquation(self.analysis, self.speed, self.rate, spacing)
        return self._equations[spacing].only(np.flatnonzero(rows))

    def relaxed(self, z: Array, levels: Array, edge: float, damping: float) -> _Profile | None:
        """Solve for the compartments that feed back, and then for those that only follow."""
        for rows in (self.model.feeds_back, ~self.model.feeds_back):
            if rows.any():
                equation = self.equation(z[1] - z[0], rows)
                require(10 * equation.cost(len(z)), self.advice)
                solved = relax(equation, levels, edge, int(np.abs(z).argmin()), damping)
                if solved is None:
                    return None
                (levels, edge), damping = solved, 0.0
        return _Profile(z, levels, edge)

    def kept(self, profile: _Profile) -> Array:
        return profile.z <= profile.z[-1] - self.outflow

    def from_scratch(self, spacing: float) -> _Profile | None:
        ahead, beyond = math.ceil(self.ahead / spacing), math.ceil(self.outflow / spacing)
        require(1e-4 * (ahead + beyond), self.advice)
        levels = first_guess(
            self.analysis, self.speed, self.rate, self.rate_gap, spacing, ahead, beyond
        )
        z = spacing * (np.arange(levels.shape[1]) - ahead)
        profile = self.relaxed(z, levels, levels[self.model.lead_row, 0], damping=0.1)
        # Dispersal stretches the wake beyond the guess.
        while profile is not None:
            values = to_values(profile.levels[:, self.kept(profile)], self.model.is_infected)
            wake = values.shape[1] - ahead
            if wake_end(self.analysis, values) or wake >= longest_wake(self.analysis, values):
                break
            longer = self.lengthened(profile, max(wake // 2, 40))
            if longer is None:
                break
            profile = longer
        return profile

    def lengthened(self, profile: _Profile, cells: int) -> _Profile | None:
        levels = np.pad(profile.levels, ((0, 0), (0, cells)), mode="edge")
        last = int(self.kept(profile).sum()) - 1
        fall = np.minimum(levels[:, last] - levels[:, last - 1], 0) * self.model.is_infected
        if self.analysis.endemic_state is not None:
            fall *= levels[:, last] < np.log(self.analysis.endemic_state / 100)
        levels[:, last:] = levels[:, last, None] + fall[:, None] * np.arange(levels.shape[1] - last)
        z = profile.z[0] + (profile.z[1] - profile.z[0]) * np.arange(levels.shape[1])
        return self.relaxed(z, levels, profile.edge, damping=1e-3)

    def refined(self, coarse: _Profile, factor: float) -> tuple[_Profile, float] | None:
        """The solution on a finer grid, and how far it is from the coarse one."""
        spacing = (coarse.z[1] - coarse.z[0]) / factor
        z = spacing * np.arange(math.ceil(coarse.z[0] / spacing), coarse.z[-1] // spacing + 1)
        guess = coarse.spline()(z)
        fine = self.relaxed(z, guess, coarse.edge + self.rate * (z[0] - coarse.z[0]), 0.0)
        if fine is None:
            return None
        before, after = (
            to_values(levels[:, self.kept(fine)], self.model.is_infected)
            for levels in (guess, fine.levels)
        )
        ranges = np.maximum(np.ptp(after, axis=1), 1e-6 * self.analysis.sizes)
        return fine, float((np.abs(after - before).max(axis=1) / ranges).max())

    def converged(self, refine: float) -> tuple[_Profile, float]:
        spacing, profile = _COARSE / self.rate / refine, None
        for _ in range(7):
            finer = profile and self.refined(profile, _FINER)
            if finer and finer[1] < _AGREEMENT:
                return finer
            profile = finer[0] if finer else self.from_scratch(spacing)
            if profile is None and spacing * self.rate * refine < _COARSE / 3:
                break
            spacing /= _FINER
        raise self.failure()

    def failure(self) -> SolverError:
        if why := self.analysis.strays or self.analysis.host_front or self.analysis.overtaken:
            return SolverError(
                f"No positive wave into the disease-free state was found. Here {why}. "
                "Simulate a local outbreak to see what it does."
            )
        if self.analysis.sublinear:
            return SolverError(f"The wave's profile did not converge. {self.advice}".strip())
        return SolverError(
            f"No positive wave of speed {self.speed:.4g} was found. Here c* is only the linear "
            f"speed, as {self.analysis.not_sublinear_because}, and the slowest wave may be faster. "
            "Simulate a local outbreak to measure it, and choose a speed above that."
        )

    def shift(self, spline: BSpline, start: float) -> float:
        """What to add to z so that the tail has unit amplitude, from its two slowest modes."""
        z = start + np.array([0.0, 3 / self.rate])
        near, far = spline(z)[self.model.lead_row] - self.rate * z
        # Y·e^{−λ1 z} = A − B·e^{(λ2 − λ1)z}, which at c* becomes a straight line.
        slope = -np.expm1(far - near) / (z[1] - z[0]) / exprel(self.rate_gap * (z[1] - z[0]))
        amplitude = 1 + slope / self.rate_gap if self.rate_gap else slope
        if not amplitude > 0:
            raise self.failure()
        return float(near + np.log(amplitude)) / self.rate

    def finished(self, profile: _Profile, difference: float) -> Wave:
        model, spline = self.model, profile.spline()
        spacing = (profile.z[1] - profile.z[0]) / (4 if len(profile.z) < 5000 else 2)
        # The first cells feel the ghost values' slight misfit.
        start, end = profile.z[0] + 4 / self.rate, profile.z[-1] - self.outflow
        lead = profile.levels[model.lead_row, self.kept(profile)]
        around = profile.z[lead.argmax()] + 4 * spacing * np.linspace(-1, 1, 401)
        top = around[spline(around)[model.lead_row].argmax()]
        z = top + spacing * np.arange((start - top) // spacing + 1, (end - top) // spacing + 1)
        levels = spline(z)
        # Newton's linear solves leave rounding noise in a class whose upper solution is zero.
        is_noise = np.abs(levels).max(axis=1) < 1e-12 * self.analysis.sizes
        levels[is_noise & self.analysis.stays_empty] = 0.0
        halved = np.linspace(profile.z[0], profile.z[-1], 2 * len(profile.z) - 1)
        equation = self.equation(halved[1] - halved[0], np.ones(len(levels), dtype=bool))
        residual, sizes = equation.residual(spline(halved), profile.edge)
        inside = (halved > start) & (halved < end)
        settled = wake_end(self.analysis, to_values(levels, model.is_infected)) is not None
        pulse_only = (
            settled
            and self.analysis.endemic_state is not None
            and (levels[model.lead_row, -1] < levels[model.lead_row].max() - 15)
        )
        behind = z >= z[(levels[model.lead_row] > lead.max() - 5).argmax()]
        series = to_values(levels, model.is_infected)[:, behind]
        flow = self.analysis.passing_pace(self.speed, 1.0)
        return Wave(
            model.compartments,
            self.speed,
            z + self.shift(spline, z[0]),
            levels,
            model.is_infected,
            model.lead,
            self.rate,
            self.rate_gap,
            residual=float(np.abs(residual / sizes)[:, inside].max()),
            error=max(difference / 4, 1e-8),
            wake_settled=settled and not pulse_only,
            wake=observed_wake(self.analysis, z[behind] / flow, series),
            origin=Origin.of(self.analysis.scenario),
        )


@guarded
def solve_wave(scenario: Scenario, speed: float | None = None, *, refine: float = 1.0) -> Wave:
    """The wave of this speed, c* if none is given. `refine` divides the grid's spacing.

    Raises NoWaveError for c < c* and for R0 ≤ 1, where it is proved that there is none.
    """
    analysis = analyze(scenario)
    c_star, _ = analysis.spreading()
    speed = c_star if speed is None else read_number(speed, "The speed")
    problem = _Problem(analysis, c_star if analysis.is_critical(speed) else speed)
    return problem.finished(*problem.converged(read_positive(refine, "refine")))
