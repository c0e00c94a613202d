"""What a grid may miss: a narrow gap that a wall leaves, and ground that its links do not reach."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..arrays import Array
from ..budget import batches, paced
from .grid import MapGrid
from .ground import Landscape
from .shapes import PREPARED, polygons_of, rings_of, union_of

#: The cosine by which a chord may miss a right angle with an edge, for rounding.
_SQUARE = 1e-6
#: So many corners are paired with edges at a time, to bound the memory and each call's time.
_BATCH = 100


class Gap(NamedTuple):
    width: float
    #: Its middle, in the plane.
    x: float
    y: float


def narrowest_gap(landscape: Landscape, below: float) -> Gap | None:
    """The narrowest passage under `below` between a drawn wall and any wall, coast or edge.

    A passage has room on both sides: ground that holds a disc as wide as `below`.
    """
    if landscape.walls.is_empty or landscape.open_ground.is_empty:
        return None
    hair = landscape.hair
    chords = _necks(landscape.open_ground, below)
    with PREPARED:
        shapely.prepare(landscape.walls)
        walled = shapely.dwithin(landscape.walls, shapely.points(chords), hair / 4).sum(axis=1)
    # The width as drawn: each wall has grown by a hair.
    widths = np.linalg.norm(chords[:, 1] - chords[:, 0], axis=1) + hair * walled
    kept = np.flatnonzero((walled > 0) & (widths < below - hair / 4))
    kept = kept[np.argsort(widths[kept], kind="stable")]
    kept = kept[_distinct(chords[kept].mean(axis=1), widths[kept])]
    found = _last_passage(landscape.open_ground, chords[kept], below, hair) if len(kept) else None
    if found is None:
        return None
    x, y = chords[kept[found]].mean(axis=0)
    return Gap(float(widths[kept[found]]), float(x), float(y))


def _dot(first: Array, second: Array) -> Array:
    return (first * second).sum(axis=-1)


def _left(vectors: Array) -> Array:
    return vectors[..., ::-1] * [-1, 1]


def _necks(ground: Any, below: float) -> Array:
    """The chords, n × 2 × 2, that are diameters of a disc on the ground: there it is narrowest.

    One end of each is a corner that juts into the ground, and it leaves both ends squarely.
    """
    points, ring = rings_of(ground)
    joined = np.flatnonzero(ring[1:] == ring[:-1])
    starts, ends, ring = points[joined], points[joined + 1], ring[joined]
    lengths = np.linalg.norm(ends - starts, axis=1)
    ahead = (ends - starts) / lengths[:, None]
    firsts = np.flatnonzero(np.diff(ring, prepend=-1))
    before = np.arange(len(ring)) - 1
    before[firsts] = np.append(firsts[1:], len(ring)) - 1
    behind = ahead[before]
    edges = shapely.STRtree(shapely.linestrings(np.stack([starts, ends], axis=1)))

    def leaves(corner: Array, way: Array) -> Array:
        slack = _SQUARE * np.linalg.norm(way, axis=1)
        return (_dot(way, behind[corner]) >= -slack) & (_dot(way, ahead[corner]) <= slack)

    turns = np.arctan2(_dot(_left(behind), ahead), _dot(behind, ahead))
    jutting = np.flatnonzero(turns < 0)
    found = [np.zeros((0, 2, 2))]
    for some in batches(len(jutting), _BATCH):
        batch = jutting[some]
        normal = np.arctan2(behind[batch, 0], -behind[batch, 1])
        angles = normal[:, None] + turns[batch, None] * np.linspace(0, 1, 5)
        rays = np.stack([np.cos(angles), np.sin(angles)], axis=-1) * 1.1 * below
        fans = starts[batch, None] + np.concatenate([0 * rays[:, :1], rays], axis=1)
        which, edge = edges.query(shapely.linestrings(fans))
        corner = batch[which]
        along = _dot(starts[corner] - starts[edge], ahead[edge])
        foot = starts[edge] + np.maximum(along, 0)[:, None] * ahead[edge]
        way = foot - starts[corner]
        # A foot at an edge's end is found again at the start of the next.
        good = (along <= lengths[edge]) & (edge != corner) & (edge != before[corner])
        good &= (_dot(way, way) < below**2) & leaves(corner, way)
        good &= np.where(along > 0, _dot(way, _left(ahead[edge])) < 0, leaves(edge, -way))
        found.append(np.stack([starts[corner[good]], foot[good]], axis=1))
    chords = np.concatenate(found)
    radii = np.linalg.norm(chords[:, 1] - chords[:, 0], axis=1) / 2
    middles = shapely.points(chords.mean(axis=1))
    clearance = np.concatenate(
        [
            edges.query_nearest(middles[some], return_distance=True, all_matches=False)[1]
            for some in batches(len(middles), _BATCH)
        ]
    )
    return chords[(radii > 0) & (clearance >= radii * (1 - 1e-4))]


def _distinct(middles: Array, widths: Array) -> Array:
    """Of chords in one neck the first, which is the narrowest."""
    kept = np.ones(len(widths), dtype=bool)
    tree = KDTree(middles)
    for index in paced(range(len(widths))):
        if kept[index]:
            near = np.array(tree.query_ball_point(middles[index], widths[index] / 4))
            kept[near[near > index]] = False
    return kept


def _last_passage(ground: Any, chords: Array, below: float, hair: float) -> int | None:
    """Cuts the ground at all chords, and opens them again from the widest, which is the last.

    A chord is a passage if both its sides are by then joined to room. Any other leads to a nook.
    """
    cuts = shapely.buffer(shapely.linestrings(chords), hair / 8, cap_style="square")
    faces = polygons_of(ground - union_of(cuts))
    across = chords[:, 1] - chords[:, 0]
    aside = _left(across) / np.linalg.norm(across, axis=1)[:, None] * hair / 4
    tree = shapely.STRtree(faces)
    sides = [tree.nearest(shapely.points(chords.mean(axis=1) + s * aside)) for s in (1, -1)]
    room = -1
    groups = DisjointSet([room, *range(len(faces))])
    for face in paced(np.unique(sides)):
        if not shapely.buffer(faces[face], -below / 2, quad_segs=4).is_empty:
            groups.merge(room, face)
    found = None
    for index in reversed(range(len(chords))):
        one, other = sides[0][index], sides[1][index]
        if groups.connected(one, room) and groups.connected(other, room):
            found = index
        groups.merge(one, other)
    return found


def cut_off(landscape: Landscape, grid: MapGrid) -> Array:
    """The open nodes that the grid does not join to the main body of their piece of ground."""
    found = np.zeros_like(grid.open)
    if not grid.open.any():
        return found
    # Nodes that follow each other in a row are one run, which leaves a far smaller graph.
    heads = grid.open & ~grid.intact[1, 0]
    run = (np.cumsum(heads) - 1).reshape(heads.shape)
    pairs = []
    for i in (-1, 0, 1):
        links = grid.intact[2, 1 + i]
        upper_heads = np.roll(heads, (-1, -i), axis=(0, 1))
        row, column = np.nonzero(links & (heads | upper_heads | ~np.roll(links, 1, axis=1)))
        pairs.append([run[row, column], run[row + 1, column + i]])
    one, other = np.concatenate(pairs, axis=1)
    graph = sparse.coo_array((np.ones(len(one)), (one, other)), shape=(int(heads.sum()),) * 2)
    _, body_of_run = connected_components(graph, directed=False)
    body = body_of_run[run[grid.open]]
    # No link leaves a piece of ground, so one node tells on which piece a body lies.
    row, column = np.argwhere(heads)[np.unique(body_of_run, return_index=True)[1]].T
    with PREPARED:
        pieces = shapely.STRtree(polygons_of(landscape.open_ground))
        piece = pieces.nearest(shapely.points(grid.x[column], grid.y[row]))
    by_size = np.argsort(-np.bincount(body), kind="stable")
    main = by_size[np.unique(piece[by_size], return_index=True)[1]]
    found[grid.open] = ~np.isin(body, main)
    return found
