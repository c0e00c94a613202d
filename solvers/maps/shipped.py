"""The landscapes that come with Epifront. Those for any model are sized to its front."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..dispersal import Lattice
from ..errors import Interruption, SolverError, guarded
from ..linear.analysis import analyze
from ..model.model import Scenario
from ..stepping.scales import outbreak_scales
from .landscape import Landscape, read_landscape
from .resolution import choose_resolution, seconds_for
from .terrain import Terrain

#: A field that would take more seconds than this is made smaller.
_QUICK = 0.25


@dataclass(frozen=True)
class Shipped:
    title: str
    #: The built-in model that it is made for, or "" if it suits any.
    model: str
    mapping: Callable[[Scenario], dict[str, Any]]

    def landscape(self, scenario: Scenario) -> Landscape:
        return read_landscape({"title": self.title, **self.mapping(scenario)})


@lru_cache(maxsize=256)
@guarded
def _unit(scenario: Scenario) -> float:
    """A round tenth of a field's height, on which the front is thin and yet quick to compute."""
    analysis = analyze(scenario)
    sides = [outbreak_scales(side) for side in (analysis, analysis.mirrored)]
    wanted = 5 / max(side.steepness for side in sides) + sides[0].plateau / 20
    try:
        terrain = Terrain(scenario, _field(wanted))
        seconds = seconds_for(terrain, choose_resolution(terrain), 1.0, terrain.crossing_time)
        wanted *= min(max((_QUICK / seconds) ** (1 / 3), 0.8 if sides[0].plateau else 0.5), 1.0)
    except Interruption:
        raise
    except SolverError:
        pass  # The run gives the reason, beside the field.
    if isinstance(scenario.operator, Lattice):
        wanted = max(wanted, 3.0)
    power = 10.0 ** math.floor(math.log10(wanted))
    steps = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
    return float(f"{power * min(steps, key=lambda step: abs(step * power - wanted)):.3g}")


def _scaled(unit: float, *points: tuple[float, float]) -> list[list[float]]:
    return [[float(f"{unit * value:.6g}") for value in point] for point in points]


def _field(unit: float) -> Landscape:
    size, middle = _scaled(unit, (15, 10), (7.5, 5))
    return read_landscape({"size": size, "outbreaks": [middle]})


def plain_field(scenario: Scenario) -> Landscape:
    return _field(_unit(scenario))


def _gap(scenario: Scenario) -> dict[str, Any]:
    unit = _unit(scenario)
    size, outbreak = _scaled(unit, (15, 10), (2.5, 3))
    walls = {"South wall": ((6, 0), (6, 6.4)), "North wall": ((6, 7.6), (6, 10))}
    return {
        "description": "The front passes the gap, and spreads from it as from a new outbreak.",
        "size": size,
        "outbreaks": [outbreak],
        "zones": [
            {"name": name, "line": _scaled(unit, *ends), "width": unit / 5, "wall": True}
            for name, ends in walls.items()
        ],
    }


def _britain(_: Scenario) -> dict[str, Any]:
    return {
        "description": "Rabies lands at Southampton. In the belt, vaccination leaves a fifth of "
        "the foxes susceptible.",
        "region": [-6.3, 49.9, 1.9, 58.7],
        "outbreaks": [[-1.4, 51.0]],
        "zones": [
            {
                "name": "Vaccination belt",
                "line": [[-3.6, 53.55], [0.6, 53.95]],
                "width": 25,
                "values": {"S0": 0.2},
            }
        ],
    }


def _belt(_: Scenario) -> dict[str, Any]:
    edges = [[80, 0], [105, 0], [105, 100], [80, 100]]
    return {
        "description": "In the belt, vaccination leaves a fifth of the foxes susceptible.",
        "size": [160, 100],
        "outbreaks": [[25, 50]],
        "zones": [{"name": "Vaccination belt", "polygon": edges, "values": {"S0": 0.2}}],
    }


def _corridor(_: Scenario) -> dict[str, Any]:
    return {
        "description": "Along a river, the bacteria mix far faster than elsewhere.",
        "size": [150, 100],
        "outbreaks": [[15, 30]],
        "zones": [
            {
                "name": "River",
                "line": [[0, 25], [30, 35], [60, 62], [95, 70], [120, 52], [150, 58]],
                "width": 8,
                "values": {"d_W": 6},
            }
        ],
    }


SHIPPED = {
    "britain": Shipped("Rabies enters Great Britain", "fox-rabies", _britain),
    "belt": Shipped("A belt across a field", "fox-rabies", _belt),
    "corridor": Shipped("Cholera along a fast corridor", "cholera", _corridor),
    "gap": Shipped("A wall with a gap", "", _gap),
}
