"""The page for pushed and bistable fronts, against their exact speeds."""

import io
import re

import numpy as np
import pandas
import pytest
from answers import export, exported, quick, shown
from cases import TYPED, model_text, scenario
from PIL import Image
from pytest import approx

from epifront.pages import own_wave
from epifront.pages.notebook import figure
from epifront.pages.views import VIEWS
from epifront.solvers import SolverError, perturb_wave, simulate, solve_wave
from epifront.solvers.budget import checkpoint, limited
from epifront.solvers.errors import BusyError, OverBudgetError

#: u(1 − u)(u − a) has the speed (1 − 2a)/√2, and `pushed-front` has (ν + 2)/√(2ν).
BISTABLE, RETREAT = TYPED["bistable"], {"a": "0.75"}
RETREAT_SPEED = -0.5 / 2**0.5


def speed_controls(page):
    fields = page.answer["fields"]
    keys = ("c-ratio", "own-ratio", "one-speed")
    return {key: fields[key]["text"] for key in keys if not fields[key]["hidden"]}


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_has_the_own_speed_beside_the_linear_one(client, view):
    pushed = shown(client, "pushed-front", quick(view))
    assert (pushed.readout("speed"), pushed.readout("own")) == ("2", "2.5")
    assert "pushed" in pushed.text("verdict") and speed_controls(pushed) == {"own-ratio": "1"}

    page = shown(client, BISTABLE, {**quick(view), "run-mode": "wave", **RETREAT})
    assert (page.readout("speed"), page.readout("own")) == ("none", "−0.3536")
    assert "retreats at 0.3536" in page.text("verdict") and page.readout("behind") == "nothing"
    assert page.answer["kind"] != "reason" and list(speed_controls(page)) == ["one-speed"]
    names = [trace["name"] for each in page.figures.values() for trace in each["data"]]
    assert view == "control" or "c*" not in " ".join([page.text("caption"), *names])


def test_the_gallerys_wolbachia_advances_and_can_retreat(client):
    for cost, said in (("0.1", "forms a bistable front"), ("0.5", "retreats")):
        assert said in shown(client, "wolbachia", {"s_f": cost}).text("verdict")


def test_a_front_that_a_lattice_holds_gets_the_reason_and_no_speed(client):
    query = {"view": "wave", "dispersal": "lattice", "a": "0.45", "d_u": "0.001"}
    page = shown(client, BISTABLE, query)
    assert "pinned" in page.text("instead") and not page.find(id="readout-own")
    assert "may still spread" in page.text("verdict")


def test_a_front_at_rest_is_given_no_direction(client):
    page = shown(client, BISTABLE, {"a": "0.5", "run-mode": "wave"})
    assert "stands still" in page.text("verdict") and page.readout("own") == "≈\xa00"
    assert not re.search("retreat|too short", page.text("readouts"))


@pytest.mark.parametrize(
    ("query", "speed", "control"),
    [
        ({}, "2.5", {"own-ratio": "1"}),
        ({"own-ratio": "1.4"}, "3.5", {"own-ratio": "1.4"}),
        ({"own-ratio": "1.4", "c-ratio": "2"}, "3.5", {"own-ratio": "1.4"}),
        ({"own-ratio": "1.4", "c-ratio": "2", "nu": "1"}, "2.8", {"c-ratio": "1.4"}),
    ],
)
def test_the_slider_counts_from_the_slowest_wave(client, query, speed, control):
    page = shown(client, "pushed-front", {"view": "wave", **query})
    assert f"of speed {speed} " in page.text("caption") and speed_controls(page) == control


def test_with_drift_the_slider_counts_from_the_drift(client):
    text = model_text({"u": "u*(1 - u)*(1 + 8*u) - 3*u_x"}, "u", d_u=1)
    page = shown(client, text, {"view": "wave", "own-ratio": "1.4"})
    assert page.readout("own").split() == ["→", "5.5", "←", "−0.5"]
    assert "of speed 6.5," in page.text("caption") and "u is washed out" in page.text("verdict")


def test_the_limit_of_a_pushed_front_is_not_called_critical(client):
    page = shown(client, "pushed-front", {"view": "critical"})
    assert not re.search(r"c\*|critical|λ\*", page.text("view") + str(page.figures))
    assert "1.01 × own speed" in page.text("caption")


def test_control_draws_the_own_speed(client):
    page = shown(client, BISTABLE, {"view": "control", "x-parameter": "a"})
    (curve,) = (trace for trace in page.answer["figure"]["data"] if trace["name"] == "own speed")
    found = {a: speed for a, speed in zip(curve["x"], curve["y"], strict=True) if 0 < a < 1}
    assert len(found) > 3
    assert list(found.values()) == approx([(1 - 2 * a) / 2**0.5 for a in found], abs=1e-5)


def test_a_pinned_front_keeps_its_own_speed(client):
    query = {"nu": "1", "run-mode": "wave", "pin-state": "own-ratio=1.4"}
    page = shown(client, "pushed-front", query)
    assert re.search(r"Own speednonepinned: 2.5\D.*pinned: 3.5", page.text("readouts"))
    assert page.problems == {} and "pinned" in page.answer["scene"]["runs"]


@pytest.mark.parametrize(
    ("model", "query", "speed", "name"),
    [
        ("pushed-front", {"own-ratio": "1.4"}, 3.5, "pushed-front_c=1.4own.py"),
        ("pushed-front", {"c-ratio": "1.5"}, 3, "pushed-front_c=1.5cstar.py"),
        (BISTABLE, {**RETREAT, "c-ratio": "1.5"}, RETREAT_SPEED, "_a=0.75.py"),
    ],
    ids=["own", "linear", "bistable"],
)
def test_the_snippet_solves_for_the_pages_wave(client, model, query, speed, name):
    file, code, _ = export(client, "python", model, {"view": "wave", **query})
    exec(code, names := {})
    assert file.endswith(name) and names["wave"].speed == approx(speed, rel=1e-6)


def test_a_retreating_front_is_exported(client):
    query = {"run-mode": "wave", **RETREAT}
    table = pandas.read_csv(io.BytesIO(exported(client, "csv", BISTABLE, query)))
    places = table[table["u"] > 0.5].groupby("t")["x"].max()
    assert (places.iloc[-1] - places.iloc[0]) / places.index[-1] == approx(RETREAT_SPEED, rel=0.03)
    assert b"retreats at 0.3536" in exported(client, "html", BISTABLE, query)
    assert Image.open(io.BytesIO(exported(client, "gif", BISTABLE, query))).n_frames > 30


@pytest.mark.parametrize("name", ["pushed-front", "wolbachia"])
def test_a_notebook_draws_a_wave_of_its_own_speed(name):
    wave = solve_wave(case := scenario(name))
    assert max(figure(wave).data[-1].y) == approx(1, abs=0.01)
    close_up = figure(simulate(case, speed=wave.speed), camera="edge")
    assert close_up.layout.xaxis.range == approx((-5 / wave.rate, 5 / wave.rate))
    assert len(figure(perturb_wave(case, duration=5)).frames) >= 20


@pytest.mark.parametrize(("nu", "failure"), [("3.1", SolverError), ("3.2", OverBudgetError)])
def test_a_failed_search_leaves_the_picture_and_is_not_repeated(client, monkeypatch, nu, failure):
    searches = []

    def fail(case):
        searches.append(case)
        raise failure("Nothing converged.")

    monkeypatch.setattr(own_wave, "own_speed", fail)
    page = shown(client, "pushed-front", {"nu": nu, "view": "wave"})
    assert "of speed 2.4 " in page.text("caption") and speed_controls(page) == {"c-ratio": "1.2"}
    assert "is open" in shown(client, "pushed-front", {"nu": nu, "view": "notes"}).text("view")
    preview = client.post("/api/preview", json={"name": "pushed-front", "query": {"nu": "7"}})
    assert preview.json["speed"] == "2" and len(searches) == 1


def test_the_search_spends_none_of_the_requests_time_but_obeys_the_server(monkeypatch):
    def endless(_):
        while True:
            checkpoint()

    def refuse():
        raise BusyError("No room.")

    monkeypatch.setattr(own_wave, "own_speed", endless)
    case = scenario("pushed-front")
    with limited(0.2):
        for _ in range(6):  # More than the whole budget, at a quarter each.
            with pytest.raises(SolverError, match="0.05 s"):
                own_wave.own_wave(case)
        checkpoint()
    with limited(20, refuse), pytest.raises(BusyError):
        own_wave.own_wave(case)


@pytest.mark.parametrize("model", ["delayed-sir", "fisher-kpp"])
def test_the_critical_view_draws_its_wave_inside_the_critical_pair(client, model):
    picture = shown(client, model, {"view": "critical"}).answer["figure"]
    curves = {t["name"].split()[0]: t for t in picture["data"] if t["x"] != [None]}
    wave = curves["c*"]
    for side, sign in (("upper", 1), ("lower", -1)):
        z, bound = (np.array(curves[side][name], float) for name in "xy")
        gaps = sign * (bound - np.interp(z, wave["x"], wave["y"]))
        assert np.nanmin(gaps) > -1e-3 * max(wave["y"]) and np.nanmax(bound) > 0
    assert picture["layout"]["yaxis"]["range"][1] < 2 * max(wave["y"])
