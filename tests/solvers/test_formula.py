"""`r0_formulas` gives a formula only where it has the value of the numerical R0."""

import itertools
import time

import pytest
from cases import model_text, scenario, typed

from epifront.solvers import read_model
from epifront.solvers.budget import limited
from epifront.solvers.errors import OverBudgetError
from epifront.solvers.linear.formula import r0_formulas

RATES = {"Lambda": 0.3, "beta": 2.1, "mu": 0.02, "phi": 0.1, "omega": 0.05, "epsilon": 0.2}
RATES |= {"sigma": 0.5, "gamma": 0.25, "delta": 0.01, "alpha": 0.03, "p": 0.4, "eta": 0.3, "K": 9}
BIRTHS = {
    "constant": ("Lambda", "0"),
    "vaccinated at birth": ("(1 - p)*Lambda", "p*Lambda"),
    "logistic": ("Lambda*(S + V + E + I + R)*(1 - (S + V + E + I + R)/K)", "0"),
}
FORCES = {
    "mass action": "beta*I",
    "standard": "beta*(I + eta*E)/(S + V + E + I + R)",
    "saturating": "beta*I/(1 + eta*I)",
}


def sveirs(births="constant", force="mass action", waning="omega", rest=None):
    (to_s, to_v), force = BIRTHS[births], FORCES[force]
    equations = {
        "S": f"{to_s} - {force}*S - (mu + phi)*S + {waning}*V + delta*R",
        "V": f"{to_v} + phi*S - epsilon*{force}*V - (mu + {waning})*V",
        "E": f"{force}*(S + epsilon*V) - (sigma + mu)*E",
        "I": "sigma*E - (gamma + mu + alpha)*I",
        "R": "gamma*I - (mu + delta)*R",
    }
    return read_model(model_text(equations, "EI", rest, **RATES, d_I=1))


@pytest.mark.parametrize("form", [*itertools.product(BIRTHS, FORCES, ["omega", "0"])], ids=str)
def test_an_sveirs_model_gets_a_short_formula_that_holds_at_other_values(form):
    model = sveirs(*form)
    found = r0_formulas(model.scenario())
    assert found.new_infections and found.transitions and len(found.r0) < 330
    others = {name: value * (1 + n / 20) for n, (name, value) in enumerate(RATES.items())}
    assert r0_formulas(model.scenario(**others)) == found


def test_the_formula_is_the_textbooks_whether_the_state_is_given_or_solved_for():
    hosts = "Lambda/(mu*(mu + phi + omega))"
    given = sveirs(rest={"S": f"(mu + omega)*{hosts}", "V": f"phi*{hosts}"})
    for model in (given, sveirs()):
        assert r0_formulas(model.scenario()).r0 == (
            r"\frac{\Lambda \beta \sigma \left(\mu + \omega + \phi \epsilon\right)}{\mu "
            r"\left(\mu + \sigma\right) \left(\mu + \phi + \omega\right) "
            r"\left(\mu + \gamma + \alpha\right)}"
        )


@pytest.mark.parametrize(
    ("cases", "formula"),
    [
        ("S*(1 - exp(-b*I))", "b"),
        ("S*tanh(b*I) + I*sqrt(I) + I^1.5", "b"),
        ("S*log(1 + b*I)*sqrt(k + I)", r"b \sqrt{k}"),
        ("S*((1 + I)^k - 1)", "k"),
        ("S*(k^I - 1)", r"\ln\left(k\right)"),
        ("S*min(b*I, k)", "b"),
        ("S*max(b*I, k*I)", r"\max\left(b, k\right)"),
        ("b*abs(S)*I*max(0, 1 - I/k)", "b"),
        ("I*min(b*S, k)", r"\min\left(b, k\right)"),
    ],
)
def test_each_function_has_its_slope(cases, formula):
    case = typed({"S": f"-({cases})", "I": f"{cases} - I"}, "I", {"S": 1}, b=2, k=3)
    assert r0_formulas(case).r0 == formula


def test_several_groups_and_strains():
    mixing = {"A": "S*(a*A + b*B) - A", "B": "S*(c*A + e*B) - B", "S": "1 - S"}
    assert r0_formulas(typed(mixing, "AB", {"S": 1}, a=2, b=1, c=3, e=4)).r0 == (
        r"\frac{a + e + \sqrt{{\left(e - a\right)}^{2} + 4 b c}}{2}"
    )
    strains = {name: f"{name.lower()}*S*{name} - {name}" for name in "ABC"} | {"S": "1 - S"}
    found = r0_formulas(typed(strains, "ABC", {"S": 1}, a=2, b=1, c=3))
    assert found.r0 == r"\max\left(a, b, c\right)"


def test_no_clock_decides_a_formula(monkeypatch):
    text = scenario("cholera-vaccination").model.text
    usual, ticks = r0_formulas(read_model(text).scenario()), itertools.count(step=1000)
    for clock in ("monotonic", "perf_counter", "thread_time", "process_time"):
        monkeypatch.setattr(time, clock, lambda: next(ticks))
    assert r0_formulas(read_model(text + "# again").scenario()) == usual and usual.r0


def test_a_derivation_that_was_stopped_is_not_remembered():
    case = sveirs("vaccinated at birth", "standard", "2*omega").scenario()
    with pytest.raises(OverBudgetError), limited(-1):
        r0_formulas(case)
    assert r0_formulas(case).r0
