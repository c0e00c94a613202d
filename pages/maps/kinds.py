"""Ready kinds of zone for a model: protected, denser, slower and faster, where it has them."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...solvers import EpifrontError, ModelError, Scenario, analyze, sweep
from ...solvers.errors import Interruption
from ..text import compact, number, symbol_text

#: The R0 that a protected zone aims for, and the dispersal in a slow and in a fast one.
_AIM, _SLOWER, _FASTER = 0.5, 0.5, 4.0
_MOST_TRIED = 8


@dataclass(frozen=True)
class Kind:
    name: str
    values: dict[str, float]
    #: What it changes, in a few words.
    change: str


def _short(value: float) -> float:
    return float(compact(value, 2))


def _setting(name: str, value: float) -> str:
    return f"{symbol_text(name)} = {number(value)}"


def _density(scenario: Scenario) -> str | None:
    """The parameter to which the whole population is proportional."""
    total = scenario.disease_free.sum()
    for name, value in scenario.values.items() if total else ():
        with np.errstate(all="ignore"):
            doubled = scenario.model.disease_free_state({**scenario.values, name: 2 * value})
        if np.isclose(np.sum(doubled), 2 * total):
            return name
    return None


def _protective(scenario: Scenario, name: str) -> tuple[float, float] | None:
    """The value within the slider's range whose R0 is below 1 and nearest the aim, and that R0."""
    parameter = scenario.model.parameters[name]
    grid = (np.geomspace if parameter.log else np.linspace)(parameter.low, parameter.high, 81)
    grid = np.array([_short(value) for value in grid])
    r0 = sweep(scenario, **{name: grid}).r0
    misses = np.where(r0 < 0.95, np.abs(r0 - _AIM), np.inf)
    best = misses.argmin()
    return (float(grid[best]), float(r0[best])) if np.isfinite(misses[best]) else None


def _protected(scenario: Scenario, density: str | None) -> dict[str, Kind]:
    model, kinds = scenario.model, dict[str, Kind]()
    control = model.file.control
    rates = [name for name, p in model.parameters.items() if not p.is_dispersal_rate]
    for name in dict.fromkeys(filter(None, [control, density, *rates[:_MOST_TRIED]])):
        if (kinds and name != density) or not (found := _protective(scenario, name)):
            continue
        title = "Vaccinated" if model.file.protected and name == control else "Controlled"
        if name == density:
            title = "Culled" if kinds else "Vaccinated or culled"
        change = f"{_setting(name, found[0])}, so R0 = {number(found[1], 2)}"
        kinds["culled" if kinds else "protected"] = Kind(title, {name: found[0]}, change)
    return kinds


@lru_cache(maxsize=64)
def zone_kinds(scenario: Scenario) -> dict[str, Kind]:
    """By the keys of their menu. The first is what a new zone is, unless another is chosen."""
    density, kinds = _density(scenario), dict[str, Kind]()
    try:
        kinds |= _protected(scenario, density) if (analyze(scenario).r0 or 0) > 1 else {}
    except Interruption:
        raise
    except EpifrontError:
        pass
    if density:
        with suppress(ModelError):
            values = {density: _short(2 * scenario[density])}
            scenario.replace(None, **values)
            kinds["denser"] = Kind("Denser", values, _setting(density, values[density]))
    parameters = scenario.model.parameters.values()
    rates = [p.name for p in parameters if p.is_dispersal_rate and scenario[p.name] > 0]
    for title, factor in (("Slower", _SLOWER), ("Faster", _FASTER)) if rates else ():
        values = {name: float(compact(factor * scenario[name], 4)) for name in rates}
        kinds[title.lower()] = Kind(title, values, f"dispersal × {factor:g}")
    if not kinds:
        name = scenario.model.file.control or next(iter(scenario.values))
        value = _short(scenario[name] / 2)
        kinds["halved"] = Kind("Halved", {name: value}, _setting(name, value))
    return kinds
