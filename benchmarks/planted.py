"""Tables of arrival times whose true speed is known.

The places lie in a square of side `EXTENT`, or along a line of that length.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special
from scipy.spatial.distance import cdist

from epifront.solvers.arrays import Array
from epifront.solvers.arrivals.record import Arrivals, Geometry, Places
from epifront.solvers.maps.projection import EARTH_RADIUS, to_degrees

EXTENT, SPEED = 3000.0, 40.0
#: Longitude and latitude of the square's middle, so that a table on the sphere crosses 180°.
MIDDLE = (175.0, 50.0)
ORIGINS = {"centre": (0.05, -0.03), "corner": (-0.5, -0.5), "outside": (-1.0, -0.3)}
#: Twice the smoothness of each Matérn field. A Gaussian one is the limit.
_FREEDOM = {"exponential": 1.0, "matern": 3.0, "gaussian": 1e6}


@dataclass(frozen=True)
class Design:
    places: int = 200
    geometry: Geometry = "plane"
    #: "even", "clustered", "crowded" (about the origin), "wedge" or "strip".
    sampling: str = "clustered"
    origin: str = "centre"
    #: "exponential", "matern", "gaussian", "grid" (smoothed white noise) or "sinusoids".
    field: str = "exponential"
    #: The distance at which correlation has fallen to about 1/e, as a share of the extent.
    reach: float = 0.15
    #: The errors' standard deviation over that of the true times. 0.5 gives an R² near 0.8.
    noise: float = 0.4
    #: The share of the errors' variance that is independent from place to place.
    nugget: float = 0.2
    heavy_tails: bool = False
    #: The errors grow in proportion to distance.
    growing: bool = False
    #: Times are rounded down to about this many distinct values. 0 leaves them exact.
    dates: int = 0
    #: The speed to the east and west over that to the north and south, which is `SPEED`.
    stretch: float = 1.0
    #: The share of places that are reached 6 to 10 standard deviations early.
    jumps: float = 0.0
    jumps_together: bool = False
    #: Without a front the times are the errors alone.
    front: bool = True

    def speed(self, bearing: float) -> float:
        """The true one, in degrees clockwise from north."""
        angle = np.radians(bearing)
        return float(SPEED / np.hypot(np.sin(angle) / self.stretch, np.cos(angle)))


@dataclass(frozen=True)
class Planted:
    arrivals: Arrivals
    origin: tuple[float, float]
    #: The places, in extents from the square's middle, and their true distances.
    points: Array
    distance: Array
    #: For each place, its error's standard deviation, and whether it is a jump.
    deviation: Array
    jumps: Array
    #: Between two dates, or 0.
    step: float


def table(geometry: Geometry, x: Array, y: Array, time: Array, unreached: int = 0) -> Arrivals:
    reached = Places(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    waiting = Places(np.zeros(unreached), np.zeros(unreached))
    return Arrivals(geometry, reached, np.asarray(time, dtype=float), waiting)


def haversine(origin: tuple[float, float], longitude: Array, latitude: Array) -> Array:
    turn, rise = np.radians(longitude - origin[0]), np.radians(latitude - origin[1])
    narrowing = np.cos(np.radians(latitude)) * np.cos(np.radians(origin[1]))
    half_chord = np.sqrt(np.sin(rise / 2) ** 2 + narrowing * np.sin(turn / 2) ** 2)
    return 2 * EARTH_RADIUS * np.arcsin(half_chord)


def correlation(design: Design, apart: Array) -> Array:
    """Of the field at two places, `apart` extents from each other."""
    lag = apart / design.reach
    if design.field == "exponential":
        return np.exp(-lag)
    if design.field == "matern":
        return (1 + 2.15 * lag) * np.exp(-2.15 * lag)
    if design.field == "sinusoids":
        return sum(special.j0(number * lag) for number in np.linspace(1.1, 2.9, 10)) / 10
    return np.exp(-(lag**2))


def plant(design: Design, random: np.random.Generator) -> Planted:
    source = np.array(ORIGINS[design.origin])
    points = _sample(design, source, random)
    if design.geometry == "line":
        points[:, 1] = source[1] = 0
    (x, y), origin = points.T * EXTENT, (source[0] * EXTENT, source[1] * EXTENT)
    distance = np.hypot(x - origin[0], y - origin[1])
    time = np.hypot((x - origin[0]) / design.stretch, y - origin[1]) / SPEED
    if design.geometry == "sphere":
        x, y = to_degrees(MIDDLE, x, y)
        origin = tuple(map(float, to_degrees(MIDDLE, *origin)))
        distance = haversine(origin, x, y)
        time = distance / SPEED

    shape = distance / np.sqrt(np.mean(distance**2)) if design.growing else np.ones(len(time))
    deviation = design.noise * time.std() * shape
    own = random.standard_normal(len(time))
    if design.heavy_tails:
        own = random.standard_t(3, len(time)) / np.sqrt(3)
    shared = _field(design, points, random)
    errors = np.sqrt(1 - design.nugget) * shared + np.sqrt(design.nugget) * own
    jumps = _jumps(design, points, distance, random)
    errors[jumps] = -random.uniform(6, 10, jumps.sum())
    time = design.front * time + deviation * errors

    step = np.ptp(time) / (design.dates - 1) if design.dates else 0.0
    if step:
        time = step * np.floor(time / step + random.random())
    arrivals = table(design.geometry, x, y, 2000 + time)
    return Planted(arrivals, origin, points, distance, deviation, jumps, step)


def _sample(design: Design, source: Array, random: np.random.Generator) -> Array:
    count = design.places
    even = random.uniform(-0.5, 0.5, (count, 2))
    if design.sampling == "even":
        return even
    if design.sampling == "strip":
        return even * [1, 0.15] + [0, source[1]]
    if design.sampling == "clustered":
        towns = int(random.integers(5, 16))
        town = random.choice(towns, count, p=random.dirichlet(np.full(towns, 1.5)))
        about = random.normal(0, random.uniform(0.02, 0.07), (count, 2))
        near = random.uniform(-0.45, 0.45, (towns, 2))[town] + about
        return np.where(random.random((count, 1)) < 0.1, even, near)
    if design.sampling == "wedge":
        radius, angle = np.sqrt(random.random(count)), random.uniform(0.4, 1.2, count)
    else:
        radius, angle = random.exponential(0.13, count), random.uniform(0, 2 * np.pi, count)
    return source + (radius * np.array([np.cos(angle), np.sin(angle)])).T


def _field(design: Design, points: Array, random: np.random.Generator) -> Array:
    """Correlated errors of variance 1."""
    if design.field == "grid":
        # Four cells to the reach, and a margin, so that the field does not wrap round.
        cells = (points - points.min(axis=0)) * 4 / design.reach + 10
        white = random.standard_normal(cells.max(axis=0).astype(int) + 11)
        smooth = ndimage.gaussian_filter(white, 2) * 4 * np.sqrt(np.pi)
        return ndimage.map_coordinates(smooth, cells.T)
    if design.field == "sinusoids":
        angle = random.uniform(0, 2 * np.pi, 6)
        waves = random.uniform(1, 3, 6) * np.array([np.cos(angle), np.sin(angle)])
    elif len(points) <= 500:
        matrix = correlation(design, cdist(points, points)) + 1e-9 * np.eye(len(points))
        return np.linalg.cholesky(matrix) @ random.standard_normal(len(points))
    else:
        # Many waves from the field's own spectrum, which is a t distribution.
        freedom = _FREEDOM[design.field]
        scale = {"exponential": 1.0, "matern": 2.15, "gaussian": np.sqrt(2 * freedom)}[design.field]
        waves = scale * random.standard_normal((2, 400)) / np.sqrt(random.chisquare(freedom, 400))
    phases = random.uniform(0, 2 * np.pi, waves.shape[1]).astype(np.float32)
    scaled, waves = (points / design.reach).astype(np.float32), waves.astype(np.float32)
    parts = np.array_split(scaled, len(points) // 1000 + 1)
    total = np.concatenate([np.cos(part @ waves + phases).sum(axis=1) for part in parts])
    return total.astype(float) * np.sqrt(2 / len(phases))


def _jumps(design: Design, points: Array, distance: Array, random: np.random.Generator) -> Array:
    """In the farther half: scattered, or all around the farthest place."""
    rank = random.random(len(points)) + (distance < np.median(distance))
    if design.jumps_together:
        rank = np.hypot(*(points - points[distance.argmax()]).T)
    return np.argsort(np.argsort(rank)) < round(design.jumps * len(points))
