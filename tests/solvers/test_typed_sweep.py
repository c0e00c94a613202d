"""A slice of the sweep over typed-in models, and checks of its oracle and its judge."""

import json
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from typed import case as case_module
from typed.case import Case
from typed.controls import judge_thresholds
from typed.fronts import local_outbreak
from typed.grammar import draw
from typed.judge import Judge, trial
from typed.new_terms import CHANCES
from typed.oracle import Oracle
from typed.pairs import pair_fault
from typed.periods import SHAPES, Period
from typed.stability import growth_near
from typed.wakes import keeps_the_flux, wake_is
from typed.waves import wave_fault

from epifront.solvers import (
    SolverError,
    analyze,
    load_model,
    read_model,
    simulate,
    solve_wave,
    thresholds,
)

SIR = Case(
    equations={"S": "mu*(N - S) - beta*S*I", "I": "beta*S*I - I"},
    infected=("I",),
    contacts={"I": "beta*S*I"},
    values={"N": 1.0, "mu": 0.1, "beta": 2.0, "d_I": 1.0},
    disease_free={"S": "N"},
    control=("beta", 0.2, 20.0),
)


def scalar(reaction, **more):
    return Case({"I": reaction}, ("I",), {"I": "2*I"}, {"N": 1.0, "d_I": 1.0, "tau": 1.0}, **more)


def nicholson(p, tau):
    case = scalar("LAG - I", lagged=f"{p}*I*exp(-I)").changed("tau", tau)
    return replace(case, contacts={"I": "LAG"})


@pytest.mark.parametrize("index", range(24))
def test_nothing_wrong_is_said(index):
    result = trial(1, index, budget=2.0, new_terms=0)
    assert result.kind != "wrong", result.describe()


def test_a_value_too_small_to_enter_is_no_threshold():
    scenario = read_model(draw(18, 31, new_terms=0).text).scenario()
    halved = scenario.replace(None, tau=thresholds(scenario, "tau").halves)
    assert halved["tau"] > scenario["tau"]
    assert analyze(halved).c_star == pytest.approx(analyze(scenario).c_star / 2, rel=1e-6)


def test_a_seed_and_an_index_give_one_model():
    assert draw(1, 5).text == draw(1, 5).text != draw(2, 5).text


def test_only_the_judge_imports_epifront():
    files = Path(case_module.__file__).parent.glob("*.py")
    assert [file.name for file in files if "epifront" in file.read_text("utf-8")] == ["judge.py"]


@pytest.mark.parametrize(
    ("dispersal", "speed"),
    [("diffusion", 2), ("lattice", 2.07344468), ("laplace", 1.5 * 3**0.5), ("gaussian", np.e**0.5)],
)
def test_the_oracle_has_fishers_speeds(dispersal, speed):
    case = scalar("I*(1 - I)", dispersal=dispersal).changed("kernel_width", 1)
    assert Oracle(case).by_theory.speed == pytest.approx(speed)


def test_the_oracle_reads_a_running_mean_as_an_integral():
    case = Case(
        equations={"I": "M*(1 - I) - 0.4*I", "M": "I/tau - LAG"},
        infected=("I", "M"),
        contacts={"I": "M*(1 - I)"},
        values={"N": 1.0, "tau": 2.0, "d_I": 1.0},
        lagged="I/tau",
        window="M",
    )
    oracle = Oracle(case)
    found = oracle.edge.r0, oracle.edge.growth(), oracle.edge.critical[0], *oracle.end.state
    assert found == pytest.approx((2.5, 0.3312373, 0.9273730, 0.6, 0.6))


def test_the_oracle_has_nicholsons_speed_and_loss_of_stability():
    assert Oracle(nicholson(6, 1)).edge.critical[0] == pytest.approx(np.log(6) ** 0.5)
    # At p = e³ the equilibrium is 3, and u′ = −u − 2u(t − τ) is stable up to τ = 2π/√27.
    before, after = (
        growth_near(nicholson(np.e**3, share * 2 * np.pi / 27**0.5), np.array([3.0]))[0]
        for share in (0.999, 1.001)
    )
    assert before < 0 < after


def test_the_oracle_simulates_a_pushed_front():
    oracle = Oracle(scalar("I*(1 - I)*(1 + 8*I)", blocks=("superlinear", "reduced")))
    front = oracle.after(0.5)
    assert oracle.sublinear is False
    assert abs(front.speed - 2.5) <= front.doubt < 0.03


def test_the_oracle_finds_a_capacity_far_below_the_population():
    equations = {**SIR.equations, "I": "beta*S*I - min(I, 1e-7)"}
    assert Oracle(SIR).sublinear and Oracle(replace(SIR, equations=equations)).sublinear is False


@pytest.mark.parametrize(("p", "holds"), [(2.7, True), (2.74, False)])
def test_the_oracle_finds_a_small_fault_past_a_corner(p, holds):
    case, c = nicholson(p, 1), 1.5
    rates = np.linspace(0.01, 1, 2000)
    rate = rates[rates**2 - c * rates - 1 + p * np.exp(-c * rates) < 0][0]
    fault = pair_fault(
        case,
        lambda z: {"I": np.minimum(np.exp(rate * z), np.log(p))},
        lambda z: {"I": 0 * z},
        c,
        rate,
    )
    assert (fault == "") == holds


def told(**planted):
    truth = {
        "r0": 2.0,
        "growth_rate": 1.0,
        "c_star": 2.0,
        "caveat": None,
        "proved": True,
        "dies_out": False,
        "endemic": {"S": 0.5, "I": 0.05},
        "endemic_stable": True,
    }
    judge, analysis = Judge(SIR, budget=1.0), SimpleNamespace(**truth | planted)
    for part in (judge.linear, judge.proof, judge.endemic):
        part(analysis)
    return judge.trial.kind


@pytest.mark.parametrize(
    ("planted", "kind"),
    [
        ({}, "right"),
        ({"r0": None}, "declined"),
        ({"endemic": None}, "declined"),
        ({"r0": 2.001}, "wrong"),
        ({"c_star": 2.001}, "wrong"),
        ({"c_star": None}, "wrong"),
        ({"dies_out": True}, "wrong"),
        ({"endemic": {"S": 0.5, "I": 0.051}}, "wrong"),
        ({"endemic_stable": False}, "wrong"),
        ({"caveat": "Shorten the delay."}, "wrong"),
    ],
)
def test_the_judge_catches_a_planted_statement(planted, kind):
    assert told(**planted) == kind


@pytest.mark.parametrize(("speed", "kind"), [(2.003, "right"), (2.005, "wrong")])
def test_a_speed_may_miss_by_two_error_bars(speed, kind):
    judge = Judge(SIR, budget=1.0)
    judge.speed(SimpleNamespace(speed=speed, speed_error=0.002, settled=True, pushed=False), False)
    assert judge.trial.kind == kind


@pytest.mark.parametrize("kind", ["oscillates", "pattern", "pulse", "disease-free"])
def test_a_stable_endemic_wake_is_nothing_else(kind):
    assert wake_is(Oracle(SIR), kind, {"S": 0.5, "I": 0.05}, lambda: None) is False


@pytest.mark.parametrize(("answer", "kind"), [("none", "wrong"), ("unknown", "declined")])
def test_a_threshold_may_not_be_denied(answer, kind):
    judge = Judge(SIR, budget=1.0)
    found = SimpleNamespace(
        stops=None, stops_answer=answer, halves=1.25, halves_answer="found", least_r0=0.0
    )
    judge_thresholds(judge.oracle, found, judge.trial)
    assert judge.trial.kind == kind


@pytest.mark.parametrize(("error", "kind"), [(SolverError, "declined"), (ValueError, "wrong")])
def test_only_a_reason_is_a_refusal(error, kind):
    def fail():
        raise error("No result.")

    judge = Judge(SIR, budget=1.0)
    judge.ask("outcome", fail)
    assert judge.trial.kind == kind


@pytest.mark.parametrize("index", range(1, 5))
def test_nothing_wrong_is_said_of_the_new_terms(index):
    result = trial(3, index, budget=1.0, new_terms=1)
    assert result.kind != "wrong", result.describe()


def test_a_draw_without_a_new_term_does_not_depend_on_them():
    same = [draw(1, index).text == draw(1, index, new_terms=0).text for index in range(60)]
    has_none = [not set(CHANCES) & set(draw(1, index).blocks) for index in range(60)]
    assert same == has_none and 30 < sum(same) < 50


def with_values(case, **values):
    return replace(case, values={**case.values, **values})


WIND = with_values(scalar("I*(1 - I)", drifts={"I": 1.0}), v=2.5)
CONTACTS = with_values(
    replace(
        scalar("2*NEAR*(1 - I) - I", near="I", near_kernel="gaussian"), contacts={"I": "2*NEAR"}
    ),
    w=1.0,
    d_I=0.0,
)
LATENT = replace(scalar("LAG - 0.4*I", lagged="I*(1 - I)"), contacts={"I": "LAG"})
WANDERING = with_values(replace(LATENT, wander="D"), D=3.0)


@pytest.mark.parametrize(
    ("case", "speed"),
    [
        (WIND, 4.5),
        (WIND.mirrored, -0.5),
        (CONTACTS, 2.1928038),
        (replace(LATENT, ages="even"), 0.9273730),
        (WANDERING, 1.5624071),
        (with_values(WIND, d_I=0.0), 2.5),
    ],
)
def test_the_oracle_has_the_speeds_of_the_new_terms(case, speed):
    assert Oracle(case).edge.critical[0] == pytest.approx(speed)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_periods_rule_agrees_with_its_stages(shape):
    period = Period(shape, tau=1.5, loss=0.2)
    ages, shares = period.ages(24, -0.3)
    assert shares @ np.exp(0.3 * ages) == pytest.approx(period.symbol(-0.3))
    assert period.held(0.5) == pytest.approx((1 - period.kept * period.symbol(0.5)) / 0.7)


@pytest.mark.parametrize("case", [WIND, CONTACTS, replace(WANDERING, ages="late exponential")])
def test_the_oracles_simulation_agrees_with_its_theory(case):
    oracle = Oracle(case)
    front = oracle.simulated(local_outbreak(case, oracle.edge, np.array([0.1])))
    sides = [(front, case), (front.left, case.mirrored)][: 1 + bool(case.drifts)]
    for seen, side in sides:
        assert abs(seen.speed - Oracle(side).edge.critical[0]) <= seen.doubt < 0.1


def test_the_oracle_finds_the_ripples_of_competition_at_a_distance():
    # u′ = u″ + u·(1 − J∗u), with the uniform kernel, is unstable from w² = 84.2.
    case = scalar("I*(1 - NEAR)", near="I", near_kernel="uniform")
    before, after = (growth_near(case.changed("w", w), np.ones(1))[1] for w in (9.1, 9.25))
    assert before < 0 < after


def test_the_oracle_finds_a_wave_of_another_kernel():
    wave = solve_wave(typed_in("I", {}, I="2*conv(I, gaussian, 1)*(1 - I) - I"), 2.5)
    assert wave_fault(CONTACTS, wave) == ""
    assert wave_fault(CONTACTS.changed("w", 1.05), wave)


@pytest.mark.parametrize(
    ("planted", "kind"),
    [
        ({}, "right"),
        ({"c_star_left": 0.5}, "wrong"),
        ({"washed_out": False}, "wrong"),
        ({"speed_left": -0.53}, "wrong"),
        ({"run_washed_out": False}, "wrong"),
    ],
)
def test_the_judge_catches_a_planted_statement_on_the_other_front(planted, kind):
    said = {"c_star_left": -0.5, "washed_out": True, "speed_left": -0.51, "run_washed_out": True}
    said |= planted
    judge = Judge(WIND, budget=1.0)
    judge.run = SimpleNamespace(
        outcome="front",
        note="",
        speed=4.5,
        speed_error=0.01,
        speed_left=said["speed_left"],
        speed_left_error=0.01,
        washed_out=said["run_washed_out"],
    )
    judge.left.both_fronts(SimpleNamespace(mirrored=SimpleNamespace(caveat=None), **said))
    assert judge.trial.kind == kind


def typed_in(infected, values, **equations):
    tables = {"equations": {k: f'"{v}"' for k, v in equations.items()}, "parameters": values}
    tables |= {"disease_free": {"S": 1}} if "S" in equations else {}
    lines = [f"infected = {json.dumps(list(infected))}"]
    for title, table in tables.items():
        lines += [f"[{title}]", *(f"{key} = {entry}" for key, entry in table.items())]
    return read_model("\n".join(lines)).scenario()


def test_no_length_of_a_delay_turns_a_front_around():
    reaction = "2*conv(I(t - tau), biweight, 0.3)*(1 - I) - I - v*I_x"
    case = typed_in("I", {"tau": 1, "v": 0.05}, I=reaction)
    assert thresholds(case, "tau").washes_out is None
    assert analyze(case.replace(None, tau=1e9)).c_star_left > 0
    there = case.replace(None, v=thresholds(case, "v").washes_out)
    assert min(analyze(there).c_star_left, analyze(there).c_star) == pytest.approx(0, abs=1e-8)


def test_no_growth_holds_a_class_that_only_drifts_against_the_flow():
    values = {"beta": 2, "v": 1}
    case = typed_in("I", values, I="beta*I(t - 1)*(1 - I) - I - v*I_x")
    assert thresholds(case, "beta").washes_out is None


def test_without_dispersal_any_drift_washes_out():
    case = typed_in("EI", {"v": 1}, E="2*I*(1 - I) - E + v*E_x", I="E - I + v*I_x")
    assert thresholds(case, "v").washes_out is None


@pytest.mark.filterwarnings("error::epifront.solvers.ModelWarning")
def test_a_dispersal_rate_in_a_heat_kernel_is_no_death_rate():
    typed_in("I", {"d_I": 1}, I="2*conv(I(t - 1), gaussian, sqrt(2*d_I))*(1 - I) - I")


def test_a_low_front_is_not_lost_beside_a_high_one():
    # The hosts flee almost as fast as the front on the right, which so meets few of them.
    equations = {"S": "-cases - 0.98*S_x", "I": "cases - I"}
    equations = {k: v.replace("cases", "1.25*S*I") for k, v in equations.items()}
    run = simulate(typed_in("I", {"d_I": 1}, **equations))
    assert abs(run.speed - 1) < 2 * run.speed_error < 0.1
    assert run.conflict is None


def test_a_low_front_is_found_where_no_theory_promises_it():
    run = simulate(read_model(draw(2, 87, new_terms=1).text).scenario(), duration=11)
    assert run.speed == pytest.approx(19.26, rel=0.05)


def test_hosts_may_jump_further_than_the_front_is_wide():
    case = load_model("kendall").scenario("laplace", sigma=0.3, d_S=0.4, kernel_width=3)
    run = simulate(case)
    assert abs(run.speed - analyze(case).c_star) < 2 * run.speed_error


def test_a_large_population_does_not_make_its_conserved_total_grow():
    assert analyze(read_model(draw(1, 183, new_terms=1).text).scenario()).endemic_stable


@pytest.mark.parametrize(("hosts", "kind"), [(0, "measured"), (1, "endemic")])
def test_people_who_drift_apart_leave_another_total(hosts, kind):
    equations = {"S": f"I - 3*S*I - {hosts}*S_x", "I": "3*S*I - I - I_x"}
    wake = solve_wave(typed_in("I", {"d_S": 1, "d_I": 1}, **equations), 5).wake
    case = replace(SIR, conserved=("S", "I"), drifts={"S": hosts, "I": 1}).changed("v", 1)
    assert wake.kind == kind and keeps_the_flux(case, wake.state, 5)
    assert keeps_the_flux(case, {"S": 1 / 3, "I": 2 / 3}, 5) == bool(hosts)


def test_hosts_that_collapse_leave_no_equilibrium_though_some_lose_immunity():
    analysis = analyze(read_model(draw(17, 385, new_terms=1).text).scenario())
    assert analysis.endemic is None
