import numpy as np
import pytest
from answers import shown
from cases import TYPED, scenario

from epifront.pages.notebook import figure
from epifront.solvers import (
    ModelError,
    SolverError,
    analyze,
    build_bounds,
    perturb_wave,
    read_model,
    simulate,
    solve_wave,
)

CASE = scenario("cholera")
SPEED = 1.2 * analyze(CASE).c_star


def curve(traces, name):
    return next(trace for trace in traces if trace["name"] == name)


@pytest.mark.parametrize(
    ("query", "solve"),
    [
        ({}, lambda: simulate(CASE, speed=SPEED)),
        ({"run-mode": "outbreak"}, lambda: simulate(CASE)),
        ({"view": "wave"}, lambda: solve_wave(CASE, SPEED)),
        ({"view": "wave"}, lambda: build_bounds(CASE, SPEED)),
        ({"view": "stability"}, lambda: perturb_wave(CASE, SPEED)),
    ],
    ids=["front", "outbreak", "wave", "pair", "trial"],
)
def test_a_result_gives_the_pages_figure(client, query, solve):
    made, page = figure(solve()), shown(client, "cholera", query).answer
    assert [trace.name for trace in made.data] == [t["name"] for t in page["figure"]["data"]]
    for name in ("xaxis", "yaxis", "yaxis2"):
        assert made.layout[name].range == pytest.approx(page["figure"]["layout"][name]["range"])
    assert len(made.frames) == (len(page["scene"]["runs"]["main"]["t"]) if "scene" in page else 0)
    assert "Plotly.animate" in made.to_html(include_plotlyjs=False) or not made.frames


@pytest.mark.parametrize("camera", ["fixed", "follow", "edge"])
def test_the_frames_hold_the_run_between_its_moving_bounds(camera):
    run = simulate(CASE, speed=SPEED)
    made = figure(run, camera=camera)
    frame = made.frames[80]
    for index, moved in zip(frame.traces, frame.data, strict=True):
        made.data[index].update({name: moved[name] for name in "xy" if moved[name] is not None})
    infected, lower = (curve(made.data, name) for name in ("Infected (I)", "lower I"))
    assert infected.y == pytest.approx(run["I"][80], rel=1e-6)
    place = np.array(lower.x) + run.x[0] - infected.x[0]
    exact = build_bounds(CASE, SPEED).lower(SPEED * run.t[80] - place)["I"]
    assert lower.y == pytest.approx(exact, abs=1e-5) and exact.max() > 0.02


def test_a_pair_is_drawn_with_its_own_constants_and_without_a_wave(monkeypatch):
    def fail(*_):
        raise SolverError("No wave was found.")

    pair = build_bounds(CASE, SPEED, M2=50)
    monkeypatch.setattr("epifront.pages.notebook.solve_wave", fail)
    lower = curve(figure(pair).data, "lower I")
    assert lower.y == pytest.approx(pair.lower(lower.x)["I"], abs=1e-8) and max(lower.y) > 1e-3


@pytest.mark.parametrize("name", ["twelve", "bistable", "immobile"])
def test_a_typed_model_needs_no_server(name):
    run = simulate(read_model(TYPED[name]).scenario())
    made = figure(run, log=True, units={"length": "km"})
    assert made.layout.xaxis.title.text == "Place x (km)" and len(made.frames) == len(run.t)


def test_anything_else_is_refused_by_name():
    with pytest.raises(ModelError, match="not this Analysis"):
        figure(analyze(CASE))
    with pytest.raises(ModelError, match="fixed, follow, edge"):
        figure(solve_wave(CASE), camera="near")
