"""The wave of a given speed, whose tail falls at the slower root, refined until two grids agree."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import exprel

from ..arrays import Array
from ..errors import SolverError
from ..linear.advice import advice
from ..linear.analysis import Analysis
from .equation import Form, WaveEquation
from .guess import MOST_WAKE_CELLS, space_free_guess, with_tail
from .profile import AGREEMENT, COARSE, FINER, Problem, Profile, slowest_decay
from .simulated import front_from_tail
from .wave import Wave

#: A profile, and how far it is from the one on the grid before.
Solution = tuple[Profile, float]
#: Gives the solution on a grid of this spacing, if it finds one.
Start = Callable[[float], Profile | None]
#: In cells. A longer wake is slow, and the guess then has its length.
_SHORT_WAKE = 400


class GivenSpeed(Problem):
    def __init__(self, analysis: Analysis, speed: float, refine: float = 1.0) -> None:
        super().__init__(analysis)
        self.speed = analysis.spreading()[0] if analysis.is_critical(speed) else speed
        self.rate, self.faster = analysis.decay_rates(self.speed)
        self.rate_gap = min(self.faster - self.rate, 50 * self.rate)
        self.form = Form((self.speed - analysis.mean_drift) * self.rate, self.model.is_infected)
        self.spacing = COARSE / self.rate / refine
        slowest = slowest_decay(analysis, self.speed, self.rate)
        self.ahead = max(26 / self.rate, 5 / self.rate + 17 / slowest)
        self.outflow = 12 / slowest
        for reading in analysis.scenario.readings if self.model.means else ():
            # A long tail of ages would make a stencil that cannot even be built.
            oldest = reading.ages[np.cumsum(reading.weights) < 1 - 1e-8].max(initial=0.0)
            self.require(1e-6 * (oldest * abs(speed) * self.rate / COARSE) ** 2)
        self._equations: dict[tuple[Form, float], WaveEquation] = {}

    @property
    def advice(self) -> str:
        is_fast = self.speed > 2 * abs(self.analysis.spreading()[0])
        return advice(self.analysis, *["lower the speed"] * is_fast)

    def equation(self, profile: Profile, spacing: float) -> WaveEquation:
        if (key := (profile.form, spacing)) not in self._equations:
            self._equations[key] = super().equation(profile, spacing)
        return self._equations[key]

    def _guess(self, spacing: float, values: Callable[[], Array]) -> Profile:
        """With a tail before the values, which start at the front's foot."""
        ahead = math.ceil(self.ahead / spacing)
        self.require(1e-4 * (ahead + self.outflow / spacing))
        decay = self.rate * spacing * np.arange(-ahead, 0)
        levels = with_tail(self.analysis, values(), decay, self.rate_gap / self.rate)
        z = spacing * (np.arange(levels.shape[1]) - ahead)
        return Profile(z, levels, self.form, self.speed, self.rate, levels[self.model.lead_row, 0])

    def _solved(self, guess: Profile, damping: float) -> Profile | None:
        profile = self.relaxed(guess, damping)
        return profile and self.with_whole_wake(profile)

    def from_space_free(self, spacing: float) -> Profile | None:
        guess = self._guess(
            spacing, lambda: space_free_guess(self.analysis, self.speed, self.rate, spacing)
        )
        ahead = -round(guess.z[0] / spacing)
        levels = guess.levels
        if self.most_wake < min(MOST_WAKE_CELLS, len(guess.z) - ahead):
            levels, self.was_cut = levels[:, : ahead + self.most_wake], True
        guess = replace(guess, z=guess.z[: levels.shape[1]], levels=levels)
        cells, wake = math.ceil(self.outflow / spacing), levels.shape[1] - ahead
        # Dispersal nearly always stretches the wake, and to find that out would cost a solve.
        cells += max(wake // 2, 40) * (wake < min(_SHORT_WAKE, self.most_wake // 2))
        return self._solved(self.lengthened(guess, cells, len(guess.z) - 1), 0.03)

    def from_run(self, spacing: float) -> Profile | None:
        sketch = front_from_tail(self.analysis, self.speed, self.rate, COARSE / spacing)
        if sketch is None:
            return None
        spacing = min(spacing, 1.5 * COARSE / sketch.steepness)
        guess = self._guess(spacing, lambda: sketch.on_grid(0.0, spacing, self.model.feeds_back)[1])
        guess = self.with_spent_hosts(guess)
        guess = self.lengthened(guess, math.ceil(self.outflow / spacing), len(guess.z) - 1)
        profile = self.relaxed(guess, 0.01)
        return profile and self.with_whole_wake(profile, hard=True)

    def from_pushed(self, pushed: Profile, spacing: float) -> Profile | None:
        """Just above a pushed front's speed, a wave is that front behind a faint, slower tail."""
        spacing *= self.rate / pushed.rate
        self.require(1e-4 * (self.ahead + self.outflow) / spacing)
        infected = self.model.infected_rows
        foot = pushed.levels[self.model.lead_row, pushed.anchor]
        excess = min((self.speed - pushed.speed) * pushed.rate / pushed.form.pace, 0.3)
        last = math.ceil(max(pushed.z[-1], 20 / pushed.rate + self.outflow) / spacing)
        z = spacing * np.arange(-math.ceil(self.ahead / spacing), last)
        levels = pushed.spline()(z.clip(pushed.z[0], pushed.z[-1]))
        levels[infected] += pushed.rate * np.minimum(z - pushed.z[0], 0)
        tail = np.log(self.analysis.edge_vector(self.rate, self.speed))[:, None] + self.rate * z
        tail += foot + math.log(10 * excess) - np.logaddexp(0, pushed.rate * z)
        levels[infected] = np.logaddexp(levels[infected], tail)
        form = replace(self.form, logged=pushed.form.logged)
        edge = levels[self.model.lead_row, 0]
        return self._solved(Profile(z, levels, form, self.speed, self.rate, edge), 1e-3)

    def converged(self, start: Start, attempts: int, skipped: int = 0) -> Solution | None:
        """Start on ever finer grids, without the first `skipped`, and refine what is found."""
        spacing, profile = self.spacing / FINER**skipped, None
        for _ in range(7):
            finer = profile and self.refined(profile)
            if finer and finer[1] < AGREEMENT:
                return finer
            if finer:
                profile = finer[0]
            elif attempts:
                profile, attempts = start(spacing), attempts - 1
            else:
                break
            spacing /= FINER
        return None

    def quickly(self) -> Solution | None:
        def start(spacing: float) -> Profile | None:
            profile = self.from_space_free(spacing)
            return profile if profile and self.has_tail(profile) else None

        return self.converged(start, 1)

    def thoroughly(self) -> Solution | None:
        """For where `quickly` has failed."""
        return (
            self.converged(self.from_run, 1)
            or self.converged(self.from_space_free, 3, 1)
            or self.converged(self.from_run, 1, 2)
        )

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

    def tail_amplitude(self, spline: BSpline, start: float) -> tuple[float, float]:
        """ln(Y·e^{−λ1 z}) at `start`, and the slower mode's amplitude in units of that."""
        z = start + np.array([0.0, 3 / self.rate])
        near, far = spline(z)[self.model.lead_row] - self.rate * z
        # Y·e^{−λ1 z} = A − B·e^{(λ2 − λ1)z}, which at c* becomes a straight line.
        slope = -np.expm1(far - near) / (z[1] - z[0]) / exprel(self.rate_gap * (z[1] - z[0]))
        return float(near), float(1 + slope / self.rate_gap if self.rate_gap else slope)

    def has_tail(self, profile: Profile) -> bool:
        """A profile can also be positive on the grid alone, and pass through 0 beyond it."""
        return self.tail_amplitude(profile.edge_spline(), profile.z[0] + 4 / self.rate)[1] > 0

    def shift(self, profile: Profile, spline: BSpline, start: float) -> float:
        near, amplitude = self.tail_amplitude(spline, start)
        if not amplitude > 0:
            raise self.failure()
        return (near + math.log(amplitude)) / self.rate

    def wave(self, solution: Solution | None) -> Wave:
        if solution is None:
            raise self.failure()
        return self.finished(*solution, self.rate_gap)
