"""A lock for work that passes checkpoints."""

import threading

from .budget import give_way

#: Seconds between the checkpoints of a thread that waits.
_PULSE = 0.02


class YieldingLock:
    """Reentrant. Its holder may be resting in a slow lane, so whoever waits must give way too."""

    def __init__(self) -> None:
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        while not self._lock.acquire(timeout=_PULSE):
            give_way()

    def __exit__(self, *_: object) -> None:
        self._lock.release()
