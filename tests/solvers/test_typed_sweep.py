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
from typed.grammar import draw
from typed.judge import Judge, trial
from typed.oracle import Oracle
from typed.pairs import pair_fault
from typed.stability import growth_near
from typed.wakes import wake_is

from epifront.solvers import SolverError, analyze, load_model, read_model, simulate, thresholds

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


def test_hosts_may_jump_further_than_the_front_is_wide():
    case = load_model("kendall").scenario("laplace", sigma=0.3, d_S=0.4, kernel_width=3)
    run = simulate(case)
    assert abs(run.speed - analyze(case).c_star) < 2 * run.speed_error


def test_a_large_population_does_not_make_its_conserved_total_grow():
    assert analyze(read_model(draw(1, 183, new_terms=1).text).scenario()).endemic_stable
