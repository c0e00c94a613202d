"""The wave equation d·L U − (c − v)·U′ + f(U(z), U(z − cτ), means) = 0 on a uniform grid.

An infected compartment is held as its logarithm, and its equation is divided by its value. So
its tail keeps relative accuracy, far below where a float would underflow. Such rows of values
and logarithms are called levels. Ahead of the grid lies the exponential tail; behind it, the
last value goes on. `Form` has the exceptions to this.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Array, safe_log
from ..dispersal import shift_stencil
from ..linear.analysis import Analysis
from ..stepping.banded import BandedSystem
from ..stepping.stencils import trimmed
from .faint import FLOOR, cancelling_sizes, without_rounding
from .means import Slot, WaveMean, banded, chained, lifted


def to_values(levels: Array, logged: Array) -> Array:
    values = np.maximum(levels, 0.0)
    values[logged] = np.exp(levels[logged])
    return values


@dataclass(frozen=True, eq=False)
class Form:
    """How a wave's equations are posed, on any grid."""

    #: The rate at which the passing front changes things.
    pace: float
    #: What is held as its logarithm: the infected, and any host that the wave uses up.
    logged: Array
    #: Whether the tail hangs from the first cell. Only its slope is then given.
    hanging_tail: bool = False
    #: The levels behind the grid, for what flows in from there. NaN for the others.
    inflow: Array | None = None


class WaveEquation:
    """The equations of the compartments in `rows`. The others are taken as given."""

    def __init__(
        self, analysis: Analysis, form: Form, speed: float, rate: float, spacing: float
    ) -> None:
        scenario, staged = analysis.scenario, analysis.staged
        self.analysis, self.model, self.staged = analysis, scenario.model, staged
        self.rows: Array = np.arange(len(scenario.disease_free))
        self.form, self.pace, self.cell_rate = form, form.pace, rate * spacing
        self._cancelling = cancelling_sizes(analysis, slice(None))
        self._spent = form.logged & ~self.model.is_infected
        self.transport = scenario.transport.stencil(spacing, rate, speed)[:, ::-1]
        half = self.transport.shape[1] // 2
        self.offsets = np.arange(-half, half + 1)
        # Newton's method converges as well without a long kernel's faint ends.
        spread = np.abs(self.transport).max(axis=0)
        self.near = min(max(len(trimmed(spread, self.cell_rate, 1e-5)) // 2, 4), half)
        self.lags = [
            shift_stencil(np.array([-speed * delay / spacing]), np.ones(1))
            for delay in staged.delays
        ]
        grid = speed, rate, spacing, form.pace
        self.means = [WaveMean(analysis, inner, *grid) for inner in staged.inners]
        #: For an infected class that is an integral: the mean of its inflow, and its mean stay.
        self.windows = {
            self.model.compartments.index(found.name): (
                WaveMean(analysis, staged.inner(found.mean), *grid),
                found.mean_stay(scenario.values),
            )
            for found in scenario.integrals
            if found.name in self.model.infected and not scenario.strays(found)
        }
        # How many cells each slot reads toward smaller z, and toward larger.
        spans = [np.array([-offsets[0], offsets[-1]]) for offsets, _ in self.lags]
        for mean in [*self.means, *(mean for mean, _ in self.windows.values())]:
            inside = np.max([spans[slot] for slot in mean.inner.slots], axis=0)
            spans.append(
                inside.clip(min=0) + np.clip([-mean.offsets[0], mean.offsets[-1]], 0, None)
            )
        self.behind, self.reach = np.max(spans, axis=0).clip(min=self.near).tolist()
        self.margin = max(half, self.behind, self.reach)
        self.tail = np.where(self._spent, safe_log(scenario.disease_free), scenario.disease_free)
        if not form.hanging_tail:
            self.tail[self.model.infected_rows] = np.log(analysis.edge_vector(rate, speed))
        self._hangs = self.model.is_infected & form.hanging_tail
        self._flows_in = np.isfinite(self.tail * np.nan if form.inflow is None else form.inflow)

    def only(self, rows: Array) -> "WaveEquation":
        part = copy(self)
        part.rows = rows
        return part

    def cost(self, points: int) -> float:
        """Seconds for one Newton step."""
        stencils = 1e-8 * len(self.rows) * points * len(self.offsets)
        stencils += 2e-7 * (points + 2 * self.margin) * sum(len(m.offsets) for m in self.means)
        return BandedSystem.cost(len(self.rows), points, (self.behind + self.reach) / 2) + stencils

    def _extended(self, levels: Array, edge: float) -> Array:
        """The levels with their ghost cells. `edge` is the lead's log on the tail at cell 0."""
        ramp = edge + self.cell_rate * np.arange(-self.margin, 0)
        ahead = self.tail[:, None] + self.model.is_infected[:, None] * ramp
        if self.form.hanging_tail:
            ahead[self._hangs] += levels[self._hangs, :1] - edge
        behind = np.repeat(levels[:, -1:], self.margin, axis=1)
        if self.form.inflow is not None:
            behind[self._flows_in] = self.form.inflow[self._flows_in, None]
        return np.hstack([ahead, levels, behind])

    def _plain_levels(self, extended: Array, cells: Array) -> Array:
        return np.array(
            [
                weights @ extended[row].take(cells + offsets[:, None], mode="clip")
                for row, (offsets, weights) in zip(self.staged.rows, self.lags, strict=True)
            ]
        )

    def _scaled_slots(self, extended: Array, with_slopes: bool) -> list[Slot]:
        """Every slot at every cell, for a model that has means."""
        count, cells = extended.shape
        staged, slots = self.staged, []
        for index, levels in enumerate(self._plain_levels(extended, np.arange(cells))):
            (offsets, weights), slopes = self.lags[index], None
            size = np.full(cells, staged.sizes[index] if staged.is_infected[index] else 1.0)
            if self._spent[staged.rows[index]]:
                levels = size = np.exp(np.maximum(levels, -600))
            if with_slopes:
                entries = size[:, None] * weights
                slopes = banded(entries, offsets, staged.rows[index], count)
            if staged.is_infected[index]:
                slots.append(Slot(size, levels - np.log(staged.sizes[index]), slopes))
            else:
                slots.append(Slot(levels, np.zeros(cells), slopes))
        for mean in self.means:
            slots.append(mean(slots))
        return slots

    def _read(self, extended: Array, with_slopes: bool) -> tuple[Array, Array, list[Slot]]:
        """What the reactions read, with a faint tail scaled up; and for means, how it was made."""
        infected, floor = self.staged.is_infected, FLOOR
        if self.means or self.windows:
            slots = self._scaled_slots(extended, with_slopes)
            values, factors, _ = lifted(slots, infected, floor)
            return values[:, self.margin : -self.margin], factors, slots
        values = self._plain_levels(
            extended, np.arange(self.margin, extended.shape[1] - self.margin)
        )
        strongest = (values - np.log(self.staged.sizes[:, None]))[infected].max(axis=0)
        lift = np.maximum(np.log(floor) - strongest, 0)
        values[infected] = np.exp(np.maximum(values[infected] + lift, -600))
        if (spent := self._spent[self.staged.rows]).any():
            values[spent] = np.exp(np.maximum(values[spent], -600))
        return values, np.ones(0), []

    def _neighbours(self, extended: Array, row: int, reach: int) -> Array:
        """Points × offsets: the ratio to each neighbour if logged, otherwise the difference."""
        line = extended[row, self.margin - reach : extended.shape[1] - self.margin + reach]
        windows = np.lib.stride_tricks.sliding_window_view(line, 2 * reach + 1)
        change = windows - windows[:, reach, None]
        return np.exp(np.minimum(change, 600)) if self.form.logged[row] else change

    def _held(self, extended: Array, slots: list[Slot], row: int) -> tuple[Array, Slot]:
        """The logarithm of an integral over its class's value, and the mean of its inflow.

        The equation as typed cannot follow the class down into the wake of a pulse, where the
        inflow and the outflow would have to cancel to every digit.
        """
        mean, stay = self.windows[row]
        inflow = mean(slots)
        held = safe_log(stay * inflow.mantissa) + inflow.scale - extended[row]
        return np.maximum(held, -70)[self.margin : -self.margin], inflow

    def residual(self, levels: Array, edge: float) -> tuple[Array, Array]:
        """The residual of each row, and the size that it is judged against."""
        extended, rows = self._extended(levels, edge), self.rows
        slots, _, scaled = self._read(extended, with_slopes=False)
        reactions = self.analysis.scenario.staged_reactions
        logged = self.form.logged[rows, None]
        units = np.where(logged, slots[rows], 1.0)
        residual = without_rounding(reactions, slots, self._cancelling)[rows] / units
        for index, row in enumerate(rows):
            neighbours = self._neighbours(extended, row, len(self.offsets) // 2)
            residual[index] += neighbours @ self.transport[row]
            if row in self.windows:
                residual[index] = self.pace * self._held(extended, scaled, int(row))[0]
        usual = self.pace * np.where(logged, 1.0, self.analysis.sizes[rows, None])
        return residual, usual + reactions.sizes(slots)[rows] / units

    def linearised(self, levels: Array, edge: float, damping: float) -> tuple[BandedSystem, Array]:
        """damping·I − Jacobian, and the residual's slope with respect to `edge`."""
        model, rows, points, logged = self.model, self.rows, levels.shape[1], self.form.logged
        extended, at = self._extended(levels, edge), np.arange(points)
        matrix = BandedSystem(len(rows), points, self.behind, self.reach)
        by_edge = np.zeros((len(rows), points))

        def couple(index: int, column: int, offsets: Array, slopes: Array) -> None:
            sources, entries = at[:, None] + offsets, -slopes
            first = slice(max(-offsets.min(), 0))  # Only these points reach back to the tail.
            on_tail = sources[first] < 0
            if model.is_infected[rows[column]]:
                by_edge[index, first] += (slopes[first] * on_tail).sum(axis=1)
            if not self._hangs[rows[column]]:
                entries[first][on_tail] = 0.0
            if self._flows_in[rows[column]]:
                entries[sources >= points] = 0.0
            matrix.add(index, at[:, None], column, sources.clip(0, points - 1), entries)

        def couple_sparse(index: int, slopes: sparse.csr_array, weights: Array) -> None:
            found = slopes[self.margin : -self.margin].tocoo()
            entries = found.data * weights[found.row]
            compartments, sources = np.divmod(found.col, extended.shape[1])
            columns, sources = places[compartments], sources - self.margin
            on_tail = (sources < 0) & model.is_infected[compartments] & (columns >= 0)
            by_edge[index] += np.bincount(found.row[on_tail], entries[on_tail], points)
            used = ((sources >= 0) | self._hangs[compartments]) & (columns >= 0)
            used &= (sources < points) | ~self._flows_in[compartments]
            sources = sources[used].clip(0, points - 1)
            matrix.add(index, found.row[used].astype(int), columns[used], sources, -entries[used])

        slots, factors, scaled = self._read(extended, with_slopes=True)
        reactions, plain = self.analysis.scenario.staged_reactions, self.staged.plain
        reaction = without_rounding(reactions, slots, self._cancelling)
        jacobian = reactions.jacobian(slots)
        by_level = np.where(logged[self.staged.rows, None], slots[:plain], 1.0)
        near, places = np.abs(self.offsets) <= self.near, np.full(len(levels), -1)
        places[rows] = np.arange(len(rows))
        for index, row in enumerate(rows):
            if row in self.windows:
                inflow = self._held(extended, scaled, int(row))[1]
                amount = inflow.mantissa[self.margin : -self.margin]
                couple_sparse(index, inflow.slopes, np.where(amount > 0, self.pace / amount, 0))
                itself = np.full((points, 1), -self.pace - damping)
                couple(index, index, np.zeros(1, dtype=int), itself)
                continue
            slopes = np.tile(self.transport[row, near], (points, 1))
            if logged[row]:
                slopes *= self._neighbours(extended, row, self.near)
            own = reaction[row] / slots[row] if logged[row] else 0.0
            slopes[:, self.near] -= slopes.sum(axis=1) + own + damping
            couple(index, index, self.offsets[near], slopes)
            for slot, source in enumerate(self.staged.rows):
                if source in rows and jacobian[row, slot].any():
                    slope = jacobian[row, slot] * by_level[slot] / by_level[row]
                    offsets, weights = self.lags[slot]
                    couple(index, places[source], offsets, slope[:, None] * weights)
            if jacobian[row, plain:].any():
                on_means = np.pad(jacobian[row, plain:], ((0, 0), (self.margin, self.margin)))
                through = chained(on_means, factors[plain:], scaled[plain:])
                couple_sparse(index, through, 1 / by_level[row])
        return matrix, by_edge
