"""R0 belongs to the equations, not to how they were typed."""

import math

import pytest
from cases import typed
from pytest import approx
from statements import statement

from epifront.solvers import analyze

VALUES = {"b": 2, "p": 0.25, "g": 0.5, "m": 0.1, "q": 0.2, "w": 3, "N": 50}


def r0_of(equations, infected, rest=None):
    return analyze(typed(equations, infected, rest, **VALUES)).r0


def test_the_two_published_forms():
    assert analyze(statement("allee-hosts")).r0 == approx(0.5 / (0.1 + 0.25 + 0.2 * 0.1))
    assert analyze(statement("maturation")).r0 == approx(30 * 0.2 / (0.04 * 0.21))


@pytest.mark.parametrize(
    "reaction",
    [
        "b*(1 - p)*S*I - (g + m)*I",
        "(b*(1 - p)*S - g - m)*I",
        "b*S*I - b*p*S*I - g*I - m*I",
        "-(g + m - b*S + p*b*S)*I",
        "I*S*b - I*(p*b*S + m) - g*I",
        "2*(1 - 0.25)*S*I - 0.6*I",
        "(b*(1 - p)*S - (g + m)*(1 + I))*I/(1 + I)",
    ],
)
def test_brackets_around_a_contact(reaction):
    assert r0_of({"S": "-b*(1 - p)*S*I", "I": reaction}, "I", {"S": 1}) == approx(1.5 / 0.6)


@pytest.mark.parametrize(
    "reaction",
    [
        "b*(1 - p)*I*(1 - I) - g*(1 - q)*I",
        "(b*(1 - p)*(1 - I) - g*(1 - q))*I",
        "(b - b*p - g + g*q)*I - b*(1 - p)*I^2",
        "b*(1 - p)*I*(N - I)/N - g*I + q*g*I",
        "2*(1 - 0.25)*I*(1 - I) - 0.4*I",
    ],
)
def test_brackets_without_a_susceptible_class(reaction):
    assert r0_of({"I": reaction}, "I") == approx(1.5 / 0.4)


@pytest.mark.parametrize(
    "gains", ["(b*I + w*W)*(1 - I)", "b*I*(1 - I) + w*W*(1 - I)", "b*I - b*I^2 + w*W - w*W*I"]
)
@pytest.mark.parametrize("water", ["q*I - W", "q*I + p*W*(1 - W) - (1 + p)*W"])
def test_shedding_and_growth_in_water_are_transitions(gains, water):
    assert r0_of({"I": f"{gains} - g*I", "W": water}, "IW") == approx((2 + 3 * 0.2) / 0.5)


@pytest.mark.parametrize("adults", ["g*A*(1 - M/N)", "g*A", "g*A - g*A*M/N"])
@pytest.mark.parametrize("eggs", ["w*M*(1 - A/N)", "w*M", "w*M/(1 + M)"])
def test_maturation_is_a_transition(adults, eggs):
    equations = {"M": f"{adults} - m*M", "A": f"{eggs} - (q + g)*A"}
    assert r0_of(equations, "MA") == approx(3 * 0.5 / (0.1 * 0.7))


def test_crowding_and_tracing_are_no_contacts():
    crowded = {"S": "S*(1 - S - I) - b*S*I", "I": "b*S*I - (g + q*(S + I))*I"}
    assert r0_of(crowded, "I", {"S": 1}) == approx(2 / 0.7)
    traced = {"S": "-b*S*(I + Q)", "I": "b*S*(I + Q) - g*I - q*A*I", "Q": "q*A*I - Q", "A": "1 - A"}
    assert r0_of(traced, "IQ", {"S": 1, "A": 1}) == approx(2 / 0.7 * (1 + 0.2))


def test_a_vector_still_counts_as_a_generation():
    equations = {"H": "b*M - b*M*H - g*H", "M": "(q - q*M)*H - m*M"}
    assert r0_of(equations, "HM") == approx(math.sqrt(2 * 0.2 / 0.05))


def test_the_vaccinated_count_against_an_implicit_susceptible_class():
    equations = {"I": "b*I*(N - V - I)/N - g*I", "V": "p*N - V"}
    assert r0_of(equations, "I", {"V": "p*N"}) == approx(1.5 / 0.5)
