"""An upper or lower function: a formula up to a corner, and a constant beyond."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.optimize import brentq

from ..arrays import Array
from ..dispersal import CompactKernel, Diffusion, Dispersal, Kernel
from ..model.latex import number_latex

_PANEL_RULE = leggauss(12)


def _growth(rate: float) -> str:
    return rf"e^{{{number_latex(rate)}\,z}}"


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

    @property
    def summit(self) -> float:
        """The z at which a lower function of an infected class peaks."""
        (_, rate), (_, faster) = self.terms
        return float(self.corner - np.log(faster / rate) / (faster - rate))

    def latex(self) -> str:
        def term(coefficient: float, rate: float) -> str:
            growth = _growth(rate) if rate else ""
            return (
                growth if coefficient == 1 and rate else rf"{number_latex(coefficient)}\,{growth}"
            )

        if not self.terms:
            return number_latex(self.level)
        if len(self.terms) == 1:
            alone = term(*self.terms[0])
            return rf"\min\{{{alone},\ {number_latex(self.level)}\}}" if self.level else alone
        (amplitude, rate), (loss, faster) = self.terms
        return rf"\max\{{0,\ {term(amplitude, rate)} - {term(-loss, faster)}\}}"

    def dispersed(self, z: Array, operator: Dispersal) -> Array:
        """L U exactly: each side's own formula, corrected for the jumps that cross the corner."""
        result = self._sum(z, [float(operator.symbol(rate)) for _, rate in self.terms])
        if not np.isfinite(self.corner):
            return result
        distance, side = np.abs(z - self.corner), np.where(z < self.corner, -1.0, 1.0)
        for coefficient, rate in (*self.terms, (-self.level, 0.0)):
            if not coefficient:
                continue
            crossing = np.empty_like(distance)
            for sign in (-1, 1):
                crossing[side == sign] = operator.tail(-sign * rate, distance[side == sign])
            result = result + side * coefficient * np.exp(np.minimum(rate * z, 600)) * crossing
        return result


@dataclass(frozen=True)
class CriticalBound(Bound):
    """Its one term is multiplied by u − depth·√u, where u = origin − z."""

    origin: float = 0.0
    depth: float = 0.0

    @classmethod
    def upper(cls, origin: float, rate: float, cap: float) -> "CriticalBound":
        """Its corner is where it first reaches the cap."""
        excess = rate * origin - np.log(rate * cap)
        u = brentq(lambda s: np.log(s) - s + excess, 1, 2 * excess + 2, xtol=1e-300) / rate
        return cls(((1.0, rate),), origin - u, cap, origin)

    @classmethod
    def lower(cls, origin: float, rate: float, depth: float) -> "CriticalBound":
        return cls(((1.0, rate),), origin - depth**2, 0.0, origin, depth)

    def _derivative(self, z: Array, order: int) -> Array:
        """Of the formula before the corner; 0 from there on."""
        ahead, rate = np.minimum(z, self.corner), self.terms[0][1]
        u = np.maximum(self.origin - ahead, self.depth**2)
        root = self.depth * np.sqrt(u)
        factor = value = u - root
        if order:
            slope, bend = root / (2 * u) - 1, root / (4 * u * u)
            factor = (
                rate * value + slope if order == 1 else rate * (rate * value + 2 * slope) + bend
            )
        return np.where(z < self.corner, factor * np.exp(rate * ahead), 0.0)

    def __call__(self, z: Array) -> Array:
        return np.where(z < self.corner, np.maximum(self._derivative(z, 0), 0.0), self.level)

    def slope(self, z: Array) -> Array:
        return self._derivative(z, 1)

    @property
    def summit(self) -> float:
        rate, start = self.terms[0][1], self.depth**2

        def slope(u: float) -> float:
            return rate * (u - np.sqrt(start * u)) + np.sqrt(start / u) / 2 - 1

        return self.origin - brentq(slope, start, 4 * start + 4 / rate)

    def latex(self) -> str:
        u, corner = f"{number_latex(self.origin)} - z", number_latex(self.corner)
        root = rf" - {number_latex(self.depth)}\sqrt{{{u}}}" * bool(self.depth)
        before = rf"({u}{root})\,{_growth(self.terms[0][1])} & z < {corner}"
        after = rf"{number_latex(self.level)} & \text{{otherwise}}"
        return rf"\begin{{cases}} {before} \\ {after} \end{{cases}}"

    def dispersed(self, z: Array, operator: Dispersal) -> Array:
        """A kernel is integrated in panels, of which one ends at the corner."""
        if isinstance(operator, Diffusion):
            return self._derivative(z, 2)
        here = self(z)
        if not isinstance(operator, Kernel):
            return self(z + 1) + self(z - 1) - 2 * here
        reach = operator.reach(self.terms[0][1]) * (
            1 if isinstance(operator, CompactKernel) else 1.5
        )
        marks = reach * np.linspace(0, 1, 9) ** 2
        marks, result = np.r_[-marks[:0:-1], marks], np.zeros(len(z))
        # Out of the corner's reach all points share their jumps, and beyond it nothing changes.
        ahead = z + reach < self.corner
        near = ~(ahead | (z - reach > self.corner))
        jumps, weights = _panels(marks[None], operator)
        u, rate = self.origin - z[ahead], self.terms[0][1]
        reached = u[:, None] - jumps
        formula = (reached - self.depth * np.sqrt(reached)) * np.exp(rate * jumps)
        formula -= (u - self.depth * np.sqrt(u))[:, None]
        result[ahead] = np.exp(rate * z[ahead]) * (formula @ weights[0])
        edges = np.c_[np.tile(marks, (near.sum(), 1)), self.corner - z[near]]
        jumps, weights = _panels(np.sort(edges, axis=1), operator)
        result[near] = (weights * (self(z[near, None] + jumps) - here[near, None])).sum(axis=1)
        return result


def _panels(edges: Array, kernel: Kernel) -> tuple[Array, Array]:
    """For each row of edges, the jumps of a quadrature rule and their weights with the kernel's."""
    half, shape = (
        np.diff(edges)[..., None] / 2,
        (len(edges), len(_PANEL_RULE[0]) * (edges.shape[1] - 1)),
    )
    jumps = edges[:, :-1, None] + half * (1 + _PANEL_RULE[0])
    weights = half * _PANEL_RULE[1] * kernel.density(jumps)
    return jumps.reshape(shape), weights.reshape(shape)
