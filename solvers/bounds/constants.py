"""The conditions on ε1, ε2, M1 and M2 that make the pair's inequalities hold for every z.

0 < ε2 ≤ ε1 ≤ λ1,   λ1 + ε2 < λ2,   room_X = ((c − v_X)·ε1 − d_X·ℓ(ε1))·X0 + restoring_X > 0
M1 ≥ max(1, loss_X/room_X),   M2 ≥ max(η_Y/q_Y, (M1·gain_Y + Q_Y)/(−Δ(λ1 + ε2, c)·q_Y))
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from ..errors import ModelError
from ..lazy import remembers_last
from ..linear.analysis import Analysis
from .coupling import Coupling
from .roles import MARGIN

#: A constant that was copied from its limit is rounded.
_ROUNDING = 1e-6
#: ε1 keeps visibly below the float of λ1, which may lie above λ1 itself.
_BELOW = 1 - 1e-6
_SHARES = np.geomspace(1e-9, 1, 400)


@dataclass(frozen=True)
class Constant:
    """A constant of the pair, and the range that the sufficient conditions allow it."""

    value: float
    low: float
    high: float
    met: bool


class Conditions:
    def __init__(self, analysis: Analysis, speed: float, eta: Array, coupling: Coupling) -> None:
        self.analysis, self.speed, self.eta, self.coupling = analysis, speed, eta, coupling
        self.rate, self.faster = analysis.decay_rates(speed)
        #: Nothing that depletes the hosts, or holds the infected back, falls more slowly.
        self.slowest = coupling.filled_rate or self.rate
        model = analysis.scenario.model
        self._hosts = analysis.scenario.transport.among(coupling.susceptible)
        self._lead = model.infected.index(model.lead)

    def room(self, eps1: Array) -> Array:
        """The least room of the susceptible classes, each against its loss."""
        scenario, rows = self.analysis.scenario, self.coupling.susceptible
        moved = np.nan_to_num(self._hosts.symbol(eps1), copy=False, posinf=1e300)
        carried = self.speed * eps1[:, None] - moved
        room = carried * scenario.disease_free[rows] + self.coupling.restoring
        return (room / (self.coupling.loss + 1e-100)).min(axis=1, initial=np.inf)

    def least_m1(self, eps1: Array) -> Array:
        room = self.room(eps1)
        return np.where(room > 0, np.maximum(1, 1 / room), np.inf)

    @remembers_last
    def eps1_range(self) -> tuple[float, float]:
        grid = _BELOW * self.slowest * _SHARES
        fits = np.flatnonzero(self.room(grid) > 0)
        if not len(fits):
            return 0.0, 0.0

        def edge(index: int) -> float:
            return brentq(lambda eps: self.room(np.array([eps]))[0], *grid[index : index + 2])

        low = edge(fits[0] - 1) if fits[0] else 0.0
        return low, edge(fits[-1]) if fits[-1] < len(grid) - 1 else float(grid[-1])

    def second_mode(self, eps2: Array) -> tuple[Array, Array]:
        """q and −Δ at λ1 + ε2."""
        rates = self.rate + eps2
        roots, vectors = np.linalg.eig(self.analysis.linear.matrix(rates, self.speed))
        top, each = roots.real.argmax(axis=1), np.arange(len(rates))
        q = vectors[each, :, top].real
        return q / q[:, [self._lead]], rates * self.speed - roots.real[each, top]

    def least_m2(self, eps2: Array, m1: Array) -> Array:
        q, slack = self.second_mode(eps2)
        demand = m1[:, None] * self.coupling.gain + self.coupling.curvature
        # The corner has to lie within the box for which the constants hold.
        inside = m1[:, None] / self.coupling.box if self.coupling.box < 1 else 1.0
        least = np.maximum(inside * self.eta / q, demand / (slack[:, None] * q)).max(axis=1)
        return np.where((slack > 0) & (q > 0).all(axis=1) & np.isfinite(m1), least, np.inf)

    def _tallest(self, eps1: float | None, eps2: float | None) -> tuple[float, float] | None:
        """The admissible (ε1, ε2) that make the lead's lower solution tallest."""
        low, high = self.eps1_range()
        firsts = np.linspace(low, high, 241)[1:] if eps1 is None else np.array([eps1])
        widest = min(firsts[-1], self.faster - self.rate)
        seconds = widest * np.linspace(0, 1, 121)[1:] if eps2 is None else np.array([eps2])
        if not 0 < seconds[0] < self.faster - self.rate:
            return None
        seconds = seconds[self.rate + seconds < self.faster]
        m1 = np.where(firsts >= seconds[:, None], self.least_m1(firsts), np.inf)
        chosen = m1.shape[1] - 1 - m1[:, ::-1].argmin(axis=1)
        m2 = self.least_m2(seconds, m1.min(axis=1))
        share = seconds / (self.rate + seconds)
        height = self.rate / seconds * np.log((1 - share) / m2) + np.log(share)
        best = int(np.nan_to_num(height, nan=-np.inf).argmax())
        return (float(firsts[chosen[best]]), float(seconds[best])) if m2[best] < np.inf else None

    def choose(self, given: dict[str, float]) -> dict[str, Constant] | None:
        """The four constants: those given, and the best of the others. None if none fit."""
        if self.rate + given.get("eps2", 0.0) >= self.analysis.linear.steepest or (
            given.get("eps1", 0.0) >= self.analysis.scenario.steepest
        ):
            raise ModelError("That ε is so large that the kernel's integral diverges: lower it.")
        free = self._tallest(None, None)
        if free is None:
            return None
        best = self._tallest(given.get("eps1"), given.get("eps2")) if given else None
        eps1, eps2 = given.get("eps1", (best or free)[0]), given.get("eps2", (best or free)[1])

        @cache
        def least(first: float, second: float, m1: float | None) -> tuple[float, float]:
            m1_needed = float(self.least_m1(np.array([first]))[0])
            return m1_needed, m2_needed(second, m1 or MARGIN * m1_needed)

        @cache
        def m2_needed(second: float, m1: float) -> float:
            return float(self.least_m2(np.array([second]), np.array([m1]))[0])

        # Where no M will do, the M of the free choice stays, so the effect of ε alone shows.
        usual_m1, usual_m2 = least(*free, None)
        least_m1 = least(eps1, eps2, None)[0]
        m1 = given.get("M1", MARGIN * (least_m1 if least_m1 < np.inf else usual_m1))
        least_m2 = least(eps1, eps2, m1)[1]
        m2 = given.get("M2", MARGIN * (least_m2 if least_m2 < np.inf else usual_m2))
        low, high = self.eps1_range()
        gap = self.faster - self.rate
        return {
            "eps1": Constant(eps1, low, high, eps1 <= self.slowest and least_m1 < np.inf),
            "eps2": Constant(eps2, 0.0, min(eps1, gap), eps2 <= eps1 and eps2 < gap),
            "M1": Constant(m1, least_m1, np.inf, m1 >= least_m1 * (1 - _ROUNDING)),
            "M2": Constant(m2, least_m2, np.inf, m2 >= least_m2 * (1 - _ROUNDING)),
        }
