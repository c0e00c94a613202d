"""Whether two scenarios differ only in their unit of length, so that one run serves both."""

import numpy as np

from ...dispersal import Lattice
from ...model.model import Scenario
from ...model.tree import free_names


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
