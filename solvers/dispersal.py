"""The dispersal operators L, with L e^{λx} = ℓ(λ) e^{λx}.

Each gives its symbol ℓ for the linear theory and a stencil for a grid of any spacing.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtr

from .arrays import Array, lagrange_weights

#: Stencils are built on polynomials through this many points on each side: eighth order.
HALF_WIDTH = 4
_NODES = np.arange(-HALF_WIDTH, HALF_WIDTH + 1.0)
_CELL_RULE = leggauss(8)
_SAMPLE_RULE = leggauss(10)
_SYMBOL_RULE = leggauss(16)
_TAIL_RULE = leggauss(48)
#: A kernel is cut where its weight against e^{λy} has fallen by e to this power.
_CUT = 23.0
_MOST_CELLS = 4000


def shift_stencil(shifts: Array, weights: Array) -> tuple[Array, Array]:
    """Offsets and weights for Σ weight·u(x + shift), with the shifts counted in cells."""
    nearest = np.rint(shifts).astype(int)
    local = lagrange_weights(_NODES, shifts - nearest) * weights[:, None]
    cells = nearest[:, None] + _NODES.astype(int)
    stencil = np.bincount((cells - cells.min()).ravel(), local.ravel())
    used = np.flatnonzero(stencil)
    return used + cells.min(), stencil[used]


@dataclass(frozen=True)
class Dispersal:
    """`width` is the kernel's width w. It is an array when many scenarios are analysed at once."""

    width: Any = 2.0

    name: ClassVar[str]
    label: ClassVar[str]
    #: L u in LaTeX, with # in the place of u.
    operator_latex: ClassVar[str] = r"(J * # - #)"
    has_kernel: ClassVar[bool] = False
    #: Whether the kernel is C¹ with compact support.
    smooth_and_compact: ClassVar[bool] = False

    def symbol(self, rate: Any) -> Array:
        """ℓ(λ)."""
        raise NotImplementedError

    def ripple(self, wave_number: Any) -> Array:
        """ℓ(ik): its factor on e^{ikx}."""
        raise NotImplementedError

    @property
    def spread(self) -> Any:
        """ℓ″(0): the variance that a unit dispersal rate adds in unit time."""
        return 2.0

    @property
    def steepest(self) -> Any:
        """The largest λ at which ℓ is finite and far from overflow."""
        return np.inf

    @property
    def strongest_damping(self) -> float:
        """The most that L damps a ripple of any wave number k: the largest −ℓ(ik)."""
        lengths, weights = self._jumps(self.reach(0.0), 0.0)
        wave_numbers = np.linspace(0, np.pi, 201) / math.sqrt(self.spread / 2)
        return max(float((2 * (1 - np.cos(wave_numbers[:, None] * lengths)) @ weights).max()), 1.0)

    def spacing(self, wanted: float) -> float:
        """The grid spacing to use for a run when `wanted` would do."""
        return wanted

    def tail(self, rate: float, beyond: Array) -> Array:
        """∫ J(y) e^{λy} dy over y > beyond ≥ 0."""
        return np.zeros_like(beyond)

    def reach(self, rate: float) -> float:
        """How far a jump can matter to a profile that falls like e^{−λx}."""
        return 0.0

    def _jumps(self, spacing: float, rate: float) -> tuple[Array, Array]:
        """The lengths and weights of a quadrature rule for the jumps to one side."""
        raise NotImplementedError

    def stencil(self, spacing: float, rate: float) -> Array:
        """The symmetric weights of L on a grid, for profiles no steeper than e^{−rate·x}.

        The profile is interpolated and the kernel integrated, so a kernel with corners, or one
        narrower than a cell, loses no order.
        """
        lengths, weights = self._jumps(spacing, rate)
        offsets, one_side = shift_stencil(lengths / spacing, weights)
        half = int(np.abs(offsets).max())
        stencil = np.zeros(2 * half + 1)
        stencil[offsets + half] = one_side
        stencil = stencil + stencil[::-1]
        stencil[half] = 0.0
        stencil[half] = -stencil.sum()
        return stencil


class Diffusion(Dispersal):
    name, label, operator_latex = "diffusion", "Diffusion", r"\partial_x^2 #"

    def symbol(self, rate: Any) -> Array:
        return np.square(rate)

    def ripple(self, wave_number: Any) -> Array:
        return -np.square(wave_number)

    @property
    def strongest_damping(self) -> float:
        return np.inf

    def stencil(self, spacing: float, rate: float) -> Array:
        side = [-1 / 560, 8 / 315, -1 / 5, 8 / 5]
        return np.array([*side, -205 / 72, *side[::-1]]) / spacing**2


class Lattice(Dispersal):
    name, label, operator_latex = "lattice", "Lattice", r"\Delta_1 #"

    def symbol(self, rate: Any) -> Array:
        return 4 * np.sinh(np.asarray(rate) / 2) ** 2

    def ripple(self, wave_number: Any) -> Array:
        return -4 * np.sin(np.asarray(wave_number) / 2) ** 2

    @property
    def steepest(self) -> Any:
        return 200.0

    def spacing(self, wanted: float) -> float:
        """Every site, or every few sites where the front is hundreds of sites wide."""
        return 1.0 if wanted < 8 else float(math.floor(wanted))

    def tail(self, rate: float, beyond: Array) -> Array:
        return np.where(beyond < 1, math.exp(rate), 0.0)

    def reach(self, rate: float) -> float:
        return 1.0

    def _jumps(self, spacing: float, rate: float) -> tuple[Array, Array]:
        return np.ones(1), np.ones(1)


class Kernel(Dispersal):
    """L u = J∗u − u. A subclass describes the kernel of width 1."""

    has_kernel = True
    variance: ClassVar[float]
    steepest_unit: ClassVar[float] = 200.0

    @staticmethod
    def _shape(y: Array) -> Array:
        raise NotImplementedError

    def _closed_form(self, a: Array) -> Array:
        raise NotImplementedError

    def density(self, y: Array) -> Array:
        return self._shape(np.abs(y) / self.width) / self.width

    def symbol(self, rate: Any) -> Array:
        return self._closed_form(np.abs(np.asarray(rate * self.width, dtype=float)))

    def log_gain(self, rate: Any) -> Array:
        """ln(1 + ℓ(λ)): the logarithm of the factor that J∗ has."""
        return np.log1p(np.nan_to_num(self.symbol(rate), nan=np.inf, posinf=np.inf))

    def samples(self, rate: float) -> tuple[Array, Array]:
        """Jumps and positive weights that stand for J∗, also against e^{λy}."""
        edges = self.reach(rate) * np.linspace(0, 1, 9) ** 2
        half = np.diff(edges)[:, None] / 2
        lengths = (edges[:-1, None] + half * (1 + _SAMPLE_RULE[0])).ravel()
        weights = (half * _SAMPLE_RULE[1]).ravel() * self.density(lengths)
        return np.r_[-lengths, lengths], np.r_[weights, weights] / (2 * weights.sum())

    @property
    def spread(self) -> Any:
        return self.variance * self.width**2

    @property
    def steepest(self) -> Any:
        return self.steepest_unit / self.width

    def _jumps(self, spacing: float, rate: float) -> tuple[Array, Array]:
        reach = min(self.reach(rate), _MOST_CELLS * spacing)
        # Panels end where the interpolating polynomial changes, and are short against the kernel.
        cells = np.arange(spacing / 2, reach, spacing)
        edges = np.unique(np.concatenate([cells, np.linspace(0, reach, 25)]))
        half = np.diff(edges)[:, None] / 2
        lengths = (edges[:-1, None] + half * (1 + _CELL_RULE[0])).ravel()
        return lengths, (half * _CELL_RULE[1]).ravel() * self.density(lengths)


class CompactKernel(Kernel):
    @classmethod
    @cache
    def _rule(cls) -> tuple[Array, Array]:
        """For the kernel of width 1: half of each jump, and its weight."""
        y = (1 + _SYMBOL_RULE[0]) / 2
        return y / 2, 2 * _SYMBOL_RULE[1] * cls._shape(y)

    def symbol(self, rate: Any) -> Array:
        a = np.abs(np.asarray(rate * self.width, dtype=float))
        # The closed forms cancel at small a, where ∫J·2sinh²(ay/2) is exact to rounding.
        if (a >= 2).all():
            return np.asarray(self._closed_form(a))
        halves, weights = self._rule()
        small = np.sinh(np.minimum(a, 2)[..., None] * halves) ** 2 @ weights
        if (a < 2).all():
            return np.asarray(small)
        return np.where(a < 2, small, self._closed_form(np.maximum(a, 2)))

    def ripple(self, wave_number: Any) -> Array:
        # Beyond this the rule cannot follow the cosine, and J∗ leaves under 1% of a ripple.
        a, y = np.abs(np.asarray(wave_number * self.width)), (1 + _TAIL_RULE[0]) / 2
        lost = np.sin(a[..., None] * y / 2) ** 2 @ (2 * _TAIL_RULE[1] * self._shape(y))
        return -np.where(a < 120, lost, 1.0)

    def reach(self, rate: float) -> float:
        return self.width

    def tail(self, rate: float, beyond: Array) -> Array:
        beyond = np.asarray(beyond)
        found, within = np.zeros(beyond.shape), ~(beyond >= self.width)
        half = (self.width - beyond[within])[:, None] / 2
        y = self.width - half * (1 + _TAIL_RULE[0])
        found[within] = (half * self.density(y) * np.exp(rate * y)) @ _TAIL_RULE[1]
        return found


class Cosine(CompactKernel):
    name, label = "cosine", "Cosine kernel"
    variance, smooth_and_compact = 1 / 3 - 2 / math.pi**2, True

    @staticmethod
    def _shape(y: Array) -> Array:
        return np.where(y <= 1, (1 + np.cos(np.pi * y)) / 2, 0.0)

    def _closed_form(self, a: Array) -> Array:
        return np.sinh(a) / a * np.pi**2 / (np.pi**2 + a**2) - 1


class Biweight(CompactKernel):
    name, label = "biweight", "Biweight kernel"
    variance, smooth_and_compact = 1 / 7, True

    @staticmethod
    def _shape(y: Array) -> Array:
        return np.where(y <= 1, 15 / 16 * (1 - y**2) ** 2, 0.0)

    def _closed_form(self, a: Array) -> Array:
        return 15 * ((a**2 + 3) * np.sinh(a) - 3 * a * np.cosh(a)) / a**5 - 1


class Uniform(CompactKernel):
    name, label, variance = "uniform", "Uniform kernel", 1 / 3

    @staticmethod
    def _shape(y: Array) -> Array:
        return np.where(y <= 1 + 1e-12, 0.5, 0.0)

    def _closed_form(self, a: Array) -> Array:
        return np.sinh(a) / a - 1


class Gaussian(Kernel):
    name, label, variance, steepest_unit = "gaussian", "Gaussian kernel", 1.0, 20.0

    @staticmethod
    def _shape(y: Array) -> Array:
        return np.exp(-(y**2) / 2) / math.sqrt(2 * math.pi)

    def _closed_form(self, a: Array) -> Array:
        return np.expm1(a**2 / 2)

    def log_gain(self, rate: Any) -> Array:
        return np.square(rate * self.width) / 2

    def ripple(self, wave_number: Any) -> Array:
        return np.expm1(-self.log_gain(wave_number))

    def reach(self, rate: float) -> float:
        return self.width * (rate * self.width + math.sqrt(2 * _CUT))

    def tail(self, rate: float, beyond: Array) -> Array:
        a = rate * self.width
        return np.exp(a**2 / 2) * ndtr(a - beyond / self.width)


class Laplace(Kernel):
    name, label, variance, steepest_unit = "laplace", "Laplace kernel", 2.0, 1 - 1e-12

    @staticmethod
    def _shape(y: Array) -> Array:
        return np.exp(-y) / 2

    def _closed_form(self, a: Array) -> Array:
        inside = np.minimum(a, 1 - 1e-16)
        return np.where(a < 1, inside**2 / ((1 - inside) * (1 + inside)), np.inf)

    def ripple(self, wave_number: Any) -> Array:
        return 1 / (1 + np.square(wave_number * self.width)) - 1

    def reach(self, rate: float) -> float:
        return _CUT * self.width / max(1 - rate * self.width, 0.01)

    def tail(self, rate: float, beyond: Array) -> Array:
        room = 1 - rate * self.width
        if room <= 0:
            return np.full_like(beyond, np.inf)
        return np.exp(-room * beyond / self.width) / (2 * room)


DISPERSALS: dict[str, type[Dispersal]] = {
    kind.name: kind for kind in (Diffusion, Lattice, Cosine, Biweight, Uniform, Gaussian, Laplace)
}
KERNELS = {name: kind for name, kind in DISPERSALS.items() if issubclass(kind, Kernel)}
