"""Long work as lines of JSON: its progress, and then its result or a message.

The connection is the work's lifeline. When the browser closes it, the work stops at its next report
of progress, in whichever worker it runs.
"""

import json
import queue
import threading
import time
import traceback
import zlib
from collections.abc import Callable, Iterator

from flask import Response, request

from ..solvers.errors import BusyError, EpifrontError
from .gate import Gate
from .http import UNEXPECTED, log

Progress = Callable[[float], None]
#: Seconds between two lines of progress. Only a write tells that the browser has gone.
_PULSE = 0.15


def _compressed(lines: Iterator[bytes]) -> Iterator[bytes]:
    """Each line is flushed, so that the browser reads it at once."""
    packer = zlib.compressobj(2, wbits=31)
    for line in lines:
        yield packer.compress(line) + packer.flush(zlib.Z_SYNC_FLUSH)
    yield packer.flush()


def _log_failure(path: str, error: Exception, is_private: bool) -> None:
    """An exception's message can quote a cell, so for a person's table only its place is logged."""
    if is_private:
        where = "".join(traceback.format_tb(error.__traceback__))
        log.error("Unexpected failure at %r\n%s%s", path, where, type(error).__name__)
    else:
        log.error("Unexpected failure at %r", path, exc_info=error)


def streamed(
    gate: Gate, person: str, work: Callable[[Progress], str], is_private: bool = False
) -> Response:
    """`work` gives the last line. A failure before any progress is an ordinary refusal."""
    outcomes: queue.SimpleQueue[str | EpifrontError] = queue.SimpleQueue()
    begun, gone = threading.Event(), threading.Event()
    shares: list[float] = []
    path = request.path

    def progress(share: float) -> None:
        if gone.is_set():
            raise BusyError("The work was cancelled.")  # The one failure that nothing absorbs.
        shares[:] = [share]
        begun.set()

    def run() -> None:
        started = time.monotonic()
        try:
            with gate.turn(person):
                outcomes.put(work(progress))
        except EpifrontError as error:
            outcomes.put(error)
        except Exception as error:
            _log_failure(path, error, is_private)
            outcomes.put(EpifrontError(UNEXPECTED))
        if gone.is_set():
            log.info("cancelled path=%s seconds=%.3f", path, time.monotonic() - started)
        begun.set()

    def lines(outcome: str | EpifrontError | None) -> Iterator[bytes]:
        while outcome is None:
            yield json.dumps({"progress": shares[0]}).encode() + b"\n"
            try:
                outcome = outcomes.get(timeout=_PULSE)
            except queue.Empty:
                continue
        if isinstance(outcome, EpifrontError):
            outcome = json.dumps({"message": str(outcome), "busy": isinstance(outcome, BusyError)})
        yield outcome.encode() + b"\n"

    threading.Thread(target=run, daemon=True).start()
    begun.wait()
    first = None if shares else outcomes.get()
    if isinstance(first, EpifrontError):
        raise first
    body, headers = lines(first), {"X-Accel-Buffering": "no", "Vary": "Accept-Encoding"}
    if request.accept_encodings["gzip"]:
        body, headers = _compressed(body), headers | {"Content-Encoding": "gzip"}
    response = Response(body, mimetype="application/x-ndjson", headers=headers)
    response.call_on_close(gone.set)
    return response
