"""An interval expansion holds the expression at every state of its box."""

import math
from fractions import Fraction

import numpy as np
import pytest
from cases import typed
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from epifront.solvers.bounds.proof.record import Enclosed
from epifront.solvers.bounds.proof.symbols import Symbols
from epifront.solvers.dispersal import DISPERSALS
from epifront.solvers.model.evaluate import bind
from epifront.solvers.proofs.expansion import Expansion
from epifront.solvers.proofs.spans import Balls, Span, ball, precise

_FACTORS = st.sampled_from(
    [
        *("S", "I", "R", "1/(1 + K*I)", "(1 - exp(-K*I))", "exp(K*(S - 1))", "sqrt(S + 1)", "K^I"),
        *("1/(1 + (K*I)^1.5)", "tanh(K*I - R)", "max(0.5, 1 - K*I)", "min(1.2, K*S)", "(S - K)^3"),
        *("log(2 + K*S*R)", "(1 + K*I)^(-0.5)", "abs(0.7 - K*I)", "S/(S + K*I + R)", "(I - R)^2"),
        *("(S + I)/(0.1 + S + R)", "max(I, R)", "I^2.5"),
    ]
)
_PRODUCTS = st.lists(
    st.tuples(_FACTORS, st.sampled_from(["0.3", "1.1", "4"])), min_size=1, max_size=3
).map(lambda factors: "*".join(factor.replace("K", k) for factor, k in factors))


@settings(max_examples=120)
@given(_PRODUCTS, _PRODUCTS, st.sampled_from([0.05, 0.9, 3.0]), st.integers(0, 2))
def test_no_state_lies_outside_an_expansion(first, second, reach, order):
    text = f"{first} - {second}"
    case = typed({"S": "0", "I": "I", "R": "0", "T": f"I*({text})"}, "I", {"S": 1})
    slots, node = case.model.slots, case.model.equations["T"].parts[-1][1]
    reaches = np.array([min(reach, 0.999), reach, reach, 0])
    steps = reaches[:, None] * np.random.default_rng(0).uniform(-0.3, 1.3, (4, 200)).clip(0, 1)
    states = np.array([1 - steps[0], *steps[1:]])
    with precise():
        box = {slot: Span.up_to(arb(end)) for slot, end in zip(slots, reaches, strict=True)}
        series = Expansion(Balls(case), box)(node, order)
    low = high = np.zeros(200)
    for monomial, span in series.items():
        size = steps[list(monomial)].prod(axis=0)
        low = low + np.where(size > 0, np.maximum(float(span.low), -1e200) * size, 0)
        high = high + np.where(size > 0, np.minimum(float(span.high), 1e200) * size, 0)
    true = bind(node, case.values, slots)(states)
    rounding = 1e-12 * (1 + np.abs(true))
    assert (low <= true + rounding).all() and (true <= high + rounding).all()


def test_the_remainder_of_saturation_is_sharp():
    case = typed({"S": "0", "I": "3*S*I/(1 + 5*I)"}, "I", {"S": 2})
    with precise():
        box = {slot: Span.up_to(arb(1)) for slot in case.model.slots}
        series = Expansion(Balls(case), box)(case.model.equations["I"], 2)
    assert {m: float(span.low) for m, span in series.items()} == {(1,): 6, (0, 1): -3, (1, 1): -30}


def test_ends_are_rounded_outward():
    with precise():
        third = Span.of(1) * Span.of(3).inverse()
        assert third.low * 3 != 1 and third.low < third.high
        assert (Span.up_to(arb(2)).inverse() * Span.of(0)).is_zero
        low, high = Enclosed.of(ball(Fraction(1, 3)))
    assert Fraction(low) < Fraction(1, 3) < Fraction(high) == Fraction(math.nextafter(low, 1))


@pytest.mark.parametrize("width", [1e-4, 0.9])
@pytest.mark.parametrize("dispersal", DISPERSALS)
def test_a_symbol_and_its_derivatives_are_those_of_the_linear_theory(dispersal, width):
    case = typed({"u": "u"}, "u", None, dispersal, d_u=1, kernel_width=width)
    with precise():
        series = Symbols(Balls(case), 0.7, 0).moving("u", arb(0.7), arb(0), 5)
        coefficients = [float(series[n]) for n in range(5)]
    steps = np.array([-0.004, 0, 0.004])
    expected = case.operator.symbol(0.7 + steps)
    assert np.polyval(coefficients[::-1], steps) == pytest.approx(expected, rel=1e-9)
