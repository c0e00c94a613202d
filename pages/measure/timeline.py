"""A table's times as its owner writes them: dates, years, or years before the present."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...solvers.arrivals.record import Clock
from ..figures.parts import Trace, axis, listed
from ..maps.contours import round_levels

_EPOCH, _LAST_DAY = date(1970, 1, 1).toordinal(), date.max.toordinal()
_MINUTES_IN_A_DAY = 1440


@dataclass(frozen=True)
class Timeline:
    clock: Clock

    @property
    def is_dated(self) -> bool:
        return self.clock.calendar in ("date", "week") and self.clock.zero > 0

    @property
    def runs_backwards(self) -> bool:
        return self.clock.calendar == "before present"

    @property
    def title(self) -> str:
        if self.is_dated:
            return "Date of arrival"
        if self.runs_backwards:
            return f"{self.clock.unit.capitalize()}s before the present"
        unit = f" ({self.clock.unit})" * bool(self.clock.unit)
        return "Year of arrival" if self.clock.calendar == "year" else f"Arrival time{unit}"

    @property
    def era(self) -> str:
        """What follows a time that counts backwards."""
        unit = self.clock.unit
        return (" BP" if unit == "year" else f" {unit}s ago") * self.runs_backwards

    @property
    def _days_in_a_unit(self) -> int:
        return 7 if self.clock.calendar == "week" else 1

    def _dates(self, times: Array) -> list[Any]:
        days = self.clock.zero + times * self._days_in_a_unit
        minutes = (np.clip(np.nan_to_num(days), 1, _LAST_DAY) - _EPOCH) * _MINUTES_IN_A_DAY
        texts = np.datetime_as_string(np.round(minutes).astype(int).astype("datetime64[m]"))
        dates = [text.removesuffix("T00:00").replace("T", " ") for text in texts.tolist()]
        return [text if known else None for text, known in zip(dates, days == days, strict=True)]

    def written(self, times: Any) -> list[Any]:
        """For an axis or a spreadsheet. None stands for a time that is not known."""
        times = np.asarray(times, dtype=float)
        if self.is_dated:
            return self._dates(times)
        return listed(0.0 - times if self.runs_backwards else times)

    def texts(self, times: Any, digits: int = 9) -> list[str]:
        """With few `digits`, a date has no time of day."""
        if self.is_dated:
            return [(text or "–")[: 16 if digits > 6 else 10] for text in self.written(times)]
        return ["–" if t is None else f"{t:.{digits}g}{self.era}" for t in self.written(times)]

    def axis(self, low: float, high: float) -> Trace:
        """Later is always further up."""
        room = 0.05 * (high - low) or 1.0
        kind: Trace = {"type": "date"} if self.is_dated else {"exponentformat": "none"}
        return axis(self.title, **kind) | {"range": self.written([low - room, high + room])}

    def _month_starts(self, low: float, high: float, most: int) -> Array:
        first, last = np.array(self.written([low, high]), "datetime64[m]").astype("datetime64[M]")
        months = np.arange(first + 1, last + 1)
        steps = (1, 2, 3, 6, 12, 24, 60, 120, 600, 1200, 120_000)
        step = next(each for each in steps if len(months) <= most * each)
        days = months[months.astype(int) % step == 0].astype("datetime64[D]").astype(int)
        return (days + _EPOCH - self.clock.zero) / self._days_in_a_unit

    def levels(self, low: float, high: float, most: int = 7) -> Array:
        """Round times between these two."""
        if self.is_dated and len(starts := self._month_starts(low, high, most)) >= 3:
            return starts
        step = next(iter(round_levels(high - low, most)), 1.0)
        return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0
