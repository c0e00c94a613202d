"""Found, there is none, and could not tell are three answers."""

import pytest
from cases import scenario, typed
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from statements import sir, statement

from epifront.solvers import analyze, elasticities, thresholds


@settings(max_examples=12)
@given(st.floats(0, 1))
def test_a_coverage_beside_the_edge_is_found_from_any_start(p):
    found = thresholds(statement("vaccine-at-birth", p=p if p > 1e-20 else 0), "p")
    assert (found.stops, found.coverage) == approx((14 / 15, 14 / 15), rel=1e-10)
    assert found.stops_answer == "found" and found.stops_every_outbreak


@pytest.mark.parametrize("r0", [1.5, 1e3, 1e9])
def test_a_threshold_at_any_distance_from_the_edge(r0):
    equations = {"S": "1 - p - S - b*S*I", "I": "b*S*I - I"}
    found = thresholds(typed(equations, "I", {"S": "1 - p"}, p=0.1, b=r0, d_I=1), "p")
    assert 1 - found.stops == approx(1 / r0, rel=1e-5)
    assert 1 - found.halves == approx((1 + (0.9 * r0 - 1) / 4) / r0, rel=1e-5)


def test_a_value_outside_the_declared_range_is_known_as_such():
    case = statement("half-effective-share")
    assert thresholds(case, "p").stops == approx(1.5)
    assert not case.model.parameters["p"].declares(1.5)


def test_values_that_cannot_be_tested_are_not_denied():
    found = thresholds(statement("numeric-rest"), "Lambda")
    assert (found.stops, found.stops_answer, found.halves_answer) == (None, "unknown", "unknown")
    assert "[disease_free]" in found.untested
    as_formula = sir("0.001*S*I", "0.32*I", "L - 0.02*S", rest={"S": "L/0.02"}, L=20)
    assert thresholds(as_formula, "L").stops == approx(6.4)


def test_an_elasticity_that_cannot_be_tested_is_not_zero():
    case = sir("1.0000001*S*I", births="L - S", L=1)
    assert {entry.parameter: entry.r0 for entry in elasticities(case)}["L"] is None


def test_a_narrow_window_and_a_far_threshold_are_found():
    assert thresholds(sir("(0.9999 + (p - 0.77)^2)*S*I", p=0.1), "p").stops == approx(0.76)
    assert thresholds(sir("2*S*I/(1 + p/1e15)", p=0), "p").stops == approx(1e15)


def test_rounding_at_the_threshold_does_not_hide_it():
    assert thresholds(sir("0.9*S*I/(1 + I)", "m*I + 0.1*I(t - 0)", m=0.03), "m").stops == approx(
        0.8
    )
    for nudge in (0, 1e-15, 1e-13, -1e-12, 1e-12):
        assert abs(analyze(scenario("delayed-sir", beta=0.5 + nudge)).growth_rate) <= 2 * abs(nudge)


def test_a_class_without_an_exit_is_no_threshold():
    case = typed({"S": "-S*I", "E": "S*I - k*E", "I": "k*E - 2*I"}, "EI", {"S": 1}, k=1, d_I=1)
    assert thresholds(case, "k").stops_answer == "none"


def test_a_jump_past_half_the_speed_is_neither_found_nor_denied():
    # Under the Laplace kernel the least movement gives c* = growth × width, and none gives 0.
    case = scenario("fisher-kpp", dispersal="laplace", d_u=0.01)
    assert thresholds(case, "d_u").halves_answer == "unknown"


def test_a_limit_that_is_never_reached_is_no_threshold():
    found = thresholds(sir("(1 + 1/(1 + p))*S*I", p=1), "p")
    assert (found.stops, found.stops_answer) == (None, "none")


@pytest.mark.parametrize(
    "name", ["cholera", "cholera-vaccination", "seir", "delayed-sir", "nicholson"]
)
def test_the_gallery_always_gets_an_answer(name):
    case = scenario(name)
    for parameter in case.values:
        found = thresholds(case, parameter)
        assert found.untested is None, parameter
        if parameter.startswith("d_") or parameter in ("tau", "kernel_width"):
            assert found.stops_answer == "none", parameter


def test_a_threshold_stops_only_small_outbreaks_without_a_proof():
    found = thresholds(statement("treatment-cap"), "beta")
    assert found.stops == approx(1) and not found.stops_every_outbreak
