import math

import numpy as np
import pytest
from cases import PAPERS, REFERENCE, case_id, scalar, scenario, typed_case
from pytest import approx

from epifront.solvers import (
    NoWaveError,
    SolverError,
    analyze,
    check_wave,
    critical_limit,
    load_model,
    read_model,
    simulate,
    solve_wave,
)
from epifront.solvers.dispersal import DISPERSALS
from epifront.solvers.papers import zhang_chen


def wave_at(case, ratio):
    return solve_wave(case, ratio * analyze(case).c_star)


@pytest.mark.parametrize("case", REFERENCE["waves"], ids=case_id)
def test_reference_peaks(case):
    wave = wave_at(scenario(case["model"], **case["changes"]), case["c_over_c_star"])
    assert wave["I"].max() == approx(case["peak_I"], rel=1e-4)
    assert wave.error < 1e-4 and wave.residual < 1e-3
    if "S_behind" in case:
        assert wave["S"][-1] == approx(case["S_behind"], rel=1e-4)


def test_the_exact_fisher_wave_and_its_error_estimate():
    wave = solve_wave(scalar("u*(1 - u)"), 5 / math.sqrt(6))
    assert np.abs(wave["u"] - (1 + np.exp(-wave.z / math.sqrt(6))) ** -2).max() < 3 * wave.error


@pytest.mark.parametrize("name", PAPERS)
def test_time_stepping_from_a_bare_tail_finds_the_same_peak(name):
    case = scenario(name)
    speed = 1.2 * analyze(case).c_star
    rate = analyze(case).decay_rates(speed)[0]
    run = simulate(case, duration=150, initial={"I": lambda x: 0.1 * np.exp(-rate * x)})
    assert run["I"][-30:].max() == approx(solve_wave(case, speed).peak, rel=5e-4)


@pytest.mark.parametrize("dispersal", DISPERSALS)
@pytest.mark.parametrize("ratio", [1, 1.5])
def test_every_pulse_balances_its_cases(dispersal, ratio):
    wave = wave_at(scenario("delayed-sir", dispersal=dispersal), ratio)
    assert 0.5 * np.trapezoid(wave["I"], wave.z) == approx(wave.speed * (1 - wave["S"][-1]), 1e-4)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("cholera", {"beta_w": 0.142}),
        ("cholera", {"beta_w": 8.7}),
        ("cholera", {"d_S": 80}),
        ("cholera", {"d_I": 0.05, "d_W": 5}),
        ("cholera", {"dispersal": "laplace"}),
        ("cholera-vaccination", {"d_I": 0.02, "d_W": 0.01}),
        ("cholera-vaccination", {"dispersal": "uniform"}),
        ("seir", {}),
        ("ross-macdonald", {}),
        ("cholera-saturating", {}),
        ("nicholson", {}),
    ],
)
@pytest.mark.parametrize("ratio", [1, 1.3])
def test_hard_waves_join_the_two_equilibria(name, changes, ratio):
    analysis = analyze(scenario(name, **changes))
    wave = wave_at(analysis.scenario, ratio)
    assert wave.values[:, 0] == approx(list(analysis.disease_free.values()), abs=1e-5)
    assert wave.behind == approx(analysis.endemic, rel=2e-3)
    assert wave.values.min() >= 0


def test_fox_rabies_final_size():
    assert wave_at(scenario("fox-rabies"), 1)["S"][-1] == approx(0.20319, abs=1e-5)


@pytest.mark.parametrize("name", ["twelve", "two-delays", "stiff", "poisson", "waning"])
def test_typed_waves_stand_still_under_time_stepping(name):
    case = typed_case(name)
    wave = wave_at(case, 1.2)
    run = simulate(case, speed=wave.speed)
    drift = np.abs(run.values[:, -1] - wave.at(wave.speed * run.t[-1] - run.x))
    assert (drift.max(axis=1) < 2e-3 * wave.values.max(axis=1)).all()


def test_no_wave_comes_with_its_reason():
    with pytest.raises(NoWaveError, match=r"below c\*"):
        wave_at(scenario("cholera"), 0.999)
    with pytest.raises(NoWaveError, match="R0"):
        solve_wave(scenario("cholera", beta_w=0.1), 1)
    with pytest.raises(SolverError, match="only the linear speed"):
        wave_at(scenario("pushed-front"), 1.1)


def test_check_accuracy_stays_within_the_estimate():
    case = scenario("cholera")
    wave = wave_at(case, 1.2)
    assert 0 < max(change.relative for change in check_wave(case, wave)) < 3 * wave.error


@pytest.mark.parametrize("name", PAPERS)
def test_waves_close_in_on_the_critical_one(name):
    limit = critical_limit(scenario(name))
    assert (np.diff(limit.distances) < 0).all() and limit.distances[-1] < limit.distances[0] / 15
    assert np.polyfit(limit.wave.z[:40], limit.edge[:40], 1)[0] == approx(-1, rel=1e-2)


@pytest.mark.parametrize(
    ("preset", "required", "met"), [(None, 2.802, True), ("open", 3.722, False)]
)
def test_zhang_and_chens_condition(preset, required, met):
    case = load_model("delayed-sir").preset(preset) if preset else scenario("delayed-sir")
    found = zhang_chen.critical_condition(case, solve_wave(case))
    assert (found.required, found.met) == (approx(required, abs=1e-3), met)
    assert found.removed == approx(found.infected, rel=1e-4)
    # For the cosine kernel ∫J|y| = w·(1/2 − 2/π²).
    assert found.earlier_threshold == approx(3 * (0.5 - 2 / math.pi**2), rel=1e-6)


def test_the_stated_error_covers_a_corner_in_the_tail_which_moves_the_front():
    case = read_model(
        'infected = ["I"]\n[equations]\nI = "2*I*(1 - I) - min(I, beds)"\n'
        "[parameters]\nd_I = 1\nbeds = 2e-5"
    ).scenario()
    exact, misses = solve_wave(case, 3.0, refine=30), []
    for refine in (1, 1.1, 1.2, 1.3):
        wave = solve_wave(case, 3.0, refine=refine)
        z = wave.z[wave.z < exact.z[-1]]
        misses.append(np.abs(wave.at(z) - exact.at(z)).max())
        assert misses[-1] < wave.error < 0.02
    assert max(misses) > 1e-4  # The agreement that two grids' shapes are held to.
