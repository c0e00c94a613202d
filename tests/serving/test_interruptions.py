"""What depends on the load is kept nowhere."""

from contextlib import suppress
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from cases import scenario
from flask import Flask

from epifront.pages import own_wave
from epifront.pages.maps.kinds import zone_kinds
from epifront.serving.build import create_app
from epifront.serving.settings import Settings
from epifront.solvers import EpifrontError, SolverError, budget, thresholds
from epifront.solvers.budget import checkpoint, limited, require
from epifront.solvers.cache.results import Results
from epifront.solvers.errors import BusyError, Interruption, OutOfTimeError, guarded
from epifront.solvers.maps.shipped import plain_field


@pytest.fixture
def results(tmp_path):
    return Results(Flask(__name__), folder=tmp_path / "cache", limit_bytes=10**7)


def out_of_time():
    with limited(-1):
        checkpoint()


def out_of_room():
    raise BusyError("No room.")


@guarded
def out_of_memory():
    raise MemoryError


@pytest.mark.parametrize("trouble", [out_of_time, out_of_room, out_of_memory])
@pytest.mark.parametrize("gives_up", [False, True])
def test_what_a_solver_makes_of_an_interruption_is_not_stored(results, trouble, gives_up):
    troubles = [trouble]

    def solver(_):
        with suppress(EpifrontError):
            while troubles:
                troubles.pop()()
            return "whole"
        if gives_up:
            raise SolverError("Nothing was found.")
        return "partial"

    with suppress(SolverError):
        assert results.solve(solver, scenario("seir")) == "partial"
    assert results.solve(solver, scenario("seir")) == "whole"


def test_a_result_that_an_estimate_shortened_is_stored(results):
    calls = []

    def solver(_):
        calls.append(1)
        with suppress(SolverError):
            require(1e9)
        return "short"

    assert [results.solve(solver, scenario("seir")) for _ in range(2)] == ["short"] * 2
    assert len(calls) == 1


def test_a_search_for_the_own_speed_that_ran_out_of_time_is_tried_again(results, monkeypatch):
    case, values = scenario("pushed-front"), {"name": "nu", "values": np.array([8.0])}
    with monkeypatch.context() as slow:
        slow.setattr(own_wave, "own_speed", lambda _: out_of_time())
        with pytest.raises(SolverError, match="needs more than"):
            results.solve(own_wave.own_wave, case)
        assert str(results.solve(own_wave.own_speeds, case, **values)) == "[nan]"
    assert results.solve(own_wave.own_wave, case).speed == pytest.approx(2.5, rel=1e-3)
    assert results.solve(own_wave.own_speeds, case, **values) == pytest.approx([2.5], rel=1e-3)


@pytest.mark.parametrize("failure", [OutOfTimeError, BusyError])
@pytest.mark.parametrize(
    ("work", "step"),
    [
        (zone_kinds, "pages.maps.kinds.sweep"),
        (plain_field, "solvers.maps.shipped.choose_resolution"),
        (lambda case: thresholds(case, "beta"), "solvers.linear.analysis.Analysis.dies_out"),
    ],
)
def test_an_interruption_is_not_taken_for_an_answer(monkeypatch, failure, work, step):
    def fail(*_, **__):
        raise failure("Not now.")

    monkeypatch.setattr(f"epifront.{step}", property(fail) if "Analysis" in step else fail)
    with pytest.raises(Interruption):
        work(scenario("fox-rabies", beta=21.2345))


def test_a_gallery_picture_that_was_interrupted_is_drawn_next_time(tmp_path, monkeypatch):
    client = create_app(Settings(cache_dir=tmp_path / "cache", warm=False)).server.test_client()
    with monkeypatch.context() as busy:
        busy.setattr("epifront.pages.pictures.simulate", lambda _: out_of_room())
        assert client.get("/api/picture/fisher-kpp.svg").status_code == 503
    assert "polyline" in client.get("/api/picture/fisher-kpp.svg").text


def test_only_the_threads_own_clock_spends_a_budget(monkeypatch):
    clocks = {"monotonic": 1000.0, "thread_time": 5.0}
    monkeypatch.setattr(
        budget, "time", SimpleNamespace(**{n: partial(clocks.get, n) for n in clocks})
    )
    with limited(2):
        for waited, worked in [(0, 0), (50, 0.5), (1, 1), (9, 0.4)]:
            clocks["monotonic"] += waited
            clocks["thread_time"] += worked
            checkpoint()
        clocks.update({name: now + 0.2 for name, now in clocks.items()})
        with pytest.raises(OutOfTimeError):
            checkpoint()
