"""Random models are printed in each notation and read back, and both parsers are fuzzed."""

import random
import re
import time
from contextlib import suppress
from math import exp, prod

import pytest
from cases import ROOT

from epifront.solvers import ModelError, from_equations, read_model
from epifront.solvers.model.evaluate import bind
from epifront.solvers.model.latex import GREEK
from epifront.solvers.model.syntax import spelled_out

RATES = ["beta", "gamma", "mu_h", "sigma_1", "k", "alpha", "d_2", "Lambda_v", "q", "omega"]
STATES = [("S", "I"), ("S_h", "I_h"), ("u", "v"), ("X_1", "Y_1")]
STYLES = ["plain", "tight", "matlab", "latex"]


class Printer:
    """Writes a random formula, and computes its value without any of Epifront's code."""

    def __init__(self, style, chance, values):
        self.style, self.chance, self.values = style, chance, values

    def name(self, name):
        stem, _, index = name.partition("_")
        if self.style == "latex":
            return "\\" * (stem in GREEK) + stem + (f"_{{{index}}}" if index else "")
        return name if self.style == "matlab" else GREEK.get(stem, stem) + name[len(stem) :]

    def leaf(self, name):
        is_state = name not in RATES and self.style != "matlab"
        where = self.chance.choice(["", "", "(t)", "(x,t)"]) if is_state else ""
        return self.name(name) + where, self.values[name]

    def times(self, factors):
        signs = {"plain": [" ", " · "], "tight": [""], "matlab": ["*", ".*", " * "]}
        sign = self.chance.choice(signs.get(self.style, [" ", r"\,", r" \cdot "]))
        return sign.join(text for text, _ in factors), prod(value for _, value in factors)

    def bracket(self, text):
        forms = ["({})", r"\left({}\right)", r"\big[{}\big]"] if self.style == "latex" else ["({})"]
        return self.chance.choice(forms).format(text)

    def factor(self, depth):
        kind = self.chance.choice(["sum", "fraction", "exp", "power"])
        (one, a), (other, b) = self.term(depth), self.term(depth)
        is_tex = self.style == "latex"
        if kind == "sum":
            return self.bracket(f"{one} + {other}"), a + b
        if kind == "power":
            return self.bracket(f"1 + {one}") + ("²" if self.style == "tight" else "^2"), (
                1 + a
            ) ** 2
        if kind == "exp":
            return (f" e^{{-{one}}}" if is_tex else f" exp(-{one})"), exp(-a)
        form = r"\frac{{{}}}{{1 + {}}}" if is_tex else "({}/(1 + {}))"
        return form.format(one, other), a / (1 + b)

    def term(self, depth, *states):
        names = self.chance.sample(RATES, self.chance.randint(1, 2))
        names += states or self.chance.sample(list(self.values)[-2:], self.chance.randint(0, 1))
        more = [self.factor(depth - 1)] if depth and self.chance.random() < 0.6 else []
        return self.times([*map(self.leaf, names), *more])

    def equation(self, state, right):
        name = self.name(state)
        forms = {
            "matlab": [("d{}dt", "{}_xx")],
            "latex": [
                (r"\frac{{\partial {}}}{{\partial t}}", r"\frac{{\partial^2 {}}}{{\partial x^2}}"),
                (r"\dot{{{}}}", r"\Delta {}"),
                (r"\partial_t {}(x,t)", r"\nabla^2 {}(x,t)"),
            ],
        }.get(self.style, [("d{}/dt", "Δ{}"), ("{}'", "∂²{}/∂x²"), ("({})_t", "({})_xx")])
        rate, spread = (form.format(name) for form in self.chance.choice(forms))
        moving, _ = self.times([("D", 1), (spread, 1)])
        end = {"matlab": ";", "latex": r", \\"}.get(
            self.style, self.chance.choice(["", ",", "  (3)"])
        )
        return f"{rate} {'&' * (self.style == 'latex')}= {right} + {moving}{end}"


def random_model(style, seed):
    """The text, a level for each name, and the reactions at those levels."""
    chance = random.Random(seed)
    host, sick = chance.choice(STATES)
    values = {name: chance.randint(5, 95) / 100 for name in [*RATES, host, sick]}
    printer = Printer(style, chance, values)
    (cases, gained), (deaths, lost) = printer.term(2, host, sick), printer.term(2, sick)
    lines = [printer.equation(host, f"-{cases}"), printer.equation(sick, f"{cases} - {deaths}")]
    given = [f"{printer.name(name)} = {values[name]}" for name in RATES] + ["D = 7"]
    lines.append(chance.choice(["\n", "; ", ", "]).join(given))
    lines += ["products: every"] * (style == "tight")
    return "\n".join([*lines, f"infected: {sick}"]), values, [-gained, gained - lost]


def check_round_trip(style, seed):
    text, values, expected = random_model(style, seed)
    model = read_model(from_equations(text))
    scenario, levels = model.scenario(), list(values.values())[-2:]
    found = [bind(node, scenario.values, model.slots)(levels) for node in model.equations.values()]
    assert found == pytest.approx(expected, 1e-12), text
    assert list(scenario.dispersal_rates) == [7, 7], text
    assert {spelled_out(name) for name in model.compartments} == set(list(values)[-2:])


@pytest.mark.parametrize("style", STYLES)
def test_a_printed_model_reads_back(style):
    for seed in range(20):
        check_round_trip(style, seed)


PIECES = (
    *"()[]{}^_=+-*/,;.'\"%#&$|~\\\n\t 0179etxdSIJΔ∂∫∞²∗\0\ud800",
    *(r"\frac", r"\int_0^\infty", r"\begin{cases}", r"\end", r"\\", r"\left(", r"\def\a{\a}"),
    *("(t-1)", "(x,t)", "_xx", "da"),
    *("1e999", "1e-400", "/0", "^99", "...", "y(1)", "dydt", "conv(", "integral(", "exp(", " if "),
    *("[equations]\n", "d_I", "inf", "nan", " = ", "follows", "_{n+1}", "names: "),
)
WITH_MEANS = [
    r"u_t = d(J*u - u) - v u_x + u(1 - \int_0^\infty e^{-a} u(t - a) da) \\ J = gaussian(1)",
    r"u_t = \int_{-\infty}^t \int_{\mathbb{R}} e^{-(x-y)^2} e^{-\mu(t-s)} u(y,s) dy ds - u^2",
    "function [c,f,s] = pde(x,t,u,dudx)\nc = [1; 1];\nf = [1; 2].*dudx;\n"
    "s = [-u(1)*u(2); u(1)*u(2) - g*u(2)];\n| g | recovery (1/day) | 0.2 |",
]


def mutated(text, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        start, source = chance.randrange(len(text) + 1), chance.randrange(len(text) + 1)
        piece = chance.choice([*chance.sample(PIECES, 3), "", text[source : source + 12]])
        text = text[:start] + piece + text[start + chance.choice([0, 0, 1, 3, 15]) :]
    return text


def outcomes(read, texts, rounds, seed=0):
    """How many mutated texts open. Nothing but a ModelError may stop the others."""
    chance, opened = random.Random(seed), 0
    for _ in range(rounds):
        with suppress(ModelError):
            opened += bool(read(mutated(chance.choice(texts), chance)))
    return opened


def test_fuzzed_equations_open_or_get_a_sentence():
    texts = [random_model(style, seed)[0] for style in STYLES for seed in range(3)]
    texts += WITH_MEANS * 3
    assert 0 < outcomes(from_equations, texts, 600) < 600


def test_fuzzed_model_files_open_or_get_a_sentence():
    files = sorted((ROOT / "solvers" / "gallery").glob("*.toml"))
    texts = [re.sub(r', (label|unit) = ".*?"', "", path.read_text("utf-8")) for path in files]
    assert 0 < outcomes(read_model, texts, 300) < 300


@pytest.mark.parametrize(
    "text",
    [
        "u_t = " + "(" * 3000,
        "u_t = " + r"\frac{" * 4000,
        r"\def\a{\a\a} u_t = \a",
        "u_t = " + "S" * 40_000,
        "u_t = u\n" + "+ u\n" * 10_000,
        "u_t = f0(u)\n" + "\n".join(f"f{k}(u) = f{k + 1}(u*u)" for k in range(60)),
        "u_t = a0\n" + "\n".join(f"a{k} = u + a{k + 1}*a{k + 1}" for k in range(35)),
        "u_t = u" + " " * 60_000,
    ],
    ids=range(8),
)
def test_an_enormous_text_is_refused_quickly(text):
    start = time.process_time()
    with pytest.raises(ModelError):
        from_equations(text)
    assert time.process_time() - start < 3
