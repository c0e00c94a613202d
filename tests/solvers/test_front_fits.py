"""The speed of a front, against published fits, planted fronts and brute force."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from cases import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from planted import SPEED, Design, haversine, plant, table
from scipy import stats
from scipy.spatial.distance import cdist

from epifront.solvers.arrivals.fitting.estimate import Table, estimate
from epifront.solvers.arrivals.fitting.front import fit_front
from epifront.solvers.arrivals.fitting.jumps import find_jumps
from epifront.solvers.arrivals.fitting.origin import fit_origin
from epifront.solvers.budget import limited
from epifront.solvers.errors import ModelError, OverBudgetError

X, Y = np.random.default_rng(1).uniform(0, 100, (2, 150))
ZERO, DISTANCE = 0 * X, np.hypot(X - 45, Y - 55)
JITTER = np.random.default_rng(2).standard_normal(150)
#: The column of times, its sign, and the origin.
EXAMPLES = {
    "white_nose_counties": ("year", 1, (-74.44, 42.589)),
    "neolithic_europe": ("cal_bp_median", -1, (35.45, 31.88)),
    "lanternfly_10km": ("year", 1, (-75.7647, 40.3604)),
}


def example(name):
    column, sign, origin = EXAMPLES[name]
    with open(ROOT / f"solvers/arrivals/data/{name}.csv", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    columns = dict(zip(map(str.lower, header), np.transpose(rows), strict=True))
    time = sign * columns[column].astype(float)
    return table("sphere", columns["longitude"], columns["latitude"], time), origin


def planted(seed=0, **design):
    return plant(Design(**design), np.random.default_rng(seed))


def estimates(count, fitted, **design):
    for seed in range(count):
        front = planted(seed, **design)
        each, origin = front.arrivals, None if fitted else front.origin
        yield estimate(Table.of(each.geometry, each.x, each.y, each.time, origin))


def noted(fit, words):
    return any(words in note for note in fit.notes)


@pytest.mark.parametrize(
    ("name", "digits", "speed", "reverse", "r_squared"),
    [
        ("white_nose_counties", 1, 287.3, 174.2, 0.606),
        ("neolithic_europe", 3, 0.970, 0.645, 0.665),
        ("lanternfly_10km", 1, 131.4, 46.1, 0.350),
    ],
)
def test_the_reference_fits(name, digits, speed, reverse, r_squared):
    fit = fit_front(*example(name))
    assert (round(fit.speed, digits), round(fit.reverse_speed, digits)) == (speed, reverse)
    assert round(fit.r_squared, 3) == r_squared
    low, high = fit.interval
    assert 0 < low < fit.textbook_interval[0] < speed < fit.textbook_interval[1] < high < np.inf


def test_white_nose_syndrome_began_near_its_first_county():
    arrivals, schoharie = example("white_nose_counties")
    fit = fit_front(arrivals)
    assert haversine(schoharie, *fit.origin) < 100
    assert fit.speed == pytest.approx(287.3, 0.01)


def test_the_lanternfly_jumps():
    fit = fit_front(*example("lanternfly_10km"))
    assert 5 <= fit.jumps.sum() < 100 and fit.distance[fit.jumps].min() > 300
    assert fit.speed_without_jumps < fit.speed


def test_the_line_and_the_textbook_interval_are_scipy_s():
    time = 7 + DISTANCE / 3 + JITTER
    fit, line = fit_front(table("plane", X, Y, time), [45, 55]), stats.linregress(DISTANCE, time)
    assert (fit.start, fit.slope) == pytest.approx((line.intercept, line.slope))
    assert fit.residuals == pytest.approx(time - line.intercept - line.slope * DISTANCE)
    slopes = stats.t.interval(0.95, 148, line.slope, line.stderr)
    assert fit.textbook_interval == pytest.approx((1 / slopes[1], 1 / slopes[0]))
    assert not fit.origin_fitted and fit.notes == () and fit.speed_without_jumps is None


@pytest.mark.parametrize("fitted", [False, True])
@pytest.mark.parametrize("geometry", ["plane", "sphere", "line"])
def test_exact_times_give_the_exact_speed(geometry, fitted):
    front = planted(geometry=geometry, sampling="even", places=100, noise=0)
    fit = fit_front(front.arrivals, None if fitted else front.origin)
    assert SPEED * (1 - 1e-6) < fit.interval[0] < SPEED < fit.interval[1] < SPEED * (1 + 1e-6)
    assert fit.origin == pytest.approx(front.origin, abs=1e-6)
    speeds = [way.speed for way in fit.directions if way.places >= 12]
    assert speeds and speeds == pytest.approx([SPEED] * len(speeds))
    assert sum(way.places for way in fit.directions) == 100
    assert not fit.jumps.any() and fit.notes == ()


@pytest.mark.parametrize(
    ("x", "y", "time", "origin", "why"),
    [
        ([], [], [], None, "Too few"),
        ([1], [2], [3], (0, 0), "Too few"),
        (X[:3], Y[:3], DISTANCE[:3], (45, 55), "Too few"),
        (X[:5], Y[:5], DISTANCE[:5], None, "Too few"),
        (ZERO, ZERO, X, None, "Too few"),
        (X, Y, ZERO + 0.1, None, "same time"),
        (np.cos(X), np.sin(X), Y, (0, 0), "equally far"),
        (X, Y, -DISTANCE, (45, 55), "reached earlier"),
        (X, Y, JITTER, (45, 55), "R²"),
        (X, Y, JITTER, None, "R²"),
        ([1, 2, 3, 4], [0, 0, 0, 0], [1, 3, 2, 4], (0, 0), "no upper end"),
    ],
)
def test_a_table_without_a_front_says_why(x, y, time, origin, why):
    fit = fit_front(table("plane", x, y, time), origin)
    assert why in fit.why_no_front and 0 <= fit.r_squared <= 1
    assert {fit.speed, fit.interval, fit.reverse_speed, fit.textbook_interval} == {None}
    assert len(fit.jumps) == len(time) and not fit.jumps.any()


@pytest.mark.parametrize(
    ("geometry", "origin", "cause"),
    [
        ("plane", 3, "two numbers"),
        ("plane", "12", "two numbers"),
        ("plane", (1, 2, 3), "two numbers"),
        ("plane", [1, [2]], "two numbers"),
        ("plane", {"x": 1, "y": 2}, "two numbers"),
        ("plane", (1, np.nan), "finite"),
        ("sphere", (40, -120), "longitude comes first"),
        ("sphere", (5000, 0), "longitude between"),
        ("line", (), "one number"),
        ("line", (1, 2), "on the line"),
    ],
)
def test_a_bad_origin_is_named(geometry, origin, cause):
    with pytest.raises(ModelError, match=cause):
        fit_front(table(geometry, X, ZERO, X), origin)


def test_a_path_is_not_a_table():
    with pytest.raises(ModelError, match="read_arrivals"):
        fit_front("cases.csv")


def test_a_fit_stops_at_its_budget():
    with limited(-1), pytest.raises(OverBudgetError):
        fit_front(table("plane", X, Y, DISTANCE))


@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["plane", "line"]),
    st.sampled_from(["centre", "corner", "outside"]),
    st.sampled_from([0.1, 1.0]),
)
def test_no_origin_of_a_fine_grid_is_better(seed, geometry, origin, noise):
    each = planted(seed, places=25, geometry=geometry, origin=origin, noise=noise).arrivals
    steps = np.linspace(-4000, 4000, 100 if geometry == "plane" else 4000)
    grid = np.stack(np.meshgrid(steps, steps if geometry == "plane" else [0]), -1).reshape(-1, 2)
    places = np.column_stack([each.x, each.y])
    tried = np.vstack([fit_origin(geometry, each.x, each.y, each.time), places, grid])
    correlations = stats.pearsonr(cdist(tried, places), [each.time], axis=1).statistic
    assert correlations[0] > correlations.max() - 1e-5


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.sampled_from([1e-6, 1e3]), st.booleans())
def test_order_units_and_shifts_do_not_matter(seed, scale, fitted):
    # On a grid and in whole years, where everything ties.
    each = planted(seed, places=120, sampling="even", noise=0.2, dates=9).arrivals
    x, y, order = each.x.round(-2), each.y.round(-2), np.random.default_rng(seed).permutation(120)
    moved = table("plane", (x[order] + 5e4) * scale, y[order] * scale, each.time[order] * 7 - 3)
    first = fit_front(table("plane", x, y, each.time), None if fitted else (100, 0))
    second = fit_front(moved, None if fitted else (50100 * scale, 0))
    for one, other in zip((first, *first.directions), (second, *second.directions), strict=True):
        expected = one.interval and pytest.approx(np.multiply(one.interval, scale / 7), 1e-5)
        assert other.interval == expected
    assert first.speed and (first.jumps[order] == second.jumps).all()


def test_the_meridian_does_not_matter():
    across = planted(geometry="sphere", sampling="even", places=80).arrivals
    assert across.x.min() < -170 and across.x.max() > 170
    first = fit_front(across)
    second = fit_front(table("sphere", across.x % 360 - 180, across.y, across.time))
    assert second.interval == pytest.approx(first.interval, 1e-5)
    assert second.origin == pytest.approx((first.origin[0] % 360 - 180, first.origin[1]), abs=1e-4)


def test_a_straight_front_has_a_speed_but_no_origin():
    fit = fit_front(table("plane", X, Y, (3 * X + 4 * Y) / 10))
    # From ten radii, rays stray from parallel by up to 0.1, whose cosine is 0.995.
    assert fit.speed == pytest.approx(2, 5e-3) and fit.interval[0] < 2 < fit.interval[1]
    assert noted(fit, "origin is not determined") and not fit.jumps.any()


def test_a_one_way_front_starts_at_its_early_end():
    arrivals = table("line", X, ZERO, -X / 3)
    fit = fit_front(arrivals)
    assert fit.origin == (X.max(), 0) and noted(fit, "origin is not determined")
    assert [way.speed for way in fit.directions] == [None, pytest.approx(3)]
    for origin in 200, [200], np.array([200, 0]):
        assert fit_front(arrivals, origin).speed == pytest.approx(3)


@pytest.mark.parametrize(
    ("fitted", "design"),
    [
        (False, {"dates": 5}),
        (False, {"field": "gaussian", "reach": 0.5, "nugget": 0, "geometry": "line"}),
        (True, {"field": "grid", "geometry": "sphere"}),
    ],
)
def test_the_interval_holds_a_planted_speed(fitted, design):
    found = [each for each in estimates(40, fitted, places=40, noise=0.3, **design) if each.speed]
    assert len(found) >= 36
    assert np.mean([each.interval[0] < SPEED < each.interval[1] for each in found]) >= 0.9
    # Not by being wide: the margin is within twice what the errors call for.
    margin = np.median([np.ptp(each.slopes) / 2 for each in found])
    assert margin < 2 * 1.96 * np.std([each.line.slope for each in found])


def test_shared_errors_alone_seldom_get_a_speed():
    found = list(estimates(30, True, places=40, front=False))
    assert sum(each.line.r_squared > 0.2 for each in found) >= 10
    assert sum(each.speed is not None for each in found) <= 2


def test_a_large_table_is_fitted_in_blocks():
    front = planted(places=8000, field="grid", sampling="even", noise=0.2, reach=0.05)
    fit = fit_front(front.arrivals)
    assert 0.85 * SPEED < fit.interval[0] < SPEED < fit.interval[1] < 1.15 * SPEED
    assert fit.origin == pytest.approx(front.origin, abs=40)


def test_an_oval_front_has_a_speed_for_each_direction():
    design = Design(400, sampling="even", noise=0.1, nugget=1, stretch=2)
    front = plant(design, np.random.default_rng(0))
    fit = fit_front(front.arrivals, front.origin)
    assert SPEED < fit.speed < 2 * SPEED and noted(fit, "differs by direction")
    assert [way.name for way in fit.directions[::2]] == ["north", "east", "south", "west"]
    for way in fit.directions:
        assert way.speed == pytest.approx(design.speed(way.bearing), 0.15)
        assert way.interval[0] < design.speed(way.bearing) < way.interval[1]


def test_a_direction_without_a_speed_says_why():
    along = np.linspace(1, 100, 30)
    x = np.r_[0 * along, along, 0 * along, -along[:3]]
    y = np.r_[along, 0 * along, -along / 10, 0 * along[:3]]
    time = np.r_[along, 50 + JITTER[:30], along / 10, along[:3]]
    found = fit_front(table("plane", x, y, time), (0, 0)).directions
    assert found[0].speed == pytest.approx(1) and found[1].why_no_speed == "no places"
    assert [way.why_no_speed for way in found[::2]] == [
        "",
        "R² is below 0.2",
        "too short a range of distances",
        "too few places",
    ]


def test_many_places_at_the_last_time_get_a_warning():
    cut_off = np.minimum(DISTANCE, 40).round()
    assert noted(fit_front(table("plane", X, Y, cut_off), (45, 55)), "share the last time")
    assert not noted(fit_front(table("plane", X, Y, DISTANCE // 8), (45, 55)), "share the")
    coded = np.where(DISTANCE > 50, 0, DISTANCE.round())
    assert noted(fit_front(table("plane", X, Y, coded), (45, 55)), "share the first time")


def test_a_bent_line_has_a_speed_and_a_note_but_no_jumps():
    fit = fit_front(table("plane", X, Y, DISTANCE**0.4 + JITTER / 20), (45, 55))
    assert fit.speed and noted(fit, "clearly faster") and not fit.jumps.any()


@pytest.mark.parametrize("together", [False, True])
def test_planted_jumps_are_found(together):
    front = planted(sampling="even", noise=0.2, jumps=0.1, jumps_together=together)
    fit, kept = fit_front(front.arrivals, front.origin), ~front.jumps
    assert (fit.jumps == front.jumps).all()
    line = stats.linregress(front.distance[kept], front.arrivals.time[kept])
    assert fit.speed_without_jumps == pytest.approx(1 / line.slope)


def test_a_group_of_jumps_does_not_hide_by_moving_the_origin():
    front = planted(sampling="even", noise=0.3, jumps=0.12, jumps_together=True)
    fit = fit_front(front.arrivals)
    assert not find_jumps(fit.distance, front.arrivals.time, 0)[front.jumps].all()
    assert (fit.jumps == front.jumps).all()
    assert fit.speed_without_jumps == pytest.approx(SPEED, 0.2)


def test_clean_tables_seldom_have_jumps():
    fronts = [planted(seed, places=100, dates=5 * (seed % 2)) for seed in range(40)]
    marked = [find_jumps(each.distance, each.arrivals.time, each.step).any() for each in fronts]
    assert sum(marked) <= 2


def test_unreached_places_and_coarse_dates_are_noted():
    arrivals = table("plane", X, Y, np.floor(DISTANCE / 15), unreached=12)
    fit = fit_front(arrivals, (45, 55))
    assert noted(fit, "12 places are not yet reached") and noted(fit, "dates are coarse")
    assert fit.interval[0] < 15 < fit.interval[1] and not fit.jumps.any()
    assert not noted(fit_front(replace(arrivals, time=DISTANCE), (45, 55)), "coarse")
