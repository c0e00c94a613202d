"""`pair.proved` is True for the pairs that hold, and never for one that breaks."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from cases import PAPERS, ROOT, scalar, scenario, typed
from hypothesis import given, settings
from hypothesis import strategies as st
from pair_cases import family
from pytest import approx
from scipy.integrate import quad

from epifront.solvers import SolverError, analyze, build_bounds, load_model, solve_wave
from epifront.solvers.bounds.function import Bound, CriticalBound
from epifront.solvers.dispersal import DISPERSALS, KERNELS
from epifront.solvers.papers import qin


def pair_at(case, ratio=1.2, **constants):
    return build_bounds(case, analyze(case).speed_at(ratio), **constants)


@pytest.mark.parametrize("dispersal", DISPERSALS)
def test_the_critical_pairs_and_the_new_families_are_proved(dispersal):
    for tau in (1, 3):
        assert pair_at(scenario("delayed-sir", dispersal=dispersal, tau=tau), 1).proved
    assert pair_at(scenario("fisher-kpp", dispersal=dispersal), 1).proved
    for name in ("standard-incidence", "waning-immunity"):
        assert all(pair_at(family(name, dispersal=dispersal), r).proved for r in (1, 1.2))


@pytest.mark.parametrize("ratio", [1 + 1e-7, 1.001, 20])
@pytest.mark.parametrize("name", PAPERS)
def test_a_proof_reaches_where_floats_underflow(name, ratio):
    assert pair_at(scenario(name), ratio).proved


@pytest.mark.parametrize(
    "case",
    [
        *(scenario("delayed-sir", dispersal=name, tau=3) for name in ("cosine", "laplace")),
        scenario("fisher-kpp", dispersal="lattice"),
        scenario("nicholson", p=6),
        scalar("u*(1 - u) - 5*u_x"),
        scalar("conv(u(t - 1), gaussian, 2)*(1 - u) - 0.2*u"),
        family("a-million"),
    ],
)
def test_the_critical_wave_lies_between_its_pair(case):
    wave, pair = solve_wave(case), pair_at(case, 1)
    assert pair.critical and pair.holds and pair.proved and pair.speed == wave.speed
    for name, upper in pair.upper(wave.z).items():
        assert (wave[name] <= upper * (1 + 1e-4)).all()
        assert (wave[name] >= pair.lower(wave.z)[name] * (1 - 1e-4)).all()
    # Both have the wave's edge, and so stand on its z.
    far = np.array([-600 / pair.rate])
    for side, least in ((pair.upper, 0.97), (pair.lower, 0.7)):
        assert least < side(far)[wave.lead] / (-far * np.exp(pair.rate * far)) < 1.03


def test_the_critical_lower_solution_is_tall_enough_to_see():
    lower = pair_at(scenario("delayed-sir"), 1).lowers["I"]
    assert lower(np.array(lower.summit)) == approx(lower(np.linspace(-20, 0, 9000)).max(), 1e-5)
    assert lower(np.array(lower.summit)) > 2.7e-4


@pytest.mark.parametrize("name", KERNELS)
def test_a_kernel_acts_exactly_on_the_critical_functions(name):
    kernel = KERNELS[name](1.0)
    for bound in (CriticalBound.upper(6, 0.3, 2), CriticalBound.lower(6, 0.3, 2)):
        z = bound.corner + np.array([-3, -0.4, 0.3])
        for at, found in zip(z, bound.dispersed(z, kernel), strict=True):
            breaks = [-1, 0, 1, bound.corner - at]
            mean = quad(
                lambda y, x=at, u=bound: kernel.density(y) * u(x + y), -50, 50, points=breaks
            )
            assert found == approx(mean[0] - bound(at), abs=1e-8)


def test_the_root_is_below_the_quartic():
    x = np.r_[-np.geomspace(1e-2, 1e4, 500), np.geomspace(1e-2, 1e4, 5000)]
    assert (np.sqrt(np.maximum(1 - x, 0)) < 1 - x / 2 - x**2 / 8 - x**3 / 16 + x**4 / 15).all()


def test_the_enclosures_hold_the_closed_forms():
    fisher = scenario("fisher-kpp")
    for speed, rate in ((2.5, 0.5), (2, 1)):
        numbers = build_bounds(fisher, speed).proof.numbers
        assert numbers["rate"].low <= rate <= numbers["rate"].high < rate + 1e-15
    unit = scenario("fisher-kpp", dispersal="gaussian", kernel_width=1)
    assert pair_at(unit, 1).proof.numbers["speed"] == approx((math.sqrt(math.e),) * 2, abs=1e-15)
    proof = pair_at(scenario("cholera")).proof
    rate, speed = proof.numbers["rate"].low, proof.numbers["speed"].low
    assert proof.eta["W"].low == approx(0.5 / (speed * rate - 0.3 * rate**2 + 0.4), rel=1e-14)


@pytest.mark.parametrize("step", [1e-3, 1e-9, 1e-15])
def test_the_proof_ends_where_an_inequality_breaks(step):
    # With ε1 = λ1 = 1/2, lower S has the residual e^{z/2}·(M1 − 2·S): it needs M1 ≥ 2.
    case = scenario("fox-rabies", beta=2, gamma=1, S0=1, d_S=1, d_I=1)
    for side in (1, -1):
        pair = build_bounds(case, 2.5, eps1=0.5 - 1e-17, M1=2 * (1 + side * step))
        assert pair.proved <= (side > 0)
    assert build_bounds(case, 2.5, eps1=0.5 * (1 - 1e-15), M1=2 * (1 + step + 1e-14)).proved
    # Any ε1 above λ1 fails, though only where no float can follow.
    steeper = build_bounds(case, 2.5, eps1=0.5 * (1 + step), eps2=0.3, M1=1e3, M2=1e5)
    assert not steeper.proved and "far ahead" in steeper.proof.failure
    assert steeper.holds or step > 1e-9
    # For Fisher's equation and ε2 = λ1, the residual is e^{z}·(M2/2 − (1 − M2·e^{z/2})²).
    fisher, eps2 = scenario("fisher-kpp"), 0.5 * (1 - 1e-15)
    assert build_bounds(fisher, 2.5, eps2=eps2, M2=2 * (1 + step + 1e-14)).proved
    assert not build_bounds(fisher, 2.5, eps2=0.5, M2=2 * (1 - step)).proved
    assert not build_bounds(fisher, 2.5, eps2=0.5 * (1 + step), M2=1e6).proved


_CASES = [
    scenario("cholera-vaccination"),
    scenario("delayed-sir", dispersal="diffusion", tau=3),
    scenario("fisher-kpp", dispersal="lattice"),
    family("standard-incidence"),
    family("waning-immunity", dispersal="lattice"),
]


@settings(max_examples=100)
@given(st.sampled_from(_CASES), st.sampled_from([1, 1.1, 2]), st.data())
def test_no_grid_point_contradicts_a_proof(case, ratio, data):
    ratio = 1.02 if ratio == 1 and len(case.model.infected) > 1 else ratio
    usual = pair_at(case, ratio).constants
    name = data.draw(st.sampled_from(sorted(usual)))
    factor = math.exp(data.draw(st.floats(-1.5, 0.1 if name.startswith("eps") else 0.5)))
    moved = {key: constant.value for key, constant in usual.items()}
    pair = pair_at(case, ratio, **moved | {name: factor * moved[name]})
    assert pair.conditions_met <= pair.proved or name.startswith("eps") or factor > 1 - 1e-3
    assert not pair.proved or all(verdict.holds for verdict in pair.verdicts)


def test_a_critical_corner_that_comes_too_late_is_not_proved():
    pair = pair_at(scenario("fisher-kpp", dispersal="uniform"), 1)
    form = replace(pair.form, origin=pair.form.origin - 0.2)
    uppers, lowers = form.bounds(pair.analysis.scenario)
    late = replace(pair, form=form, uppers=uppers, lowers=lowers)
    assert not late.proved and "too late" in late.proof.failure


def test_a_cap_that_is_a_hair_too_low_is_not_proved():
    for case in (scenario("delayed-sir"), scenario("nicholson", p=2)):
        pair = pair_at(case)
        form = replace(pair.form, cap=pair.form.cap * (1 - 1e-10))
        uppers, lowers = form.bounds(case)
        assert pair.proved and not replace(pair, form=form, uppers=uppers, lowers=lowers).proved


def test_other_functions_do_not_borrow_the_proof():
    case = scenario("cholera")
    pair = pair_at(case)
    assert not replace(pair, uppers={**pair.uppers, "S": Bound.constant(0.99)}).proved
    assert not replace(pair, speed=pair.speed * 0.999).proved
    assert not qin.printed_pair(case, pair.speed).proved


@pytest.mark.parametrize(
    ("force", "inflow", "level"),
    [("/(1 + R)", "0.5", "p + q - 0.3"), ("*(1 + R)", "p + q - 0.3", 0)],
)
def test_a_zero_that_rounding_hides_proves_nothing(force, inflow, level):
    equations = {"S": f"-2*S*I{force}", "I": f"2*S*I{force} - I", "R": f"({inflow})*I"}
    case = typed(equations, "I", {"S": 1, "R": level}, p=0.1, q=0.2, d_S=2, d_I=1, d_R=1)
    with suppress(SolverError):
        assert not build_bounds(case, 2.4).proved


@pytest.mark.parametrize(
    ("level", "proved"), [("3*exp(-0.2)/7", True), (0.3508846084619922, False)]
)
def test_the_level_ahead_has_to_be_an_exact_equilibrium(level, proved):
    equations = {"S": "3*exp(-0.2) - 7*S - 6*S*I/(1 + I)", "I": "6*S*I/(1 + I) - I"}
    for ratio in (1, 1.2):
        pair = pair_at(typed(equations, "I", {"S": level}, d_S=1, d_I=1), ratio)
        assert pair.holds and pair.proved is proved
        assert proved or "exact equilibrium" in pair.proof.failure


def test_what_rests_on_a_sample_or_on_quadrature_is_not_proved():
    sampled = pair_at(scalar("u - u^1.5"))
    assert not (sampled.exact or sampled.proved) and "grid" in sampled.basis
    spread = pair_at(load_model(ROOT / "tests/new-terms/distributed-delay.toml").scenario())
    assert spread.for_every_z and not spread.proved and "quadrature" in spread.basis
