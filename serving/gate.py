"""Decides whose work runs in this worker, so that one person's heavy solve starves nobody.

Python runs one thread at a time, so requests take turns in a quick lane. Work that outstays its
turn moves to a slow lane, where it gives way to the quick one. With no room, the answer is "busy".
Work moves at a checkpoint. If it passes none for long, whoever waits takes the quick lane from it.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..solvers.budget import limited
from ..solvers.errors import BusyError

#: The server's threads for each worker. Some always stay free for scripts and the health check.
THREADS = 48
_MOST_ADMITTED = THREADS - 8
#: Seconds: the longest wait for a turn, and the length of a turn.
_LONGEST_WAIT, _TURN = 2.0, 0.4
#: A turn is taken away after this many seconds, by a waiter that looks once in each pulse.
_LONGEST_TURN, _PULSE = 0.6, 0.1
_SLOW_LANES = 3
#: Brief work goes before whatever has waited less than this. It would otherwise fill the queue.
_HEAD_START = 1.0
#: While others wait, slow work runs for the first time and then rests for the second.
_SLICE, _REST = 0.005, 0.03
#: Slow work ends after four time budgets by the wall clock, but never before this many seconds:
#: a short budget must run out, and give its advice, also on a loaded machine.
_LEAST_PATIENCE = 10.0
_BUSY = "The server is busy. The page will try again by itself."


@dataclass(eq=False)
class _Ticket:
    person: str
    #: How many requests this person already had here. Someone with fewer goes first.
    rank: int
    is_brief: bool = False
    called: threading.Event = field(default_factory=threading.Event)
    arrived: float = field(default_factory=time.monotonic)
    since: float = 0.0
    slow: bool = False
    #: It has lost the quick lane, and has not yet come to the checkpoint where it learns so.
    overdue: bool = False

    @property
    def place(self) -> float:
        """In the queue. Each shift is bounded, so that everyone's turn comes."""
        return self.arrived + _TURN * min(self.rank, 3) - _HEAD_START * self.is_brief


class Gate:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._patience = max(4 * seconds, _LEAST_PATIENCE)
        self._lock = threading.Lock()
        self._admitted: list[_Ticket] = []
        self._queue: list[_Ticket] = []
        self._running: _Ticket | None = None
        self._slow: dict[str, _Ticket] = {}
        self._mine = threading.local()
        self._is_open = threading.Event()
        self._is_open.set()

    def open_after(self, preparation: Callable[[], None]) -> None:
        """Prepare in the background. Requests wait for that, on no clock of their own."""

        def prepare() -> None:
            try:
                preparation()
            finally:
                self._is_open.set()

        self._is_open.clear()
        threading.Thread(target=prepare, daemon=True).start()

    @contextmanager
    def turn(self, person: str, is_brief: bool = False) -> Iterator[None]:
        """Run the block under the time budget, or raise BusyError."""
        with self._lock:
            if len(self._admitted) >= _MOST_ADMITTED:
                raise BusyError(_BUSY)
            rank = sum(other.person == person for other in self._admitted)
            ticket = _Ticket(person, rank, is_brief)
            self._admitted.append(ticket)
        self._mine.ticket = ticket
        try:
            self._is_open.wait()
            ticket.arrived = time.monotonic()
            self._enter(ticket)
            with limited(self.seconds, lambda: self._checkpoint(ticket)):
                yield
        finally:
            self._mine.ticket = None
            self._leave(ticket)
            with self._lock:
                self._admitted.remove(ticket)
                if self._slow.get(person) is ticket:
                    del self._slow[person]

    @contextmanager
    def stepping_aside(self) -> Iterator[None]:
        """Give up the turn while waiting for something else, and queue again afterwards."""
        ticket = getattr(self._mine, "ticket", None)
        if ticket is None or ticket.slow:
            yield
            return
        self._leave(ticket)
        yield
        self._enter(ticket)

    def _enter(self, ticket: _Ticket) -> None:
        ticket.called.clear()
        with self._lock:
            self._queue.append(ticket)
            self._call_next()
        deadline = time.monotonic() + _LONGEST_WAIT
        while not ticket.called.wait(_PULSE):
            if time.monotonic() > deadline:
                raise BusyError(_BUSY)
            self._end_overdue_turn()
        ticket.since = time.monotonic()

    def _end_overdue_turn(self) -> None:
        """One call into a library, such as a large factorisation, has no checkpoints inside."""
        with self._lock:
            running = self._running
            has_room = sum(other.overdue for other in self._admitted) < _SLOW_LANES
            if running and has_room and time.monotonic() - running.since > _LONGEST_TURN:
                running.overdue, self._running = True, None
                self._call_next()

    def _leave(self, ticket: _Ticket) -> None:
        with self._lock:
            ticket.overdue = False
            if ticket in self._queue:
                self._queue.remove(ticket)
            if self._running is ticket:
                self._running = None
            self._call_next()

    def _call_next(self) -> None:
        if self._running is None and self._queue:
            self._running = min(self._queue, key=lambda ticket: ticket.place)
            self._queue.remove(self._running)
            self._running.since = time.monotonic()
            self._running.called.set()

    def _checkpoint(self, ticket: _Ticket) -> None:
        now = time.monotonic()
        if not ticket.slow:
            if ticket.overdue or now - ticket.since > _TURN:
                self._move_to_slow_lane(ticket)
        elif self._slow.get(ticket.person) is not ticket or now - ticket.arrived > self._patience:
            raise BusyError(_BUSY)
        elif self._running is not None and now - ticket.since > _SLICE:
            time.sleep(_REST)
            ticket.since = time.monotonic()

    def _move_to_slow_lane(self, ticket: _Ticket) -> None:
        """A person has one place there: their newer work replaces the older."""
        with self._lock:
            if ticket.person not in self._slow and len(self._slow) >= _SLOW_LANES:
                raise BusyError(_BUSY)
            self._slow[ticket.person], ticket.slow = ticket, True
        self._leave(ticket)
