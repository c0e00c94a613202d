"""A model as the oracle knows it: plain Python for the reactions, and facts from its blocks."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from .kernels import KERNELS, Array, Kernel
from .periods import Period

_FUNCTIONS = {"exp": np.exp, "expm1": np.expm1, "min": np.minimum}


@cache
def _compiled(arguments: tuple[str, ...], expressions: tuple[str, ...]) -> Callable:
    body = "".join(f"{expression}, " for expression in expressions).replace("^", "**")
    # 1 − e^{−x} rounds to 0 in the leading edge, and such a cut-off slows a front.
    body = re.sub(r"\(1 - exp\(", "(-expm1(", body)
    return eval(f"lambda {', '.join(arguments)}: ({body})", dict(_FUNCTIONS))


def jacobian(function: Callable[[Array], Array], at: Array) -> Array:
    """By complex steps, which are exact to rounding. `function` takes one state in each column."""
    return function(at[:, None] + 1e-40j * np.eye(len(at))).imag / 1e-40


@dataclass(frozen=True)
class Case:
    """In the expressions, LAG is the value that `lagged` had a time tau ago.

    With `ages` or a kernel it is a mean over those who survived, whose share is `kept`. NEAR is the
    mean of `near` over space.
    """

    equations: dict[str, str]
    infected: tuple[str, ...]
    #: The gains through contact with susceptibles, in each infected equation.
    contacts: dict[str, str]
    values: dict[str, float]
    disease_free: dict[str, str] = field(default_factory=dict)
    #: The size of each class that is not counted in people.
    sizes: dict[str, float] = field(default_factory=dict)
    dispersal: str = "diffusion"
    lagged: str = ""
    #: The class that is the integral of `lagged` over the last tau, thinned at the rate mu.
    window: str = ""
    #: The classes whose sum is N for ever.
    conserved: tuple[str, ...] = ()
    #: Whether the infection is strongest with the other classes disease-free, of all their
    #: reachable values. None if the blocks do not tell.
    hosts_bounded: bool | None = True
    blocks: tuple[str, ...] = ()
    #: The parameter whose threshold is asked for, and its slider's range.
    control: tuple[str, float, float] = ("beta", 0.0, np.inf)
    text: str = ""
    #: The shape of the delay's distribution.
    ages: str = "fixed"
    #: The kernel of width w_lag through which LAG reads, or the rate of diffusion during the delay.
    lag_kernel: str = ""
    wander: str = ""
    near: str = ""
    #: Its width is w.
    near_kernel: str = ""
    #: Each class's drift toward larger x, as a multiple of v.
    drifts: dict[str, float] = field(default_factory=dict)

    @cached_property
    def names(self) -> list[str]:
        return list(self.equations)

    @cached_property
    def sick(self) -> list[int]:
        return [self.names.index(name) for name in self.infected]

    @cached_property
    def lead(self) -> int:
        return self.names.index("I")

    @cached_property
    def d(self) -> Array:
        return np.array([self.values.get(f"d_{name}", 0.0) for name in self.names])

    @cached_property
    def v(self) -> Array:
        return self.values.get("v", 0.0) * np.array([self.drifts.get(n, 0.0) for n in self.names])

    @cached_property
    def mirrored(self) -> "Case":
        return replace(self, drifts={name: -share for name, share in self.drifts.items()})

    @property
    def jump(self) -> Kernel | None:
        """The dispersal's kernel, if it has one."""
        width = self.values.get("kernel_width", 2.0)
        return Kernel(self.dispersal, width) if self.dispersal in KERNELS else None

    @property
    def contact(self) -> Kernel | None:
        return Kernel(self.near_kernel, self.values["w"]) if self.near else None

    @property
    def lag_jump(self) -> Kernel | None:
        return Kernel(self.lag_kernel, self.values["w_lag"]) if self.lag_kernel else None

    @property
    def wandering(self) -> float:
        return self.values[self.wander] if self.wander else 0.0

    @property
    def is_plain(self) -> bool:
        """Whether it has no drift, `conv` or `integral`."""
        return self.ages == "fixed" and not any(
            (self.drifts, self.near, self.lag_kernel, self.wander)
        )

    @cached_property
    def period(self) -> Period:
        thinned = self.window or any("kept" in equation for equation in self.equations.values())
        return Period(self.ages, self.tau, self.mu if thinned else 0.0)

    @cached_property
    def scale(self) -> Array:
        return np.array([self.sizes.get(name, self.values["N"]) for name in self.names])

    @cached_property
    def free(self) -> Array:
        expressions = tuple(self.disease_free.get(name, "0") for name in self.names)
        return np.array(_compiled(tuple(self.values), expressions)(*self.values.values()), float)

    @property
    def tau(self) -> float:
        return self.values["tau"] if self.lagged else 0.0

    @property
    def mu(self) -> float:
        return 0.0 if "running mean" in self.blocks else self.values.get("mu", 0.0)

    @property
    def window_moves(self) -> bool:
        """Then the class is no integral, and the equation as typed can go negative."""
        return self.values.get(f"d_{self.window}", 0.0) > 0 and not self.wander

    def memory(self, s: float = 0.0) -> float:
        """The window class for each unit of an inflow that grows at the rate s."""
        return self.period.held(s)

    def changed(self, name: str, value: float) -> "Case":
        return replace(self, values={**self.values, name: np.float64(value)})

    def _evaluate(
        self, expressions: tuple[str, ...], u: Array, lag: Array | float, near: Any = None
    ) -> Array:
        """Without `near`, the state is the same at every place."""
        function = _compiled((*self.names, "LAG", "NEAR", "kept", *self.values), expressions)
        result = np.empty((len(expressions), *u.shape[1:]), u.dtype)
        near = self.source(u) if near is None else near
        for row, value in enumerate(
            function(*u, lag, near, self.period.kept, *self.values.values())
        ):
            result[row] = value
        return result

    def source(self, u: Array) -> Array | float:
        """The quantity that acts at a distance."""
        return self._evaluate((self.near,), u, 0.0, 0.0)[0] if self.near else 0.0

    def signal(self, u: Array, near: Any = None) -> Array | float:
        """The quantity that the equations look back on."""
        return self._evaluate((self.lagged,), u, 0.0, near)[0] if self.lagged else 0.0

    def rhs(self, u: Array, lag: Array | float, near: Any = None) -> Array:
        return self._evaluate(tuple(self.equations.values()), u, lag, near)

    def gains(self, u: Array) -> Array:
        expressions = tuple(self.contacts.get(name, "0") for name in self.names)
        return self._evaluate(expressions, u, self.signal(u))

    def steady(self, u: Array) -> Array:
        """Reactions without a delay that have the same equilibria, the window as an integral."""
        signal = self.signal(u)
        change = self.rhs(u, signal)
        if self.window:
            row = self.names.index(self.window)
            change[row] = (self.memory() * signal - u[row]) * 2 / self.tau
        return change

    def linearised(self, at: Array) -> tuple[Array, Array, Array]:
        """A, b and q in u′ = A·u + b·(q·u)(t − τ), as typed."""
        both = jacobian(lambda v: self.rhs(v[:-1], v[-1]), np.append(at, self.signal(at)))
        q = jacobian(self.signal, at) if self.lagged else np.zeros(len(at))
        return both[:, :-1], both[:, -1], q

    def distant(self, at: Array) -> tuple[Array, Array]:
        """The parts of A and of q that act through NEAR."""
        if not self.near:
            return np.zeros((len(at), len(at))), np.zeros(len(at))
        u, near, slopes = at + 0j, self.source(at) + 1e-40j, jacobian(self.source, at)
        a, q = self.rhs(u, self.signal(at), near), self.signal(u, near)
        return np.outer(a.imag / 1e-40, slopes), np.imag(q) / 1e-40 * slopes
