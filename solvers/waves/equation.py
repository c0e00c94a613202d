"""The wave equation d·L U − cU′ + f(U(z), U(z − cτ)) = 0 on a uniform grid.

An infected compartment is held as its logarithm, and its equation is divided by its value. So
its tail keeps relative accuracy, far below where a float would underflow. Such rows of values
and logarithms are called levels. Ahead of the grid lies the exponential tail; behind it, the
last value goes on.
"""

from copy import copy

import numpy as np

from ..arrays import Array
from ..dispersal import shift_stencil
from ..linear.analysis import Analysis
from ..stepping.banded import BandedSystem
from ..stepping.periods import Period, periods_of
from ..stepping.stencils import trimmed

#: U′ to seventh order, leaning to the side that the flow comes from: offsets −4 to 3.
_DERIVATIVE = np.array([1 / 140, -1 / 15, 3 / 10, -1, 1 / 4, 3 / 5, -1 / 10, 1 / 105])


def to_values(levels: Array, is_infected: Array) -> Array:
    values = np.maximum(levels, 0.0)
    values[is_infected] = np.exp(levels[is_infected])
    return values


class WaveEquation:
    """The equations of the compartments in `rows`. The others are taken as given."""

    def __init__(self, analysis: Analysis, speed: float, rate: float, spacing: float) -> None:
        scenario = analysis.scenario
        self.analysis, self.model = analysis, scenario.model
        self.rows: Array = np.arange(len(scenario.disease_free))
        self.pace, self.cell_rate = speed * rate, rate * spacing
        generator = scenario.operator.stencil(spacing, rate)
        half = max(len(generator) // 2, 4)
        self.offsets = np.arange(-half, half + 1)
        generator = np.pad(generator, half - len(generator) // 2)
        # Both stencils are scaled, by parts in a million, to be exact on the tail. Otherwise the
        # computed wave would creep over the upper solution, which touches it there.
        on_tail = np.expm1(np.minimum(self.cell_rate * self.offsets, 600))
        generator *= scenario.operator.symbol(rate) / (generator @ on_tail)
        derivative = _DERIVATIVE * rate / (_DERIVATIVE @ on_tail[half - 4 : half + 4])
        self.transport = scenario.dispersal_rates[:, None] * generator
        self.transport[:, half - 4 : half + 4] -= speed * derivative
        # Newton's method converges as well without a long kernel's faint ends.
        self.reach = max(len(trimmed(generator, self.cell_rate, 1e-5)) // 2, 4)
        self.lags = [
            shift_stencil(np.array([-speed * delay / spacing]), np.ones(1))
            for delay in scenario.delays
        ]
        self.behind = max(self.reach, *(-offsets[0] for offsets, _ in self.lags))
        self.margin = max(half, self.behind)
        #: For an infected class that is an integral: its period, and that integral as a stencil.
        self.windows: dict[int, tuple[Period, Array, Array]] = {}
        for period in periods_of(analysis):
            if self.model.is_infected[period.row] and not period.moves:
                ages, weights = period.rule(np.arange(0, period.length, spacing / speed / 2))
                self.windows[period.row] = period, *shift_stencil(-speed * ages / spacing, weights)
        if self.windows:
            self.behind, self.reach = self.behind + 8, self.reach + 4
            self.offsets = np.arange(-half - 4, half + 5)
            self.transport = np.pad(self.transport, ((0, 0), (4, 4)))
            self.margin = max(half + 4, 2 * self.behind)
        self.tail = scenario.disease_free.copy()
        self.tail[self.model.infected_rows] = np.log(analysis.edge_vector(rate, speed))

    def only(self, rows: Array) -> "WaveEquation":
        part = copy(self)
        part.rows = rows
        return part

    def cost(self, points: int) -> float:
        """Seconds for one Newton step."""
        stencils = 1e-8 * len(self.rows) * points * len(self.offsets)
        return BandedSystem.cost(len(self.rows), points, (self.behind + self.reach) / 2) + stencils

    def _extended(self, levels: Array, edge: float) -> Array:
        """The levels with their ghost cells. `edge` is the lead's log on the tail at cell 0."""
        ramp = edge + self.cell_rate * np.arange(-self.margin, 0)
        ahead = self.tail[:, None] + self.model.is_infected[:, None] * ramp
        return np.hstack([ahead, levels, np.repeat(levels[:, -1:], self.margin, axis=1)])

    def _slots(self, extended: Array, cells: Array) -> tuple[Array, Array]:
        """What the reactions read, with a faint tail scaled up, and the logs of that scaling."""
        model, sizes = self.model, self.analysis.sizes
        slots = np.array(
            [
                weights @ extended[row, cells + offsets[:, None]]
                for row, (offsets, weights) in zip(model.slot_rows, self.lags, strict=True)
            ]
        )
        infected = model.is_infected[model.slot_rows]
        strongest = (slots - np.log(sizes[model.slot_rows, None]))[infected].max(axis=0)
        lift = np.maximum(np.log(self.analysis.tail_floor or 1e-40) - strongest, 0)
        slots[infected] = np.exp(np.maximum(slots[infected] + lift, -600))
        return slots, lift

    def _neighbours(self, extended: Array, row: int, reach: int) -> Array:
        """Points × offsets: the ratio to each neighbour if infected, otherwise the difference."""
        line = extended[row, self.margin - reach : extended.shape[1] - self.margin + reach]
        windows = np.lib.stride_tricks.sliding_window_view(line, 2 * reach + 1)
        change = windows - windows[:, reach, None]
        return np.exp(np.minimum(change, 600)) if self.model.is_infected[row] else change

    def _held(self, extended: Array, row: int) -> tuple[Array, Array, Array]:
        """An integral over its class's value. Also the inflow's slots and weights at each offset.

        The equation as typed cannot follow the class down into the wake of a pulse, where the
        inflow and the outflow would have to cancel to every digit.
        """
        period, offsets, weights = self.windows[row]
        at = np.arange(extended.shape[1] - 2 * self.margin)
        slots, lift = self._slots(extended, self.margin + np.arange(offsets[0], len(at) + 4))
        sources = at[:, None] + offsets - offsets[0]
        shares = weights * np.exp(
            np.minimum(-lift[sources] - extended[row, self.margin + at, None], 600)
        )
        held = (shares * period.inflow(slots[period.slots])[0][sources]).sum(axis=1)
        return np.maximum(held, 1e-30), slots, shares

    def residual(self, levels: Array, edge: float) -> tuple[Array, Array]:
        """The residual of each row, and the size that it is judged against."""
        extended, rows = self._extended(levels, edge), self.rows
        slots, _ = self._slots(extended, self.margin + np.arange(levels.shape[1]))
        reactions, infected = self.analysis.scenario.reactions, self.model.is_infected[rows, None]
        units = np.where(infected, slots[rows], 1.0)
        residual = reactions(slots)[rows] / units
        for index, row in enumerate(rows):
            neighbours = self._neighbours(extended, row, len(self.offsets) // 2)
            residual[index] += neighbours @ self.transport[row]
            if row in self.windows:
                residual[index] = self.pace * np.log(self._held(extended, int(row))[0])
        usual = self.pace * np.where(infected, 1.0, self.analysis.sizes[rows, None])
        return residual, usual + reactions.sizes(slots)[rows] / units

    def linearised(self, levels: Array, edge: float, damping: float) -> tuple[BandedSystem, Array]:
        """damping·I − Jacobian, factorised, and the residual's slope with respect to `edge`."""
        model, rows, points = self.model, self.rows, levels.shape[1]
        extended, at = self._extended(levels, edge), np.arange(points)
        matrix = BandedSystem(len(rows), points, self.behind, self.reach)
        by_edge = np.zeros((len(rows), points))

        def couple(index: int, column: int, offsets: Array, slopes: Array) -> None:
            sources = at[:, None] + offsets
            if model.is_infected[rows[column]]:
                by_edge[index] += (slopes * (sources < 0)).sum(axis=1)
            entries = np.where(sources < 0, 0.0, -slopes)
            matrix.add(index, at[:, None], column, np.clip(sources, 0, points - 1), entries)

        slots, _ = self._slots(extended, self.margin + at)
        reactions = self.analysis.scenario.reactions
        reaction, jacobian = reactions(slots), reactions.jacobian(slots)
        by_level = np.where(model.is_infected[model.slot_rows, None], slots, 1.0)
        near = np.abs(self.offsets) <= self.reach

        def couple_integral(index: int, row: int) -> None:
            (period, offsets, _), (held, read, shares) = (
                self.windows[row],
                self._held(extended, row),
            )
            couple(index, index, np.zeros(1, dtype=int), np.full((points, 1), -self.pace - damping))
            for slot, slope in zip(
                period.slots, period.inflow.jacobian(read[period.slots])[0], strict=True
            ):
                source = model.slot_rows[slot]
                slope = slope * read[slot] if model.is_infected[source] else slope
                slopes = (
                    self.pace * shares * slope[at[:, None] + offsets - offsets[0]] / held[:, None]
                )
                for lag, weight in zip(*self.lags[slot], strict=True):
                    couple(index, list(rows).index(source), offsets + lag, weight * slopes)

        for index, row in enumerate(rows):
            if row in self.windows:
                couple_integral(index, int(row))
                continue
            slopes = np.tile(self.transport[row, near], (points, 1))
            if model.is_infected[row]:
                slopes *= self._neighbours(extended, row, self.reach)
            own = reaction[row] / slots[row] if model.is_infected[row] else 0.0
            slopes[:, self.reach] -= slopes.sum(axis=1) + own + damping
            couple(index, index, self.offsets[near], slopes)
            for slot, source in enumerate(model.slot_rows):
                if source in rows and jacobian[row, slot].any():
                    slope = jacobian[row, slot] * by_level[slot] / by_level[row]
                    offsets, weights = self.lags[slot]
                    couple(index, list(rows).index(source), offsets, slope[:, None] * weights)
        matrix.factorise()
        return matrix, by_edge
