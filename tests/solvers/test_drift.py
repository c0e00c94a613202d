"""Dispersal and drift that are written in an equation."""

import numpy as np
import pytest
from cases import ROOT, scenario, typed
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

from epifront.solvers import (
    ModelError,
    NoWaveError,
    SolverError,
    analyze,
    build_bounds,
    check_run,
    critical_limit,
    load_model,
    perturb_wave,
    simulate,
    solve_wave,
    sweep,
    thresholds,
)
from epifront.solvers.bounds.envelope import outbreak_envelope
from epifront.solvers.dispersal import DISPERSALS

RATES = st.floats(-2, 2).map(lambda power: 10**power)


def fisher(v, dispersal=None, D=1, r=1):
    return typed({"u": "D*u_xx - v*u_x + r*u*(1 - u)"}, "u", None, dispersal, v=v, D=D, r=r)


@settings(max_examples=25)
@given(RATES, RATES, st.floats(-3, 3).filter(lambda share: abs(share) > 1e-3))
def test_fishers_fronts_are_carried_along(D, r, share):
    still = 2 * np.sqrt(D * r)
    analysis = analyze(fisher(share * still, D=D, r=r))
    speeds = analysis.c_star / still, analysis.c_star_left / still
    assert speeds == pytest.approx((1 + share, 1 - share), abs=1e-9)
    assert analysis.lambda_star == pytest.approx(np.sqrt(r / D), 1e-5)
    assert analysis.washed_out == (abs(share) > 1) or abs(abs(share) - 1) < 1e-9


@pytest.mark.parametrize("dispersal", DISPERSALS)
@pytest.mark.parametrize("written", ["D*u_xx", "D*Δu", "u_xx*D", "D*(u_xx - 0*u_x)"])
def test_a_written_dispersal_is_the_chosen_one(dispersal, written):
    own = typed({"u": f"{written} + u*(1 - u)"}, "u", None, dispersal, D=0.7)
    usual = typed({"u": "u*(1 - u)"}, "u", None, dispersal, d_u=0.7)
    assert analyze(own).c_star == analyze(own).c_star_left == analyze(usual).c_star


def test_mosquitoes_in_the_wind_have_their_reference_speeds():
    wind = load_model(ROOT / "tests/new-terms/wind.toml").scenario()
    speeds = analyze(wind).c_star, analyze(wind).c_star_left
    assert speeds == pytest.approx((0.3149184, 0.2397479), abs=1e-7)
    assert analyze(wind.replace(nu=0)).c_star == pytest.approx(0.2765118, abs=1e-7)
    against = analyze(wind.replace(nu=-0.05))
    assert (against.c_star_left, against.c_star) == pytest.approx(speeds, 1e-12)
    run = simulate(wind)
    assert abs(run.speed - speeds[0]) < run.speed_error < 0.005 * speeds[0]
    assert abs(run.speed_left - speeds[1]) < run.speed_left_error < 0.005 * speeds[1]


def river_speed(v):
    def speed(rate):
        matrix = [[0.2 * rate**2 - 0.35, 0.8], [0.5, 0.6 * rate**2 + v * rate - 0.4]]
        return np.linalg.eigvals(matrix).real.max() / rate

    return minimize_scalar(speed, bounds=(0.01, 10), options={"xatol": 1e-9}).fun


def test_the_river_washes_out_where_its_upstream_speed_is_zero():
    river, currents = scenario("river-cholera"), np.linspace(-4, 4, 9)
    swept = sweep(river, v=currents)
    assert swept.c_star == pytest.approx([river_speed(v) for v in currents], abs=1e-7)
    assert swept.c_star_left == pytest.approx(swept.c_star[::-1], abs=1e-7)
    assert river_speed(-thresholds(river, "v").washes_out) == pytest.approx(0, abs=1e-8)


def test_a_front_that_is_held_still_is_not_washed_out():
    held = analyze(fisher(2))
    assert held.c_star_left == 0 and not held.washed_out
    assert not simulate(fisher(2)).washed_out


@pytest.mark.parametrize("v", [3, -3])
def test_a_flood_leaves_nothing_at_the_source(v):
    flood = scenario("river-cholera", v=v)
    run, analysis = simulate(flood), analyze(flood)
    assert run.washed_out and run.wake.kind == "washed out" and run.conflict is None
    assert abs(run.speed - river_speed(v)) < run.speed_error
    assert abs(run.speed_left - river_speed(-v)) < run.speed_left_error
    at_source = run["I"][:, np.abs(run.x).argmin()]
    assert at_source[-1] < 0.01 * at_source.max()
    for toward, speed in ((1, analysis.c_star), (-1, analysis.c_star_left)):
        ceiling = outbreak_envelope(analysis, run, toward)["I"]
        z = speed * run.t[:, None] - toward * run.x
        assert (run["I"] <= 1.01 * ceiling(np.minimum(z, 100)) + 1e-9).all()


def test_a_run_agrees_with_plain_differences():
    def start(x):
        return 0.1 * np.exp(-(((x + 3) / 2) ** 2))

    x, h = np.linspace(-30, 40, 1401, retstep=True)

    def change(_, state):
        S, cases, W = state = state.reshape(3, -1)
        bend = (np.roll(state, 1, 1) - 2 * state + np.roll(state, -1, 1)) / h**2
        slope = (np.roll(W, -1) - np.roll(W, 1)) / (2 * h)
        return np.r_[
            0.2 * bend[0] + 0.1 * (1 - S) - 0.8 * S * W,
            0.2 * bend[1] + 0.8 * S * W - 0.35 * cases,
            0.6 * bend[2] - 0.5 * slope + 0.5 * cases - 0.4 * W,
        ]

    first = np.r_[1 + 0 * x, start(x), 0 * x]
    plain = solve_ivp(change, (0, 12), first, t_eval=[12], rtol=1e-6, atol=1e-10).y.reshape(3, -1)
    run = simulate(scenario("river-cholera"), duration=12, initial={"I": start})
    assert run["W"][-1] == pytest.approx(np.interp(run.x, x, plain[2]), abs=3e-4 * plain[2].max())


def test_outbreaks_may_start_upstream():
    run = simulate(fisher(1), outbreaks=[-50], duration=5)
    assert run["u"][-1, np.abs(run.x + 45).argmin()] == pytest.approx(
        run["u"][-1, np.abs(run.x - 5).argmin()], 0.01
    )
    assert max(change.relative for change in check_run(fisher(1), simulate(fisher(1)))) < 1e-3


@pytest.mark.parametrize("v", [1, -5 / 6**0.5, -5])
def test_ablowitz_and_zeppetellas_wave_is_carried_along(v):
    speed = 5 / 6**0.5 + v
    wave, pair = solve_wave(fisher(v), speed), build_bounds(fisher(v), speed)
    near = np.abs(wave.z) < 20
    # Its edge is e^{2z/√6}, which fixes its place.
    exact = (1 + np.exp(-wave.z[near] / 6**0.5)) ** -2.0
    assert wave["u"][near] == pytest.approx(exact, abs=1e-4)
    assert pair.holds and pair.for_every_z
    run = simulate(fisher(v), speed=speed)
    assert abs(run.speed - speed) <= run.speed_error < 0.005
    with pytest.raises(NoWaveError):
        solve_wave(fisher(v), 1.99 + v)


def test_a_drift_of_everything_changes_neither_stability_nor_the_critical_limit():
    still, carried = fisher(0), fisher(-5)
    assert analyze(carried).speed_at(1.2) == pytest.approx(2.4 - 5)
    rates = [perturb_wave(s, analyze(s).speed_at(1.2)).decay_rate for s in (still, carried)]
    assert rates[1] == pytest.approx(rates[0], 0.02)
    assert critical_limit(carried).distances == pytest.approx(critical_limit(still).distances, 0.02)


@pytest.mark.parametrize(
    ("reaction", "v", "own", "washed_out"),
    [("u*(1 - u)*(u - 0.25)", 1, 2**0.5 / 4, True), ("u*(1 - u)*(1 + 8*u)", 2.2, 2.5, False)],
)
def test_a_pushed_front_keeps_its_own_speed_in_the_flow(reaction, v, own, washed_out):
    run = simulate(typed({"u": f"u_xx - v*u_x + {reaction}"}, "u", v=v))
    assert (run.speed, run.speed_left) == pytest.approx((own + v, own - v), abs=2e-3)
    assert run.washed_out is washed_out


def test_a_pulse_that_walks_against_drifting_hosts_is_not_washed_out():
    hosts = typed({"S": "-v*S_x - 2*S*I", "I": "2*S*I - I"}, "I", {"S": 1}, d_I=1, v=3)
    run = simulate(hosts, duration=120)
    assert "meets S only after" in analyze(hosts).caveat and not run.washed_out
    assert (run.speed, run.speed_left) == pytest.approx((-2, 2), abs=0.05)


def test_the_bar_of_a_front_in_used_hosts_reaches_its_final_speed():
    equations = {"S": "-v*S_x + 0.1 - 0.1*S - 2*S*I", "I": "2*S(t - 1)*I(t - 1) - I"}
    hosts = typed(equations, "I", {"S": 1}, d_I=1, v=3)
    run = simulate(hosts, duration=100)
    assert abs(run.speed - analyze(hosts).c_star) <= run.speed_error


def test_drift_alone_makes_no_wave():
    carried = typed({"u": "-v*u_x + u*(1 - u)"}, "u", v=1.5)
    analysis = analyze(carried)
    assert (analysis.c_star, analysis.c_star_left, analysis.lambda_star) == (1.5, -1.5, None)
    with pytest.raises(SolverError, match="Nothing but drift"):
        solve_wave(carried, 2)


def test_the_bar_of_a_carried_front_holds_the_drift_without_a_proof():
    run = simulate(typed({"u": "-2*u_x + u*(1 - u)*(1 + 3*u)"}, "u"))
    assert abs(run.speed - 2) <= run.speed_error * (1 + 1e-9)
    assert abs(run.speed_left + 2) <= run.speed_left_error * (1 + 1e-9)


def test_only_a_factor_of_a_drift_may_change_its_sign():
    model = typed({"u": "D*u_xx - v/R*u_x - r*u_x + r*u*(1 - u)"}, "u", v=1, R=2, D=1, r=1).model
    assert [name for name, p in model.parameters.items() if p.may_be_negative] == ["v"]


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("u*u_x", "depends on the state"),
        ("exp(u_xx)", "inside a function"),
        ("w_xx", "cross-diffusion"),
        ("-u_xx", "0 or more"),
    ],
)
def test_other_derivatives_are_refused_by_name(term, cause):
    with pytest.raises(ModelError, match=cause):
        typed({"u": f"{term} + u*(1 - u)", "w": "u - w"}, "u")


def test_a_seed_that_the_water_carries_is_not_taken_for_the_front():
    """W fades slowly, and runs ahead at v for a long time. The true front is that of I and W."""
    equations = {
        "S": "mu*(1 - S) - S*(beta*I + beta_w*W) - beta_J*S*J",
        "I": "0.35*I_xx + S*(beta*I + beta_w*W) - 0.126*I",
        "J": "0.4*J_xx + beta_J*S*J - 0.11*J",
        "W": "0.04*I - 0.018*W + v*W_x",
    }
    values = {"mu": 0.031, "beta": 0.034, "beta_w": 0.042, "beta_J": 0.526, "v": 1.87}
    case = typed(equations, "IJW", {"S": 1}, **values)

    def speed(rate):
        matrix = [[0.35 * rate**2 + 0.034 - 0.126, 0.042], [0.04, 1.87 * rate - 0.018]]
        return np.linalg.eigvals(matrix).real.max() / rate

    true = minimize_scalar(speed, bounds=(1e-4, 1), method="bounded").fun
    run = simulate(case, duration=140)
    assert run.speed_left - true > 0.2 and not run.conflict
    assert run.speed_left - true <= run.speed_left_error * (1 + 1e-6)
