import ast
import contextlib
import math

import numpy as np
import pytest
from cases import ROOT, model_text
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from epifront.solvers import EpifrontError, ModelError, analyze, read_model
from epifront.solvers.model.evaluate import bind, evaluate
from epifront.solvers.model.latex import to_latex
from epifront.solvers.model.parameters import read_number
from epifront.solvers.model.syntax import parse

VALUES = {"a": 2.0, "lambda": 0.5, "β": 3.0, "S": 0.7, "I": 0.2}
_BINARY = {"+": float.__add__, "-": float.__sub__, "*": float.__mul__, "/": float.__truediv__}


def _joined(left, sign, right):
    assume(sign != "/" or abs(right[1]) > 1e-3)
    return f"({left[0]} {sign} {right[0]})", _BINARY[sign](left[1], right[1])


#: Pairs of a text and its value.
expressions = st.recursive(
    st.sampled_from([*VALUES.items(), ("1", 1.0), ("2.5e-1", 0.25)]),
    lambda part: (
        st.builds(_joined, part, st.sampled_from(list(_BINARY)), part)
        | part.map(lambda p: (f"tanh(-{p[0]})", math.tanh(-p[1])))
        | part.map(lambda p: (f"({p[0]}^2)", p[1] ** 2))
    ),
    max_leaves=10,
)
TOKENS = [*"+-*/^(),.[]'_\\−·²", "**", "exp(", "min(", "I(t -", "1e30", "0", "2", "t", *VALUES]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-a^2", -4),
        ("a**-1", 0.5),
        ("a^β^2", 512),
        ("12/a/β", 2),
        ("1 - a - β", -4),
        ("β·a − lambda × a²", 4),
        ("max(a, β) + abs(-1) + ln(exp(a)) + sqrt(4)", 8),
    ],
)
def test_arithmetic(text, value):
    assert evaluate(parse(text), VALUES) == approx(value)


@given(expressions)
def test_the_reader_agrees_with_plain_arithmetic(pair):
    assert evaluate(parse(pair[0]), VALUES) == approx(pair[1], rel=1e-9, abs=1e-9)
    assert to_latex(parse(pair[0])).isascii()


@given(expressions)
def test_splitting_into_terms_keeps_the_value(pair):
    text = model_text({"S": "0", "I": f"I*{pair[0]}"}, "I", {"S": 1}, a=2, β=3, **{"lambda": 0.5})
    try:
        case = read_model(text).scenario()
    except ModelError:
        assume(False)
    state = np.array([0.7, 0.2])
    whole = bind(case.model.equations["I"], case.values, case.model.slots)(state)
    assert [case.reactions(state)[1], whole] == approx([0.2 * pair[1]] * 2, rel=1e-7, abs=1e-7)


@settings(max_examples=400)
@given(st.lists(st.sampled_from(TOKENS), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_read_or_refused(text):
    file = model_text({"S": "0", "I": text}, "I", {"S": 1}, a=2, β=3, d_I=1, **{"lambda": 0.5})
    with contextlib.suppress(EpifrontError):
        assert math.isfinite(analyze(read_model(file).scenario()).growth_rate)


@pytest.mark.parametrize(
    "text", ["__import__('os')", "a.real", "[a]", "a if a else 1", "lambda: 1", "a; a", "open(a)"]
)
def test_python_is_not_arithmetic(text):
    with pytest.raises(ModelError):
        parse(text)


def test_the_source_never_evaluates_text():
    banned = {"eval", "exec", "sympify", "parse_expr", "lambdify", "pickle"}
    for folder in ("solvers", "pages", "serving"):
        for path in (ROOT / folder).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_text("utf-8")))
            names = {getattr(node, key, "") for node in nodes for key in ("id", "attr", "name")}
            assert not banned & names, path


@pytest.mark.parametrize(
    ("text", "value"),
    [("5e-5", 5e-5), ("0,5", 0.5), ("1/3", 1 / 3), (" −2 ", -2), ("0,125", 0.125)],
)
def test_exact_values(text, value):
    assert read_number(text, "x") == value


@pytest.mark.parametrize(
    "value", ["", "nan", "1e999", "1/0", "1,000", "1_0", "½", True, None, [1], math.inf, 10**400]
)
def test_what_is_not_a_number(value):
    with pytest.raises(ModelError):
        read_number(value, "x")
