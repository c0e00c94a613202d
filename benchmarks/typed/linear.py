"""R0, the growth rate and the linear speed, from the Jacobian at the disease-free state."""

from functools import cached_property

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.sparse.csgraph import connected_components

from .case import Array, Case, jacobian

#: Each kernel's density at y/w, up to a factor, and its reach in widths.
KERNELS = {
    "cosine": (lambda y: 1 + np.cos(np.pi * y), 1),
    "biweight": (lambda y: (1 - y**2) ** 2, 1),
    "uniform": (np.ones_like, 1),
    "gaussian": (lambda y: np.exp(-(y**2) / 2), 12),
    "laplace": (lambda y: np.exp(-y), 60),
}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


def width(case: Case) -> float:
    return case.values.get("kernel_width", 2.0)


def jumps(case: Case) -> tuple[Array, Array]:
    """The lengths of a kernel's jumps, and their shares."""
    density, reach = KERNELS[case.dispersal]
    y = reach * (_NODES + 1) / 2
    shares = density(y) * _WEIGHTS
    return y * width(case), shares / shares.sum()


def symbol(case: Case, rate: float) -> float:
    """ℓ(λ)."""
    a = rate * width(case)
    if case.dispersal == "diffusion":
        return rate**2
    if case.dispersal == "lattice":
        return 4 * np.sinh(rate / 2) ** 2
    if case.dispersal == "gaussian":
        return np.expm1(a**2 / 2)
    if case.dispersal == "laplace":
        return a**2 / (1 - a**2)
    y, shares = jumps(case)
    return shares @ (2 * np.sinh(rate * y / 2) ** 2)


def perron(matrix: Array) -> float:
    return float(np.linalg.eigvals(matrix).real.max())


class Edge:
    """The leading edge e^{st − λx} of some of the infected classes: by default, of all."""

    def __init__(self, case: Case, rows: list[int] | None = None) -> None:
        self.case, self.rows = case, rows or case.sick
        now, b, q = case.linearised(case.free)
        self.block = np.ix_(self.rows, self.rows)
        self.now, self.then = now[self.block], np.outer(b, q)[self.block]
        self.inflow, self.d = q[self.rows], case.d[self.rows]
        names = [case.names[row] for row in self.rows]
        self.window = names.index(case.window) if case.window in names else None

    def matrix(self, spread: float, s: float) -> Array:
        """Has no negative entry off its diagonal, falls with s, and has Perron root 0 at a root."""
        matrix = self.now + self.then * np.exp(-s * self.case.tau) + np.diag(spread * self.d - s)
        if (k := self.window) is not None:
            # The typed row over s + mu, which takes out the false root.
            matrix[k] = self.inflow * self.case.memory(s)
            matrix[k, k] -= 1
            if spread * self.d[k]:
                matrix[k, k] += spread * self.d[k] / (s + self.case.mu)
        return matrix

    def growth(self, rate: float = 0.0) -> float:
        """s(λ). For λ > 0, only where a small outbreak grows."""
        spread = symbol(self.case, rate)
        if self.window is None and not self.then.any():
            return perron(self.matrix(spread, 0.0))

        def excess(s: float) -> float:
            return perron(self.matrix(spread, s))

        near = 1e-14 if rate else 0.0
        far = 0.1 if excess(near) > 0 else -0.1
        while excess(far) * far > 0:
            near, far = far, far * (4 if far > 0 else 1.5)
        return brentq(excess, near, far, xtol=1e-15, rtol=1e-12)

    @cached_property
    def r0(self) -> float:
        case = self.case
        new = jacobian(case.gains, case.free)[self.block]
        if self.window is not None:
            new[self.window] *= case.memory()
        return perron(new @ np.linalg.inv(new - self.matrix(0.0, 0.0)))

    @cached_property
    def critical(self) -> tuple[float, float]:
        """c* and λ*, for R0 > 1."""
        if not self.d.any():
            return 0.0, np.inf
        w = width(self.case)
        top = {"diffusion": 1e6, "lattice": 25, "gaussian": 7 / w, "laplace": (1 - 1e-9) / w}
        best = minimize_scalar(
            lambda log: self.growth(np.exp(log)) / np.exp(log),
            bounds=(np.log(1e-7), np.log(top.get(self.case.dispersal, 30 / w))),
            method="bounded",
            options={"xatol": 1e-7},
        )
        return float(best.fun), float(np.exp(best.x))

    @cached_property
    def strains(self) -> list["Edge"]:
        """The groups of classes that all lead to one another, and that grow."""
        count, labels = connected_components(self.matrix(0.0, 0.0) != 0, connection="strong")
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
