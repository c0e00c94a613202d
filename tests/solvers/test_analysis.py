import math
import subprocess
import sys

import numpy as np
import pytest
from cases import REFERENCE, case_id, scalar, scenario, typed_case
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

from epifront.solvers import ModelError, NoWaveError, SolverError, analyze, simulate
from epifront.solvers.dispersal import DISPERSALS

rates = st.floats(-3, 2).map(lambda power: 10**power)


@pytest.mark.parametrize("case", REFERENCE["thresholds"], ids=case_id)
def test_reference_thresholds(case):
    analysis = analyze(scenario(case["model"], **case["changes"]))
    for name, tolerance in {
        "r0": 1e-8,
        "c_star": 1e-8,
        "lambda_star": 1e-5,
        "endemic": 1e-8,
    }.items():
        assert getattr(analysis, name) == (case[name] and approx(case[name], rel=tolerance))
    if case["c_star"]:
        rates = analysis.decay_rates(1.2 * analysis.c_star)
        assert list(rates) == approx(case["decay_rates_at_1.2_c_star"], rel=1e-8)


@pytest.mark.parametrize(
    ("dispersal", "speed"),
    [
        ("diffusion", 2),
        ("lattice", 2.07344468),
        ("laplace", 3 * math.sqrt(3) / 2),
        ("gaussian", math.sqrt(math.e)),
    ],
)
def test_fisher_speeds(dispersal, speed):
    assert analyze(scalar("u*(1 - u)", dispersal, kernel_width=1)).c_star == approx(speed, rel=1e-8)


@given(st.floats(1.01, 50))
def test_nicholson_speed(p):
    assert analyze(scenario("nicholson", p=p)).c_star == approx(math.sqrt(math.log(p)), rel=1e-8)


def test_fox_rabies_speed():
    assert analyze(scenario("fox-rabies")).c_star == approx(2 * math.sqrt(600), rel=1e-10)


@given(rates, rates, rates, rates, rates, st.floats(-3, 7))
def test_cholera_closed_forms_in_any_units(beta_w, beta_i, xi, delta, gamma, power):
    heads = 10**power
    changes = {"beta_w": beta_w / heads, "beta_i": beta_i / heads, "Lambda": 0.1 * heads}
    analysis = analyze(scenario("cholera", xi=xi, delta=delta, gamma=gamma, **changes))
    r0 = (beta_i + beta_w * xi / delta) / (0.12 + gamma)
    assert analysis.r0 == approx(r0, rel=1e-9)
    assert (analysis.c_star is None) == (analysis.endemic is None) == (r0 <= 1)
    if r0 > 1:
        assert analysis.endemic["S"] == approx(heads / r0, rel=1e-8)
        assert analysis.endemic["I"] == approx(0.1 * heads * (1 - 1 / r0) / (0.12 + gamma), 1e-7)


@pytest.mark.parametrize("name", [n for n, kind in DISPERSALS.items() if kind.has_kernel])
@pytest.mark.parametrize("rate", [1e-7, 1e-2, 0.4])
def test_symbol_and_spread_are_integrals_of_the_kernel(name, rate):
    kernel = DISPERSALS[name](1.5)

    def integral(weight):
        half = quad(lambda y: weight(y) * kernel.density(y), 0, 150, points=[1.5, 10], epsabs=0)
        return 2 * half[0]

    assert integral(lambda y: 1) == approx(1, rel=1e-9)
    assert integral(lambda y: y * y) == approx(kernel.spread, rel=1e-9)
    exact = integral(lambda y: 2 * np.sinh(rate * y / 2) ** 2)
    assert kernel.symbol(rate) == approx(exact, rel=1e-8, abs=0)


def test_two_delays_against_the_scalar_equation():
    def speed(rate):
        def gap(c):
            return rate**2 - 0.5 + np.exp(-rate * c / 2) + np.exp(-2 * rate * c) / 2 - c * rate

        return brentq(gap, 0, 100, xtol=1e-14)

    least = minimize_scalar(speed, bounds=(0.1, 5), options={"xatol": 1e-9})
    assert analyze(typed_case("two-delays")).c_star == approx(least.fun, rel=1e-9)


def test_minimum_at_a_kink():
    analysis = analyze(typed_case("kink"))
    assert (analysis.c_star, analysis.lambda_star) == approx((9 + 1 / 9, 1), rel=1e-8)
    assert "reducible" in analysis.caveat
    assert analysis.group_speed == approx(2, rel=1e-9)


def test_without_the_water_route_a_front_below_the_kink_is_not_ruled_out():
    case = scenario("cholera", beta_w=0, beta_i=0.6, d_I=0.1, d_W=5, delta=0.2)
    analysis, alone = analyze(case), 2 * np.sqrt(0.1 * (0.6 - 0.37))
    assert analysis.group_speed == approx(alone, rel=1e-9) and analysis.c_star > 2 * alone
    assert f"{alone:.4g}" in analysis.caveat
    assert simulate(case).speed == approx(alone, rel=5e-3)
    with pytest.raises(SolverError, match="may exist"):
        analysis.decay_rates(1.5 * alone)
    with pytest.raises(NoWaveError):
        analysis.decay_rates(0.9 * alone)


@pytest.mark.parametrize("changes", [{}, {"beta_w": 0, "beta_i": 0.6}])
def test_there_is_no_group_speed_without_a_kink(changes):
    assert analyze(scenario("cholera", **changes)).group_speed is None


def test_twelve_compartments():
    assert analyze(typed_case("twelve")).r0 == approx(3, rel=1e-10)


def test_psi_follows_kappa_until_it_is_set():
    assert scenario("cholera-vaccination", kappa=0.5)["psi"] == 0.5
    assert scenario("cholera-vaccination", kappa=0.5, psi=0.2)["psi"] == 0.2


def test_no_wave_is_claimed_only_below_the_linearisation():
    with pytest.raises(NoWaveError, match="R0"):
        analyze(scenario("cholera", beta_w=0.1)).decay_rates(1)
    with pytest.raises(NoWaveError, match=r"below c\*"):
        analyze(scenario("cholera")).decay_rates(0.8)
    for name in ("bistable", "backward", "s-i-squared"):
        with pytest.raises(SolverError, match="may still spread"):
            analyze(typed_case(name)).decay_rates(1)


def test_r0_is_left_out_where_it_has_no_meaning():
    assert analyze(scenario("fisher-kpp")).r0 is None
    assert analyze(typed_case("backward")).r0 == approx(0.9)


def test_an_infinite_slope_is_refused():
    with pytest.raises(ModelError, match="no finite slope"):
        analyze(scalar("sqrt(u)*(1 - u)"))


def test_solvers_import_nothing_of_the_page(tmp_path):
    code = (
        "import sys, epifront.solvers, epifront.solvers.cache.results;"
        "print([m for m in sys.modules if m.startswith(('dash', 'plotly', 'epifront.pages'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"[]"
