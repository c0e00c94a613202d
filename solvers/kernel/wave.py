"""The compiled parts of the wave equation. `waves/equation.py` explains levels and ghost cells.

A band is that of `stepping/banded.py`, as unknowns × diagonals.
"""

import math

import numpy as np

from ..arrays import Array
from .jit import compiled, part, uint64
from .line import MACHINE, Machine, react

#: For each slot its compartment, its first offset and how many follow, and then their weights.
Lags = tuple[Array, Array]
#: The band, the place of its main diagonal, and the slopes with respect to the tail's height.
Matrix = tuple[Array, int, Array]
_LAGS = "Tuple((i8[:, ::1], f8[:, ::1]))"
#: The rows of a table of compartments, for which they hold 0 or 1.
LOGGED, INFECTED, HANGS, FLOWS_IN = range(4)
_LARGEST = math.exp(600.0)


@compiled("f8[:, ::1](f8[:, ::1], i8, b1[:, ::1], f8[:, ::1], f8, f8)", brief=True)
def with_ghosts(
    levels: Array, margin: int, kinds: Array, ends: Array, edge: float, cell_rate: float
) -> Array:
    """`ends` are the tail's levels, and those that flow in from behind."""
    count, points = levels.shape
    extended = np.empty((count, points + 2 * margin))
    for row in range(count):
        first = ends[0, row] + (
            levels[row, 0] if kinds[HANGS, row] else edge * kinds[INFECTED, row]
        )
        last = ends[1, row] if kinds[FLOWS_IN, row] else levels[row, points - 1]
        for i in range(margin):
            extended[row, i] = first + kinds[INFECTED, row] * cell_rate * (i - margin)
            extended[row, margin + points + i] = last
        for i in range(uint64(points)):
            extended[row, uint64(margin) + i] = levels[row, i]
    return extended


@compiled(f"f8[:, ::1](f8[:, ::1], i8, {_LAGS})", brief=True)
def lagged(extended: Array, margin: int, lags: Lags) -> Array:
    """The plain slots' levels, but for this margin. Past an end, the end's cell stands in."""
    (places, weights), cells = lags, extended.shape[1]
    levels = np.zeros((len(places), cells - 2 * margin))
    for slot in range(len(places)):
        row, first = places[slot, 0], margin + places[slot, 1]
        for k in range(places[slot, 2]):
            weight = weights[slot, k]
            for i in range(levels.shape[1] if weight else 0):
                levels[slot, i] += weight * extended[row, min(max(first + k + i, 0), cells - 1)]
    return levels


@compiled("void(f8[:, ::1], b1[::1], f8[::1])", brief=True)
def exponentiate(levels: Array, logged: Array, floors: Array) -> None:
    """Make values of the `logged` slots. A tail below the logarithms `floors` is scaled up.

    The floor of a slot that is no part of the tail is infinite.
    """
    for i in range(levels.shape[1]):
        lift = np.inf
        for slot in range(len(levels)):
            if floors[slot] < np.inf:
                lift = min(lift, floors[slot] - levels[slot, i])
        for slot in range(len(levels)):
            if logged[slot]:
                level = levels[slot, i] + (lift if lift > 0 and floors[slot] < np.inf else 0.0)
                levels[slot, i] = math.exp(-600.0 if level < -600 else level)


@part
def _neighbours(line: Array, margin: int, reach: int, logged: bool) -> Array:
    """Offsets × points: the ratio to each neighbour if logged, otherwise the difference.

    Ratios are products of those between adjacent cells, which spares most of the exponentials.
    """
    n, middle = uint64(len(line) - 2 * margin), uint64(margin)
    found, rise = np.empty((2 * reach + 1, len(line) - 2 * margin)), np.empty((2, len(line)))
    for i in range(margin - reach, len(line) - margin + reach - 1 if logged else 0):
        step = line[i + 1] - line[i]
        rise[0, i] = math.exp(600.0 if step > 600 else -600.0 if step < -600 else step)
        rise[1, i + 1] = 1 / rise[0, i]
    for i in range(n):
        found[reach, i] = 1.0 if logged else 0.0
    for k in range(2 * reach):
        side = k % 2
        toward = 1 - 2 * side
        offset = toward * (k // 2 + 1)
        to, inner = reach + offset, reach + offset - toward
        at, before = uint64(margin + offset), uint64(margin + offset - toward)
        if logged:
            for i in range(n):
                ratio = found[inner, i] * rise[side, before + i]
                found[to, i] = _LARGEST if ratio > _LARGEST else ratio
        else:
            for i in range(n):
                found[to, i] = line[at + i] - line[middle + i]
    return found


@compiled(
    "void(f8[:, ::1], i8, i8[::1], b1[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, :, ::1], f8[::1])"
)
def finish_residual(
    extended: Array,
    margin: int,
    rows: Array,
    kinds: Array,
    transport: Array,
    slots: Array,
    terms: Array,
    usual: Array,
) -> None:
    """`terms` come as the reactions and their sizes, and leave as the residual and its scale."""
    n, reach = uint64(terms.shape[2]), transport.shape[1] // 2
    for index in range(len(rows)):
        row = rows[index]
        for i in range(n):
            unit = 1 / slots[row, i] if kinds[LOGGED, row] else 1.0
            terms[0, index, i] *= unit
            terms[1, index, i] = usual[row] + terms[1, index, i] * unit
        neighbours = _neighbours(extended[row], margin, reach, kinds[LOGGED, row])
        for k in range(2 * reach + 1):
            weight = transport[row, k]
            for i in range(n):
                terms[0, index, i] += weight * neighbours[k, i]


@part
def _couple(
    matrix: Matrix, index: int, column: int, kind: Array, offset: int, weight: float, slopes: Array
) -> None:
    """Row `index` reads `column` at this offset. `kind` is what that compartment's ghosts are."""
    band, middle, by_edge = matrix
    count, points = by_edge.shape
    for i in range(points):
        source, slope = i + offset, weight * slopes[i]
        if source < 0:
            by_edge[index, i] += slope if kind[INFECTED] else 0.0
            if not kind[HANGS]:
                continue
            source = 0
        elif source >= points:
            if kind[FLOWS_IN]:
                continue
            source = points - 1
        unknown = source * count + column
        band[uint64(unknown), uint64(middle + i * count + index - unknown)] -= slope


@compiled(
    "void(Tuple((f8[:, ::1], i8, f8[:, ::1])), f8[:, ::1], i8, i8[::1], b1[::1], b1[:, ::1], "
    f"f8[:, ::1], {_LAGS}, f8[:, ::1], f8[:, ::1], f8[:, :, ::1], f8)"
)
def assemble(
    matrix: Matrix,
    extended: Array,
    margin: int,
    rows: Array,
    skipped: Array,
    kinds: Array,
    transport: Array,
    lags: Lags,
    slots: Array,
    reaction: Array,
    jacobian: Array,
    damping: float,
) -> None:
    """Add damping·I − Jacobian, through transport and the plain slots, of the rows not skipped."""
    (places, weights), reach = lags, transport.shape[1] // 2
    n, slopes = uint64(slots.shape[1]), np.empty(slots.shape[1])
    for index in range(len(rows)):
        row, logged = rows[index], kinds[LOGGED, rows[index]]
        if skipped[row]:
            continue
        ratios = _neighbours(extended[row], margin, reach if logged else 0, logged)
        for i in range(n):
            slopes[i] = damping + (reaction[row, i] / slots[row, i] if logged else 0.0)
            ratios[len(ratios) // 2, i] = 1.0
        for k in range(2 * reach + 1):
            weight, ratio = transport[row, k], ratios[k if logged else 0]
            if k != reach and weight:
                _couple(matrix, index, index, kinds[:, row], k - reach, weight, ratio)
                for i in range(n):
                    slopes[i] += weight * ratio[i]
        _couple(matrix, index, index, kinds[:, row], 0, -1.0, slopes)
        for column in range(len(rows)):
            source = rows[column]
            for slot in range(len(places)):
                used = False
                for i in range(n if places[slot, 0] == source else uint64(0)):
                    slope = jacobian[row, slot, i] * (
                        slots[slot, i] if kinds[LOGGED, source] else 1
                    )
                    slopes[i] = slope / slots[row, i] if logged else slope
                    used |= slope != 0
                for k in range(places[slot, 2] if used else 0):
                    offset, weight = places[slot, 1] + k, weights[slot, k]
                    _couple(matrix, index, column, kinds[:, source], offset, weight, slopes)


@compiled(f"void(f8[::1], {MACHINE}, i8[::1], i8[::1], f8[::1], f8[::1])", brief=True)
def space_free_change(
    state: Array, machine: Machine, reads: Array, feeds: Array, rates: Array, out: Array
) -> None:
    """Of the compartments at one point, and then of the stages that stand for its delays."""
    memory, count = machine[0], len(state) - len(feeds)
    for slot in range(len(reads)):
        memory[slot] = 0.0 if state[reads[slot]] < 0 else state[reads[slot]]
    react(machine)
    for row in range(count):
        out[row] = memory[len(reads) + row]
    for stage in range(len(feeds)):
        out[count + stage] = rates[stage] * (state[feeds[stage]] - state[count + stage])


@compiled("f8[:, ::1](f8[::1], f8[::1], f8[:, :, ::1], b1[::1], UniTuple(f8, 3), b1)")
def along_wave(
    z: Array,
    knots: Array,
    pieces: Array,
    is_infected: Array,
    tail: tuple[float, float, float],
    as_values: bool,
) -> Array:
    """A cubic spline of levels, with the tail ahead of it: see `Wave.at`."""
    (rate, gap, bend), last = tail, len(knots) - 2
    found, spacing = np.empty((len(is_infected), len(z))), (knots[-1] - knots[0]) / (last + 1)
    for i in range(len(z)):
        inside = knots[0] if z[i] < knots[0] else knots[-1] if z[i] > knots[-1] else z[i]
        piece = min(int((inside - knots[0]) / spacing), last) if inside == inside else 0
        while piece and inside < knots[piece]:
            piece -= 1
        while piece < last and inside > knots[piece + 1]:
            piece += 1
        s, ahead, fall = inside - knots[piece], z[i] - knots[0], 0.0
        if ahead < 0:
            fall = rate * ahead + math.log1p(
                -bend * (math.expm1(gap * ahead) / gap if gap else ahead)
            )
        for row in range(len(is_infected)):
            level = (pieces[0, piece, row] * s + pieces[1, piece, row]) * s + pieces[2, piece, row]
            level = level * s + pieces[3, piece, row]
            if is_infected[row]:
                found[row, i] = math.exp(level + fall) if as_values else level + fall
            else:
                found[row, i] = 0.0 if as_values and level < 0 else level
    return found
