"""What the page says and exports for a model with drift."""

import numpy as np
import pytest
from answers import exported, shown
from cases import model_text

FISHER = model_text({"u": "u_xx - v*u_x + u*(1 - u)"}, "u", v=1)


def both(text):
    lines = text.replace("−", "-").splitlines()
    return [float(line.split()[1]) for line in lines]


@pytest.mark.parametrize(
    ("v", "words"),
    [
        (1, "fronts move at 3 to the right and 1 to the left"),
        (2, "spreads at 4 to the right, and makes no headway to the left"),
        (-5, "washed out: its front runs at 7 to the left, and its rear follows at 3"),
    ],
)
def test_an_outbreak_shows_both_fronts(client, v, words):
    page = shown(client, FISHER, {"v": str(v)})
    assert words in page.text("verdict") and page.problems == {}
    assert both(page.readout("speed")) == [2 + v, 2 - v]
    assert both(page.readout("measured")) == pytest.approx([2 + v, 2 - v], abs=0.01)
    assert (page.readout("behind") == "washed out") == (abs(v) > 2)
    envelopes = [t["meta"] for t in page.answer["figure"]["data"] if "speed" in t.get("meta", {})]
    assert [meta["speed"] for meta in envelopes] == pytest.approx([v + 2, v - 2])
    lines = page.figures["Space-time diagram"]["data"][1:]
    slopes = [np.diff(line["x"])[0] / np.diff(line["y"])[0] for line in lines]
    assert slopes == pytest.approx([v + 2, v - 2], abs=1e-4)


def test_a_pushed_outbreak_is_not_said_to_be_washed_out(client):
    pushed = model_text({"u": "u_xx - 2.2*u_x + u*(1 - u)*(1 + 8*u)"}, "u")
    assert "but this one spreads" in shown(client, pushed).text("verdict")
    page = shown(client, pushed, {"view": "notes"})
    assert "a small outbreak is washed out" in page.text("verdict")
    assert page.readout("behind") != "washed out"


@pytest.mark.parametrize(
    ("v", "words"), [("1", "Above v = 2"), ("2", "Above v = 2"), ("-3", "Below v = −2")]
)
def test_control_names_the_side_that_is_washed_out(client, v, words):
    page = shown(client, FISHER, {"v": v, "view": "control"})
    assert f"{words} the drift washes the outbreak out." in page.text("view")
    right, left = page.figures["Against v"]["data"][:2]
    assert np.add(right["y"], left["y"]) == pytest.approx(4)


@pytest.mark.parametrize("view", ["front", "wave", "critical", "stability", "speed"])
def test_a_wave_that_stands_or_retreats_is_drawn(client, view):
    for v in ("-2.4", "-5"):
        page = shown(client, FISHER, {"v": v, "view": view, "run-mode": "wave"})
        assert page.answer["kind"] != "reason" and page.problems == {}


def test_an_equilibrium_that_no_front_leaves_is_marked(client):
    equations = {"S": "I - 3*S*I", "I": "3*S*I - I - I_x"}
    closed = model_text(equations, "I", {"S": 1}, d_S=1, d_I=1)
    assert "a front leaves other levels" in shown(client, closed, {"view": "notes"}).text("view")
    assert b"a front leaves other levels" in exported(client, "latex", closed)


def test_only_a_model_with_drift_takes_an_outbreak_below_zero(client):
    query = {"run-mode": "outbreak", "outbreaks-at": "-20"}
    assert shown(client, FISHER, query).problems == {}
    assert list(shown(client, "fisher-kpp", query).problems) == ["outbreaks-at"]


def test_the_exports_have_both_speeds(client, capsys):
    query = {"v": "-5", "view": "wave"}
    exec(exported(client, "python", FISHER, query).decode(), names := {})
    assert names["c"] == pytest.approx(2.4 - 5) and names["pair"].holds
    assert "washed out = True" in capsys.readouterr().out
    report = exported(client, "latex", FISHER, query).decode()
    assert all(part in report for part in ("larger $x$: $-3$", "smaller $x$: $7$", "washed out"))
