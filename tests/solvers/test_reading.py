"""Model files as people type them: what is accepted, what is warned of, and what is refused."""

import random
import warnings

import pytest
from cases import ROOT, model_text
from pytest import approx

from epifront.solvers import (
    ModelError,
    ModelWarning,
    analyze,
    elasticities,
    load_model,
    read_model,
)
from epifront.solvers.model.hints import hints
from epifront.solvers.model.latex import name_latex
from epifront.solvers.model.loader import BUILT_IN
from epifront.solvers.origin import Origin

CASES = ROOT / "tests" / "reading"
FILE = """\
infected = ["I"]
[equations]
S = "-b*S*I"
I = "b*S*I - g*I"
[disease_free]
S = 1
[parameters]
b = 0.5
g = 0.25
d_I = 1
"""
OPEN = FILE.replace("[disease_free]\nS = 1\n", "")


def changed(*pairs, text=FILE):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def figures(model, **changes):
    analysis = analyze(model.scenario(**changes))
    return analysis.r0, analysis.c_star


def warned(read, source):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(source)
    return " ".join(str(w.message) for w in caught if w.category is ModelWarning)


def refusal(text):
    with pytest.raises(ModelError) as caught:
        read_model(text)
    return caught.value


@pytest.mark.parametrize(
    ("name", "title", "warning"),
    [
        ("big5", "傳染病模型", "Big5"),
        ("chinese-labels", "传染病模型", ""),
        ("cp1250", "Šíření nákazy", "1250"),
        ("dS-keys", "SIR", ""),
        ("death-rate-d_0", "SIR", ""),
        ("derivative-on-the-left", "SIR", ""),
        ("gbk-greek-names", "SIR", "GBK"),
        ("gbk", "传染病模型", "GBK"),
        ("laplacian", "SIR", ""),
        ("latex-in-a-label", r"SIR with $\beta$ and $\tau$", ""),
        ("parameter-from-a-fraction", "SIR", ""),
        ("two-thetas", "SIR", ""),
        ("x-and-t-arguments", "SIR", ""),
    ],
)
def test_the_collected_files(name, title, warning):
    path = CASES / f"{name}.toml"
    model, said = load_model(path), warned(load_model, path)
    assert figures(model) == approx((2, 1))
    assert (model.title, model.compartments) == (title, ("S", "I"))
    assert (warning in said and "save as UTF-8" in said) if warning else not said


def test_the_other_collected_files():
    assert "d_S and d_I are used in a reaction" in warned(
        load_model, CASES / "death-rate-named-d_I.toml"
    )
    assert load_model(CASES / "latex-tau.toml").scenario().delays.max() == 1
    with pytest.raises(ModelError, match="Line 11: .*thousands separators"):
        load_model(CASES / "thousands.toml")


@pytest.mark.parametrize(
    "form",
    [
        *("d#/dt", '"d#/dt"', "d # / d t", "∂#/∂t", "∂#(x,t)/∂t", "d#(t)/dt", "d/dt #", "∂_t #"),
        *(
            "#'",
            "#′",
            '"#\'(t)"',
            "#(x, t)",
            "#(t)",
            "d#",
            "d#dt",
            "d#_dt",
            "#_t",
            "#dot",
            "  d#/dt",
        ),
    ],
)
def test_left_sides(form):
    keys = {name: form.replace("#", name) for name in "SIR"}
    text = changed(
        'S = "-', f'{keys["S"]} = "-', 'I = "b', f'{keys["R"]} = "g*I"\n{keys["I"]} = "b'
    )
    model = read_model(text)
    assert model.compartments == ("S", "R", "I") and figures(model) == approx((2, 1))
    assert refusal(text.replace("- g*I", "- q*I")).line == 5


def test_a_name_that_only_looks_like_a_derivative():
    text = changed('S = "-', 'dead = "g*I"\ndS = "-')
    assert read_model(text).compartments == ("dead", "S", "I")
    both = changed(
        "[disease_free]", 'dS = "S*I(t - 1)"\ndt = "I"\ndexp = "exp(S)*I"\n[disease_free]'
    )
    assert read_model(both).compartments == ("S", "I", "dS", "dt", "dexp")
    assert "already declared" in str(
        refusal(changed("[disease_free]", 'dS/dt = "0"\n[disease_free]'))
    )


@pytest.mark.parametrize("name", ["dS", "x", "cos", "N", "conv", "S_t", "I_x", "sin", "pi"])
def test_a_declared_name_wins(name):
    assert figures(read_model(changed("S", name))) == approx((2, 1))
    assert figures(read_model(changed("g", name))) == approx((2, 1))


@pytest.mark.parametrize("delayed", ["I(x, t - 2)", "I(t - 2, x)", "I(x,t-1-1)"])
def test_a_place_beside_a_delay(delayed):
    model = read_model(changed("b*S*I - g*I", f"b*S(t,x)*{delayed} - g*I(x,t)"))
    assert sorted(model.scenario().delays) == [0, 0, 2]
    assert figures(model) == approx(figures(read_model(changed("b*S*I - ", "b*S*I(t - 2) - "))))


@pytest.mark.parametrize("seed", range(10))
def test_chains_of_parameters_in_any_order(seed):
    draw = random.Random(seed)
    factors = [draw.randint(1, 3) for _ in range(6)]
    rows = [f'p{n + 1} = "{factor}*p{n} + 1"' for n, factor in enumerate(factors)]
    rows += ['p0 = "1/4"', 'b = "p6*g"']
    draw.shuffle(rows)
    model = read_model(changed("b = 0.5", "\n".join(rows)))
    for start, changes in ((0.25, {}), (2, {"p0": 2})):
        for factor in factors:
            start = factor * start + 1
        assert figures(model, **changes)[0] == approx(start)


def test_elasticities_pass_along_a_chain():
    """With b = R0·g, R0 does not depend on g, and c* = 2·√(d·g·(R0 − 1))."""
    found = elasticities(load_model(CASES / "parameter-from-a-fraction.toml").scenario())
    by_name = {each.parameter: (each.r0, each.c_star) for each in found}
    assert by_name["g"] == approx((0, 0.5), abs=1e-6) and by_name["b"] == approx((1, 1), abs=1e-6)


@pytest.mark.parametrize(("first", "second"), ["θϑ", "φϕ", "εϵ", "ρϱ", "lℓ", ("θ_1", "ϑ_1")])
def test_two_forms_of_a_letter(first, second):
    model = read_model(changed("b", first, "g", second))
    assert figures(model, **{second: 0.125})[0] == approx(4)
    assert figures(model, **{first: 1})[0] == approx(4)
    assert name_latex(first) != name_latex(second)
    alone = read_model(changed("g*I", f"{second}*I", "g =", f"{first} ="))
    assert figures(alone, **{second: 0.125})[0] == approx(4)


@pytest.mark.parametrize("name", ["beta", "tau", "nu", "rho", "mu", "upsilon", "theta", "nu_1"])
def test_a_greek_command_in_an_expression(name):
    letter = dict(zip("btnrmu", "βτνρμυ", strict=True))[name[0]] if name != "theta" else "θ"
    for declared in (name, letter + "_1" * name.endswith("_1")):
        text = changed("g*I", rf"\{name} \cdot I", "g =", f"{declared} =")
        assert figures(read_model(text)) == approx((2, 1))


def test_a_line_break_before_u_is_not_nu():
    text = model_text({"u": "u*(1 - u)"}, "u").replace("u*(1 - u)", r"2*u -\nu*u - u")
    assert figures(read_model(text))[0] == approx(2) and "TOML's \\n" in warned(read_model, text)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("- g*I", "- g*(1 + 0.1*cos(2*pi*t))*I", 4, "Seasons"),
        ("- g*I", "- g*sin(t)*I", 4, "4: Seasons"),
        ("- g*I", "- g*exp(-t)*I", 4, "Seasons"),
        ("- g*I", "- g(t)*I", 4, "Seasons"),
        ("- g*I", "- g*cos(b)*I", 4, "cos is not supported"),
        ("g = 0.25", 'g = "1 + cos(t)"', 9, "Seasons"),
        ("g = 0.25", 'g(t) = "1 + t"', 9, "Seasons"),
        ("d_I = 1", "[seasons]", 10, "Seasons"),
        ("- g*I", "- g(x)*I", 4, "vary with x"),
        ("- g*I", "- g(x,t)*I", 4, "vary with x"),
        ("- g*I", "- g*(1 + cos(x))*I(x,t)", 4, "vary with x"),
        ("- g*I", "- g*exp(-x^2)*I", 4, "vary with x"),
        ("g = 0.25", 'g(x) = "1 + x"', 9, "vary with x"),
        ("d_I = 1", 'd_I = "1 + x"', 10, "vary with x"),
        ("d_I = 1", 'd_I = "1 + I"', 10, "depends on the state is not supported"),
        ("d_I = 1", '[definitions]\nd_I = "S"', 11, "depends on the state is not supported"),
        ("- g*I", "+ (S*I_x)_x", 4, "depends on the state is not supported"),
        ("- g*I", "+ ∇·(S*∇I)", 4, "depends on the state is not supported"),
        ("- g*I", "+ Δ(I^2)", 4, "depends on the state is not supported"),
        ("- g*I", "+ g*Δ(I)", 4, "Write dispersal as D*I_xx"),
        ("- g*I", "+ g*∂²I/∂x²", 4, "Write dispersal as D*I_xx"),
        ("- g*I", "- g*dI/dx", 4, "drift as -v*I_x"),
        ("- g*I", "+ g*(J*I - I)", 4, "conv(I, gaussian, w) for J*I"),
        ("- g*I", "+ S*I_xx", 4, "depends on the state"),
        ("d_I = 1", '[definitions]\nd_I = "2*g"', 11, "put it in [parameters]"),
        ("[disease_free]", 'h = "-g*I_x(h(t), t)"\n[disease_free]', 5, "Free boundaries"),
        ("[disease_free]", 'h\' = "-g*I_x(t, h)"\n[disease_free]', 5, "Free boundaries"),
        ("[disease_free]", 'h = "-g*I_x"\n[disease_free]', 5, "Free boundaries"),
        ("d_I = 1", "[free_boundary]", 10, "Free boundaries"),
        ('S = "-b', 'S(t+1) = "S - b', 3, "Discrete time"),
        ('S = "-b', 'S[n+1] = "S - b', 3, "Discrete time"),
        ('S = "-b', '"S_{t+1}" = "S - b', 3, "Discrete time"),
        ('S = "-b', 'S_next = "S - b', 3, "Discrete time"),
        ('S = "-b*S*I', 'S(t) = "S(t-1) - b*S(t-1)*I(t-1)', 3, "Discrete time"),
        ("- g*I", "- g*I[n]", 4, "Discrete time"),
        ("- g*I", "- g*I_n", 4, "Discrete time"),
        ("- g*I", "- g*I(x - 1, t)", 4, "conv"),
        ("- g*I", "- g*I(t, a)", 4, "age of infection"),
        ("- g*I", "- g*I(x)", 4, "I(x,t)"),
        ("- g*I", "- q*I(t - (b + g), x)", 4, "q is not declared"),
        ("- g*I", "- g*I/N", 4, 'N = "S + I" under [definitions]'),
        ("- g*I", "- gama*I(x,t)*S(t - 1, x)", 4, "gama is not declared"),
        ("- g*I", r"- \frac{I}{4}", 4, "backslash"),
        ("- g*I", r"- \gamma*I", 4, "gamma is not declared"),
        ("g = 0.25", r"\gamma = 0.25", 9, "backslash"),
        ("g = 0.25", 'g = "1/1,000,000"', 9, "thousands"),
        ("g = 0.25", "g = ¼", 9, "ambiguous"),
        ("g = 0.25", 'g = "h"\nh = "2*g"', 9, "g → h → g"),
        ("g = 0.25", 'g = "g"', 9, "follows itself"),
        ("g = 0.25", "g = 0.25\nd_i = 1", 10, "no compartment i: did you mean d_I"),
        ("g = 0.25", 'g = 0.25\n"µ" = 1\n"μ" = 2', 11, "already declared"),
        ("d_I = 1", '[definitions]\nf(I) = "I"', 11, "takes no arguments"),
    ],
)
def test_a_refusal_names_its_cause(old, new, line, cause):
    error = refusal(changed(old, new))
    assert cause in str(error) and error.line == line
    named = [
        words for words in ("Seasons", "vary with x", "Free b", "Discrete") if words in str(error)
    ]
    assert len(named) <= 1 + ("(x,t)*I" in new) - (
        "declared" in cause
    ) and "to multiply" not in str(error)


def test_a_solved_state_follows_the_sliders():
    model = read_model(changed('"-b', '"A - m*S - b', "g =", "A = 0.2\nm = 0.1\ng =", text=OPEN))
    assert figures(model)[0] == approx(4) and figures(model, m=0.05)[0] == approx(8)
    assert "S = A/m" in hints(model)[0] and not warned(read_model, model.text)


def test_hosts_with_distributed_births():
    births = '"A*integral(exp(-a), a, 0, 1) + conv(S, gaussian, 1) - 2*S - b'
    model = read_model(changed('"-b', births, "g =", "A = 3\ng =", text=OPEN))
    assert model.scenario().disease_free[0] == approx(3 * (1 - 2.718281828459**-1))


def test_a_closed_population_is_asked_for():
    assert "add the line S = 1" in warned(read_model, OPEN)
    error = refusal(changed("b*S*I", "b*S*I/(S + I)", text=OPEN))
    assert "add the line S = 1" in str(error) and error.line == 3
    balanced = changed('"-b', '"m*(S + I) - g*S - b', "g =", "m = 0.25\ng =", text=OPEN)
    assert "add the line S = 1" in warned(read_model, balanced)
    assert "No disease-free state" in str(refusal(changed('"-b', '"1 - b', text=OPEN)))


def test_a_table_that_holds_is_taken_at_its_word():
    equations = {"S": "-S*W", "I": "S*W - I", "M": "M*(1 - M/K) - M*I", "W": "M*I - W"}
    text = model_text(equations, "IW", {"S": 1}, K=5)
    assert list(read_model(text).scenario().disease_free) == [1, 0, 0, 0]
    assert 'add the line M = "K"' in warned(read_model, text)


@pytest.mark.parametrize(
    ("pairs", "warning"),
    [
        (("g*I", "(g + d_I)*I"), "d_I is used in a reaction"),
        (("g = 0.25", 'g = "d_I/4"'), "d_I is used in a reaction"),
        (("g*I", "(g + d_S)*I"), "d_S is used in a reaction"),
        (("g*I", "g*I + d_I*ΔI"), ""),
        (("g*I", "d_I*I + g*I_xx"), ""),
        (("g*I", "g*I + g*I_xx"), "d_I is not used"),
        (("d_I = 1", 'd_I = "D"\nd_S = "d_I"\nD = 1'), ""),
        (("d_I = 1", "d_I = 1\nd_0 = 1"), "d_0 is not used"),
        (("d_I = 1", 'k = 1\n[definitions]\nspare = "k*I"'), "k is not used"),
        (("g*I", "g*conv(I, laplace, w) - v*I_x", "d_I", "w = 1\nv"), ""),
        (("S = 1", 'S = "N"', "d_I", "N"), ""),
        (("infected", "```\ninfected", "d_I", "```\nd_I"), "Line 12 stands outside"),
    ],
)
def test_warnings_come_on_every_call(pairs, warning):
    text = changed(*pairs)
    for _ in range(2):
        said = warned(read_model, text)
        assert warning in said if warning else not said
    assert warning in " ".join(hints(read_model(text)))
    assert not warned(lambda origin: origin.scenario, Origin.of(read_model(text).scenario()))


def test_the_built_in_models_give_no_warning():
    assert not any(warned(load_model, name) for name in BUILT_IN)


@pytest.mark.parametrize(
    ("factor", "entry", "high"),
    [
        ("(1 - p)", "0.3", 1),
        ("(1 - p)", "0.002", 1),
        ("(1 - g*p)", "0.8", 1),
        ("(1 - p)", "{ value = 0.3, min = 0 }", 1),
        ("(1 - p)", "{ value = 0.3, max = 0.6 }", 0.6),
        ("p", '{ value = 0.3, label = "Fraction vaccinated" }', 1),
        ("p", '{ value = 0.3, label = "Transmission probability per bite" }', 1),
        ("p", '{ value = 1, label = "Vaccine efficacy" }', 1),
        ("p", "0.3", 3),
        ("(1 + p)", "0.3", 3),
        ("p", '{ value = 30, label = "Coverage" }', 300),
        ("p", '{ value = 0.3, label = "Rate at which a fraction leaves" }', 3),
        ("p", '{ value = 0.3, label = "Share lost", unit = "1/day" }', 3),
    ],
)
def test_a_share_has_a_slider_that_ends_at_one(factor, entry, high):
    model = read_model(changed("b*S", f"b*{factor}*S", "d_I", f"p = {entry}\nd_I"))
    assert model.parameters["p"].high == approx(high)
    assert model.scenario(p=1.5)["p"] == 1.5
