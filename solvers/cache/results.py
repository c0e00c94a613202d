"""Runs a solver through the cache. Many identical requests cause one solve."""

import hashlib
import json
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import scipy
from flask import Flask
from flask_caching import Cache

from ..budget import work_limit
from ..errors import BusyError, EpifrontError, ModelError, NoWaveError, SolverError, interruptions
from ..model.model import Scenario
from .codec import DamagedEntryError, decode, encode
from .store import Store, log

Result = TypeVar("Result")
#: Failures that the same request would meet again. Running out of time or room is not one.
_LASTING = {kind.__name__: kind for kind in (ModelError, NoWaveError, SolverError)}


@cache
def code_version() -> str:
    """Changes with any line of the solvers, so an outdated entry is never looked up."""
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for path in sorted(Path(__file__).parent.parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _canonical(value: Any) -> Any:
    """Every digit counts, and 1 is 1.0."""
    if isinstance(value, np.ndarray | list | tuple):
        return [_canonical(item) for item in value]
    if isinstance(value, dict):
        return {name: _canonical(item) for name, item in value.items()}
    return value if value is None or isinstance(value, str) else float(value).hex()


def cache_key(solver: Callable[..., Any], scenario: Scenario, options: dict[str, Any]) -> str:
    # The work limit decides how long a run may go on to sharpen its speed.
    parts = [code_version(), solver.__name__, work_limit(), scenario.key, options]
    return hashlib.sha256(json.dumps(_canonical(parts), sort_keys=True).encode()).hexdigest()


class Results:
    """`while_waiting` is entered for as long as a request waits for someone else's solve."""

    def __init__(
        self,
        app: Flask,
        *,
        folder: Path,
        limit_bytes: int,
        redis_url: str = "",
        while_waiting: Callable[[], AbstractContextManager[Any]] = nullcontext,
    ) -> None:
        backend = "redis_store.RedisStore" if redis_url else "file_store.FileStore"
        config = {
            "CACHE_TYPE": f"{__package__}.{backend}",
            "CACHE_LOCATION": redis_url or str(folder),
            "CACHE_LIMIT_BYTES": limit_bytes,
        }
        self.cache = Cache(app, config=config, with_jinja2_ext=False)
        with app.app_context():
            #: The backend, for the one thing that Flask-Caching has no word for: a lock.
            self.store = cast(Store, self.cache.cache)
        self._app = app
        self._while_waiting = while_waiting

    def solve(self, solver: Callable[..., Result], scenario: Scenario, /, **options: Any) -> Result:
        key, started = cache_key(solver, scenario, options), time.monotonic()
        source, outcome = "hit", "stopped"
        try:
            entry = self._read(key)
            while entry is None:
                if release := self.store.try_lock(key):
                    try:
                        if (entry := self._read(key)) is None:
                            source = "miss"
                            entry = self._compute(key, lambda: solver(scenario, **options))
                    finally:
                        release()
                else:
                    entry = self._wait_for(key, started)
            outcome = "declined" if "failure" in entry else "ok"
        finally:
            log.info(
                "solve model=%s solver=%s seconds=%.3f cache=%s outcome=%s",
                scenario.model.name,
                solver.__name__,
                time.monotonic() - started,
                source,
                outcome,
            )
        if "failure" in entry:
            raise _LASTING[entry["failure"]](entry["message"])
        return entry["result"]

    def _read(self, key: str) -> dict[str, Any] | None:
        with self._app.app_context():
            stored = self.cache.get(key)
        try:
            return None if stored is None else decode(key, stored)
        except DamagedEntryError:
            log.warning("A damaged cache entry is computed afresh.")
            return None

    def _compute(self, key: str, solve: Callable[[], Any]) -> dict[str, Any]:
        before = interruptions()
        try:
            entry = {"result": solve()}
            encoded = encode(key, entry)  # This finishes what the solver has deferred.
        except EpifrontError as error:
            if type(error).__name__ not in _LASTING:
                raise
            entry = {"failure": type(error).__name__, "message": str(error)}
            encoded = encode(key, entry)
        # A solver that was interrupted, and went on, has given what it had by then.
        if interruptions() == before:
            with self._app.app_context():
                self.cache.set(key, encoded)
        return entry

    def _wait_for(self, key: str, started: float) -> dict[str, Any] | None:
        """The entry once it is there, or None once its lock is free without one."""
        with self._while_waiting():
            while time.monotonic() - started < 2 * work_limit():
                time.sleep(0.03)
                if entry := self._read(key):
                    return entry
                if release := self.store.try_lock(key):
                    release()
                    return None
        raise BusyError("Someone else's solve of this scenario is still running.")
