"""The state at t = 0 on a map: outbreaks, or a person's own functions, on the state at rest."""

import itertools
from collections.abc import Callable, Mapping

import numpy as np

from ..arrays import Array, row_of
from ..budget import paced
from ..errors import ModelError
from .cells import Cells
from .resolution import UnresolvedError
from .terrain import Terrain

Profile = Callable[[Array, Array], Array] | float
Initial = Mapping[str, Profile]
#: An outbreak ends this many times 1/λ from its flat top, at 1e-16 of its height.
_SEED_REACH = 12.0


def _outbreak(terrain: Terrain, cells: Cells, x: float, y: float) -> tuple[Array, Array]:
    """The cells that it covers and its height there. It does not reach across a wall or water."""
    scales = terrain.seeding.sides[0]
    nodes, weights = cells.grid.weights_at(np.array([x]), np.array([y]))
    if not weights.any():
        east, north = terrain.landscape.unproject(x, y)
        raise UnresolvedError(
            f"The outbreak at ({east:.4g}, {north:.4g}) is on a piece of land that is smaller than "
            f"the grid's cells of {cells.grid.dx:.3g}. Move it, or choose a smaller map."
        )
    reach, grid = scales.plateau + _SEED_REACH / scales.steepness, cells.grid
    near = cells.index[np.ix_(np.abs(grid.y - y) < reach, np.abs(grid.x - x) < reach)].ravel()
    near = near[near >= 0]
    if cells.has_barriers:
        centre = cells.index.ravel()[nodes[0, weights.argmax()]]
        jumps = np.column_stack([cells.rows[near], cells.columns[near]])
        jumps -= [cells.rows[centre], cells.columns[centre]]
        near = near[cells.in_sight(np.array([centre]), jumps)[:, 0]]
    beyond = (np.hypot(cells.x[near] - x, cells.y[near] - y) - scales.plateau).clip(0)
    return near, np.exp(-((scales.steepness * beyond / 2) ** 2))


def _sample(name: str, profile: Profile, x: Array, y: Array) -> Array:
    try:
        values = np.asarray(profile(x, y) if callable(profile) else profile, dtype=float)
        values = np.broadcast_to(values, x.shape)
    except (TypeError, ValueError) as fault:
        raise ModelError(
            f"The start of {name} must be a number, or a function of two arrays x and y that "
            f"gives a number for each place ({fault})."
        ) from None
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ModelError(f"The start of {name} must be finite, and 0 or more, everywhere.")
    return values


def _own_profile(
    terrain: Terrain, cells: Cells, name: str, profile: Profile, on_sites: bool
) -> tuple[Array, bool]:
    """Its values at the centres, or its means over the cells where those miscount its people.

    The second result is true for the means.
    """

    def at(chosen: Array | slice, right: float, up: float) -> Array:
        x, y = cells.x[chosen] + right * cells.grid.dx, cells.y[chosen] + up * cells.grid.dy
        return _sample(name, profile, *terrain.landscape.unproject(x, y))

    centres = at(slice(None), 0.0, 0.0).copy()
    if on_sites or not callable(profile):
        return centres, False
    corners = sum(at(slice(None), *corner) for corner in itertools.product((-0.45, 0.45), repeat=2))
    uneven = np.flatnonzero(np.abs(corners / 4 - centres) >= 1e-4 * centres.max())
    shifts = np.linspace(-7 / 16, 7 / 16, 8).tolist()
    means = sum(at(uneven, *shift) for shift in itertools.product(shifts, shifts)) / 64
    # A sharp edge can miscount in some cells what it makes up for in others.
    errors = means - centres[uneven]
    is_sharp = np.abs(errors).max(initial=0) > 0.25 * centres.max()
    if is_averaged := bool(is_sharp or abs(errors.sum()) > 3e-3 * centres.sum()):
        centres[uneven] = means
    return centres, is_averaged


def names_infection(terrain: Terrain, initial: Initial) -> bool:
    return any(name in terrain.model.infected for name in initial)


def start_state(
    terrain: Terrain, cells: Cells, rest: Array, initial: Initial, on_sites: bool
) -> tuple[Array, bool]:
    """The state, and whether any of it is a mean over the cells.

    A start that names an infected class takes the place of the landscape's outbreaks.
    """
    state, is_averaged = rest.copy(), False
    for name, profile in initial.items():
        row = row_of(terrain.model.compartments, name)
        state[row], averaged = _own_profile(terrain, cells, name, profile, on_sites)
        is_averaged |= averaged
    if names_infection(terrain, initial):
        return state, is_averaged
    height = np.zeros(cells.count)
    for place in paced(terrain.landscape.outbreaks):
        near, heights = _outbreak(terrain, cells, *map(float, terrain.landscape.project(*place)))
        height[near] = np.maximum(height[near], heights)
    seed = terrain.seeding.sides[0].seed - terrain.seeding.scenario.disease_free
    return np.maximum(state + seed[:, None] * height, 0.0), is_averaged
