import math

import numpy as np
import pytest
import sweep
from cases import PAPERS, scalar, scenario, typed_case
from pytest import approx

from epifront.solvers import (
    ModelError,
    SolverError,
    analyze,
    build_bounds,
    check_run,
    load_model,
    simulate,
    solve_wave,
)
from epifront.solvers.bounds.envelope import outbreak_envelope
from epifront.solvers.budget import limited
from epifront.solvers.dispersal import DISPERSALS


def assert_moves_at(run, speed, tolerance=0.005):
    assert run.settled
    assert run.speed == approx(speed, rel=tolerance)
    assert abs(run.speed - speed) <= 3 * run.speed_error
    assert run.values.min() >= 0


def assert_pulled(case):
    run, lead = simulate(case), case.model.lead
    assert_moves_at(run, analyze(case).c_star)
    assert run[lead][:, -1].max() < 1e-4 * run[lead].max()
    assert not run.pushed


@pytest.mark.parametrize("dispersal", DISPERSALS)
@pytest.mark.parametrize("name", PAPERS)
def test_an_outbreak_reaches_c_star(name, dispersal):
    assert_pulled(scenario(name, dispersal=dispersal))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("cholera", {"Lambda": 1e5, "beta_w": 6e-7, "beta_i": 2e-7}),
        ("cholera", {"xi": 5000, "delta": 4000}),
        ("cholera", {"d_W": 0, "d_S": 0}),
        ("cholera", {"beta_w": 0.14488}),
        ("cholera", {"beta_w": 29.44}),
        ("cholera", load_model("cholera").file.presets["literature"].values),
        ("delayed-sir", {"tau": 1e-6}),
        ("delayed-sir", {"tau": 30}),
        ("delayed-sir", {"beta": 547.5, "gamma": 182.5, "tau": 1 / 365, "d_I": 365, "d_S": 365}),
    ],
    ids=[
        "heads",
        "fast-bacteria",
        "immobile",
        "R0=1.03",
        "R0=100",
        "literature",
        "tiny-delay",
        "long-delay",
        "years",
    ],
)
def test_a_run_finds_its_own_scales(name, changes):
    assert_pulled(scenario(name, **changes))


@pytest.mark.parametrize(
    "name", ["twelve", "two-delays", "stiff", "poisson", "frequency", "waning"]
)
def test_typed_models_reach_the_linear_speed(name):
    assert_pulled(typed_case(name))


@pytest.mark.parametrize(
    ("case", "speed"),
    [
        (scenario("pushed-front", nu=8), 10 / 4),
        (scenario("pushed-front", nu=20), 22 / math.sqrt(40)),
        (typed_case("bistable"), 0.5 / math.sqrt(2)),
        (typed_case("bistable", a=0.45, d_u=1e4), 10 / math.sqrt(2)),
        (typed_case("s-i-squared"), 2 * (0.75 - 2 * 0.25)),
        (typed_case("backward"), math.sqrt(2.5) * (3 * math.sqrt(0.41**2 - 0.02) - 0.41)),
        (scalar("u^2*(1 - u)"), 1 / math.sqrt(2)),
    ],
)
def test_pushed_and_bistable_fronts(case, speed):
    run = simulate(case)
    assert_moves_at(run, speed)
    assert run.pushed


@pytest.mark.parametrize("nu", [1.8, 2, 2.1, 2.4])
def test_a_front_between_pulled_and_pushed(nu):
    speed = (nu + 2) / math.sqrt(2 * nu) if nu > 2 else 2
    assert_moves_at(simulate(scenario("pushed-front", nu=nu)), speed)


def test_weak_cooperation_is_still_pulled():
    assert_pulled(scenario("pushed-front", nu=1))


def test_fox_rabies_leaves_the_final_size():
    run = simulate(scenario("fox-rabies"))
    assert_moves_at(run, 48.99)
    assert run["S"][-1, len(run.x) // 4] == approx(0.20319, abs=1e-3)


def test_the_benchmark_case_places_its_front():
    case = scenario("cholera")
    c, rate = analyze(case).spreading()
    start = {"I": lambda x: 0.05 * np.exp(-((rate * x / 2) ** 2))}
    run = simulate(case, duration=60 / (c * rate), initial=start)
    ahead = run.x > 80
    place = np.interp(np.log(1e3), -np.log(run["I"][-1, ahead]), run.x[ahead])
    assert place == approx(96.32975, rel=1e-4)
    assert run.t[-1] == approx(60 / (c * rate))
    assert run["I"].shape == (len(run.t), len(run.x)) and run["I"].dtype == np.float64


@pytest.mark.parametrize(
    ("case", "order"),
    [(scenario("cholera"), 3.5), (scenario("delayed-sir"), 3.5), (typed_case("stiff"), 2.5)],
    ids=["plain", "delayed", "stiff"],
)
def test_order_of_convergence(case, order):
    def outcome(refine):
        start = {"I": lambda x: 0.05 * np.exp(-((x / 4) ** 2))}
        run = simulate(case, duration=8, initial=start, frames=2, length=60, refine=refine)
        return np.trapezoid(run["I"][-1], run.x)

    errors = np.abs(np.array([outcome(refine) for refine in (1, 2, 4)]) - outcome(12))
    assert -np.polyfit(np.log([1, 2, 4]), np.log(errors), 1)[0] > order


@pytest.mark.parametrize("dispersal", DISPERSALS)
def test_people_are_conserved(dispersal):
    run = simulate(scenario("delayed-sir", dispersal=dispersal, d_S=0.3, d_R=2), duration=20)
    people = np.trapezoid(run.values.sum(axis=0), run.x)
    assert people == approx(people[0], rel=1e-9)


@pytest.mark.parametrize("name", PAPERS)
def test_a_front_keeps_its_shape_between_its_bounds(name):
    case = scenario(name)
    speed = 1.2 * analyze(case).c_star
    run, pair, wave = (f(case, speed=speed) for f in (simulate, build_bounds, solve_wave))
    # The bounds touch in the tail, where only the step's error is left: it has to vanish with it.
    finer = simulate(case, speed=speed, refine=2)
    for tested, relative, absolute in ((finer, 1e-4, 0), (run, 0, 1e-8)):
        z = speed * tested.t[:, None] - tested.x
        for key, upper in pair.upper(z).items():
            assert (tested[key] <= upper * (1 + relative) + absolute).all()
            assert (tested[key] >= pair.lower(z)[key] * (1 - relative) - absolute).all()
    assert_moves_at(run, speed, 1e-4)
    assert np.abs(run.values[:, -1] - wave.at(z[-1])).max() < 2e-4


@pytest.mark.parametrize("name", PAPERS)
def test_an_outbreak_stays_under_its_envelope(name):
    analysis = analyze(scenario(name))
    run = simulate(analysis.scenario)
    for key, bound in outbreak_envelope(analysis, run).items():
        assert (run[key] <= bound(analysis.c_star * run.t[:, None] - run.x) * (1 + 1e-9)).all()


@pytest.mark.parametrize("name", PAPERS)
def test_below_the_threshold_the_outbreak_dies(name):
    run = simulate(load_model(name).preset("dying"))
    assert (run.outcome, run.speed) == ("dies out", None)
    assert run["I"][-1].max() < 1e-3 * run["I"].max()


def test_an_infection_that_cannot_move_stays():
    assert simulate(typed_case("immobile")).outcome == "stays"


@pytest.mark.parametrize(("changes", "duration"), [({}, 15), ({"d_S": 100}, 113)])
def test_a_short_run_says_so_and_its_error_bar_holds(changes, duration):
    case = scenario("cholera", **changes)
    run = simulate(case, duration=duration)
    assert not run.settled and "too short" in run.note
    assert abs(run.speed - analyze(case).c_star) <= 3 * run.speed_error


def test_a_shallow_tail_sets_the_speed():
    run = simulate(scalar("u*(1 - u)"), duration=40, initial={"u": lambda x: np.exp(-x / 2)})
    assert_moves_at(run, 2.5)


def test_further_outbreaks_are_seeded():
    run = simulate(scenario("cholera"), outbreaks=[50])
    assert run["I"][0, np.abs(run.x - 50).argmin()] == approx(run["I"][0, 0], rel=0.02)


def test_check_accuracy_compares_with_a_finer_run():
    case = scenario("cholera")
    changes = check_run(case, simulate(case))
    assert len(changes) == 3 and 0 < max(change.relative for change in changes) < 1e-3


@pytest.mark.parametrize("index", range(1, 119, 7))
def test_random_sliders_give_a_sound_result_or_a_sentence(index):
    kind, _, _, why = sweep.trial((2, index))
    assert kind != "wrong", why


@pytest.mark.parametrize(
    "options",
    [
        {"duration": -1},
        {"duration": math.nan},
        {"speed": "fast"},
        {"frames": 1},
        {"initial": {"X": 1}},
        {"initial": {"I": lambda x: -x}},
        {"initial": {"I": lambda x: [1, 2]}},
        {"initial": {"I": 1}, "speed": 1},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(ModelError):
        simulate(scenario("cholera"), **options)


def test_work_is_refused_before_it_starts_and_stopped_while_it_runs():
    with pytest.raises(SolverError, match="work limit"):
        simulate(scenario("cholera"), duration=1e7)
    with pytest.raises(SolverError, match="time budget"), limited(0.2):
        for _ in range(1000):
            simulate(scenario("cholera"))


def test_unsound_equations_are_not_answered():
    with pytest.raises(SolverError, match="without bound"):
        simulate(typed_case("unbounded"))


def test_a_start_that_is_not_disease_free_far_ahead():
    start = {"S": 2, "I": lambda x: 0.05 * np.exp(-(x**2))}
    run = simulate(scenario("delayed-sir"), initial=start)
    assert_moves_at(run, analyze(scenario("delayed-sir", S0=2)).c_star)
    with pytest.raises(ModelError, match="Raise the disease-free value"):
        simulate(scenario("delayed-sir", beta=0.4), initial=start)
