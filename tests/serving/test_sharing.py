"""One person's long solve leaves room for another's."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from cases import scenario
from flint import ctx

from epifront.solvers import analyze
from epifront.solvers.budget import checkpoint, limited
from epifront.solvers.errors import BusyError
from epifront.solvers.locks import YieldingLock
from epifront.solvers.proofs.spans import precise


@contextmanager
def paused(work):
    """`work` stands at its first checkpoint in another thread, as it may in a slow lane."""
    reached, go_on = threading.Event(), threading.Event()

    def run():
        with limited(60, lambda: (reached.set(), go_on.wait())):
            work()

    with ThreadPoolExecutor(2) as threads:
        slow = threads.submit(run)
        try:
            assert reached.wait(60)
            yield lambda other: threads.submit(other).result(60)
        finally:
            go_on.set()
        slow.result()


def test_a_paused_solve_holds_no_property_of_another_scenario():
    slow, quick = (analyze(scenario("seir", beta=beta)) for beta in (2.3456, 2.4567))
    with paused(lambda: slow.endemic_spectrum) as meanwhile:
        assert meanwhile(lambda: quick.endemic_spectrum) == quick.endemic_spectrum
        assert "endemic_spectrum" in vars(quick) and "endemic_spectrum" not in vars(slow)


def test_whoever_waits_for_a_lock_passes_checkpoints():
    lock = YieldingLock()

    def holder():
        with lock:
            checkpoint()

    def refuse():
        raise BusyError("Not now.")

    with paused(holder), pytest.raises(BusyError), limited(60, refuse), lock:
        pass


def test_a_paused_proof_holds_up_no_other_and_keeps_its_precision():
    usual, seen = ctx.prec, []

    def proof():
        with precise():
            checkpoint()
            seen.append(ctx.prec)

    with paused(proof) as meanwhile:
        meanwhile(proof)
    assert seen == [512, 512] and ctx.prec == usual
