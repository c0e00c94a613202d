"""A text that can be pumped up, and how the time to read it grows with its length."""

import gc
import heapq
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

Read = Callable[[str], object]
#: Time that grows as a higher power of the length than this is steep.
_POWER = 1.5


class Pump(NamedTuple):
    prefix: str
    #: Each ¤ becomes the number of the repetition, which makes names that differ.
    unit: str
    suffix: str = ""
    #: A second half that grows too, for work that is done in one half for each piece of the other.
    then: "Pump | tuple[()]" = ()

    def text(self, length: int) -> str:
        """Of at most this length."""
        if self.then:
            return self._replace(then=()).text(length // 2) + self.then.text(length // 2)
        room = length - len(self.prefix) - len(self.suffix)
        if "¤" not in self.unit:
            return self.prefix + self.unit * (room // len(self.unit)) + self.suffix
        count = room // len(self.unit.replace("¤", str(room // len(self.unit))))
        units = (self.unit.replace("¤", str(number)) for number in range(count))
        return self.prefix + "".join(units) + self.suffix

    def __str__(self) -> str:
        first = f"{self.prefix[-40:]!r} + {self.unit[:40]!r} * n + {self.suffix[:20]!r}"
        return f"{first} + {self.then}" if self.then else first


class _OutOfTime(BaseException):
    """No reader catches this."""


def _stop(*_: object) -> None:
    raise _OutOfTime


def seconds(read: Read, text: str, most: float) -> float:
    """Processor time. A reading is broken off after `most`, which a pattern also allows."""
    earlier = signal.signal(signal.SIGVTALRM, _stop)
    gc.disable()  # A collection would be charged to whichever text it met.
    started = time.thread_time()
    try:
        with suppress(_OutOfTime):
            signal.setitimer(signal.ITIMER_VIRTUAL, most)
            read(text)
            return time.thread_time() - started
        return max(time.thread_time() - started, most)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
        gc.enable()


def slowest(read: Read, pumps: list[Pump], count: int) -> list[Pump]:
    """Judged on short texts, which is quick."""
    return heapq.nlargest(count, pumps, key=lambda pump: seconds(read, pump.text(1000), 0.1))


def growth(read: Read, pump: Pump, length: int, noise: float, most: float) -> tuple[float, bool]:
    """The seconds at this length, and whether they grow steeply or reach `most`."""
    frame = len(pump.prefix) + len(pump.suffix)
    # Two shorter texts, since a reader may take another path beyond some length.
    shorter = {part: pump.text(frame + (length - frame) // part) for part in (4, 2)}
    long = most
    for _ in range(3):
        long = min(long, seconds(read, pump.text(length), most))
        if long >= most:
            break
        bounds = (part**_POWER * seconds(read, text, most) for part, text in shorter.items())
        if long < noise or any(long < bound for bound in bounds):
            return long, False
    return long, True
