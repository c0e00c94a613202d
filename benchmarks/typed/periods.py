"""How long ago a delay reads: a wait within a finite range, and then exponential stages.

So an integral to infinity is a chain of stages here, and never a quadrature.
"""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from scipy.special import exprel

from .kernels import Array, unit_rule

#: The wait's range in units of tau, and the number of stages. Each has the mean tau.
SHAPES = {
    "fixed": (1.0, 1.0, 0),
    "even": (0.0, 2.0, 0),
    "late even": (0.5, 1.5, 0),
    "hump": (0.0, 2.0, 0),
    "late exponential": (0.5, 0.5, 1),
    "exponential": (0.0, 0.0, 1),
    "gamma 2": (0.0, 0.0, 2),
    "gamma 4": (0.0, 0.0, 4),
}


@dataclass(frozen=True)
class Period:
    shape: str
    tau: float
    #: The death rate during the period.
    loss: float = 0.0

    @property
    def stages(self) -> int:
        return SHAPES[self.shape][2]

    @property
    def longest_wait(self) -> float:
        return SHAPES[self.shape][1] * self.tau

    @property
    def step(self) -> float:
        """The mean time in one stage."""
        return (self.tau - self.longest_wait) / self.stages if self.stages else 0.0

    @property
    def survivors_step(self) -> float:
        return self.step / (1 + self.loss * self.step)

    def _entrants(self, count: int = 64) -> tuple[Array, Array]:
        low, high, _ = SHAPES[self.shape]
        nodes, weights = unit_rule(count if high > low else 1)
        weights = weights * nodes * (1 - nodes) if self.shape == "hump" else weights
        return self.tau * (low + (high - low) * nodes), weights / weights.sum()

    def waits(self, count: int = 64) -> tuple[Array, Array]:
        """The waits of the survivors, and their shares."""
        ages, shares = self._entrants(count)
        shares = shares * np.exp(-self.loss * (ages - ages[0]))
        return ages, shares / shares.sum()

    @cached_property
    def _fine(self) -> tuple[Array, Array]:
        return self.waits()

    @cached_property
    def kept(self) -> float:
        """The share that survives."""
        ages, shares = self._entrants()
        return shares @ np.exp(-self.loss * ages) / (1 + self.loss * self.step) ** self.stages

    def symbol(self, s: float) -> float:
        """The survivors' mean of e^{−s·age}."""
        (ages, shares), each = self._fine, 1 + s * self.survivors_step
        return shares @ np.exp(-s * ages) / each**self.stages if each > 0 else np.inf

    def held(self, s: float) -> float:
        """How many are within the period, for each unit of an inflow that grows at the rate s."""
        (ages, shares), rate = self._entrants(), s + self.loss
        if (each := 1 + rate * self.step) <= 0:
            return np.inf
        staged = sum(self.step / each ** (k + 1) for k in range(self.stages))
        return float(shares @ (ages * exprel(-rate * ages) + staged * np.exp(-rate * ages)))

    def ages(self, count: int, s: float) -> tuple[Array, Array]:
        """A rule for the survivors' whole period, as far as it matters against e^{−s·age}."""
        if not (self.stages and self.tau):
            return self.waits(count)
        nodes, weights = unit_rule(2 * count)
        last = (22 + 3 * self.stages) / (1 + min(s, 0) * self.survivors_step)
        y = last * nodes**2
        density = y ** (self.stages - 1) * np.exp(-y) / factorial(self.stages - 1)
        return self.longest_wait + y * self.survivors_step, density * 2 * last * nodes * weights
