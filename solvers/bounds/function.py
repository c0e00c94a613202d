"""An upper or lower function: a sum of exponentials up to a corner, and a constant beyond."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..dispersal import Dispersal


@dataclass(frozen=True)
class Bound:
    #: Each term is coefficient·e^{rate·z}.
    terms: tuple[tuple[float, float], ...]
    corner: float = np.inf
    level: float = 0.0

    @classmethod
    def constant(cls, level: float) -> "Bound":
        return cls((), -np.inf, level)

    @classmethod
    def capped(cls, amplitude: float, rate: float, cap: float) -> "Bound":
        """min(amplitude·e^{rate·z}, cap)."""
        if cap == np.inf:
            return cls(((amplitude, rate),))
        return cls(((amplitude, rate),), float(np.log(cap / amplitude) / rate), cap)

    @classmethod
    def clipped(cls, amplitude: float, rate: float, loss: float, gap: float) -> "Bound":
        """max(0, e^{rate·z}·(amplitude − loss·e^{gap·z}))."""
        return cls(((amplitude, rate), (-loss, rate + gap)), float(np.log(amplitude / loss) / gap))

    def _sum(self, z: Array, factors: list[float]) -> Array:
        ahead, total = np.minimum(z, self.corner), np.zeros_like(z)
        with np.errstate(over="ignore"):
            for (coefficient, rate), factor in zip(self.terms, factors, strict=True):
                total = total + factor * coefficient * np.exp(rate * ahead)
        return np.where(z < self.corner, total, 0.0)

    def __call__(self, z: Array) -> Array:
        value = self._sum(z, [1.0] * len(self.terms))
        return np.where(z < self.corner, np.maximum(value, 0.0), self.level)

    def slope(self, z: Array) -> Array:
        return self._sum(z, [rate for _, rate in self.terms])

    def dispersed(self, z: Array, operator: Dispersal) -> Array:
        """L U exactly: each side's own formula, corrected for the jumps that cross the corner."""
        result = self._sum(z, [float(operator.symbol(rate)) for _, rate in self.terms])
        if not np.isfinite(self.corner):
            return result
        distance, side = np.abs(z - self.corner), np.where(z < self.corner, -1.0, 1.0)
        for coefficient, rate in (*self.terms, (-self.level, 0.0)):
            crossing = np.where(
                side < 0, operator.tail(rate, distance), operator.tail(-rate, distance)
            )
            result = result + side * coefficient * np.exp(np.minimum(rate * z, 600)) * crossing
        return result
