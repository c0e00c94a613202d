"""Pushed and bistable waves, against exact speeds, shooting and runs."""

import math

import numpy as np
import pytest
from cases import ROOT, scalar, scenario, typed, typed_case
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from epifront.solvers import (
    NoWaveError,
    SolverError,
    analyze,
    check_wave,
    critical_limit,
    load_model,
    own_speed,
    perturb_wave,
    simulate,
    solve_wave,
)
from epifront.solvers.cache.codec import decode, encode
from epifront.solvers.dispersal import DISPERSALS
from epifront.solvers.waves.predicted_rates import weight_window

ROOT_2 = math.sqrt(2)


def pushed(nu):
    return scenario("pushed-front", nu=nu)


def nagumo(a, **changes):
    return typed_case("bistable", a=a, **changes)


def hard_case(name):
    return load_model(ROOT / "tests" / "hard-waves" / f"{name}.toml").scenario()


def assert_exact(wave, speed, kind, scale=1.0):
    assert wave.kind == kind and wave.retreats == (speed < 0)
    assert abs(wave.speed - speed) <= wave.speed_error < 1e-6 * scale


@pytest.mark.parametrize("nu", [2.01, 2.05, 2.2, 8, 20])
def test_pushed_speeds_and_profiles_are_exact(nu):
    wave, rate = solve_wave(pushed(nu)), math.sqrt(nu / 2)
    assert_exact(wave, (nu + 2) / math.sqrt(2 * nu), "pushed")
    assert wave.rate == approx(rate, 1e-5) and own_speed(pushed(nu)) == wave.speed
    z = np.linspace(-60, 20, 200) / rate
    assert wave.at(z)[0] == approx(1 / (1 + np.exp(-rate * z)), rel=1e-3, abs=0)


@pytest.mark.parametrize("nu", [1.9, 1.99, 2])
def test_a_front_can_be_pulled_without_being_sublinear(nu):
    wave = solve_wave(pushed(nu))
    assert not analyze(pushed(nu)).sublinear and own_speed(pushed(nu)) is None
    assert (wave.kind, wave.speed, wave.speed_error) == ("pulled", analyze(pushed(nu)).c_star, 0)


@pytest.mark.parametrize("a", [0.25, 0.5, 0.75, 0.95])
def test_bistable_fronts_advance_stand_and_retreat(a):
    wave = solve_wave(nagumo(a))
    assert_exact(wave, (1 - 2 * a) / ROOT_2, "bistable")
    assert np.abs(wave["u"] - 1 / (1 + np.exp(-wave.z / ROOT_2))).max() < 1e-5


_POWERS = st.integers(-6, 6).map(lambda power: 10.0**power)


@settings(max_examples=10)
@given(st.sampled_from([0, 0.1, 0.45, 0.8]), _POWERS, _POWERS, _POWERS, st.integers(-2, 2))
def test_units_and_drift_change_nothing_else(a, k, d, top, flow):
    unit = math.sqrt(k * d)
    case = scalar("k*u*(1 - u/K)*(u/K - a) - v*u_x", a=a, k=k, K=top, d_u=d, v=flow * unit)
    wave = solve_wave(case)
    assert wave.speed / unit == approx(flow + (1 - 2 * a) / ROOT_2, abs=1e-6)
    assert wave.kind == ("bistable" if a else "pushed") and wave.peak == approx(top, 1e-5)


def sis_speed(k, total, product):
    """Of k·I·(I − a)·(b − I), with this sum and product of a and b."""
    a, b = sorted(np.roots([1, -total, product]))
    return math.sqrt(k / 2) * (b - 2 * a)


@pytest.mark.parametrize(
    ("case", "speed"),
    [
        (typed_case("s-i-squared"), sis_speed(8, 1, 1.5 / 8)),
        (typed_case("backward"), sis_speed(5, 0.82, 0.02)),
        (
            typed({"S": "1.9*I - 8*S*I^2", "I": "8*S*I^2 - 1.9*I"}, "I", {"S": 1}, d_S=1, d_I=1),
            sis_speed(8, 1, 1.9 / 8),
        ),
    ],
)
def test_a_closed_population_keeps_its_total(case, speed):
    wave = solve_wave(case)
    assert_exact(wave, speed, "bistable")
    assert wave["S"] + wave["I"] == approx(1, abs=1e-7)


def shot_speed(reaction):
    """The c at which the orbits that leave 0 and 1 have the same slope at 1/2."""

    def slope_at_half(c, end):
        start = abs(end - 1e-6)
        growth = reaction(start) / (start - end)
        root = (c + (1 - 2 * end) * math.sqrt(c * c - 4 * growth)) / 2
        orbit = solve_ivp(
            lambda u, p: c - reaction(u) / p,
            (start, 0.5),
            [root * (start - end)],
            rtol=1e-9,
            atol=0,
        )
        return orbit.y[0, -1]

    return brentq(lambda c: slope_at_half(c, 0) - slope_at_half(c, 1), -0.2, 0.6, xtol=1e-9)


@pytest.mark.parametrize("cost", [0.1, 0.5])
def test_wolbachia_has_the_speed_that_shooting_finds(cost):
    def reaction(p):
        return p * (1 - p) * (0.8 * p - cost) / (1 - cost * p - 0.8 * p * (1 - p))

    assert own_speed(scenario("wolbachia", s_f=cost)) == approx(shot_speed(reaction), abs=1e-6)


@pytest.mark.parametrize("a", [0.35, 0.55])
def test_the_error_of_a_speed_covers_corners(a):
    wave = solve_wave(scalar("max(-u, min(u - a, 1 - u))", a=a))
    exact = shot_speed(lambda u: max(-u, min(u - a, 1 - u)))
    assert abs(wave.speed - exact) < wave.speed_error < 5e-4


def test_a_file_named_wolbachia_comes_before_the_built_in_model(tmp_path, monkeypatch):
    assert solve_wave(load_model("wolbachia").preset("retreat")).retreats
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wolbachia").write_text(nagumo(0.25).model.text)
    assert load_model("wolbachia").compartments == ("u",)


@pytest.mark.parametrize(("name", "speed"), [("bistable", 0.543), ("pushed-system", 0.3872)])
def test_published_models(name, speed):
    assert own_speed(hard_case(name)) == approx(speed, rel=5e-4)


_HILL = "u(t - a)^2/(1 + u(t - a)^2)"
_OUTBREAKS = {
    **{name: nagumo(0.25, dispersal=name) for name in DISPERSALS},
    "pushed lattice": scenario("pushed-front", dispersal="lattice"),
    "pulse": typed({"S": "-20*S*I^2", "I": "20*S*I^2 - I", "R": "I"}, "I", {"S": 1}, d_I=1),
    "latent": typed(
        {"S": "0.3*(1 - S) - 40*S*I^2", "E": "40*S*I^2 - 3*E", "I": "3*E - I"},
        "EI",
        {"S": 1},
        d_I=1,
    ),
    "delay": scalar(f"3*{_HILL} - u", a=1),
    "contacts": typed({"u": "3*conv(u^2/(1 + u^2), cosine, 1) - u"}, "u"),
}


@pytest.mark.parametrize("name", _OUTBREAKS)
def test_a_large_outbreak_moves_at_the_own_speed(name):
    run = simulate(_OUTBREAKS[name])
    assert abs(own_speed(_OUTBREAKS[name]) - run.speed) < run.speed_error < 0.005 * run.speed


def test_an_exponential_delay_retreats_as_its_chain_does():
    spread = scalar(f"2.05*integral(exp(-a)*{_HILL}, a, 0, inf) - u")
    chain = typed({"u": "2.05*w - u", "w": "u^2/(1 + u^2) - w"}, "uw", d_u=1)
    assert own_speed(spread) == approx(own_speed(chain), 1e-6) and own_speed(chain) < 0


def test_a_pinned_front_gets_no_number():
    case = nagumo(0.45, dispersal="lattice", d_u=0.01)
    assert simulate(case).outcome == "stays"
    with pytest.raises(SolverError, match="may be pinned"):
        own_speed(case)


def test_not_found_is_not_none():
    with pytest.raises(SolverError, match="No travelling front was found.*no proof"):
        solve_wave(scalar("u^2/(1 + u^2) - u"))
    dying = scenario("cholera", beta_w=0.1)
    assert own_speed(dying) is None and own_speed(scenario("cholera")) is None
    with pytest.raises(NoWaveError):
        solve_wave(dying)


def test_a_retreating_front_with_a_tally_has_a_speed_but_no_profile():
    case = typed({"u": "u*(1 - u)*(u - 0.7)", "C": "u"}, "u", d_u=1)
    assert own_speed(case) == approx(-0.4 / ROOT_2, 1e-6)
    with pytest.raises(SolverError, match="leaves C behind"):
        solve_wave(case)


def test_a_copied_speed_is_the_own_speed_and_any_other_names_it():
    # No earlier test has solved for this one, so it is recognised by its profile.
    assert solve_wave(pushed(3), 2.041243).kind == "pushed"
    assert solve_wave(nagumo(0.75), -0.353553).kind == "bistable"
    for case, speed, own in (
        (pushed(8), 2, "2.5"),
        (pushed(8), 2.499, "2.5"),
        (nagumo(0.25), 0.36, "0.3535534"),
    ):
        with pytest.raises(SolverError, match=f"speed.* {own}\\."):
            solve_wave(case, speed)


def test_faster_waves_of_a_pushed_model_stand_still_under_time_stepping():
    case = pushed(20)
    wave = solve_wave(case, 1.01 * own_speed(case))
    run = simulate(case, speed=wave.speed)
    assert wave.kind == "pulled" and wave.rate == analyze(case).decay_rates(wave.speed)[0]
    assert np.abs(run["u"][-1] - wave.at(wave.speed * run.t[-1] - run.x)[0]).max() < 2e-3


@pytest.mark.parametrize(("a", "word"), [(0.25, "moves"), (0.5, "stands"), (0.75, "retreats")])
def test_a_run_from_the_wave_measures_its_speed(a, word):
    run = simulate(nagumo(a), speed=own_speed(nagumo(a)))
    assert abs(run.speed - (1 - 2 * a) / ROOT_2) < run.speed_error < 1e-3
    assert run.outcome == "front" and run.conflict is None and word in run.note


def test_the_accuracy_check_and_the_cache_know_the_speed():
    wave = solve_wave(pushed(8))
    speed = check_wave(pushed(8), wave)[0]
    assert speed.quantity == "Speed" and abs(speed.after - 2.5) < abs(speed.before - 2.5)
    kept = decode("key", encode("key", wave))
    assert (kept.kind, kept.speed_error) == ("pushed", wave.speed_error)


def test_faster_waves_close_in_on_a_pushed_one_only():
    limit = critical_limit(pushed(8))
    assert limit.wave.kind == "pushed" and limit.edge[:40] == approx(1, 1e-4)
    assert (np.diff(limit.distances) < 0).all() and limit.distances[-1] < limit.distances[0] / 15
    with pytest.raises(SolverError, match="one wave only"):
        critical_limit(nagumo(0.25))


@pytest.mark.parametrize(("a", "kind"), [(0.4, "ahead"), (0.5, "tail"), (0.6, "front")])
def test_a_bistable_front_returns_at_its_spectral_gap(a, kind):
    """The linearisation is a Rosen–Morse well, whose second level is 3a(1 − a)/2."""
    assert perturb_wave(nagumo(a), None, kind).decay_rate == approx(1.5 * a * (1 - a), rel=0.02)


def test_the_shift_is_the_bump_projected_on_the_adjoint_mode():
    trial = perturb_wave(nagumo(0.3), perturbation="front", size=1e-3)
    z, speed = np.linspace(-60, 60, 4001), 0.4 / ROOT_2
    slope = 1 / (4 * ROOT_2 * np.cosh(z / 2 / ROOT_2) ** 2)
    adjoint = slope * np.exp(-speed * z)
    assert trial.shift == approx(1e-3 * adjoint @ np.exp(-(z**2) / 2) / (adjoint @ slope), 2e-3)


def test_a_pushed_front_returns_as_its_best_weight_predicts():
    trial = perturb_wave(pushed(8), 2.5)
    assert weight_window(analyze(pushed(8)), 2.5) == approx((1, 2.5, 4), 1e-6)
    assert trial.predicted_ahead == approx(2.5**2 / 4 - 1, 1e-6)
    assert trial.predicted_ahead < trial.weighted_l2_rate < 1.15 * trial.predicted_ahead
