"""The five kernels: their factors on exponentials and ripples, and their rules and stencils."""

from functools import cache
from typing import NamedTuple

import numpy as np

Array = np.ndarray

#: Each kernel's density at y/w, up to a factor, and its reach in widths.
KERNELS = {
    "cosine": (lambda y: 1 + np.cos(np.pi * y), 1),
    "biweight": (lambda y: (1 - y**2) ** 2, 1),
    "uniform": (np.ones_like, 1),
    "gaussian": (lambda y: np.exp(-(y**2) / 2), 12),
    "laplace": (lambda y: np.exp(-y), 60),
}


@cache
def unit_rule(count: int) -> tuple[Array, Array]:
    """Gauss's nodes and weights between 0 and 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


class Kernel(NamedTuple):
    kind: str
    width: float

    def jumps(self, count: int = 64, rate: float | None = None) -> tuple[Array, Array]:
        """Their lengths and shares. With a rate, as far as they matter against e^{λy}."""
        density, reach = KERNELS[self.kind]
        if rate is not None and self.kind == "laplace":
            reach = 25 / (1 - rate * self.width)
        if rate is not None and self.kind == "gaussian":
            reach = 7 + rate * self.width
        nodes, weights = unit_rule(count)
        shares = density(reach * nodes) * weights
        return reach * nodes * self.width, shares / shares.sum()

    @property
    def variance(self) -> float:
        y, shares = self.jumps()
        return float(shares @ y**2)

    @property
    def steepest(self) -> float:
        """A λ beyond any front's."""
        factor = {"gaussian": 7, "laplace": 1 - 1e-9}.get(self.kind, 30)
        return factor / self.width if self.width else np.inf

    def symbol(self, rate: float) -> float:
        """ℓ(λ), by which its factor on e^{λx} exceeds 1."""
        a = rate * self.width
        if self.kind == "gaussian":
            return np.expm1(a**2 / 2)
        if self.kind == "laplace":
            return a**2 / (1 - a**2)
        y, shares = self.jumps()
        return shares @ (2 * np.sinh(rate * y / 2) ** 2)

    def ripple(self, wave_number: float) -> float:
        """ℓ(ik)."""
        a = wave_number * self.width
        if self.kind == "gaussian":
            return np.expm1(-(a**2) / 2)
        if self.kind == "laplace":
            return -(a**2) / (1 + a**2)
        if a > 100:  # Past what the rule resolves, and within 1% of the limit.
            return -1.0
        y, shares = self.jumps()
        return -shares @ (2 * np.sin(wave_number * y / 2) ** 2)

    def stencil(self, h: float) -> Array:
        """Of J∗u − u."""
        density, reach = KERNELS[self.kind]
        reach = min(reach, 7 if self.kind == "gaussian" else 30) * self.width
        y = (np.arange(4000) + 0.5) * reach / 4000
        # Each jump is shared between the two nearest points.
        cells, part, mass = (y // h).astype(int), y / h % 1, density(y / self.width)
        side = np.append(np.bincount(cells, mass * (1 - part)), 0)
        side[1:] += np.bincount(cells, mass * part)
        side *= (mass @ y**2) / (side @ (h * np.arange(len(side))) ** 2) / (2 * mass.sum())
        return np.r_[side[:0:-1], -2 * side[1:].sum(), side[1:]]
