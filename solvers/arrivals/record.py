"""Places, and when each had its first case."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ..arrays import Array
from ..costs import cost_of
from ..errors import ModelError

#: Longitude and latitude; projected x and y; or one distance along a river or a road.
Geometry = Literal["sphere", "plane", "line"]
#: What `Arrivals.time` counts: itself; days, or weeks, since the day `Clock.zero`; calendar years;
#: or minus the years before the present, so that it runs forwards.
Calendar = Literal["number", "date", "week", "year", "before present"]


@dataclass(frozen=True, eq=False)
class Places:
    """On the sphere x is the longitude, between −180 and 180. On a line y is 0."""

    x: Array
    y: Array
    #: One for each place, or none at all.
    names: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.x)


@dataclass(frozen=True)
class Clock:
    calendar: Calendar = "number"
    #: "hour", "day", "week", "month" or "year". Empty if the table does not say.
    unit: str = ""
    #: For dates and weeks, the day at time 0, as `datetime.date.toordinal` counts.
    zero: int = 0


@dataclass(frozen=True)
class LeftOut:
    """Rows that were not used, for one reason."""

    #: It completes "12 rows …", as in "have no latitude".
    why: str
    count: int
    #: The first few, by their number in the file.
    rows: tuple[int, ...]


@dataclass(frozen=True)
class Reading:
    """How a table was read. Each row under the header is a place, a later case, or left out."""

    headers: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    #: The header that was taken for each option of `read_arrivals` that names a column.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: The other options that mattered, as guessed or given, in the text that would repeat them.
    choices: Mapping[str, str] = field(default_factory=dict)
    rows: int = 0
    #: Rows of a place that has an earlier case, or another row that stands for it.
    later_cases: int = 0
    left_out: tuple[LeftOut, ...] = ()
    #: A sentence for each thing that was not taken as it stands.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Arrivals:
    """Make one with `read_arrivals`. The places are in the order of their first rows."""

    geometry: Geometry
    reached: Places
    #: The first case at each place that was reached. It runs forwards.
    time: Array
    #: Places that the table lists without a case.
    unreached: Places
    #: "km" on the sphere. Otherwise "m", "km", "mi" or "ft", or empty if the table does not say.
    length_unit: str = ""
    clock: Clock = Clock()
    reading: Reading = Reading()

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"<Arrivals at {len(self)} places, and {len(self.unreached)} not yet reached>"

    @property
    def x(self) -> Array:
        return self.reached.x

    @property
    def y(self) -> Array:
        return self.reached.y

    @property
    def time_unit(self) -> str:
        return self.clock.unit


@cost_of.register
def _cost(arrivals: Arrivals) -> str:
    many = f"The table has {len(arrivals):,} places, and one with fewer is quicker."
    return many * (len(arrivals) > 5000)


class TableError(ModelError):
    """A table that cannot be read. It keeps what is known, so that columns can be chosen."""

    def __init__(self, cause: str, reading: Reading | None = None) -> None:
        super().__init__(cause)
        self.reading = reading or Reading()


class TableQuestion(TableError):
    """The table can be read in more than one way. The option `key` of `read_arrivals` decides."""

    def __init__(
        self, question: str, key: str, answers: Mapping[str, str], reading: Reading | None = None
    ) -> None:
        """`answers` maps each value of the option to its meaning in words."""
        ways = ", or ".join(
            f"{key}={value!r}" + ("" if words == value else f" for {words}")
            for value, words in list(answers.items())[:12]
        )
        super().__init__(f"{question} Give {ways}.", reading)
        self.question, self.key, self.answers = question, key, dict(answers)
