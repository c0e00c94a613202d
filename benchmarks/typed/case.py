"""A model as the oracle knows it: plain Python for the reactions, and facts from its blocks."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

Array = np.ndarray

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
    """In the expressions, LAG is the value that `lagged` had a time tau ago."""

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
        return self.values.get(f"d_{self.window}", 0.0) > 0

    def memory(self, s: float = 0.0) -> float:
        """The window class for each unit of an inflow that grows at the rate s."""
        rate = s + self.mu
        return float(-np.expm1(-rate * self.tau) / rate) if rate else self.tau

    def changed(self, name: str, value: float) -> "Case":
        return replace(self, values={**self.values, name: np.float64(value)})

    def _evaluate(self, expressions: tuple[str, ...], u: Array, lag: Array | float) -> Array:
        function = _compiled((*self.names, "LAG", *self.values), expressions)
        result = np.empty((len(expressions), *u.shape[1:]), u.dtype)
        for row, value in enumerate(function(*u, lag, *self.values.values())):
            result[row] = value
        return result

    def signal(self, u: Array) -> Array | float:
        """The quantity that the equations look back on."""
        return self._evaluate((self.lagged,), u, 0.0)[0] if self.lagged else 0.0

    def rhs(self, u: Array, lag: Array | float) -> Array:
        return self._evaluate(tuple(self.equations.values()), u, lag)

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
