"""A line through a table or a part of one, the interval of its slope, and whether it is a front."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...budget import checkpoint
from ...lazy import cached_property
from ..geometry import Frame, offsets
from ..record import Geometry
from .blocks import split
from .dates import rounding_variance, step_between
from .line import Line, all_equal, fit_line
from .noise import Noise
from .origin import fit_origin
from .result import Interval
from .search import Searches, derivatives, repeat_search, slope_variance_over

LEAST_R_SQUARED = 0.2
#: The slope's error comes from the coarse pattern of the errors, which a few blocks show.
_BLOCKS, _BLOCKS_OF_A_PART = 56, 24
#: With fewer places, a change of speed across a sector cannot be told from errors.
_FEWEST_ACROSS = 15
_SEARCHES, _SEARCHED_BLOCKS = 600, 160
#: A fitted origin shows a front if errors alone give as good a one in no more than this share.
_BY_CHANCE = 0.1
#: A fitted origin hides much of a smooth error from the residuals, and so does a line. For each the
#: margin grows by up to this share: less as it nears the slope, so that no front is refused for it.
_HIDDEN = 0.3
#: No interval is narrower than this share of the slope, so that rounding stays inside it.
_NARROWEST = 1e-8


@dataclass(frozen=True, eq=False)
class Table:
    """The reached places, as seen from an origin."""

    frame: Frame
    points: Array
    time: Array
    origin: tuple[float, float]
    origin_fitted: bool
    east: Array
    north: Array

    @classmethod
    def of(
        cls, geometry: Geometry, x: Array, y: Array, time: Array, origin: tuple[float, float] | None
    ) -> "Table":
        frame, at = Frame.around(geometry, x, y), origin or fit_origin(geometry, x, y, time)
        return cls(
            frame, frame.points(x, y), time, at, origin is None, *offsets(geometry, at, x, y)
        )

    @cached_property
    def distance(self) -> Array:
        return np.hypot(self.east, self.north)

    @cached_property
    def source(self) -> Array:
        """The origin as a point of the frame."""
        return self.frame.points(*self.origin)[0]

    @cached_property
    def step(self) -> float:
        return step_between(self.time)


@dataclass(frozen=True, eq=False)
class Estimate:
    line: Line
    why_no_front: str
    #: The slope's 95% interval, which may reach below 0. None if it was not worked out.
    slopes: Interval | None = None
    searches: Searches | None = None

    @property
    def speed(self) -> float | None:
        return None if self.why_no_front else 1 / self.line.slope

    @property
    def interval(self) -> Interval | None:
        if self.why_no_front or not self.slopes:
            return None
        return 1 / self.slopes[1], 1 / self.slopes[0]


def estimate(table: Table) -> Estimate:
    """Of the whole table."""
    frame, points = table.frame, table.points
    line, blocks = fit_line(table.distance, table.time), split(points, _BLOCKS)
    unknowns = 2 + table.origin_fitted * (1 if frame.geometry == "line" else 2)
    why = _degenerate(len(blocks), unknowns, table.distance, table.time) or _weak(line)
    if why:
        return Estimate(line, why)

    checkpoint()
    distance, time, unit = _without_units(table, slice(None))
    design, slope = np.column_stack([np.ones(len(time)), distance]), line.slope / unit
    if table.origin_fitted:
        design = np.hstack([design, derivatives(frame, table.source, points)])
    # On a line, a front's shape cannot be told from errors of a long reach.
    noise = Noise(blocks, points, design, time, None if frame.geometry == "line" else table.source)
    weights = np.linalg.pinv(design, rcond=1e-7)[1]
    further = _rounding(table, weights, distance, time)
    margin = noise.margin(weights, further)
    hidden = _HIDDEN * (table.origin_fitted + (frame.geometry == "line"))
    below = above = margin * (1 + hidden * max(1 - margin / slope, 0))
    if not table.origin_fitted:
        return _judged(line, below * unit, above * unit)

    checkpoint()
    # The same halvings carried further, so that each of these lies in one of `blocks`.
    fine = split(points, _SEARCHED_BLOCKS)
    errors = noise.draws(_SEARCHES)[:, np.rint(fine.means(blocks.of)).astype(int)]
    searches = repeat_search(frame, fine.means(points), fine.counts, table.source, slope, errors)
    low, high = np.quantile(searches.slope_errors, [0.025, 0.975])
    # A wrong origin multiplies the slope, so a slope that came out too large is divided.
    high *= slope / (slope + max(high, 0))
    return _judged(line, max(below, high) * unit, max(above, -low) * unit, searches)


def estimate_part(
    table: Table, chosen: Array, whole: Estimate, bearing: float | None = None
) -> Estimate:
    """Of the `chosen` places, with an intercept and errors of their own.

    If they are a sector, `bearing` is its middle, in degrees.
    """
    points, line = table.points[chosen], fit_line(table.distance[chosen], table.time[chosen])
    blocks = split(points, _BLOCKS_OF_A_PART)
    if why := _degenerate(len(blocks), 2, table.distance[chosen], table.time[chosen]):
        return Estimate(line, why)

    checkpoint()
    distance, time, unit = _without_units(table, chosen)
    weights = distance / (distance @ distance)
    further = _rounding(table, weights, distance, time)
    if whole.searches:
        further += slope_variance_over(table.frame, whole.searches.origins, blocks, points, time)
    design = np.column_stack([np.ones(len(time)), distance])
    margin = Noise(blocks, points, design, time).margin(weights, further)
    if bearing is not None and len(blocks) >= _FEWEST_ACROSS:
        # A speed that changes smoothly across the sector would pass for huge shared errors.
        # So fit that change too, and reach from the average slope to the slope in the middle.
        turned = (table.north + 1j * table.east)[chosen] * np.exp(-1j * np.radians(bearing))
        across = np.column_stack([turned.imag, abs(turned) - turned.real]) / table.frame.radius
        design = np.hstack([design, across])
        gap = np.linalg.lstsq(design, time, rcond=1e-7)[0][1] - weights @ time
        wider = further + (gap / 2) ** 2
        margin = min(margin, Noise(blocks, points, design, time).margin(weights, wider))
    return _judged(line, margin * unit, margin * unit)


def _without_units(table: Table, chosen: Array | slice) -> tuple[Array, Array, float]:
    """Distance in radii and time in spans, each with mean 0, and the unit of their slope."""
    distance, time = table.distance[chosen], table.time[chosen]
    radius, span = table.frame.radius, float(np.ptp(table.time))
    return (distance - distance.mean()) / radius, (time - time.mean()) / span, span / radius


def _rounding(table: Table, weights: Array, distance: Array, time: Array) -> float:
    on_line = distance * (distance @ time) / (distance @ distance)
    return rounding_variance(weights, on_line, time - on_line, table.step / np.ptp(table.time))


def _degenerate(places: int, unknowns: int, distance: Array, time: Array) -> str:
    if places < unknowns + 2:
        return (
            f"Too few places to show a front: it takes {unknowns + 2} different ones"
            f"{' to fit the origin as well' if unknowns > 2 else ''}, and the table has {places}."
        )
    if all_equal(time):
        return "The data show no steady front: all places were reached at the same time."
    if np.ptp(distance) <= 1e-9 * distance.max():
        return "The data show no steady front: all places are equally far from the origin."
    return ""


def _weak(line: Line) -> str:
    if line.r_squared < LEAST_R_SQUARED:
        shown = min(line.r_squared, LEAST_R_SQUARED - 0.001)  # Or it might read as the limit.
        return (
            "The data show no steady front: distance from the origin explains too little of the "
            f"times (R² = {shown:.3f}, below {LEAST_R_SQUARED})."
        )
    if line.slope <= 0:
        return "The data show no steady front: places farther from the origin were reached earlier."
    return ""


def _judged(line: Line, below: float, above: float, searches: Searches | None = None) -> Estimate:
    least = _NARROWEST * abs(line.slope)
    slopes = float(line.slope - max(below, least)), float(line.slope + max(above, least))
    why = _weak(line)
    if not why and slopes[0] <= 0:
        why = (
            "The data show no steady front: the speed's interval has no upper end. The places "
            "are too few, or whole regions of them lie too far off the line."
        )
    if not why and searches and searches.by_chance > _BY_CHANCE:
        why = (
            "The data show no steady front: with the origin free to move, errors like these "
            "give as good a line by chance. Set the origin if it is known."
        )
    return Estimate(line, why, slopes, searches)
