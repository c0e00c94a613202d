import numpy as np
import pytest
from cases import PAPERS, scenario, typed, typed_case
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from statements import statement

from epifront.solvers import (
    analyze,
    elasticities,
    route_shares,
    speeds_by_dispersal,
    sweep,
    thresholds,
)
from epifront.solvers.linear.formula import r0_formulas


def sir(**changes):
    """c* = 2·√(d_I·(β − γ))."""
    return scenario("delayed-sir", dispersal="diffusion", tau=0, **changes)


def test_elasticities_of_r0_and_route_shares():
    found = {entry.parameter: entry.r0 for entry in elasticities(scenario("cholera"))}
    water = 0.75 / 0.95
    expected = {"beta_w": water, "xi": water, "delta": -water, "beta_i": 1 - water, "Lambda": 1}
    expected |= {"mu": -1 - 0.1 / 0.37, "gamma": -0.25 / 0.37, "d_I": 0}
    assert {name: found[name] for name in expected} == approx(expected, abs=1e-7)
    assert route_shares(scenario("cholera")) == approx({"I": 1 - water, "W": water})


@settings(max_examples=15)
@given(st.floats(0.55, 10))
def test_elasticities_and_thresholds_of_the_speed(beta):
    ranked = elasticities(sir(beta=beta))
    found = {entry.parameter: entry.c_star for entry in ranked}
    expected = beta / (beta - 0.5) / 2, -0.25 / (beta - 0.5), 0.5, 0
    assert [found[n] for n in ("beta", "gamma", "d_I", "d_S")] == approx(expected, abs=1e-6)
    assert ranked[0].parameter in ("beta", "S0")
    limit = thresholds(sir(beta=beta), "beta")
    assert (limit.stops, limit.halves) == approx((0.5, 0.5 + (beta - 0.5) / 4), rel=1e-8)


def test_dispersal_and_delay_slow_a_wave_and_never_stop_it():
    found = thresholds(sir(), "d_I")
    assert (found.stops, found.halves) == (None, approx(0.25))
    assert thresholds(scenario("delayed-sir"), "tau").stops is None


def test_the_coverage_that_stops_the_wave():
    unprotected = (0.4 + 0.9 * 0.5 / 0.4) / 0.35
    coverage = (1 - 1 / unprotected) / (1 - 0.1)
    found = thresholds(scenario("cholera-vaccination", sigma=0.1), "kappa")
    assert (found.coverage, found.stops) == approx((coverage, 0.1 * coverage / (1 - coverage)))
    leaky = thresholds(scenario("cholera-vaccination"), "kappa")
    assert (leaky.stops, leaky.least_r0) == (None, approx(0.3 * unprotected))


@pytest.mark.parametrize("name", [*PAPERS, "seir"])
def test_a_map_agrees_with_single_analyses(name):
    case = scenario(name)
    gammas, rates = np.geomspace(0.1, 3, 5), np.array([[0.2], [2]])
    found = sweep(case, gamma=gammas, d_I=rates)
    for row, column in np.ndindex(2, 5):
        single = analyze(case.replace(gamma=gammas[column], d_I=rates[row, 0]))
        assert found.r0[row, column] == approx(single.r0)
        assert found.c_star[row, column] == approx(single.c_star or np.nan, nan_ok=True)


def test_at_equal_spread_diffusion_is_slowest():
    speeds = speeds_by_dispersal(sir())
    assert min(speeds.values()) == speeds["diffusion"] == approx(2)
    assert speeds["lattice"] == approx(2.07344468)


def test_r0_as_a_formula():
    assert r0_formulas(scenario("delayed-sir")).r0 == r"\frac{\beta S_{0}}{\gamma}"
    assert r"\sqrt" in r0_formulas(scenario("ross-macdonald")).r0
    assert r0_formulas(scenario("fisher-kpp")).r0 is None
    assert r0_formulas(typed_case("twelve")).r0 == "3"
    assert r0_formulas(statement("running-mean")).r0 == r"\frac{\beta}{\gamma}"


def test_a_costly_formula_leaves_the_number_alone():
    names = [f"I{n}" for n in range(8)]
    flows = {n: " + ".join(f"k{n}{m}*{m} - k{m}{n}*{n}" for m in names if m != n) for n in names}
    equations = {"S": "-2*S*I0", **{n: f"{flow} - {n}" for n, flow in flows.items()}}
    equations["I0"] += " + 2*S*I0"
    case = typed(equations, names, {"S": 1}, **{f"k{n}{m}": 1 for n in names for m in names})
    assert r0_formulas(case).r0 is None
    assert analyze(case).r0 == approx(4 / 9)
