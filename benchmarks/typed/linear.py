"""R0, the growth rate and the linear speed, from the Jacobian at the disease-free state."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.sparse.csgraph import connected_components

from .case import Array, Case, jacobian


def symbol(case: Case, rate: float) -> float:
    """ℓ(λ)."""
    if case.jump:
        return case.jump.symbol(rate)
    return rate**2 if case.dispersal == "diffusion" else 4 * np.sinh(rate / 2) ** 2


def diffusivity(case: Case) -> float:
    """Of a class whose dispersal rate is 1."""
    return case.jump.variance / 2 if case.jump else 1.0


def perron(matrix: Array) -> float:
    return float(np.linalg.eigvals(matrix).real.max())


class Edge:
    """The leading edge e^{st − λx} of some of the infected classes: by default, of all."""

    def __init__(self, case: Case, rows: list[int] | None = None) -> None:
        self.case, self.rows = case, rows or case.sick
        now, b, q = case.linearised(case.free)
        self.block = np.ix_(self.rows, self.rows)
        far, far_inflow = case.distant(case.free)
        self.now, self.far, self.outflow = now[self.block], far[self.block], b[self.rows]
        self.inflow, self.far_inflow = q[self.rows], far_inflow[self.rows]
        self.d, self.v = case.d[self.rows], case.v[self.rows]
        self.looks_back = bool(self.outflow.any() and self.inflow.any())
        #: The kernels that act on these classes.
        self.kernels = [
            kernel
            for kernel, acts in (
                (case.jump, self.d.any()),
                (case.contact, self.far.any() or (self.looks_back and self.far_inflow.any())),
                (case.lag_jump, self.looks_back),
            )
            if kernel and kernel.width and acts
        ]
        #: Whether anything but drift moves the infection.
        self.spreads = bool(self.d.any() or self.kernels or (self.looks_back and case.wandering))
        names = [case.names[row] for row in self.rows]
        self.window = names.index(case.window) if case.window in names else None

    def matrix(self, rate: float) -> Callable[[float], Array]:
        """Has no negative entry off its diagonal, falls with s, and has Perron root 0 at a root."""
        case, k = self.case, self.window
        moved = (symbol(case, rate) if self.d.any() else 0.0) * self.d + rate * self.v
        near, jump = (
            kernel.symbol(rate) if kernel in self.kernels else 0.0
            for kernel in (case.contact, case.lag_jump)
        )
        now, inflow = (
            self.now + near * self.far + np.diag(moved),
            self.inflow + near * self.far_inflow,
        )
        then, identity = np.outer(self.outflow, inflow) * (1 + jump), np.eye(len(moved))

        def at(s: float) -> Array:
            # Diffusion for a time a multiplies the edge by e^{Dλ²a}.
            matrix, aged = now - s * identity, s - case.wandering * rate**2
            if self.looks_back:
                matrix += np.where(then != 0, then * case.period.symbol(aged), 0.0)
            if k is not None:
                # The typed row over s + mu, which takes out the false root.
                matrix[k] = np.where(inflow != 0, inflow * case.memory(aged), 0.0)
                matrix[k, k] -= 1
                if moved[k] and not case.wander:
                    matrix[k, k] += moved[k] / (s + case.mu)
            return matrix

        return at

    def growth(self, rate: float = 0.0) -> float:
        """s(λ). For λ > 0, only where a small outbreak grows."""
        at = self.matrix(rate)
        if self.window is None and not self.looks_back:
            return perron(at(0.0))

        def excess(s: float) -> float:
            matrix = at(s)
            return np.arcsinh(perron(matrix)) if np.isfinite(matrix).all() else 1e3

        with np.errstate(over="ignore", invalid="ignore"):
            near = 1e-14 if rate else 0.0
            far = 0.1 if excess(near) > 0 else -0.1
            while excess(far) * far > 0:
                near, far = far, far * (4 if far > 0 else 1.5)
            return brentq(excess, near, far, xtol=1e-15, rtol=1e-12, maxiter=500)

    @cached_property
    def r0(self) -> float:
        case = self.case
        new = jacobian(case.gains, case.free)[self.block]
        if self.window is not None:
            new[self.window] *= case.memory()
        return perron(new @ np.linalg.inv(new - self.matrix(0.0)(0.0)))

    @cached_property
    def critical(self) -> tuple[float, float]:
        """c* and λ*, for R0 > 1. λ* is infinite where c(λ) only sinks to the fastest drift."""
        if not (self.spreads or self.v.any()):
            return 0.0, np.inf

        def speed(log: float) -> float:
            return self.growth(np.exp(log)) / np.exp(log)

        tops = [25 if self.case.dispersal == "lattice" and self.d.any() else 1e6]
        low, high = np.log(1e-7), np.log(min(tops + [kernel.steepest for kernel in self.kernels]))
        if not self.case.is_plain:
            # c(λ) can be flat far from its floor, so walk down to the valley first.
            logs, k = np.linspace(min(low, high - 20), high, 24), 1
            before = speed(logs[0])
            while k < len(logs) and (here := speed(logs[k])) < before:
                k, before = k + 1, here
            # What is read from the past has stayed in place.
            carried = float(max(self.v.max(), 0.0 if self.looks_back else -np.inf))
            if not self.spreads and before >= carried - 1e-9 * np.abs(self.v).max():
                return carried, np.inf
            low, high = logs[max(k - 2, 0)], logs[min(k, len(logs) - 1)]
        best = minimize_scalar(speed, bounds=(low, high), method="bounded", options={"xatol": 1e-7})
        return float(best.fun), float(np.exp(best.x))

    @cached_property
    def strains(self) -> list["Edge"]:
        """The groups of classes that all lead to one another, and that grow."""
        count, labels = connected_components(self.matrix(0.0)(0.0) != 0, connection="strong")
        if count == 1:
            return [self] if self.r0 > 1 else []
        rows = np.array(self.rows)
        groups = [Edge(self.case, rows[labels == label].tolist()) for label in range(count)]
        return [group for group in groups if group.r0 > 1]

    @property
    def speeds(self) -> list[float]:
        """c* of the whole matrix, and of its fastest strain. They differ at a kink in c(λ)."""
        if self.r0 <= 1:
            return [0.0]
        return [self.critical[0], max(strain.critical[0] for strain in self.strains)]
