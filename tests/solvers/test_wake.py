"""What a front leaves behind, and what happens where a run and the theory disagree."""

import math
import pickle
from dataclasses import replace

import error_bars
import numpy as np
import pytest
from cases import scalar, scenario, typed, typed_case
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq
from statements import sir, statement

from epifront.solvers import SolverError, analyze, simulate, solve_wave
from epifront.solvers.errors import NumericalError


@pytest.mark.parametrize(
    ("name", "state"),
    [
        ("immune-response", {"T": 0.25, "I": 0.75, "V": 1.5, "Z": 0}),
        ("everyone-infected", {"S": 0, "I": 5000}),
        ("budworm", {"u": 0.715}),
        ("two-strains", {"S": 1 / 3, "I": 0, "J": 0.4 / 3}),
    ],
)
def test_the_endemic_state_is_the_one_that_a_front_leaves(name, state):
    analysis, run = analyze(statement(name)), simulate(statement(name))
    assert analysis.endemic == approx(state, rel=1e-4) and analysis.endemic_stable is True
    assert (run.wake.kind, run.wake.state, run.wake.conflict) == ("endemic", analysis.endemic, None)
    assert run.values[:, -1, 0] == approx(
        list(state.values()), rel=0.02, abs=1e-3 * run.values.max()
    )


@pytest.mark.parametrize(
    "case",
    [statement("cycling-foxes"), *(scenario("nicholson", p=20, tau=tau) for tau in (4, 5))],
)
def test_a_wake_that_keeps_oscillating(case):
    run = simulate(case)
    late = run[case.model.lead][len(run.t) // 2 :, 0]
    assert analyze(case).endemic_stable is False and run.wake.kind == "oscillates"
    assert np.ptp(late) > run.wake.state[case.model.lead]


def test_the_foxes_equilibrium_and_its_roots():
    analysis = analyze(statement("cycling-foxes"))
    assert (analysis.endemic["S"], analysis.endemic["I"]) == approx((0.954, 0.00594), rel=1e-3)
    root = analysis.endemic_spectrum.even
    assert (root.real, abs(root.imag)) == approx((0.019, 2.33), abs=5e-3)


@settings(max_examples=20)
@given(st.floats(8, 200), st.sampled_from([0.98, 1.02]))
def test_nicholsons_state_turns_unstable_at_the_known_delay(p, factor):
    slope = math.log(p) - 1
    critical = math.acos(-1 / slope) / math.sqrt(slope**2 - 1)
    assert analyze(scenario("nicholson", p=p, tau=factor * critical)).endemic_stable == (factor < 1)


@pytest.mark.parametrize(("d_S", "stable"), [(1, True), (200, False)])
def test_ripples_in_space_count(d_S, stable):
    case = typed({"S": "1.2 - S - S*I^2", "I": "S*I^2 - 0.45*I"}, "I", {"S": 1.2}, d_I=1, d_S=d_S)
    assert analyze(case).endemic_stable is stable


def test_a_conserved_total_is_no_instability_and_a_pulse_has_no_state():
    assert analyze(typed_case("waning")).endemic_stable is True
    assert analyze(scenario("delayed-sir")).endemic_stable is None


@pytest.mark.parametrize("S0", [1, 5])
def test_a_tall_pulse_leaves_its_final_size(S0):
    case = scenario("fox-rabies", S0=S0)
    exact = S0 * brentq(lambda left: math.log(left) + 2 * S0 * (1 - left), 1e-12, 0.9)
    outbreak, front = simulate(case).wake, simulate(case, speed=1.2 * analyze(case).c_star).wake
    assert outbreak.kind == front.kind == "pulse" and front.state["S"] == approx(exact, rel=1e-3)
    # An outbreak's pulse is still growing into the wave, which shows in ln S, the total exposure.
    assert math.log(outbreak.state["S"] / S0) == approx(math.log(exact / S0), rel=0.01)


def test_a_strain_that_cannot_follow_is_no_part_of_the_pulse():
    equations = {"S": "-S*(1.5*I + 3*J)", "I": "1.5*S*I - I", "J": "3*S*J - J"}
    wake = simulate(typed(equations, "IJ", {"S": 1}, d_I=1)).wake
    alone = brentq(lambda left: math.log(left) + 1.5 * (1 - left), 0.1, 0.9)
    assert wake.kind == "pulse" and wake.state["S"] == approx(alone, abs=0.01)


def test_a_scaled_tail_does_not_set_off_the_hosts_ahead():
    force = "2*S*(1 - exp(-I))/(1 + A)"
    equations = {"S": f"-{force}", "I": f"{force} - I", "A": "(I + 0.5*A)*(1 - A)"}
    assert simulate(typed(equations, "I", {"S": 1}, d_I=1)).speed == approx(2, rel=5e-3)


def test_a_trough_under_a_long_immunity_is_not_the_end():
    case = typed({"S": "I(t - 12) - 3*S*I", "I": "3*S*I - I"}, "I", {"S": 1}, d_I=1)
    assert (simulate(case).wake.kind, simulate(case).wake.conflict) == ("oscillates", None)


def test_a_slow_return_is_no_conflict():
    case = scenario("cholera").model.preset("literature")
    for wake in (simulate(case).wake, solve_wave(case, 1.2 * analyze(case).c_star).wake):
        assert (wake.kind, wake.conflict) == ("endemic", None)


def test_another_state_behind_the_front_wins():
    wake = simulate(statement("budworm"), initial={"u": lambda x: 40.0 * (x < 30)}).wake
    assert wake.conflict and wake.state["u"] == approx(47.8, abs=0.1)


def test_a_front_wins_over_a_proof_that_does_not_cover_its_start():
    # The hosts start at four times their level, and take for ever to return to it.
    case = sir("0.5*S*I", births="1e-6*(1 - S)")
    run = simulate(case, initial={"S": 4, "I": lambda x: 0.1 * (x < 3)}, duration=50)
    assert analyze(case).dies_out and run.outcome == "front" and "allows no front" in run.conflict
    assert abs(run.speed - 2) < run.speed_error < 0.1


def test_a_speed_that_the_run_does_not_show_is_named():
    case = statement("weak-route", k=1e-15)
    run = simulate(case, duration=30)
    assert "linear theory gives" in run.conflict and not run.settled
    assert run.speed < analyze(case).c_star / 5
    assert abs(run.speed - analyze(case).c_star) < run.speed_error


def test_an_outbreak_that_still_grows_is_not_said_to_die():
    case = typed({"S": "-S*W", "I": "S*W - 2*I", "W": "I - W"}, "IW", {"S": 1}, d_I=1)
    run = simulate(case, initial={"S": lambda x: 1 + 9.0 * (x < 9), "W": 1e-6}, duration=3)
    assert analyze(case).dies_out and run.outcome == "unclear"


@settings(max_examples=40)
@given(st.floats(1.5, 3), st.sampled_from([None, 15, 40, 100]))
def test_the_bar_holds_from_pulled_to_pushed(nu, duration):
    run = simulate(scenario("pushed-front", nu=nu), duration=duration)
    assert abs(run.speed - ((nu + 2) / math.sqrt(2 * nu) if nu > 2 else 2)) <= run.speed_error


@pytest.mark.parametrize(
    ("case", "speed"),
    [(statement("weak-route"), 3.04696), (scenario("pushed-front", nu=2.25), 2.00347)],
)
def test_two_bars_that_are_easy_to_miss(case, speed):
    run = simulate(case)
    assert run.settled and abs(run.speed - speed) <= run.speed_error


def test_a_class_that_only_a_cube_fills_is_no_blow_up():
    run = simulate(statement("cubic-removal"))
    assert run.speed == approx(2 * math.sqrt(2), rel=2e-3)


def test_advice_names_only_what_the_model_has():
    with pytest.raises(SolverError, match="Shorten the run") as refusal:
        simulate(scalar("u*(1 - u)"), duration=1e8)
    assert not any(word in str(refusal.value) for word in ("delay", "R0", "rates"))
    with pytest.raises(SolverError, match="shorten the delay"):
        simulate(scenario("nicholson", tau=30), duration=1e9)
    with pytest.raises(SolverError, match="have no value"):
        simulate(typed({"u": "u*(1 - u)", "v": "u*sqrt(0.5 - u)"}, "u", d_u=1))


def test_a_breakdown_leaves_as_our_own_error():
    with pytest.raises(NumericalError, match="division by zero"):
        simulate(scenario("cholera"), initial={"I": lambda x: 1 / 0})


@pytest.mark.parametrize("index", [1, 2, 3, 6, 7, 61])
def test_the_bar_holds_after_a_large_start(index):
    assert error_bars.miss(1, index)[0] <= 1


def test_a_wake_is_found_when_first_read_and_travels_with_its_run():
    case = scenario("cholera", beta_w=0.6180339)
    run = simulate(case)
    assert "endemic_state" not in vars(analyze(case))
    copies = pickle.loads(pickle.dumps(run)), replace(run, note="")
    assert run.wake.state == analyze(case).endemic and run.wake is run.wake
    assert all(copy.wake == run.wake for copy in copies)
