"""The outbreaks on which maps are held against references, and the map of each."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from radial.equations import Array
from radial.problem import Problem

from epifront import solvers

_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


@dataclass(frozen=True)
class Case:
    """A problem, laid on a map whose edges are too far away to matter.

    With `wedge`, walls leave the seed at these two angles, in degrees. They run along the front's
    rays, so between them the radial solution still holds.
    """

    problem: Problem
    wedge: tuple[float, float] | None = None

    @property
    def _side(self) -> float:
        return math.ceil(self.problem.radius + 3 * self.problem.edge)

    @property
    def centre(self) -> tuple[float, float]:
        """Off every line of the grid's symmetry, unless it has to be a site."""
        if not self.problem.circular:
            return 0.0, 0.0
        off = self.problem.edge * (self.problem.dispersal != "lattice")
        return self._side + 0.37 * off, self._side - 0.21 * off

    @property
    def size(self) -> list[float]:
        problem = self.problem
        if not problem.circular:
            return [self._side, math.ceil(8 * problem.edge)]
        return [2 * self._side + math.ceil(problem.drift * problem.duration), 2 * self._side]

    def places(self, count: int) -> tuple[Array, Array]:
        """From the seed, as in a sunflower: each has a direction of its own and an equal area."""
        problem, index = self.problem, np.arange(count)
        share, angle = (index + 0.5) / count, index * _GOLDEN_ANGLE % (2 * np.pi)
        if not problem.circular:
            x, y = problem.radius * share, self.size[1] * angle / (2 * np.pi)
        else:
            if self.wedge:
                low, high = np.radians(np.array(self.wedge) + [3, -3])
                angle = low + (high - low) * angle / (2 * np.pi)
            carried = problem.drift * problem.duration / 2
            x = carried + (problem.radius + carried) * share**0.5 * np.cos(angle)
            y = problem.radius * share**0.5 * np.sin(angle)
        return (np.rint(x), np.rint(y)) if problem.dispersal == "lattice" else (x, y)

    def _ray(self, angle: float, length: float) -> list[float]:
        return [
            self.centre[0] + length * math.cos(angle),
            self.centre[1] + length * math.sin(angle),
        ]

    def _within(self, distance: float) -> list[list[float]]:
        if self.problem.circular:
            return [self._ray(angle, distance) for angle in np.arange(180) * np.pi / 90]
        end, height = min(distance, self.size[0]), self.size[1]
        return [[0, 0], [end, 0], [end, height], [0, height]]

    def zones(self) -> list[dict[str, Any]]:
        """A belt is a disc or a strip, with a smaller one of the plain values on top of it."""
        zones = []
        for low, high, values in reversed(self.problem.belts):
            plain = {name: self.problem.values[name] for name in values}
            zones.append({"polygon": self._within(high), "values": dict(values)})
            zones += [{"polygon": self._within(low), "values": plain}] if low else []
        if self.wedge:
            first, last = (self._ray(math.radians(a), 2 * self._side) for a in self.wedge)
            zones.append({"line": [first, list(self.centre), last], "width": 0, "wall": True})
        return zones

    def seed(self, x: Array, y: Array) -> Array:
        across = self.problem.circular * (y - self.centre[1])
        return self.problem.seed(np.hypot(x - self.centre[0], across))

    def run(self, **options: Any) -> Any:
        problem = self.problem
        return solvers.simulate_map(
            problem.scenario,
            solvers.read_landscape({"size": self.size, "zones": self.zones()}),
            duration=problem.duration,
            level=problem.level,
            initial={problem.equations.lead: self.seed},
            **options,
        )

    def arrivals(self, run: Any, x: Array, y: Array) -> Array:
        return run.arrival_at(self.centre[0] + x, self.centre[1] + y)


def _case(model: str, changes: dict | None = None, **options: Any) -> Case:
    return Case(Problem(model, changes or {}, **options))


def _belt(model: str, low: float, high: float, circular: bool, **values: float) -> Case:
    return _case(model, belts=((low, high, values),), circular=circular, cell=0.06, reach=40)


SIR = {"dispersal": "diffusion", "tau": 0, "alpha": 0}

#: Each model at its defaults.
GALLERY = {
    "SIR": _case("delayed-sir", SIR),
    "fox-rabies": _case("fox-rabies"),
    "cholera": _case("cholera"),
    "cholera-vaccination": _case("cholera-vaccination"),
    "delayed-sir": _case("delayed-sir"),
    "fisher-kpp": _case("fisher-kpp"),
    "seir": _case("seir"),
    "ross-macdonald": _case("ross-macdonald"),
    "nicholson": _case("nicholson"),
    "kendall": _case("kendall"),
    "latent-movement": _case("latent-movement"),
    "river-cholera": _case("river-cholera", cell=0.4, reach=20),
    "fisher in wind": _case("fisher-in-wind"),
    "pushed-front": _case("pushed-front", own_scales=(2.5, 2), height=0.5, seed_width=4),
    "wolbachia": _case("wolbachia", own_scales=(0.5, 0.7), height=0.9, seed_width=6, level=0.5),
}

KERNELS = {
    **{
        f"{name} kernel": _case("delayed-sir", {"dispersal": name})
        for name in ("biweight", "uniform", "gaussian", "laplace")
    },
    "narrow kernel": _case("delayed-sir", {"kernel_width": 0.5, "d_I": 5, "d_S": 5}),
    "wide kernel": _case("delayed-sir", {"kernel_width": 8}),
    "rare jumps": _case("delayed-sir", {"d_I": 0.05}),
    "rare uniform jumps": _case("delayed-sir", {"d_I": 0.1, "tau": 0, "dispersal": "uniform"}),
    "rare laplace jumps": _case("delayed-sir", {"d_I": 0.2, "tau": 0, "dispersal": "laplace"}),
    "cholera, cosine kernel": _case("cholera", {"dispersal": "cosine"}),
    "kendall, R0 = 10": _case("kendall", {"beta": 10}),
    "kendall, R0 = 1.2": _case("kendall", {"beta": 1.2}, height=0.005, level=1e-4),
}

PARAMETERS = {
    "SIR, R0 = 1.1": _case("delayed-sir", SIR | {"beta": 0.55}, height=2e-3, level=1e-4),
    "SIR, R0 = 20": _case("delayed-sir", SIR | {"beta": 10}),
    "SIR, fast S": _case("delayed-sir", SIR | {"d_S": 5, "d_I": 0.2}),
    "fox-rabies, R0 = 10": _case("fox-rabies", {"beta": 100}),
    "cholera, threshold": _case("cholera", {"beta_w": 0.16}, height=0.005, level=1e-4),
    "cholera, still water": _case("cholera", {"d_W": 0, "beta_w": 3}),
    "cholera, fast water": _case("cholera", {"d_W": 5, "d_I": 0.05}),
    "cholera, fast bacteria": _case("cholera", {"xi": 10, "delta": 10}),
    "stiff seir": _case("seir", {"sigma": 50}),
    "slow seir": _case("seir", {"sigma": 0.05, "beta": 5}),
    "long delay": _case("delayed-sir", {"tau": 10}),
    "tiny delay": _case("delayed-sir", {"tau": 0.01}),
    "delay, threshold": _case("delayed-sir", {"beta": 0.55}, height=2e-3, level=1e-4),
    "delay, R0 = 20": _case("delayed-sir", {"beta": 10}),
    "delay, diffusion": _case("delayed-sir", {"dispersal": "diffusion", "tau": 3}),
    "delay, lattice": _case("delayed-sir", {"dispersal": "lattice"}),
    "nicholson, ringing": _case("nicholson", {"p": 20, "tau": 4}),
    "lattice, shallow": _case("cholera-vaccination", {"kappa": 0.4, "sigma": 0.1}, reach=15),
    "lattice, steep": _case("cholera-vaccination", {"beta_w": 3, "d_I": 0.02, "d_W": 0.02}),
    "strong wind": _case("fisher-in-wind", {"v": 4}, reach=20),
    "river in flood": _case("river-cholera", {"v": 3}, cell=0.4, reach=12),
    "weakly pushed": _case("pushed-front", {"nu": 3}, own_scales=(2.04, 1.22), height=0.5),
    "strongly pushed": _case(
        "pushed-front", {"nu": 20}, own_scales=(3.48, 3.16), height=0.5, seed_width=5
    ),
}

STARTS = {
    "narrow seed": _case("delayed-sir", SIR, seed_width=0.5, height=0.5, cell=0.15),
    "very narrow seed": _case("fisher-kpp", seed_width=0.15, height=1, cell=0.06, reach=20),
    "narrow seed, kernel": _case("delayed-sir", seed_width=0.5, height=0.5, cell=0.12),
    "wide seed": _case("delayed-sir", SIR, seed_width=8),
    "faint seed": _case("fox-rabies", height=1e-8, reach=45),
    "level 1e-9": _case("delayed-sir", SIR, level=1e-9),
    "level 1e-9, kernel": _case("delayed-sir", level=1e-9),
    "level 0.1": _case("fox-rabies", level=0.1),
    "level 0.5": _case("fisher-kpp", level=0.5),
    "level 0.5, pushed": _case(
        "pushed-front", own_scales=(2.5, 2), height=0.4, seed_width=4, level=0.5
    ),
    "short run": _case("cholera", reach=10),
    "long run": _case("fox-rabies", reach=100),
}

LANDSCAPES = {
    "straight front": _case("fox-rabies", circular=False),
    "straight front, kernel": _case("delayed-sir", circular=False),
    "vaccinated strip": _belt("fox-rabies", 30, 41, False, S0=0.2),
    "vaccinated ring": _belt("fox-rabies", 30, 41, True, S0=0.2),
    "thin culled strip": _belt("fox-rabies", 30, 31, False, gamma=40),
    "slow strip": _belt("fisher-kpp", 11, 16, False, d_u=0.2),
    "slow ring": _belt("fisher-kpp", 11, 16, True, d_u=0.2),
    "fast ring": _belt("fisher-kpp", 11, 16, True, d_u=4),
    "dense ring": _belt("fox-rabies", 30, 41, True, S0=3),
    "sparse ring, moving hosts": _belt("cholera", 13, 22, True, Lambda=0.02),
    "between slanted walls": Case(Problem("fox-rabies"), wedge=(20, 65)),
    "along a diagonal wall": Case(Problem("fisher-kpp"), wedge=(45, 225)),
}

GROUPS = {
    "gallery": GALLERY,
    "kernels": KERNELS,
    "parameters": PARAMETERS,
    "starts": STARTS,
    "landscapes": LANDSCAPES,
}
CASES = {name: case for group in GROUPS.values() for name, case in group.items()}

#: Pulled fronts with a radial solution.
_DRAWN = (
    "fox-rabies",
    "cholera",
    "delayed-sir",
    "fisher-kpp",
    "seir",
    "ross-macdonald",
    "nicholson",
    "kendall",
    "latent-movement",
)
_DISPERSALS = ("diffusion", "diffusion", "diffusion", "cosine", "biweight", "uniform", "gaussian")


def drawn(seed: int, count: int) -> dict[str, Case]:
    """Each parameter is within a factor of 3 of its default, and R0 is above 1.3."""
    random, cases = np.random.default_rng(seed), {}
    while len(cases) < count:
        model = _DRAWN[len(cases) % len(_DRAWN)]
        changes: dict[str, Any] = {
            name: float(np.clip(p.default * 3 ** random.uniform(-1, 1), p.low, p.high))
            for name, p in solvers.load_model(model).parameters.items()
        }
        changes["dispersal"] = str(random.choice(_DISPERSALS))
        level, width = 10 ** random.uniform(-5, -2.5), random.uniform(1, 4)
        case = _case(model, changes, level=level, seed_width=width)
        if (solvers.analyze(case.problem.scenario).r0 or math.inf) > 1.3:
            cases[f"{len(cases)} {model} {changes['dispersal'][:4]}"] = case
    return cases
