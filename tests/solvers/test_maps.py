"""The parts of the map's solver against second methods, and what it refuses."""

import subprocess
import sys

import numpy as np
import pytest
from cases import TYPED, scalar, scenario, typed, typed_case
from pytest import approx

from epifront.solvers import ModelError, SolverError, analyze, read_landscape, simulate_map
from epifront.solvers.budget import limited, reporting
from epifront.solvers.dispersal import KERNELS
from epifront.solvers.errors import OverBudgetError
from epifront.solvers.maps import methods
from epifront.solvers.maps.compare import belt_crossing, zone_delay
from epifront.solvers.maps.radial import radial_weights
from epifront.solvers.maps.shipped import SHIPPED
from epifront.solvers.maps.simulate import setting_for
from epifront.solvers.maps.trace import Trace
from epifront.solvers.model.loader import BUILT_IN

FIELD = {"size": [30, 20], "outbreaks": [[8, 10]]}
STRIP = {"size": [90, 4], "outbreaks": [[2, 2]]}
FOX = scenario("fox-rabies")


def band(low, high, **values):
    return {"polygon": [[low, -1], [high, -1], [high, 99], [low, 99]], "values": values}


def every_function():
    gain = "tanh(u) + sqrt(1 + u)*u + log(1 + u) + min(u, 0.3) + max(u^2, u^1.5) + abs(u - 1)*u"
    return scalar(f"{gain} - u*2^u - u^3/(a + u)", a=2, d_u=1)


@pytest.mark.parametrize("name", [*BUILT_IN, "twelve", "two-delays", "poisson", "functions"])
def test_the_tape_gives_the_reactions_of_numpy(name):
    case = every_function() if name == "functions" else None
    case = case or (typed_case(name) if name in TYPED else scenario(name))
    with np.errstate(all="ignore"):
        system = Trace(setting_for(case, {"size": [9, 9]}, None), 0.2).system
    state = np.random.default_rng(1).uniform(0.1, 0.9, len(case.model.compartments))
    system.registers[0] = state[:, None]
    middle = system.cells.index[tuple(size // 2 for size in system.cells.index.shape)]
    expected = case.reactions(state[case.model.slot_rows])
    assert system.slope()[:, middle] == approx(expected, rel=1e-9, abs=1e-10)


def amplification(stages, z):
    registers = {0: np.ones_like(z)}
    for stage in stages:
        mixed = sum(weight * registers[register] for register, weight in stage.mix)
        registers[stage.target] = mixed + stage.share * z * registers[stage.source]
    return registers[stages[-1].target]


@pytest.mark.parametrize("method", [methods.RUNGE_KUTTA, methods.STRETCHED, methods.CHEBYSHEV])
@pytest.mark.parametrize("share", [0.003, 0.1, 1])
def test_a_method_has_its_order_and_is_stable_as_far_as_it_says(method, share):
    damping = share * method.for_damping
    stages, z = method.stages(1.0, damping), np.array([0.04, 0.02])
    errors = amplification(stages, z) - np.exp(z)
    assert np.log2(errors[0] / errors[1]) == approx(method.order + 1, abs=0.05)
    assert np.abs(amplification(stages, -np.linspace(0, damping, 5000))).max() <= 1 + 1e-9


@pytest.mark.parametrize("kind", KERNELS.values())
@pytest.mark.parametrize("width", [0.02, 0.3, 0.7])
def test_a_radial_kernel_has_the_lines_gain_in_every_direction(kind, width):
    jumps, weights = radial_weights(kind(width), 1.0, 0.5, 0.49)
    assert weights.min() >= 0 and weights.sum() == approx(1)
    for angle in (0, 0.3, 0.8, 1.2):
        gains = np.cosh(0.49 * np.sin(angle) * jumps[:, 0])
        gains *= np.cosh(0.5 * np.cos(angle) * jumps[:, 1])
        assert weights @ (gains - 1) == approx(kind(width).symbol(1.0), 2e-3)


def straight_speed(case, zones=(), places=(55, 85)):
    run = simulate_map(case, STRIP | {"zones": list(zones)}, frames=2)
    return np.diff(places)[0] / np.diff(run.arrival_at(places, 2))[0]


def test_a_tail_that_rounding_would_lose_keeps_its_speed():
    exact = scalar("u - u^2/2", d_u=1)
    assert straight_speed(scalar("2*(1 - exp(-u)) - u", d_u=1)) == approx(
        straight_speed(exact), 2e-3
    )


def test_a_distributed_delay_is_its_chain_of_stages():
    spread = scalar("2*(1 - u)*integral(3*exp(-3*a)*u(t - a), a, 0, inf) - u", d_u=1)
    chain = typed({"u": "2*(1 - u)*w - u", "w": "3*(u - w)"}, "uw", d_u=1)
    assert straight_speed(spread) == approx(straight_speed(chain), 2e-3)


def test_a_zone_has_a_delay_of_its_own():
    case = scenario("delayed-sir", dispersal="diffusion")
    slower = straight_speed(case, [band(12, 99, tau=2)])
    assert slower == approx(straight_speed(case.replace(tau=2)), 5e-3)
    assert slower < 0.9 * analyze(case).c_star


def test_a_belt_delays_more_and_leaks_less_as_it_widens():
    narrow, wide = (STRIP | {"zones": [band(30, end, S0=0.2)]} for end in (40, 70))
    assert 0 < zone_delay(FOX, narrow).last < zone_delay(FOX, wide).last
    # A trace that lasts longer falls no faster than e^{−λx} with λ² = (γ − β·S0 + c*λ*)/d.
    ratio = belt_crossing(FOX, narrow).highest / belt_crossing(FOX, wide).highest
    assert np.exp(30 * (6 / 60) ** 0.5) < ratio < np.exp(30 * (26 / 60) ** 0.5)


def test_a_level_that_nothing_renews_is_said_to_spread():
    landscape = FIELD | {"zones": [band(20, 30, S0=0.4)]}
    run = simulate_map(scenario("delayed-sir"), landscape, duration=1, frames=2)
    assert run["S"][0, :, -1] == approx(0.8)
    assert "nothing renews it" in run.notes[0]


@pytest.mark.parametrize(
    ("case", "zones", "cause"),
    [
        (scenario("river-cholera", dispersal="lattice"), [], "on the lattice"),
        (scenario("kendall"), [band(15, 20, sigma=2)], "width differs in zone 1"),
        (
            typed({"S": "-S*I", "I": "S*I - S(t - 2)*I(t - 2)"}, "I", {"S": 1}, d_S=0),
            [],
            "its inflow after a delay",
        ),
        (scalar("u + u^3", d_u=1), [], "grows without bound"),
    ],
)
def test_what_a_map_cannot_take_gets_a_sentence(case, zones, cause):
    with pytest.raises(SolverError, match=cause):
        simulate_map(case, FIELD | {"zones": zones}, duration=20, refine=0.5)


@pytest.mark.parametrize(
    ("landscape", "cause"),
    [
        ({"region": [-10, 36, 60, 70], "outbreaks": [[10, 50]]}, r"too thin.* 2\.45 km.*cells of"),
        (FIELD | {"zones": [{"line": [[15, 0], [15, 19.999]], "wall": True}]}, "gap of only 0.001"),
    ],
)
def test_a_map_that_cannot_be_resolved_says_why_before_it_starts(landscape, cause):
    with limited(20), pytest.raises(OverBudgetError, match=cause):
        simulate_map(FOX, landscape)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"duration": -1}, "duration"),
        ({"level": 0}, "level"),
        ({"frames": 1.5}, "frames"),
        ({"initial": {"Q": 1}}, "no compartment 'Q'"),
        ({"initial": {"I": lambda x: x}}, "two arrays"),
        ({"initial": {"I": lambda x, y: -x}}, "0 or more"),
    ],
)
def test_a_bad_argument_is_named(options, cause):
    with pytest.raises(ModelError, match=cause):
        simulate_map(FOX, FIELD, **options)


def test_thinned_frames_are_those_of_the_whole_grid():
    walled = FIELD | {"zones": [{"line": [[15, 0], [15, 12]], "width": 3, "wall": True}]}
    shares = []
    with reporting(shares.append):
        whole, thin = (simulate_map(FOX, walled, frames=3, most_shown=n) for n in (None, 200))
    kept = np.ix_(range(3), np.isin(whole.y, thin.frame_y), np.isin(whole.x, thin.frame_x))
    np.testing.assert_array_equal(whole["I"][kept], thin["I"])
    assert thin.stride > 1 and np.isnan(thin["I"]).any() and shares[-1] == approx(1)
    assert np.isnan(whole.arrival_at([15, 31], 5)).all()


def test_the_shipped_belt_spans_great_britain():
    landscape = SHIPPED["britain"].landscape(FOX)
    assert belt_crossing(FOX.replace(d_I=3000), read_landscape(landscape)).closed


def test_the_server_starts_without_the_compiler():
    code = "import sys, epifront.app as app; app.server; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
