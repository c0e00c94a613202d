"""The compiled loops of the line and of the waves, each against a second method."""

import numpy as np
import pytest
from cases import typed
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from scipy.linalg import expm
from scipy.ndimage import correlate1d

from epifront.solvers import SolverError, analyze, load_model, simulate, solve_wave
from epifront.solvers.linear.roots import smooth_floor
from epifront.solvers.model.loader import BUILT_IN
from epifront.solvers.stepping.banded import BandedSystem
from epifront.solvers.stepping.fronts import front_positions
from epifront.solvers.stepping.history import History, Past
from epifront.solvers.stepping.machine import Machine
from epifront.solvers.stepping.march import Held, March
from epifront.solvers.stepping.plan import plan_march
from epifront.solvers.stepping.stencils import Convolver, Grid, exponential, table_of
from epifront.solvers.stepping.system import System
from epifront.solvers.waves.equation import Form, WaveEquation

SEEDS = st.integers(0, 10**6).map(np.random.default_rng)


@settings(max_examples=60)
@given(SEEDS, st.sampled_from([16, 48, 1040, 2064]), st.integers(0, 70), st.sampled_from([1, 2]))
def test_a_stencil_is_applied_between_mirrors(random, length, half, lines):
    stencils = [random.normal(size=2 * half + 1), random.normal(size=3)]
    states = random.random((3, 2, lines, length))
    found = Convolver(stencils, lines * length, lines=lines)(states.reshape(3, 2, -1))
    for row, stencil in enumerate(stencils):
        wide = np.pad(states[:, row], ((0, 0), (0, 0), (half + 1, half + 1)), "reflect")
        true = correlate1d(wide, stencil)[..., half + 1 : -half - 1]
        np.testing.assert_allclose(found[:, row], true.reshape(3, -1), atol=1e-13)


@pytest.mark.parametrize("time", [1e-3, 0.4, 9.0])
def test_the_exponential_of_a_stencil_is_that_of_its_matrix(time):
    generator = time * np.array([0.3, 1.0, -2.0, 0.7, 0.0])
    matrix = sum(w * np.eye(161, k=k - 2) for k, w in enumerate(generator))
    found = exponential(generator, 0.3)
    np.testing.assert_allclose(np.pad(found, 80 - len(found) // 2), expm(matrix)[80], atol=1e-11)


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_lines_tape_gives_the_reactions_of_numpy(name):
    case = load_model(name).scenario()
    machine = Machine(case.staged_reactions, case.values, 528)
    machine.slots[:] = np.random.default_rng(1).random(machine.slots.shape)
    true = case.staged_reactions(machine.slots)
    np.testing.assert_allclose(machine.react(), true, rtol=1e-12, atol=1e-14 * np.abs(true).max())


def test_a_root_of_a_negative_number_still_stops_a_run():
    with pytest.raises(SolverError, match="no value"):
        simulate(typed({"u": "u_xx + u*(1 + sqrt(2 - u))"}, "u"))


def test_the_past_is_a_cubic_spline_however_often_its_room_is_renewed():
    random, grid = np.random.default_rng(2), Grid(1.0, 1.0, 1.0, 16, 1.0)
    times = np.append(0, np.cumsum(random.uniform(0.01, 0.2, 200)))
    values, slopes = 2 + random.random((2, len(times), 1, 16))
    spline, slots = CubicHermiteSpline(times, values, slopes), np.zeros((2, 16))
    still = table_of([np.zeros(1)])
    history = Past(lambda t: np.full((1, 16), 5 + t), np.zeros(1), [1.5], still, grid)
    plain = History(lambda t: np.full((1, 16), 5 + t), 1.5)
    for time, value, slope in zip(times, values, slopes, strict=True):
        history.record(time, value, slope)
        plain.record(time, value, slope)
        history.recall(slots, 1, time + 0.05, 0.1)
        then = time + 0.05 - 1.5
        assert slots[1] == approx(spline(then)[0] if then > 0 else 5 + then, rel=1e-12)
        assert slots[1] == approx(plain(then)[0], rel=1e-12)
    assert history.known < 60


def marched(name, hold, times, **changes):
    analysis = analyze(load_model(name).scenario(**changes))
    speed, rate = analysis.spreading()
    plan = plan_march(analysis, 0.3 / rate, rate, speed * rate, 96, times[-1], len(times))
    start = np.repeat(analysis.scenario.disease_free[:, None], 96, axis=1)
    start[analysis.scenario.model.lead_row, :9] = 2.0
    return March(System(analysis, plan.grid, lambda _: start), plan, hold).frames(times)


@pytest.mark.parametrize(
    ("name", "changes"),
    [("cholera", {}), ("delayed-sir", {}), ("delayed-sir", {"tau": 0.01}), ("nicholson", {})],
)
def test_many_steps_in_one_call_are_the_steps_taken_singly(name, changes):
    """A plain function as `hold` makes the march return to Python for every stage."""
    times = np.append(np.linspace(0, 6, 21), [6.1, 9.0, 9.5])
    together, singly = (marched(name, hold, times, **changes) for hold in (None, lambda *_: None))
    np.testing.assert_allclose(together, singly, rtol=1e-10, atol=1e-14)


def test_held_cells_have_their_values_in_every_frame():
    where, times = np.zeros((4, 96), dtype=bool), np.linspace(0, 5, 12)
    where[1:3, -2:] = True
    frames = marched("cholera", Held(where, lambda t: np.outer(t, [1, 2, 3, 4]) * 1e-9), times)
    assert frames[1:3, :, -2:].swapaxes(0, 1).reshape(12, 4) == approx(
        np.outer(times, [1, 2, 3, 4]) * 1e-9, rel=1e-12, abs=0
    )


def test_a_front_is_placed_exactly_where_its_logarithm_is_a_cubic():
    x, places = np.linspace(-3, 9, 49), np.array([[0.13], [2.5], [4.99], [8.9], [-4.0]])
    signal = np.exp(-2 * (x - places) - 0.02 * (x - places) ** 3)
    found = front_positions(x, signal, 1.0)
    assert found[:3] == approx(places[:3, 0], abs=1e-9) and np.isnan(found[3:]).all()


@settings(max_examples=30)
@given(SEEDS, st.integers(1, 4), st.integers(0, 30), st.integers(0, 6))
def test_a_band_is_solved_as_its_full_matrix_is(random, count, behind, ahead):
    """Without a strong diagonal, so that rows are exchanged. The widest bands go to LAPACK."""
    system, full = BandedSystem(count, 35, behind, ahead), np.zeros((35, count, 35, count))
    at, source, row, column = np.indices((35, 35, count, count)).reshape(4, -1)
    near = (at - source <= behind) & (source - at <= ahead)
    at, source, row, column = at[near], source[near], row[near], column[near]
    full[at, row, source, column] = random.normal(size=len(at))
    system.add(row, at, column, source, full[at, row, source, column])
    system.factorise()
    right = random.normal(size=(count, 35))
    solution = system.solve(right)
    left = np.einsum("irjc,cj->ri", full, solution)
    assert np.abs(left - right).max() < 1e-12 * np.abs(solution).max() * full.size**0.5


@pytest.mark.parametrize("name", ["cholera", "cholera-vaccination", "delayed-sir", "nicholson"])
@pytest.mark.parametrize("hanging", [False, True])
def test_the_wave_equations_matrix_is_the_slope_of_its_residual(name, hanging):
    analysis = analyze(load_model(name).scenario())
    wave = solve_wave(analysis.scenario, analysis.speed_at(1.3))
    z = wave.front + np.arange(-30, 20) * 0.4 / wave.rate
    form = Form(1.0, wave.is_infected, hanging)
    equation = WaveEquation(analysis, form, wave.speed, wave.rate, z[1] - z[0])
    levels, nudge = wave.levels_at(z), 1e-6
    edge = levels[analysis.scenario.model.lead_row, 0]
    change = np.random.default_rng(3).normal(size=levels.shape)
    more, less = (equation.residual(levels + s * change, edge + s)[0] for s in (nudge, -nudge))
    matrix, by_edge = equation.linearised(levels, edge, 50.0)
    matrix.factorise()
    slope = (more - less) / (2 * nudge) - by_edge * (not hanging)
    # The matrix leaves out a kernel's weights below 1e-5.
    np.testing.assert_allclose(matrix.solve(50 * change - slope), change, atol=1e-4)


def test_a_wave_is_read_by_its_spline_and_its_tail():
    wave = solve_wave(load_model("cholera").scenario(), 1.5)
    z = np.random.default_rng(4).uniform(wave.z[0], wave.z[-1], (5, 40))
    true = CubicSpline(wave.z, wave.levels, axis=1)(z)
    np.testing.assert_allclose(wave.levels_at(z), true, rtol=1e-12, atol=1e-14)
    far, last, unknown = wave.at(np.array([-200.0, 1e9, np.nan]))[1]
    assert far == approx(np.exp(-200 * wave.rate), rel=1e-6) and np.isnan(unknown)
    assert last == approx(wave.behind["I"])


@given(st.floats(-0.5, 0.5), st.floats(-1, 1))
def test_a_smooth_minimum_is_read_from_five_values_and_a_kink_is_not(place, skew):
    x = (np.arange(-2, 3) - place) * 3e-4
    found, least = smooth_floor(np.cosh(x) + skew * x**3)
    assert found == approx(place, abs=1e-6) and least == approx(1, abs=1e-15)
    assert smooth_floor(np.cosh(x) + 1e-3 * np.abs(x)) is None or abs(abs(place) - 0.5) < 0.3
