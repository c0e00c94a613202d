import numpy as np
import pytest
from cases import PAPERS, scenario, typed_case
from hypothesis import given, settings
from hypothesis import strategies as st
from pair_cases import FAMILIES, family
from pytest import approx
from scipy.integrate import quad

from epifront.solvers import SolverError, analyze, build_bounds, simulate, solve_wave
from epifront.solvers.bounds.function import Bound
from epifront.solvers.dispersal import DISPERSALS
from epifront.solvers.papers import qin

TRAPPABLE = [*PAPERS, "fisher-kpp", "fox-rabies", "seir", "ross-macdonald", "cholera-saturating"]


def pair_at(case, ratio=1.2, **constants):
    return build_bounds(case, ratio * analyze(case).c_star, **constants)


def failures(pair):
    return {(v.side, v.compartment): v for v in pair.verdicts if not v.holds}


@pytest.mark.parametrize("dispersal", DISPERSALS)
@pytest.mark.parametrize("name", [*TRAPPABLE, "nicholson"])
def test_the_automatic_pair_holds(name, dispersal):
    pair = pair_at(scenario(name, dispersal=dispersal))
    assert pair.conditions_met and pair.holds and pair.proved


@pytest.mark.parametrize(
    "case",
    [
        *map(scenario, TRAPPABLE),
        *map(family, FAMILIES),
        *map(typed_case, ["f-s-g-i", "poisson", "two-delays", "twelve"]),
    ],
)
def test_the_wave_lies_between_the_pair(case):
    pair = pair_at(case)
    wave = solve_wave(case, pair.speed)
    assert pair.holds and pair.proved
    # In the tail all three curves touch, so the wave's own accuracy of 1e-4 is the slack.
    for name, upper in pair.upper(wave.z).items():
        assert (wave[name] <= upper * (1 + 1e-4)).all()
        assert (wave[name] >= pair.lower(wave.z)[name] * (1 - 1e-4)).all()


@settings(max_examples=25)
@given(st.floats(0.2, 3), st.floats(0.05, 5), st.just(0) | st.floats(1e-30, 5), st.floats(1.05, 3))
def test_the_cholera_pair_by_finite_differences(beta_w, d_S, d_W, ratio):
    pair = pair_at(scenario("cholera", beta_w=beta_w, d_S=d_S, d_W=d_W), ratio)

    def transport(name, d, z, h=1e-3):
        before, here, after = (pair.lower(z + step)[name] for step in (-h, 0, h))
        return d * (before - 2 * here + after) / h**2 - pair.speed * (after - before) / (2 * h)

    z = pair.lowers["I"].corner - np.linspace(0.01, 5, 50)
    low = pair.lower(z)
    reaction = low["S"] * (beta_w * low["W"] + 0.2 * low["I"]) - 0.37 * low["I"]
    assert (transport("I", 0.8, z) + reaction >= -1e-5 * pair.upper(z)["I"]).all()
    z = pair.lowers["S"].corner - np.linspace(0.01, 5, 50)
    low, up = pair.lower(z), pair.upper(z)
    reaction = 0.1 - low["S"] * (beta_w * up["W"] + 0.2 * up["I"] + 0.1)
    assert (transport("S", d_S, z) + reaction >= -1e-6).all()


@pytest.mark.parametrize("name", [n for n, kind in DISPERSALS.items() if kind.has_kernel])
@pytest.mark.parametrize("bound", [Bound.clipped(1, 0.3, 2, 0.2), Bound.capped(1, 0.3, 2)])
def test_a_kernel_acts_exactly_across_a_corner(name, bound):
    kernel, z = DISPERSALS[name](1.0), bound.corner + np.array([-3, -0.4, 0.3])
    for at, found in zip(z, bound.dispersed(z, kernel), strict=True):
        breaks = [-1, 0, 1, bound.corner - at]
        mean = quad(lambda y, at=at: kernel.density(y) * bound(at + y), -50, 50, points=breaks)[0]
        assert found == approx(mean - bound(at), abs=1e-8)


def test_the_lower_solution_is_as_tall_as_it_can_be():
    z = np.linspace(-200, 10, 20000)
    assert 0.02 <= pair_at(scenario("cholera")).lower(z)["I"].max() < 0.03
    assert 1e-13 < pair_at(scenario("cholera"), 1.01).lower(z)["I"].max() < 1e-10


def test_a_missed_condition_is_not_a_failed_inequality():
    case = scenario("cholera")
    # With ε2 = ε1 the condition on M2 is sharp. With a smaller ε2 it has room to spare.
    least = pair_at(case, eps1=0.35, eps2=0.2).constants["M2"].low
    near, far = (pair_at(case, eps1=0.35, eps2=0.2, M2=f * least) for f in (0.9, 0.1))
    assert not near.conditions_met and near.holds
    assert not far.proved and "grid" in far.basis
    assert failures(far)["lower", "I"].worst_residual < 0 and not far.holds


@pytest.mark.parametrize("constants", [{"M1": 0.05}, {"eps2": 0.9}, {"eps1": 0.9}])
def test_a_failure_in_the_faint_tail_is_seen(constants):
    pair = pair_at(scenario("cholera"), **constants)
    assert not pair.conditions_met and not pair.holds


def test_the_printed_pair_fails_on_its_caps():
    case = scenario("cholera")
    pair = qin.printed_pair(case, 1.2 * analyze(case).c_star)
    assert failures(pair)["upper", "W"].residual[-1] == approx(0.5 * 0.6 - 0.4 * 0.15)
    assert qin.printed(case).r0 == approx(2.297, abs=1e-3)


@pytest.mark.parametrize(
    ("case", "ratio", "reason"),
    [
        (scenario("cholera"), 1, "several infected classes"),
        (scenario("fox-rabies"), 1, "no cap was found for I"),
        (scenario("pushed-front"), 1.5, "can exceed its linearisation"),
        (typed_case("waning", d_R=2), 1.2, "S can rise"),
        (family("three-infected", d_R=100), 1.2, "lower its dispersal rate"),
        (family("standard-waning", d_R=2), 1.2, "shares its dispersal rate"),
        (typed_case("two-strains"), 1.2, "Perron vector"),
    ],
)
def test_the_failing_hypothesis_is_named(case, ratio, reason):
    with pytest.raises(SolverError, match=reason):
        pair_at(case, ratio)


@pytest.mark.parametrize("changes", [{"kappa": 0}, {"psi": 0}])
def test_a_class_that_nothing_fills_is_bounded_by_zero(changes):
    case = scenario("cholera-vaccination", **changes)
    wave = solve_wave(case, 1.2 * analyze(case).c_star)
    pair = build_bounds(case, wave.speed)
    assert analyze(case).caveat is None
    assert pair.holds and not pair.upper(wave.z)["V"].any()
    assert (wave["I"] >= 0.9999 * pair.lower(wave.z)["I"]).all() and pair.lower(wave.z)["I"].any()


@pytest.mark.parametrize(("dispersal", "d_V"), [("lattice", 0.01), ("uniform", 30)])
def test_a_class_that_nothing_fills_holds_no_rounding_noise(dispersal, d_V):
    case = scenario("cholera-vaccination", dispersal=dispersal, kappa=0, d_V=d_V)
    speed = 1.5 * analyze(case).c_star
    assert not solve_wave(case, speed)["V"].any()
    assert not simulate(case, speed=speed)["V"].any()
    assert not simulate(case)["V"].any()
