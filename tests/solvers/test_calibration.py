"""Calibration: planted rates come back, units convert, and what cannot be found is refused."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from radial.problem import Problem
from radial.solve import arrival_times

from epifront.solvers import (
    ModelError,
    SolverError,
    analyze,
    load_model,
    read_landscape,
    read_model,
    simulate_map,
)
from epifront.solvers.arrivals.calibration.calibrate import calibrate, calibration
from epifront.solvers.arrivals.calibration.overlay import compare_with_map, on_landscape
from epifront.solvers.arrivals.calibration.plan import NO_EDGES, Plan
from epifront.solvers.arrivals.calibration.result import Conversion
from epifront.solvers.arrivals.calibration.runs import scales_of
from epifront.solvers.arrivals.calibration.shores import choose_shores
from epifront.solvers.arrivals.calibration.similar import as_diffusion, stretch
from epifront.solvers.arrivals.calibration.units import conversion
from epifront.solvers.arrivals.fitting.front import fit_front
from epifront.solvers.arrivals.fitting.line import fit_line
from epifront.solvers.arrivals.geometry import offsets
from epifront.solvers.arrivals.record import Arrivals, Clock, Places
from epifront.solvers.budget import limited, reporting
from epifront.solvers.errors import BusyError, OverBudgetError

FISHER = load_model("fisher-kpp").scenario()
FOXES = load_model("fox-rabies").scenario()
SOUTH_WEST = {"region": [-5.8, 49.9, -1, 52.6], "outbreaks": [[-4.1, 50.8]]}
EXMOOR = -3.7, 51.1


def table(geometry, x, y, time, length="", clock=""):
    x, y, time = (np.asarray(each, dtype=float) for each in np.broadcast_arrays(x, y, time))
    kept, length = np.isfinite(time), "km" if geometry == "sphere" else length
    places, nowhere = Places(x[kept], y[kept]), Places(x[:0], y[:0])
    return Arrivals(geometry, places, time[kept], nowhere, length, Clock(unit=clock))


def scattered(low, high, count=60):
    return np.random.default_rng(16).uniform(low, high, (count, 2)).T


def steady(geometry, x, y, speed, origin=(0, 0), **units):
    """A table with a noisy front, and its fit."""
    time = np.hypot(*offsets(geometry, origin, x, y)) / speed
    time += 0.03 * time.max() * np.random.default_rng(1).normal(size=len(x))
    arrivals = table(geometry, x, y, 2000 + time, **units)
    return arrivals, fit_front(arrivals, origin)


@cache
def in_a_square(half_side, speed):
    return steady("plane", *scattered(-half_side, half_side), speed)


@cache
def on_a_line(length, speed):
    x = np.linspace(0, length, 40)
    return steady("line", x, 0 * x, speed)


def speed_on_its_map(found, arrivals):
    run = simulate_map(found.scenario, found.landscape, duration=found.duration, frames=2)
    times = compare_with_map(run, arrivals, found.conversion, found.offset).simulated
    reached = np.isfinite(times)
    assert reached.mean() > 0.95
    return 1 / fit_line(found.fit.distance[reached], times[reached]).slope


@pytest.mark.parametrize(
    ("words", "size"),
    [("km", 1000), ("Kilometres", 1000), ("10 km", 1e4), ("0,5km", 500), ("miles", 1609.344)],
)
def test_lengths_are_read_in_any_usual_spelling(words, size):
    in_metres = table("plane", [0], 0, 0, "m")
    assert conversion({"length": words}, in_metres).length == pytest.approx(size)


def test_a_unit_that_only_one_side_names_holds_for_both():
    dated = table("plane", [0], 0, 0, clock="day")
    assert conversion({"time": "2 weeks", "length": "mile"}, dated) == Conversion(
        1, 14, "mile", "2 weeks"
    )
    assert conversion({}, dated) == Conversion(1, 1, "", "day")
    assert conversion({"time": "yr"}, dated).time == 365.25
    assert conversion({"time": "generation"}, table("plane", [0], 0, 0)).time == 1


@pytest.mark.parametrize("units", [{"time": "generation"}, {"time": "1,000 days"}, {"t": "day"}])
def test_a_unit_that_cannot_be_converted_is_asked_for(units):
    with pytest.raises(ModelError, match="units") as caught:
        conversion(units, table("plane", [0], 0, 0, clock="day"))
    assert caught.value.key == "units"


def test_a_rate_planted_by_an_independent_solver_comes_back_in_other_units():
    height = float(scales_of(FOXES).seed[FOXES.model.lead_row])
    problem = Problem("fox-rabies", height=height, reach=30, cell=0.4)
    x, y = scattered(-18 * problem.edge, 18 * problem.edge)
    weeks = 52 + arrival_times(problem, x, y) * 365.25 / 7
    arrivals = table("plane", 1000 * x, 1000 * y, weeks, "m", "week")
    found = calibration(FOXES.replace(d_I=0), arrivals, "d_I", origin=(0, 0), level=problem.level)
    assert found.value == pytest.approx(60, rel=0.02) and found.value_from_straight_speed < 57
    assert found.simulated_speed == pytest.approx(found.fit.speed, rel=1e-3)
    assert abs(found.residuals(arrivals)).max() < 0.02 * np.ptp(weeks)
    assert found.residuals(arrivals).mean() == pytest.approx(0, abs=1e-9)
    # c* = 2√(d(βS0 − γ))
    assert dict(found.trade_off) == pytest.approx({"beta": -2, "S0": -2, "gamma": 1}, abs=0.01)


def test_a_rate_comes_back_from_a_small_field_with_the_origin_fitted():
    run = simulate_map(FISHER, {"size": [14, 14], "outbreaks": [[0, 0]]}, level=0.1, frames=2)
    x, y = scattered(0, 14, 150)
    arrivals = table("plane", x, y, run.arrival_at(x, y))
    found = calibration(FISHER.replace(d_u=100), arrivals, "d_u", level=0.1)
    assert found.value == pytest.approx(1, rel=0.03)
    assert any("the ground ends" in note for note in found.notes)


def test_beyond_its_run_the_law_of_the_lag_continues_a_front():
    run = simulate_map(FISHER, {"size": [400, 0.5], "outbreaks": [[0, 0]]}, frames=2, refine=1)
    x = np.linspace(0, 380, 40)
    arrivals = table("line", x, 0, run.arrival_at(x, 0))
    found = calibration(FISHER.replace(r=0.01), arrivals, "r", origin=0)
    assert abs(found.value - 1) < found.error < 0.01 < 1 - found.value_from_straight_speed
    assert abs(found.residuals(arrivals)).max() < 0.2


def test_a_front_far_too_thin_for_a_map_has_the_straight_speed():
    arrivals, fit = in_a_square(1e5, 3.0)
    found = calibration(FISHER, arrivals, "d_u", fit=fit)
    assert found.value == pytest.approx(fit.speed**2 / 4, rel=1e-3)
    assert found.interval == pytest.approx(np.square(fit.interval) / 4, rel=2e-3)
    assert found.trade_off == (("r", -1),)


def test_the_calibrated_map_has_the_fitted_speed_and_the_interval_its_ends():
    arrivals, fit = in_a_square(15, 2.0)
    shares = []
    with reporting(shares.append):
        found = calibration(FISHER, arrivals, "d_u", fit=fit)
    assert shares == sorted(shares) and shares[-1] == 1
    assert speed_on_its_map(found, arrivals) == pytest.approx(fit.speed, rel=0.01)
    slowest = calibrate(FISHER, arrivals, "d_u", fit=replace(fit, speed=fit.interval[0]))
    assert slowest["d_u"] == pytest.approx(found.interval[0], rel=0.005)
    assert any("hangs on the size" in note for note in found.notes)
    assert not any("the ground ends" in note for note in found.notes)


def test_a_smaller_first_outbreak_is_told_apart_from_the_interval():
    height = float(scales_of(FISHER).seed[0])
    small = {"u": lambda x, y: height * np.exp(-4 * (x**2 + y**2))}
    run = simulate_map(FISHER, {"size": [24, 24]}, initial=small, duration=14, frames=2)
    x, y = scattered(0, 12, 150)
    found = calibration(FISHER, table("plane", x, y, run.arrival_at(x, y)), "d_u", origin=(0, 0))
    lower_level, smaller = (each.value for each in found.other_starts)
    assert lower_level < found.value < 0.9 and smaller == pytest.approx(1, rel=0.1)


def test_a_parameter_that_slows_the_front_is_found_from_below_the_threshold():
    arrivals, fit = on_a_line(2000, 30.0)
    start = FOXES.replace("lattice", gamma=500, d_S=3)
    found = calibration(start, arrivals, "gamma", fit=fit)
    assert found.scenario == start.replace(gamma=found.value)
    assert found.interval[0] < found.value < found.interval[1]
    assert 0.95 < fit.speed / analyze(found.scenario).c_star < 1


def test_of_two_values_the_nearer_is_taken_and_followers_follow():
    text = 'infected = ["u"]\n[equations]\nu = "g*u*(1 - u)"\n[parameters]\na = 1\nd_u = 1\n'
    hump = read_model(f'{text}g = "a/(1 + a^2)"')
    arrivals, fit = on_a_line(1e5, 1.0)
    growth = fit.speed**2 / 4
    larger = (1 + math.sqrt(1 - 4 * growth**2)) / (2 * growth)
    found = calibration(hump.scenario(a=20), arrivals, "a", fit=fit)
    assert found.value == pytest.approx(larger, rel=0.005)
    assert found.scenario["g"] == pytest.approx(growth, rel=0.005)
    assert any(f"near {1 / found.value:.3g} too" in note for note in found.notes)
    smaller = calibrate(hump.scenario(a=0.5), arrivals, "a", fit=fit)["a"]
    assert smaller == pytest.approx(1 / larger, rel=0.005)


def test_a_pushed_front_is_calibrated_to_its_own_speed():
    arrivals, fit = on_a_line(1e4, 5.0)
    found = calibrate(load_model("pushed-front").scenario(nu=8), arrivals, "d_u", fit=fit)
    assert 2.5 * math.sqrt(found["d_u"]) == pytest.approx(fit.speed, rel=0.002)


def test_a_drift_is_found_along_a_line_and_a_thin_front_across_it_is_refused():
    text = 'infected = ["u"]\n[equations]\nu = "u*(1 - u) - v*u_x"\n[parameters]\nv = 0.5\nd_u = 1'
    wind = read_model(text).scenario()
    arrivals, fit = on_a_line(1e5, 1.5)
    assert calibrate(wind, arrivals, "v", fit=fit)["v"] == pytest.approx(fit.speed - 2, abs=0.003)
    arrivals, fit = in_a_square(1e5, 3.0)
    with pytest.raises(OverBudgetError, match="With a drift the front is no circle"):
        calibrate(wind, arrivals, "d_u", fit=fit)


@pytest.mark.parametrize(
    ("model", "parameter", "words"),
    [
        ("seir", "d_R", "no effect on a straight front's speed, which stays 1"),
        ("seir", "sigma", r"Between 0 and 1e\+12, a straight front's speed goes from 0 to 1.31"),
        ("fox-rabies", "d_S", "no effect"),
    ],
)
def test_a_speed_out_of_reach_is_refused_with_what_was_found(model, parameter, words):
    arrivals, fit = in_a_square(1e5, 3.0)
    with pytest.raises(SolverError, match=words):
        calibrate(load_model(model).scenario(), arrivals, parameter, fit=fit)


def test_no_value_is_given_without_a_front_in_the_data_or_room_for_one():
    x, y = scattered(-9, 9)
    noise = table("plane", x, y, np.random.default_rng(2).normal(size=len(x)))
    with pytest.raises(SolverError, match="no steady front"):
        calibrate(FISHER, noise, "d_u", origin=(0, 0))
    arrivals, fit = in_a_square(15, 2.0)
    with pytest.raises(SolverError, match="as wide as the data"):
        calibrate(FISHER.replace(d_u=100), arrivals, "r", fit=fit)


def test_a_busy_server_is_not_taken_for_a_result():
    arrivals, fit = on_a_line(1e5, 1.5)
    calls = []
    calibration(FISHER, arrivals, "d_u", fit=fit)  # What is done only once has checkpoints too.
    with limited(60, lambda: calls.append(0)):
        calibration(FISHER, arrivals, "d_u", fit=fit)

    def busy_once():
        calls.pop()
        if len(calls) == 20:
            raise BusyError("busy")

    with limited(60, busy_once), pytest.raises(BusyError):
        calibration(FISHER, arrivals, "d_u", fit=fit)


@cache
def foxes_in_the_south_west():
    run = simulate_map(FOXES.replace(d_I=600), SOUTH_WEST, frames=2, refine=1)
    x, y = scattered([-5.5, 50], [-1.5, 52.3], 150)
    return run, table("sphere", x, y, 1990 + run.arrival_at(x, y), clock="year")


def test_a_rate_comes_back_from_a_map_with_coasts():
    _, arrivals = foxes_in_the_south_west()
    origin = SOUTH_WEST["outbreaks"][0]
    # The way round the Severn leaves the line's interval without an end, but not its slope.
    fit = fit_front(arrivals, origin)
    fit = replace(fit, speed=1 / fit.slope)
    assert calibrate(FOXES, arrivals, "d_I", fit=fit)["d_I"] == pytest.approx(600, rel=0.03)
    assert calibrate(FOXES, arrivals, "d_I", fit=fit, water=False)["d_I"] < 540


def test_the_way_round_a_bay_counts_and_too_many_places_overseas_open_the_water():
    taunton, cardiff, lundy_sea = (-3.1, 51.0), (-3.2, 51.55), (-4.9, 51.3)
    x, y = np.transpose([taunton, cardiff, (-2, 52.2)])
    arrivals = table("sphere", x, y, 0)
    shores, _ = choose_shores(arrivals, Plan(arrivals, EXMOOR, Conversion()), EXMOOR, False, None)
    by_land, round_the_severn, _ = shores.detours(EXMOOR)
    assert by_land < 1 and 80 < round_the_severn < 160

    arrivals = table("sphere", *np.transpose([taunton, cardiff, (-2, 52.2), lundy_sea]), 0)
    found = choose_shores(arrivals, Plan(arrivals, EXMOOR, Conversion()), EXMOOR, False, None)
    assert found == (None, "1 of the 4 places cannot be reached by land within the map")


def test_any_map_is_compared_with_the_places_on_or_just_off_its_shore():
    run, _ = foxes_in_the_south_west()
    inland, off_minehead, far_out, off_the_map = (-3, 51), (-3.5, 51.26), (-5.5, 51.1), (0, 51)
    x, y = np.transpose([inland, off_minehead, far_out, off_the_map])
    assert np.isnan(run.arrival_at(x, y)[1:]).all()
    arrivals = table("sphere", x, y, [300, 100, 0, 0], clock="day")
    compared = compare_with_map(run, arrivals, Conversion(time=365.25), (0, 0))
    assert np.isnan(compared.simulated).tolist() == [False, False, True, True]
    assert np.nansum(compared.residuals) == pytest.approx(0, abs=1e-9)
    assert compared.simulated[0] == pytest.approx(compared.shift + 365.25 * run.arrival_at(*inland))


def test_a_table_in_the_ocean_across_180_runs_in_the_models_own_units():
    x, y = scattered([178, -49], [182, -47])
    origin = 179.91234, -48.04321
    arrivals, fit = steady("sphere", (x + 180) % 360 - 180, y, 1.0, origin, clock="day")
    units = {"length": "miles", "time": "2 weeks"}
    found = calibration(FISHER, arrivals, "d_u", fit=fit, units=units)
    assert not found.water_stops and any("Seas and lakes do not" in note for note in found.notes)
    assert found.landscape.outbreaks == ((179.912, -48.043),)
    assert found.landscape.unit_km == 1.609344
    assert speed_on_its_map(found, arrivals) == pytest.approx(fit.speed, rel=0.01)
    with pytest.raises(SolverError, match="cannot go by land"):
        calibrate(FISHER, arrivals, "d_u", fit=fit, water=True)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    geometry=st.sampled_from(["sphere", "plane", "line"]),
    centre=st.tuples(st.floats(-180, 180), st.floats(-60, 60)),
    size=st.sampled_from([0.003, 0.2, 7.0, 140.0]),
    unit=st.sampled_from([0.001, 1.0, 16.09344]),
)
def test_a_landscape_holds_every_place_and_keeps_distances(geometry, centre, size, unit):
    x, y = scattered(-1, 1, 12) * [[size], [min(size, 25)]] + np.array(centre)[:, None]
    x = (x + 180) % 360 - 180 if geometry == "sphere" else x
    arrivals = table(geometry, x, y * (geometry != "line"), 0)
    origin, converted = (float(x[0]), float(arrivals.y[0])), Conversion(length=unit)
    plan = Plan(arrivals, origin, converted)
    layout = plan.layout(origin, plan.extent / 30, False, NO_EDGES)
    landscape = read_landscape(layout.landscape.to_mapping())
    places = on_landscape(arrivals.reached, geometry, landscape, converted, layout.offset)
    east, north = landscape.project(*places)
    assert landscape.is_open(east, north).all()
    start = landscape.project(*landscape.outbreaks[0])
    true = np.hypot(*offsets(geometry, origin, arrivals.x, arrivals.y))
    close = {"rel": landscape.distortion + 1e-9, "abs": plan.extent / 300}
    assert np.hypot(east - start[0], north - start[1]) * unit == pytest.approx(true, **close)


def test_only_true_twins_share_a_run():
    assert stretch(FISHER, FISHER.replace(d_u=9)) == 3
    assert stretch(FISHER, FISHER.replace(r=9)) is None
    assert stretch(FOXES.replace(d_S=1), FOXES.replace(d_S=1, d_I=9)) is None
    jumping = FISHER.replace("gaussian", kernel_width=2)
    assert stretch(jumping, jumping.replace(kernel_width=1)) == 0.5
    assert stretch(jumping, jumping.replace(d_u=4)) is None
    assert as_diffusion(jumping) is jumping
    often = jumping.replace(d_u=1e4)
    assert as_diffusion(often).dispersal == "diffusion"
    assert analyze(as_diffusion(often)).c_star == pytest.approx(analyze(often).c_star, rel=1e-4)
