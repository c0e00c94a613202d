"""Classes that are the integral of past cases."""

import math

import numpy as np
import pytest
from cases import typed
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq
from statements import statement

from epifront.solvers import SolverError, analyze, simulate, solve_wave, sweep, thresholds


def final_size(r0):
    return brentq(lambda left: math.log(left) + r0 * (1 - left), 1e-9, 1 - 1e-9)


@settings(max_examples=30)
@given(st.floats(0.05, 3), st.sampled_from([0, 1e-6, 0.02, 0.5]), st.floats(0.2, 8))
def test_a_fixed_infectious_period_against_its_renewal_equation(beta, mu, tau):
    analysis = analyze(statement("fixed-infectious-period", beta=beta, mu=mu, tau=tau, d_I=0))

    def offspring(rate):
        return beta * (-math.expm1(-rate * tau) / rate if rate else tau)

    assert analysis.r0 == approx(offspring(mu), rel=1e-9)
    assert offspring(analysis.growth_rate + mu) == approx(1, rel=1e-9)
    assert analysis.dies_out == (offspring(mu) < 1 + 1e-13)


def test_the_figures_of_a_fixed_infectious_period():
    case = statement("fixed-infectious-period")
    closed = analyze(case.replace(mu=0))
    assert analyze(case).r0 == approx(2.912, abs=5e-4)
    assert (closed.r0, closed.growth_rate) == approx((3, 0.9405), abs=5e-5) and closed.c_star
    assert thresholds(case, "tau").stops == approx(-math.log(0.98) / 0.02)


def test_an_integral_that_disperses_is_named_when_it_goes_negative():
    case = statement("fixed-infectious-period", mu=0)
    assert "I disperses" in analyze(case).caveat and not analyze(case).proved
    with pytest.raises(SolverError, match="if I stays in place"):
        simulate(case)


def test_a_latent_class_changes_nothing_but_itself():
    case = statement("fixed-latent-period")
    without = typed({"S": "-0.6*S*I", "I": "0.6*S(t - 3)*I(t - 3) - 0.2*I"}, "I", {"S": 1}, d_I=1)
    analysis, run = analyze(case), simulate(case)
    assert (analysis.r0, analysis.c_star) == approx((3, 0.5928), abs=5e-5)
    assert analysis.c_star == approx(analyze(without).c_star, rel=1e-10) and not analysis.caveat
    assert run.settled and run.speed == approx(analysis.c_star, rel=2e-3)
    assert run.wake.state["S"] == approx(final_size(3), rel=1e-2)
    wave, plain = (solve_wave(each, 0.7) for each in (case, without))
    assert wave.peak == approx(plain.peak, rel=1e-4)
    # Whoever has left S in the last three days is latent.
    entered = wave.at(wave.z - 0.7 * 3)[0] - wave["S"]
    assert wave["E"] == approx(entered, abs=1e-4 * entered.max())


@pytest.mark.parametrize("period", [0, 1e-3])
def test_a_vanishing_period_gives_the_plain_model(period):
    case = statement("fixed-latent-period", L=period)
    assert analyze(case).r0 == approx(3)
    assert simulate(case).speed == approx(2 * math.sqrt(0.4), rel=3e-3)
    assert sweep(case, L=[0, 3]).c_star == approx([2 * math.sqrt(0.4), 0.5928], rel=1e-4)


def test_a_running_mean():
    analysis = analyze(statement("running-mean"))
    found = analysis.r0, analysis.growth_rate, analysis.c_star
    assert found == approx((2.5, 0.3312373, 0.9273730), abs=5e-8)
    run = simulate(analysis.scenario)
    assert run.speed == approx(0.927373, rel=2e-3) and run.wake.state == approx(
        {"I": 0.6, "J": 0.6}
    )
    assert run["J"][-1, 0] == approx(0.6, rel=1e-4)


@pytest.mark.parametrize("given_class", ["I", "J"])
def test_a_start_leaves_nothing_in_the_integral_for_good(given_class):
    start = {"I": lambda x: 0.1 * (x < 5), given_class: lambda x: 0.3 * (x < 5)}
    run = simulate(statement("running-mean", beta=0.2), initial=start, duration=150)
    assert run[given_class][0, 0] == approx(0.3) and run["J"][0, 0] == approx(0.3)
    assert run.outcome == "dies out" and run.values[:, -1].max() < 1e-8


def test_the_integral_keeps_a_tail_that_rounding_would_lose():
    now, then = "2*S*(1 - exp(-W))", "2*S(t - 2)*(1 - exp(-W(t - 2)))"
    equations = {"S": f"-{now}", "I": f"{now} - {then}", "W": "I - W"}
    case = typed(equations, "IW", {"S": 1}, d_W=1)
    run = simulate(case, duration=200)
    assert run.conflict is None and run.speed == approx(analyze(case).c_star, rel=1e-3)


@pytest.mark.parametrize("with_class", [True, False])
def test_the_immune_are_counted_whether_they_have_an_equation_or_not(with_class):
    equations = {"S": "I(t - 3) - 2*S*I", "I": "2*S*I - I", "R": "I - I(t - 3)"}
    case = typed(dict(list(equations.items())[: 2 + with_class]), "I", {"S": 1}, d_I=1)
    run = simulate(case)
    assert analyze(case).endemic["I"] == approx(0.5 / (1 + 3))
    assert run["I"][-1, np.abs(run.x - 10).argmin()] == approx(0.125, rel=0.02)


@pytest.mark.parametrize("survival", [0.94, 0.9418, 0.96])
def test_a_rounded_survival_factor_is_never_said_to_die_out(survival):
    outflow = f"{survival}*S(t - 3)*I(t - 3)"
    equations = {"S": "0.02*(1 - S) - S*I", "I": f"S*I - {outflow} - 0.02*I"}
    analysis = analyze(typed(equations, "I", {"S": 1}, d_I=1))
    exact = brentq(lambda s: 0.98 - survival * math.exp(-3 * s) - s, 0.5, 2)
    assert analysis.growth_rate == approx(exact) and analysis.caveat
