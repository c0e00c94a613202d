"""Maps against the references in benchmarks/radial/, closed forms, and the laws they must keep."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from map_accuracy import TARGET, Errors
from map_cases import CASES
from radial.kernels import jumps
from radial.problem import Problem
from radial.solve import arrival_times, lead_history
from scipy.special import i0

from epifront.solvers import analyze, load_model, read_landscape, read_model, simulate_map
from epifront.solvers.maps.compare import belt_crossing

#: ∫ J(y) e^{ay} dy, for a width of 1.
MOMENTS = {
    "cosine": lambda a: np.sinh(a) / a * np.pi**2 / (np.pi**2 + a**2),
    "biweight": lambda a: 15 * ((a**2 + 3) * np.sinh(a) - 3 * a * np.cosh(a)) / a**5,
    "uniform": lambda a: np.sinh(a) / a,
    "gaussian": lambda a: np.exp(a**2 / 2),
    "laplace": lambda a: 1 / (1 - a**2),
}
WINDY = read_model("""
infected = ["I"]
[equations]
S = "-1.5*S*I - v*S_x/2"
I = "1.5*S*I - 0.5*I - v*I_x"
R = "0.5*I + v*R_x"
[disease_free]
S = 1
[parameters]
v = 0.6
d_S = 1
d_I = 1
d_R = 1
""")
SIR = load_model("delayed-sir").scenario(tau=0, alpha=0, dispersal="diffusion")
#: Nobody is born and nobody dies.
CLOSED = {
    "diffusion": SIR,
    "lattice": SIR.replace(dispersal="lattice"),
    "kernel": SIR.replace(dispersal="cosine", tau=1),
    "drift": WINDY.scenario(),
    "contacts": load_model("kendall").scenario(sigma=0.7),
}
FOXES = read_model("""
infected = ["I"]
units = { time = "year", length = "km" }
[equations]
S = "-20*S*I"
I = "20*S*I - 10*I"
R = "10*I"
[disease_free]
S = 1
[parameters]
d_S = 100
d_I = 600
d_R = 900
""")


def shorter(name, reach=15, **changes):
    case = CASES[name]
    return replace(case, problem=replace(case.problem, reach=reach, **changes))


def errors_of(case, run, count=300):
    places = case.places(count)
    return Errors.of(case, case.arrivals(run, *places), arrival_times(case.problem, *places))


def people(run):
    return sum(np.nansum(run[name], axis=(1, 2), dtype=float) for name in "SIR")


def beyond(run, start, end):
    """The cells whose centres lie to the right of the line."""
    (x, y), (dx, dy) = start, np.subtract(end, start)
    return dx * (run.y[:, None] - y) - dy * (run.x - x) < -1e-9


@pytest.mark.parametrize("kernel", MOMENTS)
def test_the_references_jumps_have_the_lines_kernel_as_their_shadow(kernel):
    lengths, chances = jumps(kernel, 2.0, 24)
    assert chances.sum() == pytest.approx(1, 1e-5)
    assert chances @ i0(0.35 * lengths) == pytest.approx(MOMENTS[kernel](0.7), 1e-5)


def test_the_reference_matches_a_faint_outbreak_in_wind():
    problem = Problem("fisher-in-wind", height=1e-30, reach=12)
    x, y = np.array([0, 15, -6, 3.3]), np.array([0, 2, 1, -12.0])
    times, found = lead_history(problem, x, y, 1)
    t, spread = times[-1], 4 + 4 * times[-1]
    exact = 1e-30 * 4 / spread * np.exp(t - ((x - t) ** 2 + y**2) / spread)
    assert found[-1] == pytest.approx(exact, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    "name",
    [
        "fox-rabies",
        "cholera",
        "cholera-vaccination",
        "delayed-sir",
        "uniform kernel",
        "kendall",
        "nicholson",
        "pushed-front",
        "fisher in wind",
        "narrow seed",
        "along a diagonal wall",
    ],
)
def test_arrivals_are_right_in_every_direction(name):
    case = shorter(name)
    assert errors_of(case, case.run(frames=2)).worst < TARGET


def test_arrivals_are_right_along_a_river_and_across_it():
    case = shorter("river-cholera", reach=10, cell=0.5)
    assert errors_of(case, case.run(frames=2)).worst < TARGET


@pytest.mark.parametrize("name", ["vaccinated ring", "slow strip"])
def test_arrivals_are_right_in_a_belt_and_beyond_it(name):
    case = shorter(name, reach=25, cell=0.08)
    assert errors_of(case, case.run(frames=2)).worst < TARGET


@pytest.mark.parametrize(
    ("model", "values", "low", "high"),
    [
        ("fox-rabies", {"S0": 0.2}, 60, 75),
        ("fox-rabies", {"S0": 0.2}, 60, 90),
        ("cholera", {"beta_w": 0, "beta_i": 0.1}, 30, 40),
    ],
)
def test_the_density_that_crosses_a_belt_is_that_of_the_line(model, values, low, high):
    """In two of these it stays far under the level, and peaks long after the front has stopped."""
    problem = Problem(model, circular=False, belts=((low, np.inf, values),), cell=0.2, reach=70)
    _, history = lead_history(problem, np.array([high]), np.zeros(1), 1)
    belt = {"polygon": [[low, 0], [high, 0], [high, 8], [low, 8]], "values": values}
    landscape = read_landscape({"size": [high + 20, 8], "outbreaks": [[5, 4]], "zones": [belt]})
    crossing = belt_crossing(problem.scenario, landscape)
    assert crossing.highest == pytest.approx(history.max(), min(2 * crossing.error, 0.1))


def test_an_outbreak_of_the_landscape_spreads_like_the_reference():
    case = shorter("fox-rabies")
    landscape = read_landscape({"size": case.size, "outbreaks": [list(case.centre)]})
    options = {"duration": case.problem.duration, "level": case.problem.level, "frames": 2}
    run = simulate_map(case.problem.scenario, landscape, **options)
    # Its shape is the reference's, and only its height is the solver's choice.
    height = case.problem.height * run["I"][0].sum() / case.seed(run.x, run.y[:, None]).sum()
    places = case.places(300)
    true = arrival_times(replace(case.problem, height=height), *places)
    assert Errors.of(case, case.arrivals(run, *places), true).worst < TARGET


@pytest.mark.parametrize("name", ["fox-rabies", "delayed-sir", "between slanted walls"])
def test_the_stated_error_covers_the_true_one(name):
    case = CASES[name]
    run = case.run(frames=2)
    assert errors_of(case, run, 1000).most <= run.error


def test_arrivals_converge_at_second_order_or_better():
    case = shorter("fisher-kpp")
    runs = [case.run(frames=2, refine=refine) for refine in (0.4, 0.6, 0.9)]
    spacings, errors = zip(*((run.spacing, errors_of(case, run).far) for run in runs), strict=True)
    assert np.polyfit(np.log(spacings), np.log(errors), 1)[0] > 1.9


@pytest.mark.parametrize(
    ("dispersal", "degrees"),
    [("diffusion", 27), ("cosine", 0), ("cosine", 27), ("uniform", 45), ("gaussian", 0)],
)
def test_a_faint_straight_front_has_the_speed_of_the_line(dispersal, degrees):
    """So faint a front is linear, and e^{−λ*x} moves at exactly c* until the edges are felt."""
    scenario = SIR.replace(dispersal=dispersal)
    speed, rate = analyze(scenario).spreading()
    east, north, half = np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 18 / rate

    def infected(x, y):
        return 1e-30 * np.exp(-rate * (east * (x - half) + north * (y - half)))

    landscape = read_landscape({"size": [2 * half, 2 * half]})
    options = {"duration": 5 / (speed * rate), "level": 1e-30, "frames": 2, "refine": 1}
    run = simulate_map(scenario, landscape, initial={"I": infected}, **options)
    way = 4 / rate
    arrival = run.arrival_at(half + way * east, half + way * north)
    assert way / arrival == pytest.approx(speed, 1e-3)


@pytest.mark.parametrize("kind", ["diffusion", "lattice", "kernel", "drift"])
def test_people_are_conserved_at_walls_and_borders(kind):
    zones = [
        {"line": [[9.3, 0], [12.1, 9]], "wall": True},
        {"polygon": [[14, 8], [18, 9], [15.5, 12]], "wall": True},
        {"polygon": [[2, 1], [16, 3], [7, 12]], "values": {"d_S": 0.3, "d_I": 2, "d_R": 0}},
    ]
    landscape = read_landscape({"size": [20, 14], "outbreaks": [[6, 5]], "zones": zones})
    run = simulate_map(CLOSED[kind], landscape, duration=8, frames=5, refine=0.4)
    assert np.nansum(run["R"][-1]) > 0.02 * people(run)[0]
    assert people(run) == pytest.approx(people(run)[0], 1e-12)


@pytest.mark.parametrize(
    "changes", [{}, {"d_I": 6000}, {"dispersal": "cosine", "kernel_width": 45, "d_I": 30}], ids=str
)
def test_nothing_crosses_at_dover_and_nobody_is_lost_at_sea(changes):
    landscape = read_landscape({"region": [0.2, 50.3, 2.6, 51.6], "outbreaks": [[1.2, 51.2]]})
    run = simulate_map(FOXES.scenario(**changes), landscape, duration=0.6, frames=4, refine=0.3)
    assert run.arrival_at(0.5, 51.2) < 0.6
    assert np.isnan([run.arrival_at(1.8, 50.8), run.arrival_at(2.5, 50.5)]).all()
    assert np.nanmax(run["I"][:, : len(run.y) // 3]) == 0
    assert people(run) == pytest.approx(people(run)[0], 1e-12)


@pytest.mark.parametrize("kind", CLOSED)
@pytest.mark.parametrize(
    "ends", [((7.03, 0), (7.03, 12)), ((1, 0), (13, 12)), ((3.3, 0), (10.7, 12))]
)
def test_a_thin_wall_holds_an_outbreak_right_beside_it(kind, ends):
    middle = np.mean(ends, axis=0)
    wall = {"line": np.array(ends).tolist(), "width": 1e-3, "wall": True}
    outbreak = [middle[0] - 0.01, middle[1]]
    landscape = read_landscape({"size": [14, 12], "outbreaks": [outbreak], "zones": [wall]})
    run = simulate_map(CLOSED[kind], landscape, duration=5, frames=3, refine=0.8)
    far = beyond(run, *ends)
    assert np.nanmax(run["I"][-1][~far]) > 1e-3
    assert np.nanmax(np.abs(run["I"][:, far])) == 0
    assert np.isnan(run.arrival[far]).all()
    assert np.isnan(run.arrival_at(middle[0] + 0.01, middle[1]))


def test_the_start_is_the_steady_state_of_the_whole_landscape():
    """(dS′)′ + Λ − μS = 0 on two strips, with S and dS′ continuous between them."""
    zone = {"polygon": [[0, 0], [8, 0], [8, 6], [0, 6]], "values": {"Lambda": 0.03, "d_S": 0.4}}
    run = simulate_map(
        load_model("cholera").scenario(),
        read_landscape({"size": [60, 6], "zones": [zone], "outbreaks": [[59, 3]]}),
        duration=4,
        frames=3,
    )
    near, far = (0.1 / 0.4) ** 0.5, 0.1**0.5
    conductance = 0.4 * near * np.tanh(8 * near)
    border = (0.3 * conductance + far) / (conductance + far)
    x = run.x[run.x < 25]
    inside = 0.3 + (border - 0.3) * np.cosh(near * x) / np.cosh(8 * near)
    exact = np.where(x < 8, inside, 1 + (border - 1) * np.exp(far * (8 - x)))
    susceptible = run["S"][:, :, : len(x)]
    assert np.abs(susceptible[0] / exact - 1).max() < TARGET
    assert np.abs(susceptible[-1] - susceptible[0]).max() < 1e-9


@pytest.mark.parametrize("name", ["fox-rabies", "delayed-sir", "kendall"])
def test_nothing_ignites_ahead_of_the_front(name):
    """Rounding noise of 1e-16 would grow to the level well within this time."""
    case = shorter(name, reach=110, circular=False)
    run = case.run(frames=2)
    assert errors_of(case, run).far < TARGET
    assert run["I"].min() >= 0


_ACROSS = st.floats(1, 15)
_CORNERS = st.tuples(st.floats(0, 3), st.floats(0, 3))


@settings(max_examples=8)
@given(
    kind=st.sampled_from(["diffusion", "lattice", "kernel", "drift"]),
    ends=st.tuples(_ACROSS, _ACROSS),
    width=st.sampled_from([0, 1e-6, 0.05, 0.7]),
    corners=st.tuples(_CORNERS, _CORNERS, _CORNERS),
    rates=st.fixed_dictionaries({f"d_{name}": st.floats(0.3, 3) for name in "SIR"}),
)
def test_any_wall_holds_and_any_zone_keeps_its_people(kind, ends, width, corners, rates):
    line = [[ends[0] + 2, 0], [ends[1] + 2, 12]]
    triangle = np.add(corners, [[0, 0], [15, 1], [6, 9]]).tolist()
    zones = [{"polygon": triangle, "values": rates}, {"line": line, "width": width, "wall": True}]
    landscape = read_landscape({"size": [20, 12], "outbreaks": [[1, 6]], "zones": zones})
    run = simulate_map(CLOSED[kind], landscape, duration=4, frames=3, refine=0.5)
    assert np.nanmax(np.abs(run["I"][:, beyond(run, *line)])) == 0
    assert people(run) == pytest.approx(people(run)[0], 1e-12)
    assert min(np.nanmin(run[name]) for name in "SIR") >= 0
