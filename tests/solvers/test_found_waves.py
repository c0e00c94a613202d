"""Waves that Newton's method misses from the epidemic without space."""

import found
import numpy as np
import pytest
from cases import ROOT, scalar, typed
from pytest import approx

from epifront.solvers import SolverError, analyze, load_model, simulate, solve_wave
from epifront.solvers.linear.advice import advice
from epifront.solvers.waves.faint import cancelling_sizes, without_rounding


def hard_case(name):
    return load_model(ROOT / "tests" / "hard-waves" / f"{name}.toml").scenario()


def wave_at(case, ratio):
    return solve_wave(case, analyze(case).speed_at(ratio))


@pytest.mark.parametrize(("ratio", "peak"), [(1.2, 0.406), (1, None)])
def test_a_wake_that_tends_to_no_one(ratio, peak):
    case = hard_case("wake-tends-to-empty")
    wave = wave_at(case, ratio)
    # Everyone is infected, and stays so for a mean time of 10.
    assert np.trapezoid(wave["I"], wave.z) == approx(10 * wave.speed, 1e-5)
    assert wave.peak == approx(peak or simulate(case)["I"][-1].max(), rel=5e-3)
    assert wave.wake_settled and wave.wake.kind == "pulse"
    assert "delay" not in advice(analyze(case))


@pytest.mark.parametrize("ratio", [1.2, 1])
def test_phage_leave_their_burst_behind(ratio):
    wave = wave_at(hard_case("phage"), ratio)
    # Each bacterium takes one phage and gives three, after a mean time of 1/2.
    assert wave.behind["V"] == approx(2, 1e-5) and wave.wake_settled
    assert np.trapezoid(wave["I"], wave.z) == approx(wave.speed / 2, 1e-5)
    assert ratio == 1 or wave["I"].max() == approx(0.165, abs=5e-4)


@pytest.mark.parametrize("ratio", [1.2, 1])
def test_rounding_does_not_hide_a_wave_at_the_threshold(ratio):
    """1 − e^{−u} is u − u²/2 here, so this is Fisher's wave in other units."""
    wave = wave_at(scalar("1.001*(1 - exp(-u)) - u"), ratio)
    fisher = wave_at(scalar("0.001*u - 1.001*u^2/2"), ratio)
    z = np.linspace(-10, 10, 50) / wave.rate
    assert wave.at(z + wave.front)[0] == approx(fisher.at(z + fisher.front)[0], rel=5e-3)


def test_a_faint_infection_keeps_its_digits_and_its_corners():
    case, u = scalar("2*(1 - exp(-u)) - u - 0.01*min(u, 1e-6)"), np.geomspace(1e-30, 1, 61)[None]
    exact = -2 * np.expm1(-u) - u - 0.01 * np.minimum(u, 1e-6)
    sizes = cancelling_sizes(analyze(case), slice(None))
    assert without_rounding(case.reactions, u, sizes) == approx(exact, rel=1e-9, abs=0)


def test_a_failure_without_a_delay_advises_none():
    case = typed({"S": "-1e9*S*I", "I": "1e9*S*I - I"}, "I", {"S": 1}, d_S=1e9, d_I=1)
    with pytest.raises(SolverError) as failure:
        solve_wave(case)
    assert "delay" not in str(failure.value)


@pytest.mark.parametrize("index", [180, 406, 1118])
def test_models_of_the_sweep_near_the_threshold(index):
    ((_, oracle),) = found.pulled_fronts(1, range(index, index + 1))
    assert found.attempt(found.ask_wave, oracle.case, 1.0, 20).kind == found.FOUND
