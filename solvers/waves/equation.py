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
from ..kernel.compiled import load
from ..linear.analysis import Analysis
from ..stepping.banded import BandedSystem
from ..stepping.stencils import trimmed
from .faint import FLOOR, cancelling_sizes, without_rounding
from .means import Slot, WaveMean, banded, chained, lifted

_NO_LAG = np.zeros(1, dtype=int), np.ones(1)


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
        self.transport = scenario.transport.stencil(spacing, rate, speed)[:, ::-1].copy()
        half = self.transport.shape[1] // 2
        self.offsets = np.arange(-half, half + 1)
        # Newton's method converges as well without a long kernel's faint ends.
        spread = np.abs(self.transport).max(axis=0)
        self.near = min(max(len(trimmed(spread, self.cell_rate, 1e-5)) // 2, 4), half)
        self.lags = [
            shift_stencil(np.array([-speed * delay / spacing]), np.ones(1)) if delay else _NO_LAG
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
        self._across = tuple(np.max(spans, axis=0).tolist())
        self.behind, self.reach = (max(span, self.near) for span in self._across)
        self.margin = max(half, self.behind, self.reach)
        self.tail = np.where(self._spent, safe_log(scenario.disease_free), scenario.disease_free)
        if not form.hanging_tail:
            self.tail[self.model.infected_rows] = np.log(analysis.edge_vector(rate, speed))
        self._hangs = self.model.is_infected & form.hanging_tail
        inflow = self.tail * np.nan if form.inflow is None else form.inflow
        self._flows_in = np.isfinite(inflow)
        self._pack(inflow)

    def _pack(self, inflow: Array) -> None:
        """The tables that the compiled loops read."""
        staged, logged, self._loops = self.staged, self.form.logged, load("kernel.wave")
        self._kinds = np.array([logged, self.model.is_infected, self._hangs, self._flows_in])
        self._ends = np.array([self.tail, inflow])
        places = [(offsets[0], offsets[-1] - offsets[0] + 1) for offsets, _ in self.lags]
        weights = np.zeros((len(places), max(count for _, count in places)))
        for row, (offsets, shares) in zip(weights, self.lags, strict=True):
            row[offsets - offsets[0]] = shares
        self._lags = np.column_stack([staged.rows, places]).astype(np.int64), weights
        self._logged_slots = logged[staged.rows]
        self._floors = np.where(staged.is_infected, np.log(FLOOR * staged.sizes), np.inf)
        self._usual = self.pace * np.where(logged, 1.0, self.analysis.sizes)
        self._near = self.transport[:, np.abs(self.offsets) <= self.near].copy()
        self._is_window = np.array([row in self.windows for row in range(len(logged))])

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
        levels = np.ascontiguousarray(levels)
        return self._loops.with_ghosts(
            levels, self.margin, self._kinds, self._ends, edge, self.cell_rate
        )

    def _scaled_slots(self, extended: Array, with_slopes: bool) -> list[Slot]:
        """Every slot at every cell, for a model that has means."""
        count, cells = extended.shape
        staged, slots = self.staged, []
        for index, levels in enumerate(self._loops.lagged(extended, 0, self._lags)):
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
        if self.means or self.windows:
            slots = self._scaled_slots(extended, with_slopes)
            values, factors, _ = lifted(slots, self.staged.is_infected, FLOOR)
            return values[:, self.margin : -self.margin].copy(), factors, slots
        values = self._loops.lagged(extended, self.margin, self._lags)
        self._loops.exponentiate(values, self._logged_slots, self._floors)
        return values, np.ones(0), []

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
        terms = reactions.with_sizes(slots, rows)
        if self._cancelling is not None:
            terms[0] = without_rounding(reactions, slots, self._cancelling)[rows]
        self._loops.finish_residual(
            extended, self.margin, rows, self._kinds, self.transport, slots, terms, self._usual
        )
        for index, row in enumerate(rows.tolist() if self.windows else ()):
            if row in self.windows:
                terms[0, index] = self.pace * self._held(extended, scaled, row)[0]
        return terms[0], terms[1]

    def linearised(self, levels: Array, edge: float, damping: float) -> tuple[BandedSystem, Array]:
        """damping·I − Jacobian, and the residual's slope with respect to `edge`."""
        rows, points, extended = self.rows, levels.shape[1], self._extended(levels, edge)
        matrix = BandedSystem(len(rows), points, self.behind, self.reach, self._across)
        by_edge = np.zeros((len(rows), points))
        slots, factors, scaled = self._read(extended, with_slopes=True)
        reactions, plain = self.analysis.scenario.staged_reactions, self.staged.plain
        reaction = without_rounding(reactions, slots, self._cancelling)
        jacobian = reactions.jacobian(slots)
        self._loops.assemble(
            *((matrix.band, matrix.middle, by_edge), extended, self.margin, rows, self._is_window),
            *(self._kinds, self._near, self._lags, slots, reaction, jacobian, damping),
        )
        for index, row in enumerate(rows.tolist() if scaled else ()):
            if row in self.windows:
                inflow = self._held(extended, scaled, row)[1]
                amount, at = inflow.mantissa[self.margin : -self.margin], np.arange(points)
                through, weights = inflow.slopes, np.where(amount > 0, self.pace / amount, 0)
                matrix.add(index, at, index, at, np.full(points, self.pace + damping))
            elif jacobian[row, plain:].any():
                on_means = np.pad(jacobian[row, plain:], ((0, 0), (self.margin, self.margin)))
                through = chained(on_means, factors[plain:], scaled[plain:])
                weights = 1 / slots[row] if self.form.logged[row] else np.ones(points)
            else:
                continue
            self._couple_means(matrix, by_edge, index, through, weights)
        return matrix, by_edge

    def _couple_means(
        self,
        matrix: BandedSystem,
        by_edge: Array,
        index: int,
        slopes: sparse.csr_array,
        weights: Array,
    ) -> None:
        """Add one row's slopes through its means, which are in the levels with their ghosts."""
        points, places = by_edge.shape[1], np.full(len(self.tail), -1)
        places[self.rows] = np.arange(len(self.rows))
        found = slopes[self.margin : -self.margin].tocoo()
        entries = found.data * weights[found.row]
        compartments, sources = np.divmod(found.col, points + 2 * self.margin)
        columns, sources = places[compartments], sources - self.margin
        on_tail = (sources < 0) & self.model.is_infected[compartments] & (columns >= 0)
        by_edge[index] += np.bincount(found.row[on_tail], entries[on_tail], points)
        used = ((sources >= 0) | self._hangs[compartments]) & (columns >= 0)
        used &= (sources < points) | ~self._flows_in[compartments]
        sources = sources[used].clip(0, points - 1)
        matrix.add(index, found.row[used].astype(int), columns[used], sources, -entries[used])
