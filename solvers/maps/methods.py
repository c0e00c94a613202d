"""Explicit Runge–Kutta methods as data. A stage is  Σ weight·register + share·Δt·F(source).

Register 0 holds the state at the start of the step, and the last stage's target the result.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

#: No method needs more.
REGISTERS = 5


@dataclass(frozen=True)
class Stage:
    source: int
    target: int
    #: When the source holds, as a share of the step.
    time: float
    share: float
    mix: tuple[tuple[int, float], ...] = ((0, 1.0),)


#: F itself, into register 1.
SLOPE = Stage(0, 1, 0.0, 1.0, ())

CLASSICAL = (
    Stage(0, 1, 0.0, 1 / 2),
    Stage(1, 2, 0.5, 1 / 2),
    Stage(2, 3, 0.5, 1.0),
    Stage(3, 4, 1.0, 1 / 6, ((0, -1 / 3), (1, 1 / 3), (2, 2 / 3), (3, 1 / 3))),
)

# 1 + z + z²/2 + z³/6 + z⁴/24 + 0.0042·z⁵ in Horner's form. It is of fourth order on the linear
# tail, which sets a pulled front's speed, and stable twice as far as the classical method.
_SHARES = (24 * 0.0042, 1 / 4, 1 / 3, 1 / 2, 1.0)
FIVE_STAGES = tuple(
    Stage(index and 2 - index % 2, 1 + index % 2, (0.0, *_SHARES)[index], share)
    for index, share in enumerate(_SHARES)
)


@lru_cache(maxsize=256)
def chebyshev(count: int) -> tuple[Stage, ...]:
    """Of second order, and stable to 0.65·count²."""
    w0 = 1 + 2 / 13 / count**2
    values = np.zeros((count + 1, 3))  # The Chebyshev polynomials at w0, and two derivatives.
    values[0], values[1] = (1, 0, 0), (w0, 1, 0)
    for j in range(2, count + 1):
        before = values[j - 1]
        values[j] = 2 * w0 * before + [0, 2 * before[0], 4 * before[1]] - values[j - 2]
    w1 = values[count, 1] / values[count, 2]
    b = [values[max(j, 2), 2] / values[max(j, 2), 1] ** 2 for j in range(count + 1)]
    registers = [0, 1, *(2 + j % 3 for j in range(count - 1))]
    stages, times = [Stage(0, 1, 0.0, b[1] * w1)], [0.0, b[1] * w1]
    for j in range(2, count + 1):
        mu, nu, share = 2 * b[j] * w0 / b[j - 1], -b[j] / b[j - 2], 2 * b[j] * w1 / b[j - 1]
        # The first slope is the difference of registers 1 and 0.
        first = -(1 - b[j - 1] * values[j - 1, 0]) * share / times[1]
        mix = np.zeros(REGISTERS)
        np.add.at(mix, [0, 1, *registers[j - 2 : j]], [1 - mu - nu - first, first, nu, mu])
        terms = tuple((register, float(weight)) for register, weight in enumerate(mix) if weight)
        stages.append(Stage(registers[j - 1], registers[j], times[j - 1], share, terms))
        times.append(mu * times[j - 1] + nu * times[j - 2] + share + first * times[1])
    return tuple(stages)


@dataclass(frozen=True)
class Method:
    name: str
    #: None where the number of stages follows the step.
    fixed: tuple[Stage, ...] | None
    #: The longest step, in e-folding times of the front, of the fastest damping, and of the
    #: fastest reaction.
    for_front: float
    for_damping: float
    for_reactions: float
    order: int

    def stages(self, step: float, damping: float) -> tuple[Stage, ...]:
        return self.fixed or chebyshev(max(math.ceil(math.sqrt(1 + 1.6 * step * damping)), 2))


RUNGE_KUTTA = Method("classical Runge–Kutta", CLASSICAL, 0.5, 2.6, 2.6, 4)
STRETCHED = Method("five-stage Runge–Kutta", FIVE_STAGES, 0.5, 5.6, 2.0, 4)
CHEBYSHEV = Method("Runge–Kutta–Chebyshev", None, 0.1, 2000.0, 2000.0, 2)
