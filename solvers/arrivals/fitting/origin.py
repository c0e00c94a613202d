"""The origin from which time rises most nearly in proportion to distance."""

import numpy as np
from scipy.optimize import least_squares

from ...arrays import Array
from ...budget import checkpoint
from ...maps.projection import EARTH_RADIUS
from ..geometry import Frame
from ..record import Geometry
from .blocks import split
from .line import all_equal

#: In radii of the places. From so far, a straight front's speed is right to about 0.5%.
FARTHEST = 10.0
#: A larger table is searched in this many blocks, and only the last step sees every place.
_SEARCHED = 600
_STARTS = 5


def fit_origin(geometry: Geometry, x: Array, y: Array, time: Array) -> tuple[float, float]:
    """The least-squares origin among those that give a positive slope."""
    if len(time) == 0:
        return 0.0, 0.0
    if all_equal(time) or (all_equal(x) and all_equal(y)):
        first = np.lexsort((y, x))[0]
        return float(x[first]), float(y[first])
    frame = Frame.around(geometry, x, y)
    points, later = frame.points(x, y), (time - time.mean()) / np.ptp(time)
    on_line = geometry == "line"
    found = _on_line(points[:, 0], later) if on_line else _in_plane(frame, points, later)
    # An origin at a place keeps that place's own coordinates.
    gaps = np.hypot(*(points - found).T)
    nearest = gaps.argmin()
    return (float(x[nearest]), float(y[nearest])) if gaps[nearest] < 1e-12 else frame.place(found)


def bound(frame: Frame) -> float:
    """How far from the centre an origin may lie, in radii."""
    if frame.geometry != "sphere":
        return FARTHEST
    # A quarter of the way round the Earth a front is straight, and beyond it closes in.
    quarter = np.pi / 2 * EARTH_RADIUS / frame.radius
    return min(FARTHEST, max(quarter, 2.0), 2 * quarter)


def on_bound(frame: Frame, origin: Array) -> bool:
    return frame.geometry != "line" and bool(np.hypot(*origin) > 0.999 * bound(frame))


def allowed(frame: Frame, points: Array, origins: Array) -> Array:
    """The nearest origins that a search could return."""
    if frame.geometry == "line":
        return np.clip(origins, points.min(axis=0), points.max(axis=0))
    return origins / np.maximum(np.hypot(*origins.T) / bound(frame), 1)[:, None]


def candidates(frame: Frame, points: Array, side: int) -> Array:
    """Origins all over the allowed disc: close together among the places, and sparse far away."""
    if frame.geometry == "line":
        return np.linspace(points.min(axis=0), points.max(axis=0), 3 * side)
    steps = np.linspace(-1, 1, side)
    square = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    return _unfold(frame, square[np.hypot(*square.T) < 1 + 2 / side])


def standardised(distances: Array, shares: Array) -> tuple[Array, Array]:
    """Each row with mean 0 and variance 1, and its standard deviation."""
    centred = distances - (distances @ shares)[:, None]
    spread = np.maximum(np.sqrt(centred**2 @ shares), 1e-12)
    return centred / spread[:, None], spread


def _unfold(frame: Frame, folded: Array) -> Array:
    """The unit disc onto the allowed one. Far away it is 1/distance that shapes a front."""
    size = np.maximum(np.hypot(*folded.T), 1e-300)[:, None]
    reach = bound(frame)
    return folded / size * np.minimum(np.tan(np.minimum(size, 1) * np.arctan(reach)), reach)


def _fold(frame: Frame, points: Array) -> Array:
    size = np.maximum(np.hypot(*points.T), 1e-300)[:, None]
    return points / size * np.arctan(size) / np.arctan(bound(frame))


def _on_line(x: Array, later: Array) -> Array:
    """Exact: between two neighbouring places, R² is a ratio of quadratics in the origin."""
    order = np.argsort(x)
    x, later, count = x[order], later[order], len(x)

    def signed(values: Array) -> Array:
        return values.sum() - 2 * np.cumsum(values)[:-1]

    # With s = ±1 for the side, distance = s·x − s·origin.
    side, along = signed(np.ones(count)), signed(x)
    a, b = signed(x * later), signed(later)
    p, q, s = x @ x - along**2 / count, x.sum() - along * side / count, count - side**2 / count
    divisor = a * s - b * q
    turning = (a * q - b * p) / np.where(divisor == 0, 1, divisor)
    tried = np.array([x[:-1], x[1:], np.clip(turning, x[:-1], x[1:])])
    score = (a - tried * b) / np.sqrt(np.maximum(p - 2 * tried * q + tried**2 * s, 1e-12))
    return np.array([tried.flat[score.argmax()], 0.0])


def _in_plane(frame: Frame, points: Array, later: Array) -> Array:
    few, times, shares = points, later, np.full(len(later), 1 / len(later))
    if len(points) > _SEARCHED:
        blocks = split(points, _SEARCHED)
        few, times, shares = blocks.means(points), blocks.means(later), blocks.counts / len(later)
    places = frame.in_space(few)

    def scores(origins: Array) -> Array:
        return standardised(frame.distances(origins, places), shares)[0] @ (shares * times)

    # An early place is a sharp peak of the score, which a grid would miss.
    early = few[np.lexsort((*few.T, times))[:60]]
    tried = np.vstack([candidates(frame, few, 27), early])
    score, folded = scores(tried), _fold(frame, tried)
    steps = np.linspace(-1, 1, 5)
    stencil = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    peaks = []
    for _ in range(_STARTS):
        peak = folded[score.argmax()]
        score[np.hypot(*(folded - peak).T) < 0.12] = -np.inf
        for width in 0.08 * 0.5 ** np.arange(5):
            near = peak + width * stencil
            peak = near[scores(_unfold(frame, near)).argmax()]
        peaks.append(peak)
    checkpoint()
    starts = _unfold(frame, np.array(peaks))
    return _refine(frame, points, later, starts[scores(starts).argmax()])


def _refine(frame: Frame, points: Array, later: Array, start: Array) -> Array:
    places, reach = frame.in_space(points), bound(frame)
    later = later / np.linalg.norm(later)

    def misfit(origin: Array) -> Array:
        across = frame.distances(origin[None], places)[0]
        across -= across.mean()
        return later - across * max(across @ later, 0) / max(across @ across, 1e-24)

    def from_polar(polar: Array) -> Array:
        return polar[0] * np.array([np.cos(polar[1]), np.sin(polar[1])])

    stop = {"xtol": 1e-13, "ftol": 1e-14, "gtol": 1e-15, "max_nfev": 40}
    found = start
    if np.hypot(*found) < 1:
        found = least_squares(misfit, found, **stop).x
    if np.hypot(*found) >= 1:
        polar = [min(np.hypot(*found), reach), np.arctan2(found[1], found[0])]
        limits = [0, -np.inf], [reach, np.inf]
        found = from_polar(
            least_squares(lambda each: misfit(from_polar(each)), polar, bounds=limits, **stop).x
        )
    nearest = points[np.argsort(np.hypot(*(points - found).T))[:4]]
    return min([*nearest, found], key=lambda origin: float(np.sum(misfit(origin) ** 2)))
