import pickle
import sys

import numpy as np
import pytest
from cases import model_text, scenario

from epifront.solvers import (
    EpifrontError,
    analyze,
    build_bounds,
    perturb_wave,
    read_model,
    simulate,
    solve_wave,
)

CASE = scenario("cholera", beta_w=0.8)
SPEED = 1.2 * analyze(CASE).c_star


def test_a_run_has_a_row_for_each_frame_and_point():
    run = simulate(CASE, frames=9)
    table = run.to_pandas()
    assert list(table) == ["t", "x", "S", "I", "W", "R"]
    assert np.array_equal(table.pivot(index="t", columns="x", values="W"), run["W"])


def test_a_wave_lies_between_its_pairs_columns():
    wave = solve_wave(CASE, SPEED).to_pandas()
    both = wave.merge(build_bounds(CASE, SPEED).to_pandas(wave["z"]))
    assert len(both) == len(wave) and both["lower I"].max() > 0.01
    assert both["I"].between(0.9999 * both["lower I"], 1.0001 * both["upper I"]).all()
    lower = build_bounds(CASE, SPEED).to_pandas()["lower I"]
    assert lower.max() == pytest.approx(both["lower I"].max(), rel=0.01) and lower.iloc[-1] == 0


def test_a_trial_gives_its_norms_or_its_frames():
    trial = perturb_wave(CASE, SPEED, "tail")
    assert list(trial.to_pandas()) == ["t", "distance"]
    assert np.array_equal(trial.to_pandas(frames=True)["I"], trial["I"].ravel())


def test_a_compartment_named_x_keeps_its_column():
    run = simulate(read_model(model_text({"x": "x*(1 - x)"}, "x", d_x=1)).scenario(), frames=5)
    table = run.to_pandas()
    assert table["x"].max() <= 1.001 < table["place x"].max()


def test_without_pandas_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(EpifrontError, match="pip install pandas"):
        solve_wave(CASE).to_pandas()


def test_a_result_knows_its_scenario_and_can_still_be_pickled():
    run = pickle.loads(pickle.dumps(simulate(CASE, speed=SPEED)))
    assert run.origin.scenario == CASE and run.wave_speed == SPEED
