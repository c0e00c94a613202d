"""The map's grid and its gaps, against shapely's answer for every node, link and cell."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from epifront.solvers.maps.grid import lay_grid
from epifront.solvers.maps.landscape import read_landscape
from epifront.solvers.maps.passages import cut_off, narrowest_gap

STEPS = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
MENAI = [-5, 52.9, -3.6, 53.6]


def field(*zones, size=(12, 8)):
    return read_landscape({"size": size, "zones": zones}, check_places=False)


def wall(*points, width=0):
    return {"line": points, "width": width, "wall": True}


def block(x0, y0, x1, y1, **keys):
    return {"polygon": [[x0, y0], [x1, y0], [x1, y1], [x0, y1]], **(keys or {"wall": True})}


def nodes(grid):
    return np.stack(np.meshgrid(grid.x, grid.y), axis=-1)


def expected_links(grid, is_clear):
    """`is_clear` judges an array of shapes."""
    places, (ny, nx) = nodes(grid), grid.open.shape
    found = np.zeros_like(grid.intact)
    found[1, 1] = is_clear(shapely.points(places))
    rows, columns = np.indices((ny, nx))
    for i, j in STEPS:
        there = (rows + j >= 0) & (rows + j < ny) & (columns + i >= 0) & (columns + i < nx)
        ends = places[rows[there] + j, columns[there] + i]
        ways = shapely.linestrings(np.stack([places[there], ends], axis=1))
        found[1 + j, 1 + i][there] = is_clear(ways)
    return found


def bodies(grid):
    """A label for each node, the same where intact links join them."""
    nx = len(grid.x)
    one = [np.flatnonzero(grid.intact[1 + j, 1 + i]) for i, j in STEPS]
    other = np.concatenate([cells + j * nx + i for cells, (i, j) in zip(one, STEPS, strict=True)])
    links = (np.ones(len(other)), (np.concatenate(one), other))
    graph = sparse.coo_array(links, shape=(grid.open.size,) * 2)
    return connected_components(graph)[1].reshape(grid.open.shape)


# Halves put walls exactly through nodes, along links, and onto the edge and each other.
halves = st.tuples(st.integers(-2, 26), st.integers(-2, 18)).map(lambda p: (p[0] / 2, p[1] / 2))
paths = st.lists(halves, min_size=2, max_size=4, unique=True)


@settings(max_examples=40)
@given(st.lists(paths, min_size=1, max_size=3), st.sampled_from([1, 0.7]), st.booleans())
def test_a_link_is_cut_exactly_when_it_touches_a_thin_wall(lines, spacing, sites):
    grid = lay_grid(field(*(wall(*line) for line in lines)), spacing, sites)
    drawn = shapely.MultiLineString(lines)
    expected = expected_links(grid, lambda shapes: shapely.distance(drawn, shapes) > 1e-9)
    assert np.array_equal(grid.intact, expected) and np.array_equal(grid.open, expected[1, 1])


@pytest.mark.parametrize("seed", range(6))
def test_links_are_exact_among_thick_walls(seed):
    random = np.random.default_rng(seed)
    triangle = random.integers(0, 9, (3, 2)) + [[0.0, 0], [0, 0], [0.5, 0.5]]
    landscape = field(
        wall(*random.uniform(-1, 12, (4, 2)), width=random.uniform(0, 2)),
        {"polygon": triangle, "wall": True},
        block(9, 0, 10.5, 4.5),
    )
    grid = lay_grid(landscape, 1, sites=seed % 2)
    drawn = shapely.union_all(landscape.zone_shapes)
    assert np.array_equal(grid.intact, expected_links(grid, drawn.disjoint))


@pytest.mark.parametrize(("spacing", "sites"), [(3, False), (9, False), (4, True)])
def test_no_link_crosses_water(spacing, sites):
    landscape = read_landscape({"region": MENAI, "zones": [wall([-4, 52.8], [-3.8, 53.4])]})
    grid = lay_grid(landscape, spacing, sites)
    assert np.array_equal(
        grid.intact, expected_links(grid, landscape.open_ground.contains_properly)
    )
    cells, _ = grid.weights_at(*landscape.project([-4.35, -4.2], [53.28, 53.05]))
    anglesey, mainland = bodies(grid).flat[cells[:, 0]]
    assert anglesey != mainland


def test_walls_that_end_on_a_regions_curved_edge_and_on_each_other_close_it():
    zones = [wall([10, 50.37], [20, 50.37]), wall([13.123, 50.37], [14, 48])]
    landscape = read_landscape({"region": [10, 48, 20, 52], "zones": zones})
    assert len(landscape.open_ground.geoms) == 3 and narrowest_gap(landscape, 20) is None
    grid = lay_grid(landscape, 5)
    assert len(set(bodies(grid)[grid.open & ~cut_off(landscape, grid)])) == 3


def test_cells_fill_the_field_and_sites_reach_its_edge():
    cells = lay_grid(field(size=(1.2, 0.75)), 0.1)
    assert (len(cells.x), len(cells.y), cells.dy) == (12, 8, 0.75 / 8)
    assert (cells.x[0], cells.x[-1]) == pytest.approx((0.05, 1.15))
    sites = lay_grid(field(size=(1.2, 0.75)), 0.1, sites=True)
    assert (sites.x[0], sites.x[-1], len(sites.y), sites.dy) == (0, 1.2, 8, 0.1)
    assert sites.open.all() and sites.intact[1, 2, :, :-1].all()
    assert lay_grid(field(), 100).weights_at(3, 3)[1].sum() == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
def test_shares_are_those_of_each_cells_open_ground(seed):
    random = np.random.default_rng(seed)
    landscape = field(
        {"polygon": random.uniform(-3, 14, (3, 2)), "values": {"a": 1}},
        {"line": random.uniform(0, 12, (4, 2)), "width": 0.01, "values": {"b": 1}},
        block(2, 0, 9, 8, values={"c": 1}, holes=[[[3, 3], [6, 3], [5, 6]]]),
        wall(*random.uniform(0, 12, (2, 2)), width=0.6),
    )
    grid = lay_grid(landscape, 0.9 if seed else 1)
    places, half = nodes(grid).reshape(-1, 2), np.array([grid.dx, grid.dy]) / 2
    cells = shapely.box(*(places - half).T, *(places + half).T) & landscape.open_ground
    areas = np.transpose([shapely.area(cells & patch.shape) for patch in landscape.patches])
    shares = grid.shares.toarray()
    assert shares[:, 1:] * shapely.area(cells)[:, None] == pytest.approx(areas, abs=1e-7)
    assert shares.sum(axis=1) == pytest.approx(1, abs=1e-11) and shares.min() >= 0


def test_a_site_is_in_one_patch():
    zones = block(2, 0, 4, 8, values={"a": 1}), block(4, 0, 5.5, 8, values={"a": 2})
    shares = lay_grid(field(*zones), 1, sites=True).shares.toarray()
    assert set(shares.flat) == {0, 1} and (shares.sum(axis=1) == 1).all()
    assert shares.argmax(axis=1)[:8].tolist() == [0, 0, 1, 1, 2, 2, 0, 0]


def test_weights_are_bilinear_in_the_open_and_never_look_through_a_wall():
    landscape = field(wall([3.2, 0], [7.9, 8]), block(9, 3, 11, 5))
    grid = lay_grid(landscape, 1)
    places = np.random.default_rng(0).uniform(-0.5, [12.5, 8.5], (2000, 2))
    cells, weights = grid.weights_at(*places.T)
    assert weights.sum(axis=1) == pytest.approx(landscape.is_open(*places.T).astype(float))
    ends = nodes(grid).reshape(-1, 2)[cells]
    point, slot = np.nonzero(weights)
    ways = shapely.linestrings(np.stack([places[point], ends[point, slot]], axis=1))
    assert not shapely.intersects(landscape.walls, ways).any()
    free = ((places > 0.5) & (places < [2.5, 7.5])).all(axis=1)
    assert (weights[..., None] * ends).sum(axis=1)[free] == pytest.approx(places[free])
    assert not grid.weights_at([np.nan, np.inf], [1, 1])[1].any()


def test_a_place_in_a_nook_reads_the_nearest_node_in_sight_or_none():
    slot = wall([7, 3.9], [4.9, 3.9], [4.9, 4.1], [5.9, 4.1])
    grid = lay_grid(field(slot, wall([1.8, 1.8], [2.2, 1.8], [2, 2.2], [1.8, 1.8])), 1)
    cells, weights = grid.weights_at([5.45, 2], [3.95, 1.9])
    assert weights.tolist() == [[1, 0, 0, 0], [0, 0, 0, 0]]
    assert nodes(grid).reshape(-1, 2)[cells[0, 0]].tolist() == [7.5, 4.5]


@pytest.mark.parametrize(
    ("zones", "gap"),
    [
        pytest.param([wall([6, 0], [6, 4]), wall([6, 4.3], [6, 8])], (0.3, 6, 4.15), id="two ends"),
        pytest.param([wall([6, 0], [6, 7.5], width=0.6)], (0.2, 6, 7.9), id="at the edge"),
        pytest.param([block(4, 0, 8, 4), block(4, 4.4, 8, 8)], (0.4, None, 4.2), id="corridor"),
        pytest.param([block(3, 0, 6, 4), block(6.3, 4.4, 9, 8)], (0.5, 6.15, 4.2), id="corners"),
        pytest.param(
            [wall([6, 2], [9, 2], [9, 6], [3, 6], [3, 2], [5.9, 2])], (0.1, 5.95, 2), id="itself"
        ),
        pytest.param(
            [wall([4, 0], [4, 7.5]), wall([8, 0.2], [8, 8])], (0.2, 8, 0.1), id="the narrower"
        ),
        pytest.param([wall([6, 0], [6, 7])], None, id="wide enough"),
        pytest.param([wall([6, 0], [6, 8], width=1)], None, id="closed"),
        pytest.param([wall([0, 0], [10, 0.5]), wall([3, 4], [9, 4], [3, 4.4])], None, id="wedges"),
        pytest.param([wall([9, 4], [3, 4], [3, 4.2], [9, 4.2])], None, id="blind alley"),
        pytest.param([wall([3, 4], [6, 5], [9, 3], width=0.5)], None, id="round caps"),
        pytest.param(
            [wall([6, 4], [6.6, 4], [6.6, 4.6], [6, 4.6], [6, 4.1])], None, id="into a nook"
        ),
    ],
)
def test_the_narrowest_gap_is_a_real_passage(zones, gap):
    found = narrowest_gap(field(*zones), 1)
    if gap is None:
        assert found is None
    else:
        assert found == pytest.approx((gap[0], gap[1] or found.x, gap[2]), abs=1e-5)


def test_a_gap_at_the_coast_counts_and_the_coasts_own_necks_do_not():
    def gap(*line):
        landscape = read_landscape({"region": [-6.5, 49.9, 2, 58.8], "zones": [wall(*line)]})
        return landscape, narrowest_gap(landscape, 6)

    assert gap([-4, 54.3], [0.5, 54.5])[1] is None
    landscape, found = gap([-4, 54.3], [-1.42, 54.9])
    end = shapely.Point(*landscape.project(-1.42, 54.9))
    assert found.width == pytest.approx(landscape.land.boundary.distance(end), abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_cut_off_nodes_are_those_that_only_the_grid_parts(seed):
    random = np.random.default_rng(seed)
    landscape = field(*(wall(*random.uniform(-1, 13, (3, 2))) for _ in range(5)))
    grid = lay_grid(landscape, 0.6)
    labels, found = bodies(grid), cut_off(landscape, grid)
    for piece in shapely.get_parts(landscape.open_ground):
        here = shapely.intersects(piece, shapely.points(nodes(grid))) & grid.open
        if here.any():
            assert (here & ~found).sum() == np.bincount(labels[here]).max()
            assert len(set(labels[here & ~found])) == 1


def test_a_gap_that_the_grid_misses_cuts_off_the_smaller_side():
    landscape = field(wall([9, 0], [9, 4.1]), wall([9, 4.3], [9, 8]))
    coarse = lay_grid(landscape, 1)
    assert np.array_equal(cut_off(landscape, coarse), nodes(coarse)[..., 0] > 9)
    assert not cut_off(landscape, lay_grid(landscape, 0.1)).any()
