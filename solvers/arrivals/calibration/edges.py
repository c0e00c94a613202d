"""Whether the times show that the ground ends at the outermost places, as a simulated field does.

An edge throws the front back, so the places near it are reached early. If the data span few of the
front's widths, that raises the fitted speed by several per cent. Real dates are seldom exact enough
to show it, and the ground then stays open.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import lsq_linear

from ...arrays import Array
from .experiment import Experiment, Setup
from .plan import NO_EDGES, Gaps
from .runs import scales_of

#: In the front's widths. On wider ground the edges hardly change the speed.
_FELT_WITHIN = 80
_FEWEST_PLACES = 30
#: In e-folding times. Edges make a scatter between these, so any other has another cause.
_LEAST_SCATTER, _MOST_SCATTER = 0.005, 0.7
#: The edges have to explain this share of the variance that is left without them.
_EXPLAINED = 0.7
#: An edge that throws back less than this share of a close one's effect is none.
_FAINT = 0.05
#: The longest that one of the maps may be estimated to take, and the `refine` that may help.
_MAP_SECONDS, _COARSER = 0.25, 0.7


class Edges:
    """West, south, east and north."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self._observed = experiment.arrivals.time / experiment.conversion.time
        #: Places × sides: what an edge at the outermost place adds to the times.
        self._effects = np.zeros((len(self._observed), 4))
        #: For each side, the share of that effect that the data have.
        self._strengths = np.zeros(4)
        #: Of the maps on which they were seen.
        self.refine = 1.0

    def _unexplained(self, times: Array, setup: Setup) -> tuple[Array, Array]:
        """The data and the effects, less all that another value, level or origin could explain."""
        east, north = self._experiment.offsets(setup.source, slice(None))
        distance = np.maximum(np.hypot(east, north), 1e-300)
        terms = [times / (np.nanmax(times) or 1), *np.vander(distance / distance.max(), 4).T]
        if self._experiment.fit.origin_fitted:
            terms += [(times > 0) * east / distance, (times > 0) * north / distance]
        data = np.column_stack([self._observed - times, self._effects])
        known = np.isfinite(data).all(axis=1)
        basis, data = np.column_stack(terms)[known], data[known]
        rest = data - basis @ np.linalg.lstsq(basis, data, rcond=1e-8)[0]
        return rest[:, 0], rest[:, 1:]

    def _adjust(self, times: Array, setup: Setup) -> float:
        """Moves the strengths toward the data. Gives the share of the variance explained."""
        rest, effects = self._unexplained(times, setup)
        size = np.linalg.norm(rest) or 1.0
        # An edge through the outbreak has no effect, and must not be set by rounding.
        terms, wanted = np.vstack([effects / size, 0.1 * np.eye(4)]), np.r_[rest / size, [0] * 4]
        change = lsq_linear(terms, wanted, (-self._strengths - 1e-9, 1 - self._strengths)).x
        self._strengths = (self._strengths + change).clip(0, 1)
        return float(1 - np.sum((rest - effects @ change) ** 2) / size**2)

    def are_seen(self, value: float, setup: Setup) -> bool:
        experiment = self._experiment
        times = experiment.times(value, setup)
        if np.isfinite(times).sum() < _FEWEST_PLACES:
            return False
        scatter = self._unexplained(times, setup)[0].std() * scales_of(experiment.at(value)).pace
        is_small = experiment.fit.distance.max() < _FELT_WITHIN * experiment.width(value)
        if not (is_small and _LEAST_SCATTER < scatter < _MOST_SCATTER):
            return False
        if not (setup.layout or experiment.map_seconds(value, setup) <= _MAP_SECONDS):
            setup = replace(setup, refine=_COARSER)
        roomy, self.refine = experiment.on_map(value, setup), setup.refine
        if experiment.map_seconds(value, roomy) > _MAP_SECONDS:
            return False
        times = experiment.times(value, roomy)
        for side in (0, 2) if experiment.arrivals.geometry == "line" else range(4):
            gaps = tuple(0.0 if each == side else math.inf for each in range(4))
            closed = experiment.on_map(value, replace(setup, gaps=gaps))
            self._effects[:, side] = experiment.times(value, closed) - times
        return self._adjust(times, setup) >= _EXPLAINED

    def gaps(self, value: float, setup: Setup) -> Gaps:
        """The next guess. What an edge throws back has gone the gap twice."""
        if setup.gaps != NO_EDGES:
            self._adjust(self._experiment.times(value, setup), setup)
        width = self._experiment.width(value)
        return tuple(
            -width / 2 * math.log(strength) if strength > _FAINT else math.inf
            for strength in self._strengths.tolist()
        )
