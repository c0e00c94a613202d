"""The numbers that define a pair, and the functions that they give.

With X a host, R a class that the wave fills, and Y an infected class:

    upper X = X0                     lower X = X0·max(0, 1 − M1·e^{ε1 z})
    upper R = ρ·e^{r z}              lower R = 0
    upper Y = min(η·e^{λ1 z}, K)     lower Y = max(0, e^{λ1 z}·(η − M2·q·e^{ε2 z}))

At c*, with u = a − z, upper Y is u·e^{λ* z} up to where it reaches K, and K from there on. Lower Y
is (u − M2·√u)·e^{λ* z} for u > M2², and 0 from there on.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..model.model import Scenario
from .function import Bound, CriticalBound


@dataclass(frozen=True)
class Form:
    speed: float
    rate: float
    eps1: float
    m1: float
    m2: float
    cap: float
    eta: Mapping[str, float]
    #: ρ of each filled class, and r. None stands for λ1 itself.
    heights: Mapping[str, float] = field(default_factory=dict)
    filled_rate: float | None = None
    #: Above c*.
    eps2: float = 0.0
    q: Mapping[str, float] = field(default_factory=dict)
    #: At c*: a.
    origin: float | None = None
    #: The classes that stay at their disease-free level.
    still: tuple[str, ...] = ()
    #: The filled classes that have a capacity, which caps their upper function.
    ceilings: Mapping[str, float] = field(default_factory=dict)

    def _infected(self, name: str) -> tuple[Bound, Bound]:
        if self.origin is not None:
            return (
                CriticalBound.upper(self.origin, self.rate, self.cap),
                CriticalBound.lower(self.origin, self.rate, self.m2),
            )
        return (
            Bound.capped(self.eta[name], self.rate, self.cap),
            Bound.clipped(self.eta[name], self.rate, self.m2 * self.q[name], self.eps2),
        )

    def bounds(self, scenario: Scenario) -> tuple[dict[str, Bound], dict[str, Bound]]:
        """The upper and the lower functions of the classes that feed back."""
        model, uppers, lowers = scenario.model, {}, {}
        for row in np.flatnonzero(model.feeds_back):
            name, level = model.compartments[row], float(scenario.disease_free[row])
            uppers[name], lowers[name] = Bound.constant(level), Bound.constant(0.0)
            if name in self.eta:
                uppers[name], lowers[name] = self._infected(name)
            elif name in self.heights:
                rate = self.filled_rate or self.rate
                uppers[name] = Bound.capped(
                    self.heights[name], rate, self.ceilings.get(name, np.inf)
                )
            elif name in self.still:
                lowers[name] = uppers[name]
            else:
                lowers[name] = Bound.clipped(level, 0.0, level * self.m1, self.eps1)
        return uppers, lowers
