"""`conv` and `integral`, against closed forms and against the same model written without them."""

import math
from itertools import pairwise

import numpy as np
import pytest
from cases import ROOT, scenario, typed
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq, minimize_scalar

from epifront.solvers import (
    ModelError,
    analyze,
    build_bounds,
    elasticities,
    load_model,
    perturb_wave,
    simulate,
    solve_wave,
    thresholds,
)
from epifront.solvers.linear.formula import r0_formulas

RATES = st.floats(-1.5, 1.5).map(lambda power: 10**power)
#: Each kernel of width 1, and how far it reaches.
KERNELS = {
    "cosine": (lambda y: (1 + np.cos(np.pi * y)) / 2, 1),
    "biweight": (lambda y: 15 / 16 * (1 - y * y) ** 2, 1),
    "uniform": (lambda y: 0.5, 1),
    "gaussian": (lambda y: np.exp(-y * y / 2) / math.sqrt(2 * np.pi), 15),
    "laplace": (lambda y: np.exp(-y) / 2, 200),
}
VITAL = "0.1*(1 - S)"


def case(name, **changes):
    return load_model(ROOT / "tests" / "new-terms" / f"{name}.toml").scenario(**changes)


def least(speed, high):
    return minimize_scalar(speed, bounds=(1e-3 * high, high), options={"xatol": 1e-10}).fun


@pytest.mark.parametrize(
    ("name", "changes", "r0", "c_star"),
    [
        ("distributed-contacts", {}, 2, 2.1928038),
        ("distributed-delay", {}, 2.5, 0.9273730),
        ("gamma-delay", {}, 50, 0.6545347),
        ("moving-while-latent", {}, 2.5, 1.1376554),
        ("moving-while-latent", {"D": 3}, 2.5, 1.5624071),
    ],
)
def test_a_reference_model_has_its_speed_in_theory_and_in_a_run(name, changes, r0, c_star):
    analysis, run = analyze(case(name, **changes)), simulate(case(name, **changes))
    assert (analysis.r0, analysis.c_star) == pytest.approx((r0, c_star), abs=1e-7)
    assert run.settled and abs(run.speed - c_star) < run.speed_error and run.conflict is None


def test_the_gallery_has_the_reference_models():
    assert analyze(scenario("kendall")).c_star == pytest.approx(2.1928038, abs=1e-7)
    assert analyze(scenario("latent-movement", D=3)).c_star == pytest.approx(1.5624071, abs=1e-7)


@pytest.mark.parametrize("kernel", KERNELS)
@settings(max_examples=4)
@given(RATES, st.floats(1.1, 6))
def test_kendalls_speed_under_each_kernel(kernel, width, r0):
    density, reach = KERNELS[kernel]

    def speed(rate):
        gain = 2 * quad(lambda y: density(y) * np.cosh(rate * y), 0, reach, epsrel=1e-12)[0]
        return (r0 * gain - 1) / rate

    force = f"b*S*conv(I, {kernel}, w)"
    model = typed({"S": f"-{force}", "I": f"{force} - I"}, "I", {"S": 1}, b=r0, w=width)
    expected = width * least(speed, 0.85 if kernel == "laplace" else 4)
    assert (analyze(model).r0, analyze(model).c_star) == pytest.approx((r0, expected), 1e-8)


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_conv_less_its_argument_is_that_dispersal(kernel):
    written = typed({"u": f"3*(conv(u, {kernel}, 0.7) - u) + u*(1 - u)"}, "u")
    chosen = typed({"u": "u*(1 - u)"}, "u", None, kernel, d_u=3, kernel_width=0.7)
    speed = 1.2 * analyze(chosen).c_star
    assert 1.2 * analyze(written).c_star == pytest.approx(speed, 1e-10)
    wave, other = solve_wave(written, speed), solve_wave(chosen, speed)
    z = np.linspace(-10, 5, 60) / wave.rate
    assert wave.at(z) == pytest.approx(other.at(z), abs=3e-4)


def test_kendalls_run_agrees_with_a_dense_matrix_and_leaves_the_final_size():
    x, h = np.linspace(-30, 30, 241, retstep=True)
    contacts = h * KERNELS["gaussian"][0](x - x[:, None])

    def start(x):
        return 0.05 * np.exp(-x * x / 4)

    def change(_, state):
        S, cases = state.reshape(2, -1)
        new = 2 * S * (contacts @ cases)
        return np.r_[-new, new - cases]

    plain = solve_ivp(change, (0, 6), np.r_[1 + 0 * x, start(x)], rtol=1e-9, atol=1e-12).y[:, -1]
    run = simulate(scenario("kendall"), duration=6, initial={"I": start}, refine=2)
    assert np.interp(x[120:], run.x, run["I"][-1]) == pytest.approx(plain[361:], abs=2e-4)
    escaped = brentq(lambda s: np.log(s) + 2 * (1 - s), 0.01, 0.9)
    assert solve_wave(scenario("kendall"), 3).behind["S"] == pytest.approx(escaped, 2e-3)


@settings(max_examples=15)
@given(st.floats(0.5, 12), RATES, st.floats(1.1, 8))
def test_a_gamma_delay_has_its_laplace_transform(shape, k, r0):
    weight = f"k^n*a^(n - 1)*exp(-k*a)/{math.gamma(shape)!r}"
    model = typed(
        {"u": f"b*(1 - u)*integral({weight}*u(t - a), a, 0, inf) - u"},
        "u",
        **{"n": shape, "k": k, "b": r0, "d_u": 1},
    )

    def growth(rate):
        return brentq(lambda s: rate**2 + r0 * (k / (k + s)) ** shape - 1 - s, 0, rate**2 + r0)

    analysis = analyze(model)
    assert (analysis.r0, analysis.growth_rate) == pytest.approx((r0, growth(0)), 1e-8)
    assert analysis.c_star == pytest.approx(least(lambda rate: growth(rate) / rate, 4), 1e-7)


def test_a_narrow_weight_is_a_fixed_delay():
    bell = "exp(-((a - 7)/0.001)^2)/(0.001*1.772453850905516)"
    narrow = typed({"u": f"2*(1 - u)*integral({bell}*u(t - a), a, 0, inf) - u"}, "u", d_u=1)
    fixed = typed({"u": "2*(1 - u)*u(t - 7) - u"}, "u", d_u=1)
    assert analyze(narrow).c_star == pytest.approx(analyze(fixed).c_star, 1e-7)


def latent(stay):
    """An exponential latent period with diffusion, as an integral of heat kernels or as a class."""
    if stay == "class":
        equations = {"S": f"{VITAL} - 2*S*I", "E": "2*S*I - k*E", "I": "k*E - I"}
        return typed(equations, "EI", {"S": 1}, k=2, d_S=1, d_E=0.5, d_I=1)
    arrive = "integral(k*exp(-k*a)*conv(2*S(t - a)*I(t - a), gaussian, sqrt(a)), a, 0, inf)"
    return typed({"S": f"{VITAL} - 2*S*I", "I": f"{arrive} - I"}, "I", {"S": 1}, k=2, d_S=1, d_I=1)


def test_an_integral_of_heat_kernels_is_a_class_that_diffuses():
    chain, integral = latent("class"), latent("integral")
    expected, found = analyze(chain), analyze(integral)
    assert (found.r0, found.c_star) == pytest.approx((expected.r0, expected.c_star), 1e-9)
    assert found.endemic["I"] == pytest.approx(expected.endemic["I"], 1e-8)
    halves = [thresholds(each, "k").halves for each in (chain, integral)]
    assert halves[1] == pytest.approx(halves[0], 1e-7)
    effects = [{e.parameter: e.c_star for e in elasticities(each)} for each in (chain, integral)]
    assert effects[1]["k"] == pytest.approx(effects[0]["k"], abs=1e-5)
    waves = [solve_wave(each, 1.2 * expected.c_star) for each in (chain, integral)]
    z = np.linspace(-20, 30, 80)
    assert waves[1].at(z)[-1] == pytest.approx(waves[0].at(z)[-1], abs=3e-4 * waves[0].peak)
    run = simulate(integral)
    assert abs(run.speed - expected.c_star) < run.speed_error < 0.01


def test_a_class_with_a_distributed_stay_is_its_chain():
    leave = "integral(k^2*a*exp(-(k + m)*a)*2*S(t - a)*I(t - a), a, 0, inf)"
    equations = {"S": f"{VITAL} - 2*S*I", "E": f"2*S*I - m*E - {leave}", "I": f"{leave} - I"}
    stay = typed(equations, "EI", {"S": 1}, k=2, m=0.1, d_I=1)
    stages = {"A": "2*S*I - 2.1*A", "B": "2*A - 2.1*B", "I": "2*B - I"}
    chain = analyze(typed({"S": equations["S"], **stages}, "ABI", {"S": 1}, d_I=1))
    found = analyze(stay)
    assert (found.r0, found.c_star) == pytest.approx((chain.r0, chain.c_star), 1e-8)
    assert found.endemic["E"] == pytest.approx(chain.endemic["A"] + chain.endemic["B"], 1e-7)
    assert "turnover" not in str(r0_formulas(stay))


@pytest.mark.parametrize(
    "name", ["distributed-contacts", "distributed-delay", "moving-while-latent"]
)
def test_a_wave_lies_between_its_bounds(name):
    speed = analyze(case(name)).speed_at(1.2)
    wave, pair = solve_wave(case(name), speed), build_bounds(case(name), speed)
    assert pair.holds and (pair.lower(wave.z)["I"] <= wave["I"] * (1 + 1e-4)).all()
    assert (wave["I"] <= pair.upper(wave.z)["I"] * (1 + 1e-4)).all()


def test_a_perturbation_fades_as_it_does_in_the_chain():
    memory = "integral(2*exp(-2*a)*u(t - a), a, 0, inf)"
    integral = typed({"u": f"2*(1 - u)*{memory} - u"}, "u", d_u=1)
    chain = typed({"u": "2*(1 - u)*m - u", "m": "2*u - 2*m"}, "um", d_u=1)
    found, expected = (perturb_wave(s, analyze(s).speed_at(1.2)) for s in (integral, chain))
    assert found.predicted_ahead == pytest.approx(expected.predicted_ahead, 1e-6)
    assert found.predicted_behind == pytest.approx(expected.predicted_behind, 1e-3)
    assert found.decay_rate == pytest.approx(expected.decay_rate, 0.05)


@settings(max_examples=20)
@given(st.integers(1, 5), RATES, st.floats(1.2, 12), st.floats(-2, 0))
def test_the_endemic_states_roots_under_a_gamma_delay_are_the_chains(shape, k, r0, log_births):
    weight = f"k^{shape}*a^{shape - 1}*exp(-k*a)/{math.factorial(shape - 1)}"
    values = {"k": k, "b": r0, "m": 10**log_births, "d_I": 1}
    force = f"b*S*integral({weight}*I(t - a), a, 0, inf)"
    integral = typed({"S": f"m*(1 - S) - {force}", "I": f"{force} - I"}, "I", {"S": 1}, **values)
    stages = ["I", *(f"M{n}" for n in range(shape))]
    equations = {"S": f"m*(1 - S) - b*S*{stages[-1]}", "I": f"b*S*{stages[-1]} - I"}
    equations |= {late: f"k*({early} - {late})" for early, late in pairwise(stages)}
    found = analyze(integral).endemic_spectrum
    expected = analyze(typed(equations, stages, {"S": 1}, **values)).endemic_spectrum
    assert found.stable in (expected.stable, None)
    # The integral has no value where a root fades faster than its weight.
    if found.resolved and expected.abscissa > -0.4 * k:
        assert found.abscissa == pytest.approx(expected.abscissa, rel=0.01, abs=1e-5)


@pytest.mark.parametrize(("width", "stable"), [(8.9, True), (9.5, False)])
def test_nonlocal_competition_breaks_up_at_the_known_width(width, stable):
    # −k² − sin(kw)/kw first reaches 0 at w² = 84.2.
    model = typed({"u": "u*(1 - conv(u, uniform, w))"}, "u", w=width, d_u=1)
    assert analyze(model).endemic_stable is stable


def test_a_saturating_dose_from_afar_keeps_its_faint_tail():
    force = "2*S*(1 - exp(-conv(I, gaussian, 1)))"
    model = typed({"S": f"-{force}", "I": f"{force} - I"}, "I", {"S": 1})
    run = simulate(model)
    assert abs(run.speed - 2.1928038) < run.speed_error and solve_wave(model, 2.5).error < 1e-4


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("conv(u, cauchy, 1)", "kernel"),
        ("conv(u, gaussian, u)", "parameters only"),
        ("conv(u, gaussian, -1)", "0 or more"),
        ("integral(u(t - a), a, 0, inf)", "no finite value"),
        ("integral(u(t - a), a, 2, 1)", "lower limit comes first"),
        ("integral(u(t - a), a, -1, 1)", "future"),
        ("integral((1.5 - a)*u(t - a), a, 0, 2)", "changes its sign"),
        ("integral(u(t - a)*u(t - 2*a), a, 0, 1)", "read at one age"),
        ("integral(u(t - a), a, 0, u)", "parameters only"),
    ],
)
def test_a_term_without_a_meaning_is_refused_by_its_cause(term, cause):
    with pytest.raises(ModelError, match=cause):
        typed({"u": f"(1 - u)*{term} - 0.1*u"}, "u", d_u=1)
