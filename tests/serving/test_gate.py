import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import wait_until

from epifront.serving import gate as gate_module
from epifront.serving.gate import Gate
from epifront.solvers.budget import checkpoint
from epifront.solvers.errors import BusyError, OverBudgetError


def work_until(gate, person, started, done):
    with gate.turn(person):
        started.set()
        while not done.wait(0.002):
            checkpoint()


@pytest.fixture
def heavy():
    """Starts work that lasts until the test ends."""
    done = threading.Event()
    with ThreadPoolExecutor(8) as pool:

        def start(gate, person):
            started = threading.Event()
            future = pool.submit(work_until, gate, person, started, done)
            assert started.wait(30)
            return future

        yield start
        done.set()


def test_heavy_work_does_not_keep_others_out(heavy):
    gate = Gate(60)
    running = heavy(gate, "one")
    with gate.turn("another"):
        assert not running.done()


def test_brief_work_goes_before_work_that_has_hardly_waited(monkeypatch):
    for name in ("_LONGEST_WAIT", "_LONGEST_TURN", "_HEAD_START"):
        monkeypatch.setattr(gate_module, name, 60)
    gate, served = Gate(60), []

    def work(person):
        with gate.turn(person, is_brief=person == "brief"):
            served.append(person)

    with ThreadPoolExecutor(2) as pool, gate.turn("first"):
        for count, person in enumerate(("long", "brief"), start=1):
            pool.submit(work, person)
            wait_until(lambda count=count: len(gate._queue) == count)
    assert served == ["brief", "long"]


def test_a_request_waits_out_the_preparation_and_is_not_refused(monkeypatch):
    monkeypatch.setattr(gate_module, "_LONGEST_WAIT", 0)
    gate, prepared = Gate(60), threading.Event()
    gate.open_after(lambda: time.sleep(0.3) or prepared.set())
    with gate.turn("one"):
        assert prepared.is_set()


def test_work_that_passes_no_checkpoint_loses_the_quick_lane(monkeypatch):
    monkeypatch.setattr(gate_module, "_LONGEST_TURN", 0)
    monkeypatch.setattr(gate_module, "_LONGEST_WAIT", 60)
    gate = Gate(60)

    def quick():
        with gate.turn("another"):
            return "served"

    with gate.turn("one"), ThreadPoolExecutor(1) as pool:
        assert pool.submit(quick).result() == "served"
        checkpoint()
        assert list(gate._slow) == ["one"]


def test_only_so_much_work_runs_on_without_a_lane(monkeypatch):
    monkeypatch.setattr(gate_module, "_LONGEST_TURN", 0)
    monkeypatch.setattr(gate_module, "_LONGEST_WAIT", 0.15)
    monkeypatch.setattr(gate_module, "_SLOW_LANES", 0)
    gate = Gate(60)
    with gate.turn("one"), pytest.raises(BusyError), gate.turn("another"):
        pass


def test_a_persons_newer_heavy_work_replaces_the_older(heavy):
    gate = Gate(60)
    older, newer = heavy(gate, "one"), heavy(gate, "one")
    assert isinstance(older.exception(30), BusyError) and not newer.done()


def test_heavy_work_past_the_slow_lanes_is_told_busy(heavy):
    gate = Gate(60)
    futures = [heavy(gate, person) for person in "abcd"]
    assert isinstance(futures[-1].exception(30), BusyError)
    assert not any(future.done() for future in futures[:-1])


def test_the_time_budget_stops_a_solve():
    with pytest.raises(OverBudgetError, match="time budget"), Gate(0.1).turn("one"):
        while True:
            checkpoint()


def test_a_pause_does_not_turn_a_short_budgets_advice_into_busy():
    with pytest.raises(OverBudgetError, match="time budget"), Gate(0.1).turn("one"):
        time.sleep(0.5)
        while True:
            checkpoint()


def test_work_that_gets_no_processor_time_is_told_busy(monkeypatch):
    monkeypatch.setattr(gate_module, "_LEAST_PATIENCE", 0)
    with pytest.raises(BusyError), Gate(0.1).turn("one"):
        while True:
            time.sleep(0.1)
            checkpoint()


def test_past_capacity_is_busy_and_the_health_check_answers(client, monkeypatch):
    monkeypatch.setattr(gate_module, "_MOST_ADMITTED", 0)
    answer = client.post("/api/qr", data="link")
    assert (answer.status_code, answer.headers["Retry-After"]) == (503, "1")
    assert client.get("/health").json["status"] == "ok"
