"""The cache in Redis, shared by servers on several machines."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from .store import Release, Store, nothing_to_release

#: Seconds: the wait for an answer, the pause after a failure, and the life of an unrenewed lock.
_PATIENCE, _PAUSE, _LEASE = 0.4, 5.0, 3.0
_ENTRIES, _ORDER, _TOTAL = "epifront:entries", "epifront:order", "epifront:total"

# One script, so that the limit holds however many servers write at once.
_PUT = """
if redis.call('EXISTS', unpack(KEYS)) < 3 then redis.call('DEL', unpack(KEYS)) end
local growth = #ARGV[2] - redis.call('HSTRLEN', KEYS[1], ARGV[1])
local total = redis.call('INCRBY', KEYS[3], growth)
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
redis.call('ZADD', KEYS[2], ARGV[3], ARGV[1])
while total > tonumber(ARGV[4]) do
  local oldest = redis.call('ZPOPMIN', KEYS[2])[1]
  if not oldest then return redis.call('DEL', unpack(KEYS)) end
  total = redis.call('DECRBY', KEYS[3], redis.call('HSTRLEN', KEYS[1], oldest))
  redis.call('HDEL', KEYS[1], oldest)
end
"""


class RedisStore(Store):
    def __init__(self, location: str, limit: int) -> None:
        super().__init__(location, limit)
        self._redis = redis.Redis.from_url(
            location,
            socket_timeout=_PATIENCE,
            socket_connect_timeout=_PATIENCE,
            retry=Retry(NoBackoff(), 0),
        )
        self._put = self._redis.register_script(_PUT)
        self._paused_until = 0.0

    def _attempt(self, action: Callable[[], Any], otherwise: Any = None) -> Any:
        """After a failure Redis is left alone for a while, so a frozen one costs one wait."""
        if time.monotonic() < self._paused_until:
            return otherwise
        try:
            return action()
        except (redis.RedisError, OSError) as error:
            self._paused_until = time.monotonic() + _PAUSE
            self.report(error)
            return otherwise

    def get(self, key: str) -> bytes | None:
        batch = self._redis.pipeline(transaction=False)
        batch.hget(_ENTRIES, key)
        batch.zadd(_ORDER, {key: time.time()}, xx=True)
        return self._attempt(lambda: batch.execute()[0])

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        def put() -> bool:
            self._put([_ENTRIES, _ORDER, _TOTAL], [key, value, time.time(), self.limit])
            return True

        return len(value) <= self.limit / 4 and self._attempt(put, otherwise=False)

    def try_lock(self, key: str) -> Release | None:
        """A short lease that is renewed while the solve lives, and lapses if it is killed."""
        lock = self._redis.lock(f"epifront:lock:{key}", timeout=_LEASE, thread_local=False)
        taken = self._attempt(lambda: lock.acquire(blocking=False))
        if not taken:
            return nothing_to_release if taken is None else None
        done = threading.Event()

        def tend(action: Callable[[], Any]) -> None:
            with suppress(redis.RedisError, OSError):
                action()

        def renew() -> None:
            while not done.wait(_LEASE / 3):
                tend(lock.reacquire)
            tend(lock.release)

        threading.Thread(target=renew, daemon=True).start()
        return done.set
