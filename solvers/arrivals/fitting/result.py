"""What a fit of arrival times finds."""

from dataclasses import dataclass, field

from ...arrays import Array

Interval = tuple[float, float]


@dataclass(frozen=True)
class Direction:
    """The places that lie one way from the origin."""

    #: "north", "north-east", …; on a line "toward larger distances" or "toward smaller distances".
    name: str
    #: The middle of the sector, in degrees clockwise from north, which is +y in the plane.
    bearing: float
    places: int
    #: None where these places show no steady front, or are too few.
    speed: float | None
    interval: Interval | None
    #: A few words, such as "too few places". Empty if there is a speed.
    why_no_speed: str = ""


@dataclass(frozen=True, eq=False)
class FrontFit:
    """The line time = start + slope × distance. Speeds are in the table's own units."""

    #: Time on distance, inverted. None if the data show no steady front.
    speed: float | None
    #: The speed's 95% interval. None with `speed`.
    interval: Interval | None
    r_squared: float
    #: A sentence that says why there is no speed. Empty if there is one.
    why_no_front: str
    #: Distance on time, which is smaller by the factor R². None with `speed`.
    reverse_speed: float | None
    #: What independent errors would give, for comparison. None with `speed`.
    textbook_interval: Interval | None
    #: In the table's coordinates. On a line the second is 0.
    origin: tuple[float, float]
    origin_fitted: bool
    start: float
    slope: float
    #: For each place: its distance from the origin, and its time less the line's.
    distance: Array = field(repr=False)
    residuals: Array = field(repr=False)
    #: For each place, whether it was reached far too early. Such places stay in the fit.
    jumps: Array = field(repr=False)
    #: None if there are no such places, or no front without them.
    speed_without_jumps: float | None
    directions: tuple[Direction, ...] = field(repr=False)
    #: What a reader has to know of this fit.
    notes: tuple[str, ...] = ()
