"""How R0 and c* answer to the parameters, to the dispersal, and to each route of infection."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..dispersal import DISPERSALS
from ..errors import guarded
from ..model.model import Model, Scenario
from ..model.tree import Name, walk
from ..operators import Transport
from .analysis import Analysis, analyze
from .linearisation import perron_vector

# Programs may import these four from here.
from .sweeps import Sweep as Sweep
from .sweeps import is_at_rest, swept, varied
from .sweeps import sweep as sweep
from .thresholds import Thresholds as Thresholds
from .thresholds import thresholds as thresholds


def active_parameters(scenario: Scenario) -> list[str]:
    """Every parameter, but the kernel's width only where there is a kernel."""
    return [n for n in scenario.values if n != "kernel_width" or scenario.operator.has_kernel]


def delay_parameters(model: Model) -> list[str]:
    readings = [model.reading(slot) for slot in model.slots]
    nodes = [node for each in readings for node in (each.lag, each.total) if node]
    names = (part.name for node in nodes for part in walk(node) if isinstance(part, Name))
    return [name for name in dict.fromkeys(names) if name in model.parameters]


@dataclass(frozen=True)
class Elasticity:
    """∂ln R0/∂ln p and ∂ln c*/∂ln p, or None where that quantity does not exist."""

    parameter: str
    r0: float | None
    c_star: float | None


@guarded
def elasticities(scenario: Scenario) -> list[Elasticity]:
    """Ranked by the effect on c*, then on R0. A parameter that follows another moves with it."""
    analysis, names = analyze(scenario), active_parameters(scenario)
    step = float(np.clip(1e-3 * abs((analysis.r0 or 0.0) - 1), 1e-9, 1e-5))
    tied = [n for n, _ in scenario.model.followers if n in names and n not in scenario.changes]

    def nudged(size: float) -> dict[str, Array]:
        factors = np.exp(size * np.array([-1.0, 1.0])[:, None] * np.eye(len(names))[:, None, :])
        nudges = dict(zip(names, factors, strict=True))
        changes = {n: scenario[n] * nudges[n] for n in names if n not in tied}
        for name in tied:  # One by one, as a follower may be followed in turn.
            changes[name] = varied(scenario, changes)[name] * nudges[name]
        return varied(scenario, changes)

    result = swept(scenario, nudged(step), rounds=60)
    # A tiny step would hide that the stated disease-free state does not follow the parameter.
    testable = is_at_rest(scenario.model, nudged(1e-3)).any(axis=0)

    def slopes(pairs: Array, exists: float | None) -> list[float | None]:
        slope = np.where(testable, np.log(pairs[1] / pairs[0]) / (2 * step), np.nan)
        return [round(float(s), 9) + 0.0 if exists and np.isfinite(s) else None for s in slope]

    found = map(
        Elasticity, names, slopes(result.r0, analysis.r0), slopes(result.c_star, analysis.c_star)
    )
    return sorted(found, key=lambda e: (-abs(e.c_star or 0), -abs(e.r0 or 0)))


@guarded
def speeds_by_dispersal(scenario: Scenario) -> dict[str, float | None]:
    """c* under each dispersal, with the rates rescaled to the same d·ℓ″(0)."""
    analysis, speeds = analyze(scenario), {}
    moves = analysis.linear.transport
    for name, kind in DISPERSALS.items():
        other = kind(scenario["kernel_width"])
        mobility = moves.mobility * scenario.operator.spread / other.spread
        linear = replace(analysis.linear, transport=Transport(other, mobility, moves.drift))
        speed = None if analysis.c_star is None else float(linear.carried_speed)
        speeds[name] = speed if speed is None else (linear.minimal_speed() or [speed])[0]
    return speeds


def has_one_entry(analysis: Analysis) -> bool:
    """Whether all new infections start alike. Only then is R0 a plain sum over routes."""
    gains = analysis.linear.new_infections
    gains = gains[np.ix_(gains.any(axis=1), gains.any(axis=0))]
    shares = gains / gains.sum(axis=0)
    return bool(np.allclose(shares, shares[:, :1], 1e-9, 0))


@guarded
def route_shares(scenario: Scenario) -> dict[str, float]:
    """R0's elasticity to the infections that each compartment causes. The shares add up to 1."""
    analysis = analyze(scenario)
    if not analysis.r0:
        return {}
    gains, matrix = analysis.linear.new_infections, analysis.linear.next_generation()
    time_spent = np.linalg.solve(gains - analysis.linear.total, perron_vector(matrix))
    shares = (perron_vector(matrix.T) @ gains) * time_spent
    if not shares.sum() > 0:
        return {}
    pairs = zip(scenario.model.infected, shares / shares.sum(), strict=True)
    return {name: float(share) for name, share in pairs if share > 1e-14}
