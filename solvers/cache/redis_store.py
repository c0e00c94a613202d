"""The cache in Redis, shared by servers on several machines."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import redis
from redis.exceptions import ClusterDownError, MovedError

from .redis_scripts import PUT, REPAIR
from .redis_url import PATIENCE, read_url
from .store import Release, Store, log, nothing_to_release

#: Seconds: the pause after a failure, and the life of an unrenewed lock.
_PAUSE, _LEASE = 5.0, 3.0
#: Under a `volatile-*` policy, Redis evicts only keys that expire.
_LIFE = 30 * 24 * 3600
_RESULT, _LOCK = "epifront:result:{cache}:", "epifront:lock:{cache}:"
_ORDER = "epifront:order:{cache}"
_INDEX = (_ORDER, "epifront:sizes:{cache}")
#: Version 1.0 kept all results here, and they never expire.
_OLD_KEYS = ("epifront:entries", "epifront:order", "epifront:total")


class RedisStore(Store):
    def __init__(self, location: str, limit: int) -> None:
        super().__init__(location, limit)
        self._options, ignored = read_url(location)
        if ignored:
            log.warning("These options of the Redis URL are ignored: %s.", ", ".join(ignored))
        self._redis = self._named = self._client()
        self._put, self._repair = map(self._named.register_script, (PUT, REPAIR))
        self._paused_until, self._has_old_keys = 0.0, True

    def _client(self, **address: Any) -> redis.Redis:
        return redis.Redis(connection_pool=redis.ConnectionPool(**self._options | address))

    def _on_its_node(self, action: Callable[[], Any]) -> Any:
        """In a cluster one node has all of our keys, and any other says which."""
        try:
            return action()
        except MovedError as moved:
            host = moved.host or self._options["host"]
            self._redis = self._client(host=host, port=moved.port)
            return action()

    def _attempt(self, action: Callable[[], Any], otherwise: Any = None) -> Any:
        """After a failure Redis is left alone for a while, so a frozen one costs one wait."""
        if time.monotonic() < self._paused_until:
            return otherwise
        try:
            return self._on_its_node(action)
        except Exception as error:
            # A refusal comes at once, and a full or read-only Redis can still be read.
            is_refusal = isinstance(error, redis.ResponseError)
            if not is_refusal:
                self._paused_until = time.monotonic() + _PAUSE
            if not is_refusal or isinstance(error, ClusterDownError):
                self._redis = self._named
            self.report(error)
            return otherwise

    def get(self, key: str) -> bytes | None:
        def read() -> bytes | None:
            batch = self._redis.pipeline(transaction=False)
            batch.get(_RESULT + key)
            batch.zadd(_ORDER, {_RESULT + key: time.time()}, xx=True)
            entry, _ = batch.execute(raise_on_error=False)
            if isinstance(entry, Exception):
                raise entry
            return entry

        return self._attempt(read)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        def put() -> bool:
            arguments = [self.limit, value, time.time(), _LIFE]
            return bool(self._put([*_INDEX, _RESULT + key], arguments, self._redis))

        def write() -> bool:
            self._drop_old_keys()
            return put() or (self._repaired() and put())

        return len(value) <= self.limit / 4 and self._attempt(write, otherwise=False)

    def _drop_old_keys(self) -> None:
        if self._has_old_keys:
            # A cluster refuses this, and never had them.
            with suppress(redis.ResponseError):
                self._redis.unlink(*_OLD_KEYS)
            self._has_old_keys = False

    def _repaired(self) -> bool:
        """If the time is up first, the next write carries on."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            if self._repair(_INDEX, [self.limit, _RESULT + "*"], self._redis):
                return True
        return False

    def try_lock(self, key: str) -> Release | None:
        """A short lease that is renewed while the solve lives, and lapses if it is killed."""

        def take() -> Release | None:
            lock = self._redis.lock(_LOCK + key, timeout=_LEASE, thread_local=False)
            if not lock.acquire(blocking=False):
                return None
            done = threading.Event()

            def renew() -> None:
                while not done.wait(_LEASE / 3):
                    with suppress(Exception):
                        lock.reacquire()
                with suppress(Exception):
                    lock.release()

            threading.Thread(target=renew, daemon=True).start()
            return done.set

        return self._attempt(take, otherwise=nothing_to_release)
