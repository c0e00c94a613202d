"""What is claimed for every state is proved, and what is proved is true."""

import math

import numpy as np
import pytest
from cases import scalar, scenario, typed, typed_case
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from statements import sir, statement

from epifront.solvers import NoWaveError, SolverError, analyze, build_bounds, simulate, solve_wave
from epifront.solvers.model.loader import BUILT_IN
from epifront.solvers.proofs import sublinear


@pytest.mark.parametrize("name", [n for n in BUILT_IN if n not in ("pushed-front", "wolbachia")])
def test_the_gallerys_pulled_models_are_proved(name):
    analysis = analyze(scenario(name))
    assert analysis.proved and analysis.caveat is None


@pytest.mark.parametrize(("nu", "proved"), [(0, True), (1, True), (1 + 1e-9, False), (8, False)])
def test_the_proof_ends_exactly_where_the_inequality_does(nu, proved):
    assert analyze(scenario("pushed-front", nu=nu)).proved is proved


@pytest.mark.parametrize(
    "incidence",
    [
        "b*S*I/(S + I)",
        "b*S*I/(1 + a*I)",
        "b*S*I/(1 + a*I^2)",
        "b*S*I/(1 + a*S + I)",
        "b*S*I/((1 + a*S)*(1 + I))",
        "b*S*I/(1 + I^a)",
        "b*S*I*exp(-a*I)",
        "b*S*(1 - exp(-a*I))",
        "b*S*(1 - (1 - a)^I)",
        "b*S*(1 - (1 + I/3)^(-3*a))",
        "b*S*log(1 + a*I)",
        "b*S*tanh(I)",
        "b*S*min(I, a)",
        "b*S*I*max(0, 1 - I/a)",
        "b*S^a*I",
        "b*(1 - exp(-S))*I",
        "(b - a*I/(1 + I))*S*I",
        "b*S*I(t - a)/(1 + I(t - a))",
    ],
)
def test_the_usual_incidences_are_proved(incidence):
    analysis = analyze(sir(incidence, b=5, a=0.5))
    assert analysis.proved and analysis.caveat is None


def test_limits_of_the_uninfected_classes_are_found():
    force = "2*(1 - A)*(S + 0.3*V)*I"
    equations = {
        "S": "0.1 - 0.3*S + 0.1*V - 2*(1 - A)*S*I",
        "V": "0.2*S - 0.2*V - 0.6*(1 - A)*V*I",
        "I": f"{force} - I",
        "A": "5*I*(1 - A) - A",
    }
    assert analyze(typed(equations, "I", {"S": 0.5, "V": 0.5}, d_I=1)).caveat is None


def test_a_slider_reuses_the_proof(monkeypatch):
    # Values that no other test has, whose remembered analysis would stand in for the proof.
    case = scenario("cholera", beta_w=1.23456)
    assert analyze(case).proved
    monkeypatch.setattr(sublinear, "_attempt", pytest.fail)
    assert analyze(case.replace(beta_w=1.2345, mu=0.0123)).proved


_FACTORS = st.sampled_from(
    [
        *("S", "1/(1 + K*I)", "(1 + K*I)", "exp(-K*I)", "exp(K*(S - 1))", "(2 - S)", "sqrt(S)"),
        *("1/(1 + (K*I)^1.5)", "(1 - tanh(K*I))", "max(0.5, 1 - K*I)", "min(1, K*S)", "1/(K + S)"),
        *("(2 - exp(-K*I))", "log(2 + K*S)", "tanh(K*S)", "(1 + K*I)^(-0.5)", "abs(1 - K*I)"),
    ]
)
_CONSTANTS = st.floats(-4, 4).map(lambda power: f"{10**power:.3g}")
_TERMS = st.lists(st.tuples(_FACTORS, _CONSTANTS), max_size=2).map(
    lambda factors: "*".join(["I", *(factor.replace("K", k) for factor, k in factors)])
)


@settings(max_examples=150)
@given(_TERMS, _TERMS)
def test_no_state_contradicts_a_proof(gain, loss):
    case = typed({"S": "1 - S - S*I", "I": f"3*{gain} - {loss}"}, "I", {"S": 1}, d_I=1)
    analysis = analyze(case)
    states = np.array(np.meshgrid(np.linspace(0, 1, 21), np.geomspace(1e-5, 1e9, 200)))
    excess = case.reactions(states)[1] - analysis.growth_rate * states[1]
    exceeds = (excess > 1e-7 * case.reactions.sizes(states)[1]).any()
    assert not (exceeds and (analysis.proved or analysis.sublinear))


def test_what_is_true_but_unproved_is_not_stated():
    analysis = analyze(sir("0.5*S*I/sqrt(S + I)"))
    assert analysis.sublinear and not analysis.proved and not analysis.dies_out
    with pytest.raises(SolverError, match="no proof was found"):
        analysis.spreading()


@pytest.mark.parametrize("capacity", [1e-9, 1, 1e12, 1e25])
def test_a_capacity_is_found_at_any_scale(capacity):
    analysis = analyze(sir("0.9*S*I", f"0.2*I + min(0.8*I, {capacity})"))
    assert not analysis.proved and "can exceed" in analysis.caveat


@pytest.mark.parametrize(
    ("name", "start", "speed"),
    [
        ("hospital", lambda x: 5e6 * (x < 10), 1.17),
        ("treatment-cap", lambda x: 0.05 * (x < 5), 1.23),
    ],
)
def test_a_large_outbreak_overwhelms_the_treatment(name, start, speed):
    analysis, run = analyze(statement(name)), simulate(statement(name), initial={"I": start})
    assert not analysis.proved and not analysis.dies_out and analysis.caveat
    assert run.pushed and run.speed == approx(speed, abs=0.005)
    if name == "hospital":
        assert run["I"][-1].max() == approx(3.71e7, rel=5e-3)


def test_no_pair_is_built_on_a_sample():
    case = statement("slow-treatment")
    with pytest.raises(SolverError, match="can exceed"):
        build_bounds(case, 1.2 * analyze(case).c_star)


@pytest.mark.parametrize("p", [2.5, 2.7183, 2.72, 2.74, 3])
def test_a_cap_holds_against_every_delayed_value(p):
    pair = build_bounds(scenario("nicholson", p=p), 1.2 * math.sqrt(math.log(p)))
    cap = pair.upper(100.0)["u"]
    assert cap == approx(math.log(p)) if p < math.e else cap > p / math.e
    assert pair.holds and pair.proved


@pytest.mark.parametrize("name", BUILT_IN[:8])
def test_bilinear_and_saturating_models_keep_every_z(name):
    pair = build_bounds(scenario(name), 1.2 * analyze(scenario(name)).c_star)
    assert pair.for_every_z and "every z" in pair.basis


def test_a_saturation_below_any_sample_is_paid_for():
    case = sir("2*S*I + S*I/(1 + 1e9*I)")
    pair = build_bounds(case, 4)
    assert pair.proved and pair.constants["M2"].low > 1e8
    assert not build_bounds(case, 4, M2=1e4).proved


def test_hosts_that_collapse_end_the_infection():
    case = statement("hosts-collapse")
    run = simulate(case)
    assert "S can collapse" in analyze(case).caveat
    assert run.outcome == "dies out" and "fades away" in run.conflict
    # A bistable front of the hosts, of speed √(r/2)·(2u − 1).
    edge = [run.x[(frame > 0.5).argmax()] for frame in run["S"][60:91]]
    assert np.polyfit(run.t[60:91], edge, 1)[0] == approx(math.sqrt(2) * 0.6, rel=0.02)


def test_fear_that_runs_ahead_slows_or_ends_the_front():
    case = statement("fear")
    run = simulate(case, duration=150)
    assert "A moves away" in analyze(case).caveat
    assert abs(run.speed - 2 * math.sqrt(2 / 1.45 - 1)) < run.speed_error < 0.03
    assert simulate(statement("fear", e=4)).outcome == "dies out"
    with pytest.raises(SolverError, match="may exist"):
        solve_wave(case, 1.5)


def test_hosts_that_cycle_by_themselves_are_named():
    assert "without infection" in analyze(sir("2*S*I", births="S*(1 - S(t - 2))")).caveat


@pytest.mark.parametrize("mix", ["max(I, W)", "min(I, W)", "sqrt(I*W)", "abs(I - 1e-3*W)"])
def test_a_corner_at_zero_gives_no_linear_numbers(mix):
    analysis = analyze(typed({"I": f"2*{mix} - I", "W": "I - W"}, "IW", d_I=1))
    assert (analysis.r0, analysis.c_star, analysis.dies_out) == (None, None, False)
    assert "no linearisation" in analysis.caveat


def test_a_model_without_a_linearisation_still_runs():
    assert simulate(statement("corner")).outcome == "dies out"
    # W stays below I in a growing outbreak, so the speed is that of I alone.
    run = simulate(statement("corner", b=2), duration=40)
    assert abs(run.speed - 2) < run.speed_error and not run.pushed
    assert analyze(scalar("min(u, 1) - abs(u)/2")).c_star == approx(math.sqrt(2))


def test_only_the_waves_that_no_strain_can_have_are_ruled_out():
    analysis = analyze(statement("two-strains"))
    with pytest.raises(SolverError, match="J can spread alone, and only a wave that holds I"):
        analysis.decay_rates(3.5)
    with pytest.raises(NoWaveError):
        analysis.decay_rates(0.999 * 2 * math.sqrt(2))
    run = simulate(analysis.scenario, initial={"J": lambda x: 0.1 * (x < 2)}, duration=40)
    assert abs(run.speed - 2 * math.sqrt(2)) < run.speed_error < 0.05


def test_a_model_too_large_to_prove_is_left_unproved():
    hosts = [f"S{n}" for n in range(20)]
    force = f"I/(I + {' + '.join(hosts)})"
    equations = {name: f"-40*{name}*{force}" for name in hosts}
    equations["I"] = f"2*({' + '.join(hosts)})*{force} - I"
    analysis = analyze(typed(equations, "I", dict.fromkeys(hosts, 1), d_I=1))
    assert analysis.r0 == approx(2) and not analysis.proved and "no proof" in analysis.caveat
    assert analyze(typed_case("twelve")).proved
