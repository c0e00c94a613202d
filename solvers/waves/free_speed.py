"""A wave whose speed is an unknown: its tail falls at the steeper root, and has no slower part."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import BSpline

from ..arrays import Array, safe_log
from ..errors import SolverError
from ..lazy import cached_property
from ..linear.analysis import Analysis
from ..linear.equilibrium import equilibrium_near
from ..linear.magnitudes import infection_profile
from .equation import Form, WaveEquation
from .newton import FreeSteepness, relax
from .predicted_rates import front_pace, steep_root
from .profile import AGREEMENT, COARSE, FINER, Problem, Profile, has_corners, slowest_decay
from .simulated import Sketch
from .wave import Kind, Wave

#: Two grids' speeds must agree to this share of the front's own scale, pace/λ. A corner in the
#: reactions, as in min(I, beds), spoils the order: then three grids must agree to the second.
_SPEED_AGREEMENT, _WITH_CORNERS = 3e-7, 1e-4
#: Ahead of the front, the hosts must be at rest to this share of their range.
_AT_REST = 1e-6
#: The seconds that a Newton step may be estimated to take where the front may be pinned.
_PINNED_STEP = 0.04


@dataclass(frozen=True, eq=False)
class OwnFront:
    problem: "FreeSpeed"
    profile: Profile
    #: How far the profile is from the one on the grid before, and the speed.
    difference: float
    speed_error: float

    @property
    def scale(self) -> float:
        """A speed that does not vanish where the front stands still."""
        return self.profile.form.pace / self.profile.rate

    @property
    def speed(self) -> float:
        """0 if it cannot be told from that: a standing front must not retreat by rounding."""
        return self.profile.speed if abs(self.profile.speed) > self.speed_error else 0.0

    @cached_property
    def kind(self) -> Kind:
        """Bistable if a faint infection shrinks, and otherwise pushed."""
        analysis, model = self.problem.analysis, self.problem.model
        if analysis.c_star is not None:
            return "pushed"
        if analysis.growth_rate < -1e-12 * self.profile.form.pace:
            return "bistable"
        lead = self.profile.levels[model.lead_row]
        faint = self.profile.values[:, (lead > lead.max() - 14).argmax()]
        change = analysis.scenario.folded.reactions(faint[model.slot_rows])[model.infected_rows]
        worth = infection_profile(analysis.linear, analysis.pace)[1]
        return "pushed" if worth @ change > 0 else "bistable"

    def refined(self, refine: float) -> "OwnFront":
        if refine == 1:
            return self
        guess = self.profile.regridded(self.profile.spacing * FINER / refine)
        coarse = self.problem.relaxed(guess, 0.0)
        if not (front := coarse and self.problem.converged(coarse)):
            raise SolverError("The wave did not converge on the grid that `refine` asks for.")
        return front

    def wave(self) -> Wave:
        model, stranded = self.problem.model, self.problem.stranded
        if stranded.any():
            raise SolverError(
                f"The front has the speed {self.speed:.7g}, but no steady profile: it leaves "
                f"{model.compartments[stranded.argmax()]} behind on the side without infection. "
                "Take that class out of the model, or give it a loss."
            )
        wave = self.problem.finished(self.profile, self.difference, self.profile.rate)
        return replace(wave, speed=self.speed, kind=self.kind, speed_error=self.speed_error)


class FreeSpeed(Problem):
    """The search from one run's front, whose speed is the first estimate."""

    def __init__(self, analysis: Analysis, sketch: Sketch) -> None:
        super().__init__(analysis)
        self.sketch, speed = sketch, sketch.speed
        root = steep_root(analysis, speed)
        #: Without a root, nonlinear terms fill the edge. Then no slower tail can feign a speed,
        #: and the one that the grid is given does not matter.
        self.has_root = root is not None
        self.rate = root or min(sketch.steepness, 0.6 * analysis.scenario.steepest)
        self.form = Form(front_pace(analysis, speed, self.rate), self.model.is_infected, True)
        scale = self.form.pace / self.rate
        self.may_be_pinned = (
            analysis.scenario.reach(0.0) > 0 and abs(speed - analysis.mean_drift) < 0.1 * scale
        )
        try:
            self.outflow = 12 / max(slowest_decay(analysis, speed, self.rate), self.rate / 8)
        except SolverError:
            self.outflow = 12 / self.rate  # Then the hosts flow in at that end.
        self._from_behind = analysis.scenario.transport.drift > speed - 0.01 * scale
        endemic = analysis.endemic_state
        tallies = np.isnan(endemic) if endemic is not None else False
        #: What only adds up, and which a retreating front would leave ahead of itself.
        self.stranded = self.followers & self._from_behind & tallies
        self.followers = self.followers & ~self.stranded

    def _moved(self, profile: Profile, free: float) -> Profile:
        """With λ larger by e^free, and the speed of that tail.

        Unlike the speed, λ passes smoothly through the change from a pulled front to a pushed one.
        """
        if not self.has_root:
            return replace(profile, speed=profile.speed + free * self.form.pace / self.rate)
        rate = profile.rate * math.exp(free)
        return replace(profile, speed=float(self.analysis.linear.growth(rate)) / rate, rate=rate)

    def relaxed_front(self, guess: Profile, damping: float) -> Profile | None:
        def at(free: float) -> WaveEquation:
            equation = self.equation(self._moved(guess, free), guess.spacing)
            return equation.only(np.flatnonzero(self.model.feeds_back))

        highest = min(float(self.analysis.linear.steepest), max(2 / guess.spacing, 2 * guess.rate))
        # Far down the slower branch the tail no longer forgets its first cell, and Newton strays.
        lowest = 0.9 * (self.analysis.lambda_star or guess.rate / 10)
        limits = math.log(lowest / guess.rate), math.log(highest / guess.rate)
        unknowns = FreeSteepness(at, guess.anchor, limits if self.has_root else (-2.0, 2.0))
        cost = unknowns.equation.cost(len(guess.z))
        # A pinned front has a jump, which finer grids would chase at ever greater cost.
        if self.may_be_pinned and cost > _PINNED_STEP:
            return None
        self.require(15 * cost)
        solved = relax(unknowns, guess.levels, 0.0, damping)
        return solved and replace(self._moved(guess, solved[1]), levels=solved[0])

    def _inflow(self, behind: Array) -> Array | None:
        """Hosts that enter from the wake bring their totals with them, which must be given."""
        endemic, enter = self.analysis.endemic_state, self.model.is_host & self._from_behind
        if endemic is None or self.analysis.wake_depends_on_front or not enter.any():
            return None
        watched = self.model.feeds_back
        near = np.abs(behind - endemic) <= 0.3 * np.maximum(endemic, self.analysis.sizes)
        return np.where(enter, endemic, np.nan) if near[watched].all() else None

    def extended_ahead(self, profile: Profile, length: float) -> Profile:
        steps = profile.spacing * np.arange(-math.ceil(length / profile.spacing), 0)
        tail = profile.levels[:, :1] + self.model.is_infected[:, None] * profile.rate * steps
        z = np.concatenate([profile.z[0] + steps, profile.z])
        return replace(profile, z=z, levels=np.hstack([tail, profile.levels]))

    def guess(self, finer: float) -> Profile:
        model, sizes, sketch = self.model, self.analysis.sizes, self.sketch
        spacing = COARSE / max(self.rate, 0.7 * sketch.steepness) / finer
        # The run's edge is kept down to where the reactions are linear, and no further.
        lead = sketch.values[model.lead_row]
        first = sketch.z[(lead >= 1e-3 * min(lead.max(), sizes[model.lead_row])).argmax()]
        self.require(1e-4 * (sketch.z[-1] - first + 3 * self.outflow) / spacing)
        z, values = sketch.on_grid(first, spacing, model.feeds_back)
        levels = np.where(model.is_infected[:, None], safe_log(values), values)
        form = replace(self.form, inflow=self._inflow(values[:, -1]))
        guess = Profile(z, levels, form, sketch.speed, self.rate)
        guess = self.with_spent_hosts(guess) if form.inflow is None else guess
        guess = self.lengthened(guess, math.ceil(self.outflow / spacing), len(z) - 1)
        guess = self.extended_ahead(guess, (19 if self.has_root else 8) / self.rate)
        ahead, hosts = guess.z < first, ~guess.form.logged
        rest = self.analysis.scenario.disease_free[hosts, None]
        fading = np.exp(self.rate * (guess.z[ahead] - first))
        guess.levels[np.ix_(hosts, ahead)] = rest + (levels[hosts, :1] - rest) * fading
        guess.levels[self.stranded] = 0.0
        return guess

    def _starts_at_rest(self, profile: Profile) -> bool:
        """Whether the grid's first part is disease-free, and its infection a plain exponential."""
        values, lead = profile.values, profile.levels[self.model.lead_row]
        cell, hosts = profile.anchor // 6, ~self.model.is_infected
        off = np.abs(values[:, cell] - self.analysis.scenario.disease_free)
        room = _AT_REST * np.ptp(values, axis=1) + 1e-9 * self.analysis.sizes
        return bool((off <= room)[hosts].all()) and lead[0] < lead.max() - 18

    def _ends_at_a_threshold(self, profile: Profile) -> bool:
        """A wave also leads to the unstable state between two stable ones, but no outbreak does."""
        end, watched = profile.values[:, self.kept(profile)][:, -1], self.model.feeds_back
        state = equilibrium_near(self.analysis.scenario, end * (end > 1e-9 * self.analysis.sizes))
        if state is None or not np.allclose(state[watched], end[watched], 1e-2, 0):
            return False
        root = self.analysis.course().leading_root(state)
        return root.real > 0 and root.imag == 0

    def solved(self, guess: Profile) -> Profile | None:
        """On the guess's grid, made as long as the wave needs."""
        profile = self.relaxed(guess, 1e-3)
        if profile is None or self._ends_at_a_threshold(profile):
            return None
        # A tail that is steeper than any exponential soon needs a finer grid than the front.
        profile, growth = self.with_whole_wake(profile, True), 0.7 if self.has_root else 0.2
        for _ in range(8):
            if profile is None or self._starts_at_rest(profile):
                return profile
            profile = self.relaxed(self.extended_ahead(profile, -growth * profile.z[0]), 0.0)
        return None

    def converged(self, profile: Profile) -> OwnFront | None:
        """Each next grid is finer and reaches further ahead, so the speed's error covers both."""
        # With a corner the speed jumps about from grid to grid, and two can agree by chance.
        moved, cornered = np.inf, has_corners(self.model)
        for _ in range(7):
            further = (2 if self.has_root else 0.3) / profile.rate
            if not (finer := self.refined(self.extended_ahead(profile, further))):
                return None
            before, moved = moved, abs(finer[0].speed - profile.speed)
            profile, scale = finer[0], profile.form.pace / profile.rate
            if finer[1] < AGREEMENT and moved < _SPEED_AGREEMENT * scale and not cornered:
                return OwnFront(self, *finer, max(moved, 1e-9 * scale))
            # The usual order would have shrunk the change 17 times.
            rough = cornered or moved > before / 8
            if finer[1] < AGREEMENT and rough and max(moved, before) < _WITH_CORNERS * scale:
                return OwnFront(self, *finer, 2 * max(moved, before))
        return None

    def shift(self, profile: Profile, spline: BSpline, start: float) -> float:
        return float(spline(start)[self.model.lead_row] / profile.rate - start)
