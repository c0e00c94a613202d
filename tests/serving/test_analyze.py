"""`epifront analyze` says what the page says."""

import json
import os
import re
import subprocess
import sys

import pytest
from answers import shown
from cases import ROOT, TYPED, model_text, scenario
from pytest import approx

from epifront.app import main
from epifront.pages import facts
from epifront.solvers import SolverError, analyze, from_equations


@pytest.fixture
def ask(capsys, tmp_path):
    """What the command prints. A model is a name, or the text of a file."""

    def printed(model, *arguments):
        if "\n" in model:
            (tmp_path / "mine.toml").write_text(model, "utf-8")
            model = str(tmp_path / "mine.toml")
        main(["analyze", model, *arguments])
        out = capsys.readouterr().out
        return json.loads(out, parse_constant=pytest.fail) if "--json" in arguments else out

    return printed


def test_json_has_every_digit_and_the_documented_keys(ask):
    found = ask("cholera", "beta_w=1/3", "--json", "dispersal=lattice")
    exact = analyze(scenario("cholera", beta_w=1 / 3, dispersal="lattice"))
    assert (found["r0"], found["c_star"], found["caveat"]) == (exact.r0, exact.c_star, None)
    assert found["left_behind"]["state"] == exact.endemic and found["speed_proved"] is True
    manual = (ROOT / "docs" / "command.md").read_text("utf-8").partition("## JSON")[2]
    assert set(re.findall(r"`(\w+)`", "".join(re.findall(r"^\|.*?\|", manual, re.M)))) == set(found)


@pytest.mark.parametrize(
    ("model", "changes", "said", "tile"),
    [
        ("cholera", "", r"0\.8274374 \(proved.*S = 0\.3894737.*a stable", "S = 0.389"),
        ("cholera", "beta_w=0 beta_i=0.1", r"c\* +none.*disease-free.*dies out", "disease-free"),
        ("kendall", "", r"S ≈ 0\.2, .*after the pulse", "S ≈ 0.2"),
        ("nicholson", "tau=4 p=20", "keeps oscillating around", "keeps oscillating"),
        ("river-cholera", "v=5", "to the right, -.* to the left.*washed out", "washed out"),
        ("pushed-front", "", r"2 \(linear speed only.*can exceed.*2\.5 \(pushed", "u = 1"),
        ("wolbachia", "s_f=0.6", r"Own speed +-.*bistable.*nothing", "nothing"),
        (TYPED["two-strains"], "", r"1\.739253 \(linear speed only.*Run +1\.54", "S = 0.5"),
        (TYPED["unbounded"], "", "Run +failed.*Left behind +unknown", "–"),
    ],
    ids=lambda value: re.sub(r"\W+", "-", value)[:14],
)
def test_the_page_has_the_same_sentence_and_state(ask, client, model, changes, said, tile):
    printed = ask(model, *changes.split())
    page = shown(client, model, dict(change.split("=") for change in changes.split()))
    assert re.search(said, printed, re.S), printed
    assert page.readout("behind").replace("\xa0", " ").startswith(tile)
    assert printed.splitlines()[-1] == page.text("verdict").replace("−", "-").replace("\xa0", " ")


def test_a_pushed_front_is_not_given_its_linear_speed(ask):
    found = ask("pushed-front", "--json")
    assert (found["speed_proved"], found["own_front"]["speed"]) == (False, approx(2.5))


def test_a_placeholder_is_warned_of_until_it_is_set(ask):
    pasted = from_equations("du/dt = r u (1 - u) + u_xx")
    assert ask(pasted, "--json")["warnings"][0].endswith("placeholders, not real values: r.")
    assert [ask(pasted, f"r={r}", "--json")["warnings"] for r in (1, 4)] == [[], []]


def test_without_a_linearisation_or_a_run_there_is_no_number(ask, monkeypatch):
    def simulate(_):
        raise SolverError("No time.")

    monkeypatch.setattr(facts, "simulate", simulate)
    corner = model_text({"u": "2*max(u, v)*(1 - u) - u", "v": "u - v"}, "uv", d_u=1)
    found = ask(corner, "--json")
    assert [found[key] for key in ("r0", "c_star", "growth_rate", "run")] == [None] * 4
    assert (found["left_behind"]["kind"], found["run_failed"]) == ("unknown", "No time.")
    assert re.search(r"c\* +not defined: there is no linearisation", ask(corner))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["colera"], "neither a file nor a built-in model.*cholera"),
        (["."], "cannot be read"),
        (["infected = ['u']\n[equations]\nu = 'u*(1 -'"], "Line 3"),
        (["cholera", "beta_ww=1"], "beta_ww is not a parameter.*beta_w"),
        (["cholera", "self=1"], "self is not a parameter"),
        (["cholera", "beta_w=nan"], "beta_w must be a number"),
        (["cholera", "beta_w="], "beta_w must be a number"),
        (["cholera", "beta_w=-1"], "cannot be negative"),
        (["cholera", "beta_w", "1"], "'beta_w' is not name=value"),
        (["cholera", "beta_w=1", "beta_w=2"], "beta_w is given twice"),
        (["cholera", "dispersal=hops"], "not a dispersal.*lattice"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_printed(ask, capsys, arguments, message):
    with pytest.raises(SystemExit, match="1"):
        ask(*arguments, "--json")
    printed = capsys.readouterr()
    assert printed.out == "" and re.match(f"epifront: .*{message}", printed.err)


def test_a_checkout_needs_no_dash_no_settings_and_no_unicode(tmp_path):
    text = model_text({"S": "-β*S*I", "I": "β*S*I - I"}, "I", {"S": 1}, d_I=1, unused=1)
    (tmp_path / "霍乱.toml").write_text(text + '"β" = 0.5\n', "utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", ROOT / "app.py", "analyze", "霍乱.toml", "β=1/4"],
        env=os.environ | {"PYTHONIOENCODING": "ascii", "EPIFRONT_PORT": "none"},
        cwd=tmp_path,
        capture_output=True,
        encoding="ascii",
        check=True,
    )
    assert re.match(r"Model +\\u970d\\u4e71, diffusion, beta = 0.25\nR0 +0.25\n", done.stdout)
    assert "warning: unused is not used" in done.stderr
    imported = set(re.findall(r"\| +(\w+)$", done.stderr, re.M))
    assert "numpy" in imported and not imported & {"dash", "plotly", "numba", "sympy"}
