"""The sum rule proves what a bounded total gives, and nothing where the total can grow."""

import numpy as np
import pytest
from cases import typed
from hypothesis import given, settings
from hypothesis import strategies as st
from pair_cases import family
from pytest import approx

from epifront.solvers import analyze, simulate, solve_wave


@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("waning-immunity", {"S + I + R": False}),
        ("closed-waning", {"S + I + R": True}),
        ("waning-water", {"S + E + I + R": True}),
        ("reinfection", {"S + I + R": True}),
        ("vectors", {"U + V": True}),
        ("vectors-per-host", {"S + I + R": True, "U + V": True}),
    ],
)
def test_a_bounded_total_drops_the_caveat(name, totals):
    analysis = analyze(family(name))
    assert analysis.proved and analysis.caveat is None
    assert {str(total): total.conserved for total in analysis.totals} == totals


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("waning-immunity", {"d_R": 1 + 1e-12}),
        ("waning-immunity", {"d_I": 0.5}),
        ("vectors", {"d_V": 0.1}),
        ("vectors", {"born": 0.3 + 1e-12}),
        ("vectors-per-host", {"deaths": 1e-9}),
    ],
)
def test_the_rule_needs_equal_rates_and_a_total_that_keeps_its_level(name, changes):
    assert not analyze(family(name, **changes)).proved


@settings(max_examples=30)
@given(st.integers(1, 999), st.integers(1, 999), st.integers(1, 999))
def test_flows_cancel_exactly_whatever_their_floats_do(mu, gamma, delta):
    rates = {"mu": mu / 1000, "gamma": gamma / 1000, "delta": delta / 1000}
    (total,) = analyze(family("waning-immunity", alpha=0, **rates)).totals
    assert total.conserved and total.level == approx(200 / mu)


@pytest.mark.parametrize("loss", ["R(t - 3)", "conv(R, gaussian, 5)"])
def test_a_member_that_can_go_negative_bounds_nothing(loss):
    equations = {"S": f"{loss} - 0.9*S*I", "I": "0.9*S*I - I", "R": f"I - {loss}"}
    analysis = analyze(typed(equations, "I", {"S": 1}, d_S=1, d_I=1, d_R=1))
    assert not (analysis.proved or analysis.dies_out)


def test_with_unequal_rates_the_susceptibles_really_rise():
    case = family("closed-waning", d_R=30)
    assert "S can rise" in analyze(case).caveat
    assert solve_wave(case, 2.4)["S"].max() > 1.01
    wave = solve_wave(family("closed-waning"), 2.4)
    assert np.allclose(wave.values.sum(axis=0), 1, atol=1e-6)


def test_an_outbreak_with_waning_immunity_moves_at_c_star():
    run = simulate(family("waning-immunity"))
    assert run.conflict is None and run.speed == approx(2 * np.sqrt(1.2), rel=0.005)


def test_an_outbreak_starts_within_the_total():
    run = simulate(family("closed-waning"), duration=5)
    assert run["I"][0].max() > 0.01 and np.allclose(run.values.sum(axis=0), 1, atol=1e-9)
