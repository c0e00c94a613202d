"""What a Flask-Caching backend adds for Epifront: a limit in bytes, and a lock for each key.

A store never raises. When it is broken it forgets, and the solver runs again.
"""

import logging
import time
from collections.abc import Callable
from typing import Any

from flask_caching.backends.base import BaseCache

log = logging.getLogger("epifront")

Release = Callable[[], None]
#: Seconds for which a failure counts, and is not logged again.
_REMEMBERED = 60


def nothing_to_release() -> None:
    """The release of a lock that could not be made: the solve goes ahead without one."""


class Store(BaseCache):
    def __init__(self, location: str, limit: int) -> None:
        super().__init__(default_timeout=0)
        self.location, self.limit = location, limit
        self._quiet_until = self._failing_until = 0.0

    @classmethod
    def factory(cls, app: Any, config: dict[str, Any], args: Any, kwargs: Any) -> "Store":
        return cls(config["CACHE_LOCATION"], config["CACHE_LIMIT_BYTES"])

    def try_lock(self, key: str) -> Release | None:
        """The function that releases the lock, or None while another solve holds it."""
        raise NotImplementedError

    def is_working(self) -> bool:
        """Whether it takes a write now, that of a lock, and has not failed of late."""
        if release := self.try_lock("health"):
            release()
        return time.monotonic() > self._failing_until

    def report(self, error: Exception) -> None:
        self._failing_until = time.monotonic() + _REMEMBERED
        if time.monotonic() > self._quiet_until:
            self._quiet_until = self._failing_until
            log.warning("The cache is unavailable, so results are computed afresh: %s", error)
