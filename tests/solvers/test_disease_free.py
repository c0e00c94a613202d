import math
import random

import numpy as np
import pytest
from pytest import approx

from epifront.solvers.model.disease_free import solve_disease_free
from epifront.solvers.model.evaluate import evaluate
from epifront.solvers.model.names import Resolver
from epifront.solvers.model.syntax import parse
from epifront.solvers.model.writing import expression_text

VALUES = {"b": 0.7, "g": 0.3, "L": 2.0, "m": 0.1, "r": 0.9, "K": 50.0, "p": 0.4, "w": 0.05}
SICK = {"I": "b*S*I - (g + m)*I"}


def solved(equations, stated=None, values=VALUES, infected=None):
    equations = {**equations, **({} if "I" in equations else SICK)}
    resolver = Resolver(equations, values, {})
    trees = {name: resolver.resolve(parse(text)) for name, text in equations.items()}
    levels = {name: parse(text) for name, text in (stated or {}).items()}
    infected = infected or [name for name in equations if name[0] in "EIW"]
    return solve_disease_free(trees, infected, values, levels)


# Each expectation is Python's own arithmetic on a formula that was derived on paper.
UNIQUE = {
    "births": ({"S": "L - b*S*I - m*S + w*R", "R": "g*I - (m + w)*R"}, {"S": "L/m"}),
    "frequency": ({"S": "L - b*S*I/(S + I + R) - m*S", "R": "g*I"}, {"S": "L/m"}),
    "vaccination": (
        {"S": "L - b*S*I - (m + p)*S + w*V", "V": "p*S - (m + w)*V"},
        {"S": "L*(m + w)/(m*(m + w + p))", "V": "L*p/(m*(m + w + p))"},
    ),
    "logistic": ({"S": "r*S*(1 - (S + I)/K) - b*S*I"}, {"S": "K"}),
    "harvested": ({"S": "r*S*(1 - S(t - w)/K) - m*S - b*S*I"}, {"S": "K*(1 - m/r)"}),
    "theta": ({"S": "r*S*(1 - (S/K)^p) - m*S - b*S*I"}, {"S": "K*(1 - m/r)**(1/p)"}),
    "Allee": ({"S": "r*S*(1 - S/K)*(S/L - 1) - b*S*I"}, {"S": "K"}),
    "Gompertz": ({"S": "r*S*log(K/S) - b*S*I"}, {"S": "K"}),
    "Nicholson": ({"S": "r*S(t - L)*exp(-w*S(t - L)) - m*S - b*S*I"}, {"S": "log(r/m)/w"}),
    "Beverton-Holt": ({"S": "r*S/(1 + S/K) - m*S - b*S*I"}, {"S": "K*(r/m - 1)"}),
    "Mackey-Glass": ({"S": "r*S/(1 + S^10) - m*S - b*S*I"}, {"S": "(r/m - 1)**0.1"}),
    "immigration": (
        {"S": "L + r*S*(1 - S/K) - b*S*I"},
        {"S": "K/2*(1 + sqrt(1 + 4*L/(r*K)))"},
    ),
    "larvae": (
        {
            "S": "L - b*S*W - m*S",
            "I": "b*S*W - g*I",
            "A": "r*(1 - A/K)*(M + W) - (p + w)*A",
            "M": "p*A - b*M*I - g*M",
            "W": "b*M*I - g*W",
        },
        {"S": "L/m", "A": "K*(1 - g*(p + w)/(r*p))", "M": "p/g*K*(1 - g*(p + w)/(r*p))"},
    ),
    "logistic and vaccinated": (
        {
            "S": "r*(S + V + I) - r*(S + V + I)*S/K - p*S + w*V - b*S*I",
            "V": "p*S - w*V - r*(S + V + I)*V/K",
        },
        {"S": "K*(r + w)/(r + w + p)", "V": "K*p/(r + w + p)"},
    ),
    "predator": (
        {"S": "r*S*(1 - S/K) - w*S*P - b*S*I", "P": "p*w*S*P - m*P"},
        {"S": "m/(p*w)", "P": "r/w*(1 - m/(p*w*K))"},
    ),
    "relapse": (
        {"S": "r*S*(1 - S/K) - b*S*I", "I": "b*S*I - (g + m)*I + w*E", "E": "g*I - w*E"},
        {"S": "K"},
    ),
}


@pytest.mark.parametrize("name", UNIQUE)
def test_the_solved_state_follows_the_values(name):
    equations, expected = UNIQUE[name]
    result, draw = solved(equations), random.Random(name)
    assert result.holds and not result.needed and set(result.solved) == set(expected)
    values = {key: value * draw.uniform(0.9, 1.1) for key, value in VALUES.items()}
    for key, formula in expected.items():
        level = approx(eval(formula, vars(math) | values), rel=1e-12)
        assert evaluate(result.state[key], values) == level
        assert evaluate(parse(expression_text(result.state[key])), values) == level


def test_a_rate_at_zero_leaves_no_zero_over_zero():
    state = solved(UNIQUE["vaccination"][0]).state
    values = VALUES | {"p": 0.0, "w": 0.0}
    assert (evaluate(state["S"], values), evaluate(state["V"], values)) == (approx(20), 0)


@pytest.mark.parametrize("seed", range(25))
def test_linear_networks_agree_with_numpy(seed):
    draw = random.Random(seed)
    names = ["S", *(f"X{n}" for n in range(draw.randint(1, 4)))]
    equations = {name: f"- m*{name}" for name in names}
    equations["S"] += " + L - b*S*I"
    values, matrix = dict(VALUES), -0.1 * np.eye(len(names))
    for link in range(draw.randint(1, 6)):
        source, target = draw.sample(range(len(names)), 2)
        rate = values[f"k{link}"] = draw.uniform(0.1, 2)
        equations[names[source]] += f" - k{link}*{names[source]}"
        equations[names[target]] += f" + k{link}*{names[source]}"
        matrix[[source, target], source] += -rate, rate
    state = solved(equations, values=values).state
    expected = np.linalg.solve(matrix, -2 * np.eye(len(names))[0])
    assert [evaluate(state[name], values) for name in names] == approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("equations", "needed", "holds"),
    [
        ({"S": "-b*S*I", "R": "g*I"}, "S", True),
        ({"R": "g*I - w*R", "S": "w*R - b*S*I"}, "S", True),
        ({"S": "g*I - b*S*I"}, "S", True),
        ({"S": "m*(S + I + R) - m*S - b*S*I", "R": "g*I - m*R"}, "S", True),
        ({"S": "-b*S*I/(S + I + R)", "I": "b*S*I/(S + I + R) - g*I", "R": "g*I"}, "S", False),
        ({"S": "-b*S*I", "I": "b*(S + p*R)*I - g*I", "R": "g*I - b*p*R*I"}, "S", True),
        ({"S": "w*V - p*S - b*S*I", "V": "p*S - w*V"}, "S", True),
        ({"S": "g*I - b*S*W", "I": "b*S*W - g*I", "M": "-M*I", "W": "M*I - m*W"}, "SM", True),
        ({"S": "L - m*S - b*S*W", "I": "b*S*W - I", "M": "W - M*I", "W": "M*I - W"}, "M", False),
        ({"S": "-(S - 1)*(S - 2)*(S - 3) - b*S*I"}, "S", False),
        ({"S": "L*exp(-S) - m*S - b*S*I"}, "S", False),
    ],
)
def test_what_the_equations_leave_open_is_asked_for(equations, needed, holds):
    result = solved(equations)
    assert (result.needed, result.holds, result.solved) == (tuple(needed), holds, ())
    assert all(f"{name} = 1" in result.question for name in needed)


@pytest.mark.parametrize(
    "equations",
    [
        {"I": "I*(1 - I)"},
        {"I": "b*(1 - I - R)*I - g*I", "R": "g*I - w*R"},
        {"I": "I*(1 - I - p*S)", "S": "r*S*(1 - S - L*I)"},
        {"I": "I*(1 - I)*(I - p) - S*I", "S": "r*S*(1 - S)"},
    ],
)
def test_zero_stays_where_the_infection_needs_no_host(equations):
    result = solved(equations)
    assert result.holds and not result.solved and not result.needed


def test_a_partial_table_is_completed_only_if_the_rest_follows():
    result = solved({"S": "w*V - p*S - b*S*I", "V": "p*S - w*V", "R": "g*I"}, {"S": "K"})
    assert result.solved == ("V",) and evaluate(result.state["V"], VALUES) == approx(400)
    wrong = solved(UNIQUE["vaccination"][0], {"S": "1"})
    assert not wrong.holds and not wrong.solved and not wrong.needed


def test_a_dense_system_is_given_up_and_asked_for():
    names = ["S", *(f"X{n}" for n in range(11))]
    values = VALUES | {f"{a}{b}": 1.0 for a in names for b in names}
    equations = {
        a: f"L - m*{a}" + "".join(f" + {b}{a}*{b} - {a}{b}*{a}" for b in names if b != a)
        for a in names
    }
    assert "No formula" in solved(equations, values=values).question
