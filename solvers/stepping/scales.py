"""The length and time scales of a local outbreak, from which a run takes its grid."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from ..linear.analysis import Analysis
from ..linear.magnitudes import infection_profile


@dataclass(frozen=True)
class Scales:
    #: λ: the front falls like e^{−λx}.
    steepness: float
    #: The expected speed; an upper estimate where there is no exact one.
    speed: float
    #: How fast the leading edge widens: it reaches √(4Dt) ahead of the front.
    diffusivity: float
    #: The state at the centre of the outbreak, and the radius within which it is flat.
    seed: Array
    plateau: float = 0.0
    #: The part of the speed that is drift.
    carried: float = 0.0

    @property
    def pace(self) -> float:
        """The rate at which the front takes shape."""
        return (self.speed - self.carried) * self.steepness

    def room_ahead(self, duration: float) -> float:
        return 6 / self.steepness + 4 * math.sqrt(self.diffusivity * duration)


def _steepness_for(analysis: Analysis, shares: Array, rate: float) -> float:
    """The λ at which the infected spread at this rate, as d·ℓ(λ) does. `shares` are their mix."""
    scenario, linear = analysis.scenario, analysis.linear
    mobility = float(shares @ linear.transport.mobility)
    # Contacts at a distance act at the rate of the outbreak itself.
    distant = max(float(reading.variance) for reading in scenario.readings) * rate
    # Without either, the only length is how far the drift goes in that time.
    carried = np.abs(scenario.transport.drift).max() ** 2 / rate
    spread = mobility * scenario.operator.spread + distant or carried
    if spread == 0:
        return 1.0
    high = min(2 * math.sqrt(2 * rate / spread), 0.95 * scenario.steepest)

    def gap(steepness: float) -> float:
        dispersed = mobility * float(scenario.operator.symbol(steepness)) if mobility else 0.0
        return dispersed + distant * steepness**2 / 2 - rate

    return brentq(gap, 0, high, xtol=1e-9 * high) if gap(high) > 0 else high


def _large_outbreak(
    analysis: Analysis, mix: Array, worth: Array, given: Array | None
) -> tuple[Array, float]:
    """The state of the largest plausible outbreak, and the fastest growth on the way to it."""
    scenario, model = analysis.scenario, analysis.scenario.model
    rest, infected = scenario.disease_free, model.infected_rows
    if analysis.endemic_state is not None:
        seed = np.nan_to_num(analysis.endemic_state)
    else:
        seed = rest.copy()
        seed[infected] = mix / mix[model.infected.index(model.lead)]
        seed[infected] *= rest.sum() / 2 or 10 * analysis.sizes[model.lead_row]
        # Where the infected are shares of a whole, too large a seed has a negative incidence.
        for _ in range(30):
            emptied = seed[:, None] * (1 - np.eye(len(seed))[:, infected])
            if np.diag(scenario.folded.reactions(emptied[model.slot_rows])[infected]).min() >= 0:
                break
            seed[infected] /= 2
    states = np.repeat(rest[:, None], 100, axis=1)
    largest = seed if given is None else np.maximum(seed, given)
    states[infected] = largest[infected, None] * np.linspace(0.01, 1, 100)
    with np.errstate(all="ignore"):
        growth = worth @ scenario.folded.reactions(states[model.slot_rows])[infected]
        return seed, float(np.nan_to_num(growth / (worth @ states[infected])).max())


def _within_totals(analysis: Analysis, seed: Array) -> Array:
    """The first cases come out of the hosts where the proof rests on a total that is bounded."""
    names, seed = analysis.scenario.model.compartments, seed.copy()
    for total in analysis.totals:
        cases = [names.index(name) for name in total.members if name != total.host]
        seed[cases] *= total.level / max(2 * seed[cases].sum(), total.level)
        if total.host:
            seed[names.index(total.host)] -= seed[cases].sum()
    return seed


def outbreak_scales(analysis: Analysis, given: Array | None = None) -> Scales:
    """`given` is the highest state in a person's own start."""
    scenario, model = analysis.scenario, analysis.scenario.model
    rate, plateau, carried = analysis.pace, False, analysis.mean_drift
    mix, worth = infection_profile(analysis.linear, analysis.pace)
    seed = scenario.disease_free.copy()
    seed[model.infected_rows] = 0.15 * analysis.sizes[model.infected_rows]
    seed = _within_totals(analysis, seed)
    if not analysis.sublinear:
        large, fastest = _large_outbreak(analysis, mix, worth, given)
        # Where size brings no advantage, a large seed would only add people that never go away.
        helps = (
            analysis.endemic_state is not None or not fastest <= min(analysis.growth_rate, 0) / 2
        )
        if analysis.c_star is None and helps:
            seed, plateau = large, True
            rate = (
                max(fastest, 0.0) + (abs(analysis.growth_rate) if analysis.linearisable else rate)
                or rate
            )
        elif analysis.c_star is not None:
            rate *= max(fastest / (abs(float(worth @ analysis.linear.total @ mix)) or rate), 1.0)
            seed = large if rate > 2 * analysis.pace else seed
    if analysis.c_star is not None and analysis.lambda_star:
        boost, own = math.sqrt(rate / analysis.pace), analysis.c_star - carried
        steepest = float(analysis.linear.steepest)
        steepness = min(boost * analysis.lambda_star, (analysis.lambda_star + steepest) / 2)
        diffusivity = analysis.edge_motion(analysis.lambda_star)[1]
        if analysis.caveat:  # At a kink the curvature means nothing.
            diffusivity = 2 * own / analysis.lambda_star
        speed = own * boost**2 * analysis.lambda_star / steepness
        return Scales(steepness, carried + speed, diffusivity, seed, 0.0, carried)
    steepness = _steepness_for(analysis, worth * mix, rate)
    speed = (2 if plateau or analysis.c_star is not None else 1) * rate / steepness
    speed = max(speed, (analysis.c_star or 0.0) - carried) if analysis.c_star else speed
    flat = 15 / steepness * plateau
    return Scales(steepness, carried + speed, speed / steepness / 4, seed, flat, carried)
