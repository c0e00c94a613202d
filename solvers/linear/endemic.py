"""The equilibrium that a front leaves behind, of the several that a model may have.

Behind a front each place goes through its own epidemic, so that epidemic is followed without space,
and the equilibrium is taken where it ends. Delays are left out on the way, and count in its
stability. A run or a wave is then held against the result: see `wake.py`.
"""

import math
import warnings
from collections.abc import Iterator

import numpy as np
from scipy.integrate import odeint

from ..arrays import Array, safe_log
from ..budget import checkpoint
from ..locks import YieldingLock
from ..model.model import Scenario
from .equilibrium import equilibrium_near, space_free_jacobian

# Before SciPy 1.17, LSODA keeps its state in globals.
lsoda_lock = YieldingLock()
#: Evaluations of the reactions: before an equilibrium is sought anyway, and if it is unstable.
_USUAL_WORK, _MOST_WORK = 1200, 8000
#: A class that falls below this share of its size is taken to be running out.
_GONE = 1e-9


class Course:
    """The epidemic at one place. Whatever starts above 0 is followed as its logarithm."""

    def __init__(
        self, scenario: Scenario, sizes: Array, absent: Array, pace: float, floor: float
    ) -> None:
        self.scenario, self.model = scenario, scenario.model
        self.sizes, self.absent, self.pace = sizes, absent, pace
        self._react, self._present = scenario.folded.reactions.at_point, 1.0 * ~absent
        #: A fainter infection grows at the same rate as this one, which rounding still spares.
        self._log_floor = math.log(floor or 1e-10)
        self.work = 0
        #: Where the last course ended, if the infection passed.
        self.after_pulse: Array | None = None

    def _reactions(self, state: Array) -> Array:
        return self._react(state[self.model.slot_rows]) * self._present

    def _stretches(self, start: Array) -> Iterator[Array]:
        """The shares of their sizes, as times × compartments, over ever longer stretches."""
        start = start * ~self.absent
        infected, logged = (
            self.model.is_infected & ~self.absent,
            (start > 0) & self.model.feeds_back,
        )

        kinds = list(zip(logged.tolist(), infected.tolist(), self.sizes.tolist(), strict=True))
        watched = np.flatnonzero(infected).tolist()

        def change(levels: Array, _: float) -> Array:
            """In Python's floats, as NumPy takes longer to start than to finish so few."""
            self.work += 1
            if self.work % 20 == 0:
                checkpoint()
            own, state, units = levels.tolist(), [], []
            lift = max(self._log_floor - max([own[row] for row in watched]), 0.0)
            for level, (is_logged, is_infected, size) in zip(own, kinds, strict=False):
                if is_logged:
                    level += lift * is_infected
                    size *= math.exp(200.0 if level > 200 else -200.0 if level < -200 else level)
                state.append(size if is_logged else 0.0 if level < 0 else level * size)
                units.append(size)
            return self._reactions(np.array(state)) / units

        levels = np.where(logged, safe_log(start / self.sizes), start / self.sizes)
        for doubling in range(60):
            times = np.linspace(0, 14 * 2**doubling / self.pace, 17)
            with lsoda_lock, warnings.catch_warnings(action="ignore"):
                found, report = odeint(
                    change, levels, times, rtol=1e-7, atol=1e-4, mxstep=100, full_output=True
                )
            reached = np.logical_and.accumulate(report["tcur"] >= times[1:] * (1 - 1e-9))
            found = found[: 1 + reached.sum()]
            if len(found) == 1 or not (found < np.where(logged, 100, 1e40)).all():
                return
            levels = found[-1]
            yield np.where(logged, np.exp(found.clip(-200, 200)), np.maximum(found, 0.0))

    def _is_over(self, shares: Array) -> bool:
        """Whether the infection is gone and still falling, and the others have come to rest."""
        infected = self.model.is_infected
        late, before = shares[-1], shares[len(shares) // 2]
        if not (late <= np.clip(0.6 * before, 1e-80, _GONE))[infected].all():
            return False
        state = late * self.sizes * ~infected
        change = self._reactions(state)
        flows = self.scenario.folded.reactions.sizes(state[self.model.slot_rows])
        gone = late < _GONE
        resting = (np.abs(change) <= 1e-4 * flows) | (gone & (change <= 0))
        if gone[self.model.is_host].all():
            # What one vanishing class hands to another is no recovery.
            alone = np.array([self._reactions(each) for each in np.diag(state)])
            resting |= np.diag(alone) < 0
        return bool(resting[self.model.is_host].all())

    def _seed(self, shares: Array) -> Array:
        """A start for the equilibrium's search, without the classes that are running out."""
        late, before = shares[-1], shares[len(shares) // 2]
        fading = (late < _GONE) & (late <= np.maximum(0.5 * before, 1e-80))
        state = late * self.sizes * ~fading
        # One that others keep filling is only scarce.
        for _ in state if not state.all() else ():
            state = np.where((state == 0) & (self._reactions(state) > 0), _GONE * self.sizes, state)
        return state

    def leading_root(self, state: Array) -> complex:
        """The rightmost root without delays or space, with 0 for one that is only rounding."""
        rows = np.flatnonzero(self.model.feeds_back & ~self.absent)
        jacobian = np.nan_to_num(space_free_jacobian(self.scenario, np.nan_to_num(state)))
        roots = np.linalg.eigvals(jacobian[np.ix_(rows, rows)])
        root = complex(roots[roots.real.argmax()])
        return root if abs(root) > 3e-7 * np.abs(roots).max() else 0j

    def near(self, start: Array) -> Array | None:
        """An equilibrium with infection, unless it is a saddle, which nothing stays near."""
        state = equilibrium_near(self.scenario, start)
        self.work += 400 if state is None else 50
        if state is None or (state / self.sizes)[self.model.infected_rows].max() < _GONE:
            return None
        root = self.leading_root(state)
        return None if root.real > 0 and root.imag == 0 else state

    def searched(self) -> list[Array]:
        """The equilibria that are found from outbreaks of many sizes, the likeliest first."""
        rest, found = self.scenario.disease_free, []
        for factor in (1, 10, 0.1, 1e2, 1e-2, 1e4, 1e-4, 1e7):
            state = self.near(np.where(rest > 0, rest / 2, factor * self.sizes) * ~self.absent)
            found += [] if state is None else [state]
        return found

    def _settled(self, shares: Array) -> Array | None:
        """The stable equilibrium that this stretch has come close to."""
        seed, late, watched = self._seed(shares), shares[len(shares) // 2 :], self.model.feeds_back
        steady = (np.ptp(late, axis=0) <= 0.3 * late.max(axis=0)) | (seed == 0)
        state = self.near(seed) if steady[watched].all() else None
        if state is None or self.leading_root(state).real > 0:
            return None
        # A delay holds some people back, which moves the state of a closed population.
        close = 1.0 if self.scenario.delays.any() else 0.3
        return (
            state if (np.abs(state - seed) <= close * np.fmax(state, seed))[watched].all() else None
        )

    def end(self, start: Array) -> Array | None:
        """The equilibrium that the epidemic settles at or circles; None if it ends or runs away."""
        self.work, self.after_pulse = 0, None
        shares, circled, sought = start[None] / self.sizes, None, False
        with np.errstate(all="ignore"):
            for shares in self._stretches(start):
                if self._is_over(shares):
                    self.after_pulse = shares[-1] * self.sizes * ~self.model.is_infected
                    return None
                if (state := self._settled(shares)) is not None:
                    return state
                if self.work > _USUAL_WORK and not sought:
                    circled, sought = self._circled(shares), True
                    if circled is not None and self.leading_root(circled).real <= 0:
                        return circled
                if self.work > _MOST_WORK:
                    break
            return circled if sought else self._circled(shares)

    def _circled(self, shares: Array) -> Array | None:
        """The equilibrium nearest to a course that has not settled."""
        mean = shares.mean(axis=0) * self.sizes
        everyone = np.maximum(mean, 1e-6 * self.sizes) * ~self.absent
        for start in (everyone, everyone * (mean > _GONE * self.sizes), self._seed(shares)):
            if (state := self.near(start)) is not None:
                return state
        return min(
            self.searched(),
            key=lambda state: np.abs(safe_log(state) - safe_log(mean))[self.model.feeds_back].sum(),
            default=None,
        )

    def end_of_large_outbreak(self, starts: list[Array]) -> Array | None:
        """Where a small outbreak dies: the stable equilibrium with the most infection."""
        with np.errstate(all="ignore"):
            found = self.searched() or [s for s in map(self.end, starts) if s is not None]
            return max(
                found,
                key=lambda state: (self.leading_root(state).real <= 0, state[self.model.lead_row]),
                default=None,
            )
