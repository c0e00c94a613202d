"""The constants of `coupling.py` as suprema over seeded samples, corners included.

This serves reactions that interval arithmetic cannot bound, or not tightly enough.
"""

import numpy as np

from ..arrays import Array
from ..linear.structure import sample_fractions
from .roles import Roles, no_pair


def sampled_constants(roles: Roles, eta: Array, heights: Array) -> list[Array]:
    """restoring, loss, gain and Q. `heights` are the slots' gains at λ1."""
    analysis, scenario, model, susceptible = (
        roles.analysis,
        roles.scenario,
        roles.model,
        roles.hosts,
    )
    reactions, slots, infected = scenario.reactions, model.slot_rows, model.infected_rows
    fractions = np.hstack([sample_fractions(len(slots)), np.ones((len(slots), 117))])
    order = np.arange(fractions.shape[1])
    size = analysis.sizes[model.lead_row]
    faintest = min(1e-4 if analysis.tail_floor else 1e-7, 1 / size) * size
    t = np.geomspace(faintest, max(size, 1.0), 13)[order % 13]
    s = np.geomspace(1e-7, 1, 9)[order % 9]
    edge = np.zeros(len(model.compartments))
    edge[infected] = eta
    depths = np.maximum(heights, 1.0)
    infection = (edge[slots] * heights)[:, None] * fractions * t
    rest = scenario.disease_free[slots, None]
    depleted = rest * np.maximum(1 - s * fractions * depths[:, None], 0)
    # Every mix of depletion has to meet the faintest infection, with nobody depleted too.
    depleted, infection = np.hstack([depleted, rest + 0 * s]), np.tile(infection, 2)
    s, t = np.tile(s, 2), np.tile(t, 2)

    with np.errstate(all="ignore"):
        tangent = np.einsum("kjn,jn->kn", reactions.jacobian(depleted), infection)
        full_tangent = reactions.jacobian(rest[:, 0]) @ infection
        actual = reactions(depleted + infection)
        shortfall = tangent - actual
        shortfall[shortfall < 1e-13 * reactions.sizes(depleted + infection)] = 0.0
        gain = ((full_tangent - tangent) / (s * t))[infected].max(axis=1).clip(min=0)
        curvature = (shortfall / t**2)[infected].max(axis=1)
        loss = ((reactions(depleted) - actual) / t)[susceptible].max(axis=1, initial=0.0)
        restoring = np.empty(len(susceptible))
        for index, row in enumerate(susceptible):
            own = depleted.copy()
            own[row] = rest[row] * (1 - s)
            restoring[index] = (reactions(own)[row] / s).min()
        if not np.isfinite([*gain, *curvature, *loss, *restoring]).all():
            raise no_pair("the reactions have no finite slope somewhere between the pair")
    return [restoring, loss, gain, curvature]
