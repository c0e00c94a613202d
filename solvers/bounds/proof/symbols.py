"""Encloses what the operators do to e^{λz}, with its derivatives in λ.

Each function gives a Taylor series in λ with `terms` coefficients.
"""

import math
from collections.abc import Callable

import numpy as np
from flint import arb, arb_series

from ...budget import paced
from ...model.means import Mean
from ...model.tree import Name, State
from ...proofs.ratio import Undecided
from ...proofs.spans import Balls, ball

#: An age, its weight, and the name and width of each kernel through which it reads.
Age = tuple[arb, arb, list[tuple[str, arb]]]


def _sinh(a: arb_series) -> arb_series:
    return (a.exp() - (-a).exp()) / 2


def _cosh(a: arb_series) -> arb_series:
    return (a.exp() + (-a).exp()) / 2


#: ∫J(y)·e^{λy} dy as a function of a = λw. For the lattice, the sum over its two jumps.
_GAINS: dict[str, Callable[[arb_series], arb_series]] = {
    "lattice": lambda a: 2 * _cosh(a),
    "cosine": lambda a: _sinh(a) / a / (1 + (a / arb.pi()) ** 2),
    "biweight": lambda a: 15 * ((a**2 + 3) * _sinh(a) - 3 * a * _cosh(a)) / a**5,
    "uniform": lambda a: _sinh(a) / a,
    "gaussian": lambda a: (a**2 / 2).exp(),
    "laplace": lambda a: 1 / (1 - a**2),
}


def _gain(kernel: str, width: arb, rate: arb, terms: int) -> arb_series:
    a = rate * width
    if not a > 0 or (kernel == "laplace" and not a < 1):
        raise Undecided
    # A symmetric kernel's gain rises with a, and so does each derivative. Taking the two ends
    # keeps the closed forms' cancellation from blowing up the width of a.
    low, high = (_GAINS[kernel](arb_series([end, 1], prec=terms)) for end in (a.lower(), a.upper()))
    return arb_series([low[n].union(high[n]) * width**n for n in range(terms)], prec=terms)


class Symbols:
    """`rate` and `speed` say where an `integral` needs its quadrature rule to be good."""

    def __init__(self, balls: Balls, rate: float, speed: float) -> None:
        self.balls, self.scenario, self._near = balls, balls.scenario, (rate, rate * speed)
        self.width = balls(Name("kernel_width"))
        self._moves = {
            name: (balls(moves.mobility), self.scenario.direction * balls(moves.drift))
            for name, moves in self.scenario.model.movement.items()
        }
        self._ages: dict[State, list[Age]] = {}

    def disperses(self, name: str) -> bool:
        return not self._moves[name][0].is_zero()

    def moving(self, name: str, rate: arb, speed: arb, terms: int = 1) -> arb_series:
        """d·ℓ(λ) − (c − v)·λ."""
        (mobility, drift), dispersal = self._moves[name], self.scenario.dispersal
        variable = arb_series([rate, 1], prec=terms)
        if not self.disperses(name):
            spread = arb_series([0], prec=terms)
        elif not mobility > 0:
            raise Undecided
        elif dispersal == "diffusion":
            spread = variable**2
        elif dispersal == "lattice":
            spread = _gain(dispersal, arb(1), rate, terms) - 2
        else:
            spread = _gain(dispersal, self.width, rate, terms) - 1
        return mobility * spread + (drift - speed) * variable

    def _by_quadrature(self, mean: Mean) -> list[Age]:
        self.balls.used_quadrature = True
        rule = mean.short_operator(self.scenario.values, *self._near)
        widths = [np.broadcast_to(width, rule.ages.shape) for width in rule.widths]
        total = sum(ball(max(weight, 0.0)) for weight in rule.weights)
        return [
            (
                ball(age),
                ball(weight) / total,
                [(k.name, ball(w[n])) for k, w in zip(rule.kernels, widths, strict=True) if w[n]],
            )
            for n, (age, weight) in enumerate(zip(rule.ages, rule.weights, strict=True))
            if weight > 0
        ]

    def ages(self, slot: State) -> list[Age]:
        if slot not in self._ages:
            mean = self.scenario.model.reading(slot)
            if mean.total:
                self._ages[slot] = self._by_quadrature(mean)
            else:
                widths = ((name, self.balls(width)) for name, width in mean.kernels)
                kernels = [(name, width) for name, width in widths if not width.is_zero()]
                self._ages[slot] = [(self.balls(mean.lag), arb(1), kernels)]
        return self._ages[slot]

    def reading(self, slot: State, rate: arb, speed: arb, terms: int = 1) -> arb_series:
        """The factor of a slot: 1 for the present one, and e^{−λcτ} for a delay."""
        variable, total = arb_series([rate, 1], prec=terms), arb_series([0], prec=terms)
        for age, weight, kernels in paced(self.ages(slot)):
            gains = (_gain(name, width, rate, terms) for name, width in kernels)
            total += math.prod(gains, start=weight * (-speed * age * variable).exp())
        return total
