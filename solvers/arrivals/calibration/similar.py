"""Scenarios whose runs can stand for each other."""

import numpy as np

from ...dispersal import Lattice
from ...errors import ModelError
from ...linear.analysis import analyze
from ...model.model import Scenario
from ...model.tree import free_names

#: Jumps are as good as diffusion if that changes c* by less than this share.
_SAME_SPEED = 1e-3


def stretch(one: Scenario, other: Scenario) -> float | None:
    """The factor by which every length of `other` is larger, if nothing else differs."""
    if one == other:
        return 1.0
    model, kernel = one.model, one.operator.has_kernel
    if model.means or isinstance(one.operator, Lattice) or one.direction != other.direction:
        return None
    changed = {name for name, value in one.values.items() if other.values[name] != value}
    local = (*model.equations.values(), *model.disease_free.values())
    ours, theirs = one.transport, other.transport
    if any(changed & set(free_names(node)) for node in local):
        return None
    if not (ours.mobility.any() and theirs.mobility.any()):
        return None
    # A kernel's rate counts jumps, and is no length.
    rates = 1.0 if kernel else theirs.mobility.max() / ours.mobility.max()
    factor = float(other.operator.width / one.operator.width if kernel else np.sqrt(rates))
    scaled = np.r_[ours.mobility * rates, ours.drift * factor]
    return factor if np.allclose(scaled, np.r_[theirs.mobility, theirs.drift], 1e-12, 0) else None


def as_diffusion(scenario: Scenario) -> Scenario:
    """Its twin with diffusion, if its jumps are far shorter than the front is wide; else itself.

    Very many short jumps make a run stiff, and a lattice would need all its sites.
    """
    model, half_variance = scenario.model, float(scenario.operator.spread) / 2
    if scenario.dispersal == "diffusion" or not analyze(scenario).sublinear:
        return scenario
    rates = [name for name, parameter in model.parameters.items() if parameter.is_dispersal_rate]
    try:
        twin = scenario.replace("diffusion", **{n: scenario[n] * half_variance for n in rates})
    except ModelError:
        return scenario
    in_reactions = set().union(*map(free_names, model.equations.values()))
    ours, theirs = analyze(scenario).c_star, analyze(twin).c_star
    is_same = (
        ours
        and theirs
        and abs(theirs / ours - 1) < _SAME_SPEED
        and not in_reactions & set(rates)
        and np.allclose(twin.dispersal_rates, scenario.dispersal_rates * half_variance, 1e-12, 0)
    )
    return twin if is_same else scenario
