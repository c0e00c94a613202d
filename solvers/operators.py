"""The linear operators of a model: whatever reads a density at another place or time.

Each has a symbol, the factor by which it multiplies e^{st − λx}, and a stencil on a grid. The
linear theory needs only the first, and runs and waves only the second.

    ∂u/∂t = Transport u + f(u, Average g(u), …)
"""

import math
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Protocol

import numpy as np

from .arrays import Array
from .dispersal import Dispersal, Kernel, shift_stencil
from .lazy import cached_property

#: u_x to seventh order for a flow toward larger x, leaning upstream: offsets −4 to 4.
_UPWIND = np.array([1 / 140, -1 / 15, 3 / 10, -1, 1 / 4, 3 / 5, -1 / 10, 1 / 105, 0])


class Operator(Protocol):
    def symbol(self, rate: Any, growth: Any) -> Array:
        """Its factor on e^{st − λx}, for λ = `rate` and s = `growth`."""

    def stencil(self, spacing: float, rate: float, speed: float) -> Array:
        """Centred weights, for a profile that moves at `speed` and falls like e^{−rate·x}."""

    @property
    def steepest(self) -> Any:
        """The largest λ at which the symbol is finite and far from overflow."""

    def reach(self, rate: float) -> float:
        """How far away in space a value can matter to a profile that falls like e^{−λx}."""


def centred(stencils: list[Array]) -> Array:
    """Stencils of odd lengths as the rows of one array."""
    rows = np.zeros((len(stencils), max(map(len, stencils))))
    for row, stencil in zip(rows, stencils, strict=True):
        start = (len(row) - len(stencil)) // 2
        row[start : start + len(stencil)] = stencil
    return rows


def _on_tail(stencil: Array, cell_rate: float) -> Array:
    """e^{−λx} − 1 at a stencil's cells."""
    half = stencil.shape[-1] // 2
    return np.expm1(np.minimum(cell_rate * np.arange(half, -half - 1, -1), 600))


@dataclass(frozen=True, eq=False)
class Transport:
    """d·L u − v·u_x. `mobility` and `drift` hold d and v, with the classes along the last axis."""

    dispersal: Dispersal
    mobility: Array
    drift: Array

    @cached_property
    def drifts(self) -> bool:
        return bool(self.drift.any())

    @cached_property
    def disperses(self) -> bool:
        return bool(self.mobility.any())

    @property
    def moves(self) -> Array:
        return (self.mobility > 0) | (self.drift != 0)

    def among(self, rows: Array | list[int]) -> "Transport":
        return replace(self, mobility=self.mobility[..., rows], drift=self.drift[..., rows])

    def symbol(self, rate: Any, growth: Any = 0.0) -> Array:
        spread = self.dispersal.symbol(rate)[..., None]
        if self.dispersal.has_kernel and not self.disperses:
            spread = np.zeros_like(spread)  # An unused kernel's integral may diverge.
        spread = spread * self.mobility
        return spread + np.asarray(rate)[..., None] * self.drift if self.drifts else spread

    def ripple(self, wave_number: float) -> Array:
        """Its factor on e^{ikx}."""
        return self.mobility * self.dispersal.ripple(wave_number) - 1j * wave_number * self.drift

    @property
    def steepest(self) -> Any:
        return self.dispersal.steepest if self.disperses else np.inf

    @property
    def spread(self) -> Array:
        """The variance that each class gains in unit time."""
        return self.mobility * np.asarray(self.dispersal.spread)[..., None]

    def reach(self, rate: float) -> float:
        return self.dispersal.reach(self._carried(rate)) if self.disperses else 0.0

    def _carried(self, rate: float) -> float:
        """A tail that is steeper than the kernel is that of classes which do not disperse."""
        return rate if rate < self.dispersal.steepest else 0.0

    def stencil(self, spacing: float, rate: float, speed: float | None = None) -> Array:
        """A row for each class. With a speed, it is seen from the profile's own frame.

        It is then scaled, by parts in a million, to be exact on the tail. Otherwise a computed
        wave would creep over the upper solution, which touches it there.
        """
        spread = np.zeros(1)
        if self.disperses:
            spread = self.dispersal.stencil(spacing, self._carried(rate))
            # Where only the uninfected disperse, the tail can be steeper than their kernel.
            if speed is not None and rate < self.dispersal.steepest:
                spread *= self.dispersal.symbol(rate) / (spread @ _on_tail(spread, rate * spacing))
        if speed is None and not self.drifts:
            return self.mobility[:, None] * spread
        flows = self.drift - (speed or 0.0)
        slopes = np.where(flows[:, None] > 0, _UPWIND, -_UPWIND[::-1]) / spacing
        if speed is not None:
            slopes *= -rate / (slopes @ _on_tail(slopes, rate * spacing))[:, None]
        padded = centred([spread, *slopes])
        return self.mobility[:, None] * padded[0] - flows[:, None] * padded[1:]


@dataclass(frozen=True, eq=False)
class Average:
    """Σ weight·(J∗u)(t − age). A delay has one age and no kernel, and `conv` has the age 0.

    The ages lie along the last axis, also in the kernels' widths. The weights add up to 1.
    """

    ages: Array
    weights: Array
    kernels: tuple[Kernel, ...] = ()

    @cached_property
    def has_past(self) -> bool:
        return bool(self.ages.any())

    @cached_property
    def is_delay(self) -> bool:
        return self.ages.shape[-1] == 1 and not self.kernels

    @property
    def widths(self) -> list[Array]:
        return [kernel.width for kernel in self.kernels]

    def _mean(self, values: Any) -> Array:
        return (self.weights * values).sum(axis=-1)

    @cached_property
    def mean_age(self) -> Array:
        return self._mean(self.ages)

    @cached_property
    def variance(self) -> Array:
        """Of the distance from which it reads."""
        return self._mean(sum(kernel.spread for kernel in self.kernels))

    @cached_property
    def _distinct_kernels(self) -> list[Kernel]:
        """A kernel that keeps its width at all ages is evaluated for one of them."""
        pairs = zip(self.kernels, map(np.atleast_1d, self.widths), strict=True)
        return [type(k)(w[..., :1]) if (w == w[..., :1]).all() else k for k, w in pairs]

    def symbol(self, rate: Any, growth: Any) -> Array:
        if self.is_delay:
            return np.exp(-growth * self.ages[..., 0])
        logs = np.log(self.weights + 1e-300) - np.asarray(growth)[..., None] * self.ages
        for kernel in self._distinct_kernels:
            logs = logs + kernel.log_gain(np.asarray(rate)[..., None])
        return np.exp(logs).sum(axis=-1)

    def ripple(self, wave_number: float) -> Array:
        """The weight of each age, for a profile e^{ikx}."""
        return self.weights * math.prod(1 + kernel.ripple(wave_number) for kernel in self.kernels)

    @property
    def steepest(self) -> Any:
        with np.errstate(divide="ignore"):
            typical = (type(k)(np.sqrt(self._mean(k.width**2))) for k in self.kernels)
            return reduce(np.minimum, (kernel.steepest for kernel in typical), np.inf)

    def reach(self, rate: float) -> float:
        matters = self.weights > 1e-9
        widest = (type(k)(float((k.width * matters).max())) for k in self.kernels)
        return sum(kernel.reach(rate) for kernel in widest)

    @cached_property
    def same_at_all_ages(self) -> bool:
        """Whether the kernels keep their widths."""
        return not any(map(np.ptp, self.widths))

    def _kernels_at(self, index: int) -> list[Kernel]:
        widths = (np.broadcast_to(k.width, self.ages.shape)[index] for k in self.kernels)
        return [type(k)(float(w)) for k, w in zip(self.kernels, widths, strict=True) if w > 0]

    def stencils_in_space(self, spacing: float, rate: float) -> list[Array]:
        """J∗ for each age, or one for all of them."""

        def smoothing(kernel: Kernel) -> Array:
            stencil = kernel.stencil(spacing, rate)
            stencil[len(stencil) // 2] += 1
            return stencil

        return [
            reduce(np.convolve, map(smoothing, self._kernels_at(index)), np.ones(1))
            for index in range(1 if self.same_at_all_ages else len(self.ages))
        ]

    def stencil(self, spacing: float, rate: float, speed: float) -> Array:
        """A moving profile's past lies ahead of it. The weights are exact on 1 and on the tail."""
        shifts, in_space = speed * self.ages / spacing, self.stencils_in_space(spacing, rate)
        groups = np.split(np.arange(len(shifts)), len(in_space))
        half = math.ceil(np.abs(shifts).max()) + 6 + max(map(len, in_space)) // 2
        stencil = np.zeros(2 * half + 1)
        for group, smoothing in zip(groups, in_space, strict=True):
            offsets, weights = shift_stencil(shifts[group], self.weights[group] + 1e-300)
            part = np.convolve(np.bincount(offsets - offsets[0], weights), smoothing)
            start = half + offsets[0] - len(smoothing) // 2
            stencil[start : start + len(part)] += part
        tail = 1 + _on_tail(stencil, rate * spacing)
        heaviest = int((stencil * tail).argmax())
        missing = self.symbol(rate, rate * speed) - stencil @ tail
        stencil[heaviest : heaviest + 2] += (
            np.array([1, -1]) * missing / (tail[heaviest] - tail[heaviest + 1])
        )
        return stencil

    def samples(self, rate: float, speed: float) -> tuple[Array, Array]:
        """Shifts in x and positive weights that stand for it, on a profile moving at `speed`."""
        all_shifts, all_weights = [], []
        for index, (age, weight) in enumerate(zip(self.ages, self.weights, strict=True)):
            shifts, weights = np.array([speed * age]), np.array([weight])
            for kernel in self._kernels_at(index):
                jumps, shares = kernel.samples(rate)
                shifts, weights = np.add.outer(shifts, jumps), np.outer(weights, shares)
            all_shifts.append(shifts.ravel())
            all_weights.append(weights.ravel())
        return np.concatenate(all_shifts), np.concatenate(all_weights)
