"""The infected equations near the disease-free state, and the minimal speed that follows.

    Δ(λ, c) = Perron root of [diag(d·ℓ(λ) + v·λ) + A + Σ B·symbol(λ, λc)] − cλ

Each B belongs to an operator that reads other times or places. A delay's symbol is e^{−λcτ}.
A class that is an integral over a period has the row of that integral, without the false root
of its derivative. Parameter values may be arrays: every matrix then carries their shape in front.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from scipy.special import exprel

from ..arrays import Array, common_shape
from ..budget import paced
from ..dispersal import Dispersal
from ..lazy import cached_property
from ..model.evaluate import bind, evaluate
from ..model.integrals import followed_spread
from ..model.model import Model
from ..model.terms import Term
from ..model.tree import Node, states_in
from ..operators import Average, Transport
from .roots import eigenvalues, last_positive_root, only_root, smooth_floor, valley_floor

#: Two complex steps. A slope that differs between them is really 0 or infinite, as for I^1.1.
_STEPS = np.array([1e-100, 1e-80])
_FRACTIONS = np.linspace(0, 1, 65)


def perron_root(matrices: Array) -> Array:
    """The largest real part of each matrix's eigenvalues; NaN where an entry is not finite."""
    size = matrices.shape[-1]
    if size == 1:
        return matrices[..., 0, 0]
    if size == 2:
        first, second = matrices[..., 0, 0], matrices[..., 1, 1]
        coupling, gap = matrices[..., 0, 1] * matrices[..., 1, 0], np.abs(first - second) / 2
        if not (coupling < 0).any():
            # This form does not cancel when one rate is far faster than the other.
            below = np.sqrt(gap * gap + coupling) + gap + 1e-300
            return np.maximum(first, second) + coupling / below
    finite = np.asarray(np.isfinite(matrices).all(axis=(-1, -2)))
    roots = eigenvalues(np.where(finite[..., None, None], matrices, 0.0))
    return np.where(finite, roots.real.max(axis=-1), np.nan)


def perron_vector(matrix: Array) -> Array:
    """The eigenvector of the Perron root, with its largest entry 1."""
    roots, vectors = np.linalg.eig(matrix)
    vector = vectors[:, roots.real.argmax()].real
    return vector / vector[np.abs(vector).argmax()]


def _scaled(slopes: Array, symbol: Array) -> Array:
    return np.where(slopes == 0, 0.0, symbol * slopes)


class Stay(NamedTuple):
    """An infected class that is an integral: its row, its periods, μ, and 1 over its mean stay."""

    row: int
    periods: Average
    loss: Any
    turnover: Any

    def held(self, decay: Any) -> Array:
        """How much of a unit inflow it holds, where what has entered counts as e^{−decay·age}."""
        lengths, shares = self.periods.ages, self.periods.weights
        each = shares * exprel(-np.asarray(decay)[..., None] * lengths)
        # A common factor is left out, which a period of 0 would make 0/0.
        each = each * lengths if lengths.shape[-1] > 1 else each
        return np.where(shares > 0, each, 0.0).sum(axis=-1)


@dataclass(frozen=True)
class Linearisation:
    transport: Transport
    #: A, and each other operator with its B.
    present: Array
    readings: tuple[tuple[Average, Array], ...]
    #: F, the part of A + ΣB that is new infections.
    new_infections: Array
    #: A and B hold these classes as `Model.folded` does.
    periods: tuple[Stay, ...] = ()
    #: False where the slopes depend on the mix of infected classes, as those of max(I, W) do.
    exists: Any = True

    @property
    def operator(self) -> Dispersal:
        return self.transport.dispersal

    @property
    def mobility(self) -> Array:
        return self.transport.mobility

    @cached_property
    def delayed(self) -> list[tuple[Average, Array]]:
        """The readings of the past."""
        return [(operator, matrix) for operator, matrix in self.readings if operator.has_past]

    @cached_property
    def steepest(self) -> Any:
        """The largest λ at which every symbol is finite and far from overflow."""
        limits = (operator.steepest for operator, _ in self.readings)
        return reduce(np.minimum, limits, self.transport.steepest)

    @cached_property
    def cooperative(self) -> bool:
        """Whether, at low density, infection never lowers an infected class but by its own loss."""
        off_diagonal = self.present * (1 - np.eye(self.present.shape[-1]))
        return not any((m < 0).any() for m in (off_diagonal, *(m for _, m in self.readings)))

    @property
    def total(self) -> Array:
        return self.present + sum(matrix for _, matrix in self.readings)

    @cached_property
    def turnovers(self) -> list[Any]:
        """For each class that is an integral, the rate at which A empties it; otherwise 0."""
        rates = {stay.row: stay.turnover for stay in self.periods}
        return [rates.get(row, 0.0) for row in range(self.present.shape[-1])]

    def among(self, rows: Array) -> "Linearisation":
        """The equations of these classes alone, in one scenario."""
        block, kept = np.ix_(rows, rows), list(rows)
        return Linearisation(
            self.transport.among(rows),
            self.present[block],
            tuple((each, matrix[block]) for each, matrix in self.readings if matrix[block].any()),
            self.new_infections[block],
            tuple(p._replace(row=kept.index(p.row)) for p in self.periods if p.row in rows),
        )

    @property
    def mirrored(self) -> "Linearisation":
        """With x turned around. Every kernel is symmetric."""
        return replace(self, transport=replace(self.transport, drift=-self.transport.drift))

    @cached_property
    def _diagonal(self) -> Array:
        return np.eye(self.present.shape[-1], dtype=bool)

    def _moving(self, rate: Any) -> Array:
        return self.present + np.where(self._diagonal, self.transport.symbol(rate)[..., None], 0.0)

    def _with_readings(self, matrix: Array, rate: Any, growth: Any) -> Array:
        for operator, slopes in paced(self.readings):
            symbol = operator.symbol(rate, growth)[..., None, None]
            # An integral may diverge, and must not spoil the entries that it has no part in.
            matrix = matrix + (symbol * slopes if operator.is_delay else _scaled(slopes, symbol))
        return matrix

    def _at(self, rate: Any, growth: Any) -> Array:
        """The matrix whose Perron root is s where a profile e^{st − λx} solves the equations."""
        matrix = self._with_readings(self._moving(rate), rate, growth)
        if not self.periods:
            return matrix
        inflows = self._with_readings(self.present, rate, growth)
        matrix = matrix + 0 * np.asarray(growth)[..., None, None]
        for stay in paced(self.periods):
            # (σ − moved)·X = (1 − e^{−στ})·g, divided by σ·T, where σ = s + μ − followed.
            row, followed = stay.row, np.square(rate) * followed_spread(stay.periods) / 2
            decay = growth + stay.loss - followed
            kept = np.asarray(stay.held(decay) / stay.held(stay.loss))
            moved = self.transport.symbol(rate)[..., row] - followed
            moved = np.where(np.abs(moved) < 1e-9 * followed, 0.0, moved)
            carried = np.where(decay > 0, moved / decay, np.where(moved > 0, np.inf, 0.0))
            own = np.asarray(self.turnovers[row])[..., None] * np.eye(matrix.shape[-1])[row]
            matrix[..., row, :] = kept[..., None] * (inflows[..., row, :] + own)
            matrix[..., row, row] += growth + self.turnovers[row] * (carried - 1)
        return matrix

    def matrix(self, rate: Any, speed: Any) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self._at(rate, rate * speed)

    def characteristic(self, rate: Any, speed: Any) -> Array:
        """Δ(λ, c)."""
        return perron_root(self.matrix(rate, speed)) - rate * speed

    def growth(self, rate: Any) -> Array:
        """The rate s at which a profile e^{−λx} grows in place. Its speed is s/λ."""
        with np.errstate(all="ignore"):
            return self._growth(rate)

    @cached_property
    def even_growth(self) -> Array:
        """That of an infection which is the same everywhere."""
        return self.growth(0.0)

    def _growth(self, rate: Any) -> Array:
        moving = self._moving(rate)
        at_zero = perron_root(self._with_readings(moving, rate, np.float64(0)))
        if not (self.delayed or self.periods):
            return at_zero

        def gap(growth: Array) -> Array:
            return perron_root(self._at(rate, growth)) - growth

        if self.periods or self.transport.drifts or not all(o.is_delay for o, _ in self.readings):
            usual = only_root(gap, self._scale_of_growth(at_zero))
        else:
            usual = self._root_by_secants(moving, at_zero)
        if self.cooperative:
            return usual
        # With a delayed loss the gap can rise again, and its last root is the growth rate.
        parts = [
            moving,
            *(_scaled(b, o.symbol(rate, 0.0)[..., None, None]) for o, b in self.readings),
        ]
        ceiling = sum(np.abs(matrix).sum(axis=(-1, -2)) for matrix in parts)
        return np.fmax(usual, last_positive_root(gap, 1.01 * ceiling + np.abs(at_zero)))

    def _scale_of_growth(self, at_zero: Array) -> Array:
        """From the rate without delays, which a long delay slows to a few times its inverse."""
        longest = reduce(np.maximum, [0 * at_zero, *(each.mean_age for each, _ in self.delayed)])
        size = np.abs(at_zero)
        return np.where(longest > 0, np.log1p(size * longest) / longest, size) + 1e-300

    def _root_by_secants(self, moving: Array, at_zero: Array) -> Array:
        # Root − s is convex and falls, so secants from the left converge without a bracket.
        longest = reduce(np.maximum, (operator.mean_age for operator, _ in self.delayed))
        rounding = 1e-15 * sum(np.abs(matrix).max(axis=(-1, -2)) for _, matrix in self.delayed)
        previous, gap_before = np.zeros_like(at_zero), at_zero
        current = at_zero / (1 + np.abs(at_zero) * longest) / 4
        for _ in range(100):
            gap = perron_root(self._with_readings(moving, 0.0, current)) - current
            fall = (gap_before - gap) / (current - previous)
            step = np.maximum(gap / np.where(fall > 1e-3, fall, 1.0), -1 / (longest + 1e-300))
            # At the threshold the gap is all rounding, and so would the next secant be.
            step = np.where(
                (np.abs(gap) < rounding) & (np.abs(at_zero) < 1e6 * rounding), 0.0, step
            )
            previous, gap_before, current = current, gap, current + step
            unsettled = np.abs(step) > 1e-13 * np.abs(current) + 1e-15 * np.abs(at_zero)
            if not unsettled.any():
                break
        return np.where(np.abs(step) > 1e-7 * np.abs(current), np.nan, current)

    def _search_range(self) -> tuple[Array, Array, Array]:
        """Whether an outbreak grows and moves, and the logarithms of λ that enclose λ*."""
        growth = self.even_growth
        # For each way of moving, the width that it alone would give a front.
        widths = [np.sqrt(self.transport.spread.max(axis=-1) / (2 * growth))]
        widths += [np.abs(self.transport.drift).max(axis=-1) / growth] * self.transport.drifts
        widths += [
            np.sqrt(operator.variance / 2) * matrix.any(axis=(-1, -2))
            for operator, matrix in self.readings
            if operator.kernels
        ]
        widest = reduce(np.maximum, widths)
        spreads = (growth > 0) & (widest > 0)
        guess = 1 / np.where(spreads, widest, 1.0)
        steep = guess
        if self.transport.drifts:
            # Against a drift the edge is as steep as the fastest rate, whatever a delay slows.
            fastest = np.abs(self.total).max(axis=(-1, -2))
            steep = guess * np.fmax(np.where(spreads, fastest / growth, 1.0), 1.0)
        high = np.minimum(1e7 * steep, self.steepest)
        return spreads, np.log(1e-3 * np.minimum(guess, high)), np.log(high)

    def _speed(self, log_rate: Array) -> Array:
        rate = np.exp(log_rate)
        speed = self.growth(rate) / rate
        return np.where(np.isnan(speed), np.inf, speed)

    @property
    def carried_speed(self) -> Array:
        """The speed of a front that has no steepness of its own: that of the fastest drift."""
        return self.transport.drift.max(axis=-1) + 0.0

    def minimal_speed(self) -> tuple[float, float] | None:
        """(c*, λ*) of one scenario, or None if c(λ) has no minimum.

        c(λ) has a single valley, so zooming in finds its floor, also at a kink.
        """
        with np.errstate(all="ignore"):
            spreads, low, high = self._search_range()
            if not spreads:
                return None
            edge = high
            for _ in range(8):
                grid = low + (high - low) * _FRACTIONS
                speeds = self._speed(grid)
                best = int(speeds.argmin())
                low, high = grid[max(best - 1, 0)], grid[min(best + 1, 64)]
                place, least = grid[best], speeds[best]
                if high - low < 2e-3 and (floor := smooth_floor(speeds[max(best - 2, 0) :][:5])):
                    place, least = grid[max(best, 2)] + floor[0] * (grid[1] - grid[0]), floor[1]
                    break
            # With drift alone c(λ) can sink to the drift's speed, and rounding feigns a valley.
            rounding = 1e-10 * np.abs(self.transport.drift).max()
            sinks = rounding and self._speed(edge) <= least + rounding
        if high == edge or sinks or not np.isfinite(least):
            return None
        return float(least), float(np.exp(place))

    def minimal_speeds(self, rounds: int = 30) -> Array:
        """c* of many scenarios: NaN without growth, 0 without movement."""
        with np.errstate(all="ignore"):
            spreads, low, high = self._search_range()
            best = valley_floor(self._speed, low, high, rounds)
            return np.where(spreads, best, np.where(self.even_growth > 0, 0.0, np.nan))

    def outruns(self, speed: float, rounds: int) -> Array:
        """Positive where c* is above this speed, and negative where it is below or missing.

        The least Δ at that speed tells, without the search for a root at each λ that c* takes.
        """
        if not self.cooperative:
            return np.where(self.even_growth <= 0, -1.0, self.minimal_speeds(rounds) / speed - 1)

        def gap(log_rate: Array) -> Array:
            found = self.characteristic(np.exp(log_rate), speed) / (np.exp(log_rate) * speed)
            return np.where(np.isnan(found), np.inf, found)

        spreads, low, high = self._search_range()
        return np.where(spreads, valley_floor(gap, low, high, rounds), -1.0)

    def holds_its_place(self, rounds: int) -> Array:
        """Positive where both fronts advance, negative where one retreats; NaN without fronts.

        A front stands still where the least Δ(λ, 0) is 0, however long the delays are.
        """
        sides = self, self.mirrored
        if not self.cooperative:
            right, left = (side.minimal_speeds(rounds) for side in sides)
            return np.minimum(right, left) / (np.abs(right) + np.abs(left))

        def gap(side: "Linearisation", log_rate: Array) -> Array:
            found = side.characteristic(np.exp(log_rate), 0.0)
            return np.where(np.isnan(found), np.inf, found)

        with np.errstate(all="ignore"):
            spreads, low, high = self._search_range()
            even = self.characteristic(0 * low, 0.0)
            least = np.minimum(*(valley_floor(partial(gap, s), low, high, rounds) for s in sides))
            return np.where(spreads, least / (even + np.abs(least)), np.nan)

    def next_generation(self) -> Array:
        """F·V⁻¹, or NaN where the split into F and V has no meaning."""
        gains, transitions = self.new_infections, self.new_infections - self.total
        noise = 1e-13 * np.abs(np.diagonal(gains, axis1=-1, axis2=-2)).max(axis=-1)
        sound = (perron_root(-transitions) < -noise) & (gains >= 0).all(axis=(-1, -2))
        finite = np.where(np.isfinite(transitions), transitions, 0.0)
        sound = (sound & (np.linalg.slogdet(finite)[0] != 0))[..., None, None]
        inverse = np.linalg.inv(np.where(sound, transitions, np.eye(gains.shape[-1])))
        return np.where(sound, gains @ inverse, np.nan)

    def reproduction_number(self) -> Array:
        """R0, or NaN where it would not tell growth from decay."""
        with np.errstate(all="ignore"):
            r0 = perron_root(self.next_generation())
            growth = perron_root(self.total) if self.cooperative else self.even_growth
            agrees = ((r0 > 1) == (growth > 0)) | (np.abs(r0 - 1) < 1e-9)
        return np.where(agrees & self.exists, r0, np.nan)


def _slopes(
    model: Model,
    systems: Sequence[Mapping[str, Sequence[Term]]],
    values: Mapping[str, Any],
    directions: Array,
) -> Array:
    """[system, ..., infected equation, direction], for directions that are columns over slots."""
    shape = common_shape(values.values())
    state, nudges = model.disease_free_state(values), directions[..., None] * _STEPS
    nudges = nudges.reshape(*nudges.shape, *[1] * len(shape))
    rows = [state[row] + 1j * nudge for row, nudge in zip(model.slot_rows, nudges, strict=True)]
    known: dict[Node, Array] = {}

    def slope_of(node: Node) -> Array:
        if (slope := known.get(node)) is None:
            parts = bind(node, values, model.slots)(rows).imag
            fine, coarse = parts[:, 0] / _STEPS[0], parts[:, 1] / _STEPS[1]
            limit = np.where(np.abs(fine) < np.abs(coarse), 0.0, np.inf)
            known[node] = slope = np.where(np.abs(fine - coarse) > 1e-6 * np.abs(fine), limit, fine)
        return slope

    result = np.zeros((len(systems), len(model.infected), directions.shape[1], *shape))
    for slopes, terms in zip(result, systems, strict=True):
        for row, name in enumerate(paced(model.infected)):
            for term in terms[name]:
                if not term.compartments.isdisjoint(model.infected):
                    slopes[row] += bind(term.coefficient, values) * slope_of(term.shape)
    return result.transpose(0, *range(3, result.ndim), 1, 2)


def _slopes_add_up(model: Model, values: Mapping[str, Any], axes: Array) -> Any:
    """Whether the slope along a mix of infected classes is the sum of the slopes along each."""
    count = axes.shape[1]
    exists: Any = True
    # Term by term, since near the threshold an equation's slope is all rounding.
    for term in (term for name in model.infected for term in model.terms[name]):
        read = [state for state in states_in(term.shape) if state.name in model.infected]
        if len(read) > 1 and not term.is_monomial:
            ramp = np.linspace(-1, 1, count)
            mixes = np.column_stack([1 + ramp / 3, 1 - ramp / 3, 1e4**ramp, 1e-4**ramp])
            alone = {name: [term] * (name == model.lead) for name in model.infected}
            (slopes,) = _slopes(model, [alone], values, np.hstack([axes, axes @ mixes]))
            each, along = slopes[..., :count], slopes[..., count:]
            room = 1e-7 * (np.abs(along) + np.abs(each) @ mixes)
            exists = exists & ~(np.abs(along - each @ mixes) > room).any(axis=(-1, -2))
    return exists


def linearise(
    model: Model, values: Mapping[str, Any], dispersal: str, direction: int = 1
) -> Linearisation:
    integrals = model.integrals(values)
    model = model.folded(integrals)
    shape = common_shape(values.values())
    columns = [j for j, slot in enumerate(model.slots) if slot.name in model.infected]
    axes, size = np.eye(len(model.slots))[:, columns], len(model.infected)
    owners = np.eye(size)[[model.infected.index(model.slots[j].name) for j in columns]]
    # Slots that are read in the same way share an operator.
    grouped: dict[Any, list[Any]] = {}
    with np.errstate(all="ignore"):
        jacobian, gains = _slopes(model, [model.terms, model.new_infections], values, axes)
        gains = gains @ owners
        exists = _slopes_add_up(model, values, axes)
        grouped[None] = [None, np.zeros((*shape, size, size))]
        for position, slot in enumerate(paced(model.slots[j] for j in columns)):
            key, operator = None, None
            if slot.delay or slot.through:
                operator = model.reading(slot).operator(values)
                is_plain = not (operator.has_past or operator.variance.any())
                key = None if is_plain else (slot.delay, slot.through)
            entry = grouped.setdefault(key, [operator, 0.0])
            entry[1] = entry[1] + jacobian[..., position, None] * owners[position]
    present = grouped.pop(None)[1]
    periods = tuple(
        Stay(
            model.infected.index(found.name),
            found.periods(values),
            *(evaluate(node, values) for node in (found.loss, found.turnover)),
        )
        for found in integrals
        if found.name in model.infected
    )
    return Linearisation(
        model.transport(values, dispersal, direction).among(model.infected_rows),
        present,
        tuple((operator, matrix) for operator, matrix in grouped.values() if np.any(matrix)),
        gains,
        periods,
        exists,
    )
