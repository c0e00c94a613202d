import contextlib

import pytest
from cases import model_text, scenario
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from epifront.solvers import ModelError, analyze, load_model, read_model
from epifront.solvers.model.hints import hints
from epifront.solvers.model.loader import BUILT_IN
from epifront.solvers.model.textfile import decode
from epifront.solvers.papers import paper_of

FILE = """\
title = "Tollwut bei Füchsen"
infected = ["I"]

[equations]
S = "-beta*S*I"
I = "beta*S*I - gamma*I"

[disease_free]
S = 1

[parameters]
beta = 20
gamma = 10
d_I = 60
"""
GREEK = FILE.replace("beta", "β").replace("gamma", "γ").replace("ü", "ue")


@pytest.mark.parametrize(
    "data",
    [
        *(FILE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        FILE.replace("\n", "\r\n").encode("utf-16"),
        FILE.replace("\n", "\r").encode(),
        FILE.replace("-", "−").replace("*S", "·S").replace("*", " × ").encode(),
        FILE.replace(" = ", "\u00a0=\u00a0").replace('"-beta*S*I"', "“-beta*S*I”").encode(),
        GREEK.encode(),
        GREEK.encode("cp1253"),
    ],
)
def test_files_as_people_save_them(data, tmp_path):
    (tmp_path / "foxes.toml").write_bytes(data)
    model = load_model(tmp_path / "foxes.toml")
    assert model.title in ("Tollwut bei Füchsen", "Tollwut bei Fuechsen")
    assert analyze(model.scenario()).c_star == approx(2 * 600**0.5)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("- gamma*I", "- gama*I", 6, "gama is not declared: did you mean gamma?"),
        ("- gamma*I", "- gammaI", 6, "did you mean gamma*I?"),
        ("- gamma*I", "- e^gamma*I", 6, "exp(…)"),
        ("- gamma*I", "+ d_I*Ixx", 6, "write dispersal as D*I_xx"),
        ("gamma = 10", "gamma = .2", 13, "write 0.2"),
        ("gamma = 10", 'gamma = "S + I"', 13, "[definitions]"),
        ("gamma = 10", 'gamma = { value = "1/5" }', 13, "follows"),
        ("- gamma*I", "- gamma I", 6, "did you mean gamma*I?"),
        ("- gamma*I", "- (gamma*I", 6, "never closed"),
        ("- gamma*I", "- gamma*I(t + 1)", 6, "looks back"),
        ("- gamma*I", "- gamma*I(t - S)", 6, "parameters only"),
        ("- gamma*I", "- gamma*I/I", 4, "no value at the disease-free state"),
        ('"-beta*S*I"', '"1 - beta*S*I"', 9, "not an equilibrium"),
        ("d_I", "d_X", 14, "there is no compartment X"),
        ("gamma = 10", "gamma = 0,5", 13, "decimal comma"),
        ("gamma = 10", "gamma = nan", 13, "finite"),
        ("gamma = 10", "gamma = 10\ngamma = 1", 14, "twice"),
        ("gamma = 10", "gamma = { valeu = 10 }", 13, "did you mean value?"),
        ('["I"]', '["J"]', 2, "J is not a compartment"),
        ("title", 'format = "1"\ntitle', 1, "without quotes"),
        ("title", "format = 2\ntitle", 1, "format 1 only"),
        ("title", 'dispersal = "wind"\ntitle', 1, "not a dispersal"),
    ],
)
def test_a_mistake_has_its_line_and_cause(old, new, line, cause):
    with pytest.raises(ModelError) as caught:
        read_model(FILE.replace(old, new))
    assert cause in str(caught.value) and caught.value.line == line


def _doubling(levels):
    rows = "".join(f'a{n + 1} = "a{n}*a{n}"\n' for n in range(levels))
    return model_text({"u": f"a{levels}"}, "u") + f'[definitions]\na0 = "u"\n{rows}'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FILE + "#" * 60_000, "longer than"),
        (model_text({f"u{n}": "0" for n in range(25)}, ["u0"]), "limit of 24"),
        (model_text({"u": "(" * 500 + "u" + ")" * 500}, "u"), "nested"),
        (model_text({"u": "u+" * 3000 + "u"}, "u"), "longer than"),
        (model_text({"u": "u*9^9^9^9"}, "u"), "power"),
        (model_text({"u": "u*1e31"}, "u"), "in size"),
        (model_text({"u": "+".join(f"u(t - {n})" for n in range(1, 10))}, "u"), "8 delays"),
        (_doubling(30), "written out"),
        ("a = " + "[" * 20_000, "nested"),
        ("a" + ".a" * 20_000 + " = 1", "nested"),
    ],
    ids=range(10),
)
def test_limits(text, cause):
    with pytest.raises(ModelError, match=cause):
        read_model(text)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (FILE.encode() + "# ü".encode("cp1252"), "mixes"),
        (FILE.encode("utf-16")[:-1], "cut short"),
        (b"PK\x03\x04\x14\x00" + FILE.encode(), "not a text file"),
    ],
)
def test_what_cannot_be_decoded_is_not_guessed(data, cause):
    with pytest.raises(ModelError, match=cause):
        decode(data)


@settings(max_examples=300)
@given(st.integers(0, len(FILE)), st.integers(0, 8), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused(start, length, noise):
    data = FILE.encode()
    with contextlib.suppress(ModelError):
        assert read_model(decode(data[:start] + noise + data[start + length :])).infected


def test_stated_new_infections_change_r0_and_not_the_speed():
    text = load_model("cholera").text + '[new_infections]\nI = "beta_w*S*W"\n'
    stated, inferred = analyze(read_model(text).scenario()), analyze(scenario("cholera"))
    assert stated.r0 == approx(0.75 / (0.37 - 0.2))
    assert stated.c_star == inferred.c_star


def test_an_edit_to_the_equations_ends_the_papers_notes():
    text = load_model("cholera").text
    assert paper_of(read_model(text.replace("value = 0.6", "value = 0.7"))) == "qin-2021"
    assert paper_of(read_model(text.replace("xi*I", "2*xi*I"))) is None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"beta": 1}, "did you mean"),
        ({"gamma": -1}, "negative"),
        ({"mu": 0}, "greater than 0"),
        ({"dispersal": "wind"}, "choose from"),
    ],
)
def test_bad_values(changes, cause):
    with pytest.raises(ModelError, match=cause):
        scenario("cholera", **changes)


def test_a_scenario_is_an_immutable_value():
    case = scenario("cholera", gamma=1000)
    assert case == scenario("cholera", gamma="1e3") != scenario("cholera")
    with pytest.raises(TypeError):
        case.values["gamma"] = 2


def test_a_missing_model():
    with pytest.raises(ModelError, match="did you mean cholera"):
        load_model("colera")


def test_a_parameter_may_be_an_expression():
    assert read_model(FILE.replace("gamma = 10", 'gamma = "1/5"')).scenario()["gamma"] == 0.2


@pytest.mark.parametrize(
    ("gain", "carrier"),
    [("X", "S*I - X"), ("S*X/(S + I)", "I - X"), ("S*I + rate*X(t - 1)", "I - rate*X")],
    ids=["exposed", "water", "relapse at the rate 0"],
)
def test_a_carrier_that_is_not_listed_as_infected(gain, carrier):
    equations = {"S": "1 - S", "X": carrier, "I": f"{gain} - I"}
    with pytest.raises(ModelError, match='add "X" to infected'):
        read_model(model_text(equations, "I", {"S": 1}, rate=0))


def test_hints_on_a_valid_model():
    text = model_text({"S": "-S*I", "I": "S*I - I"}, "I", D_I=1)
    unused, empty, still = hints(read_model(text))
    assert "is d_I" in unused and "[disease_free]" in empty and "Add d_I" in still
    assert [hint for name in BUILT_IN for hint in hints(load_model(name))] == []
