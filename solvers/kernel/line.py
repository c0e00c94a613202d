"""The compiled steps on the line. `stepping/` lays out their memory, and decides their length.

A state is flat here: compartment after compartment.
"""

import math

import numpy as np

from ..arrays import TINY, Array
from . import codes
from .codes import FIRST, MOVED, MOVED_TOO, STATE, SUMMED, SUMMED_TOO
from .jit import compiled, part, uint64
from .machine import work_line
from .sums import apply_stencils, room_for

#: The memory, the tape's lines and factors, and the number of points. The memory starts with the
#: slots, and f follows them.
Machine = tuple[Array, Array, Array, int]
#: The weights, and how far each stencil reaches.
Stencils = tuple[Array, Array]
#: For each delayed slot its compartment and its delay. Then the times of the steps taken, the
#: values and slopes there, and the values that a look-up before the start finds.
Past = tuple[Array, Array, Array, Array, Array]
MACHINE = "Tuple((f8[::1], i8[:, ::1], f8[:, ::1], i8))"
_STENCILS = "Tuple((f8[:, ::1], i8[::1]))"
_PAST = "Tuple((i8[::1], f8[::1], f8[::1], f8[:, :, ::1], f8[:, ::1]))"


@compiled(f"void({MACHINE})", brief=True)
def react(machine: Machine) -> None:
    m, tape, factors, points = machine
    for block in range((points + codes.BLOCK - 1) // codes.BLOCK):
        for line in range(len(tape)):
            work_line(m, points, tape, factors, line, block)


@part
def _add_past(past: Past, known: int, slot: int, time: float, sign: float, out: Array) -> None:
    """Cubic Hermite pieces join the steps. Past the last step, the last piece is continued."""
    _, _, times, knots, before = past
    n, at = uint64(len(out)), uint64(slot * len(out))
    if time <= 0:
        for i in range(n):
            out[i] += sign * before[slot, i]
        return
    low, high = 0, known - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if times[middle] < time else (low, middle)
    w0, w1, w2, w3 = sign, sign * (time - times[low]), 0.0, 0.0
    if high > low:
        width = times[high] - times[low]
        s = (time - times[low]) / width
        left = sign * (1 - s) * (1 - s)
        w0, w1 = (1 + 2 * s) * left, width * s * left
        w2, w3 = sign * s * s * (3 - 2 * s), sign * width * s * s * (s - 1)
    for i in range(n):
        out[i] += (
            w0 * knots[low, 0, at + i]
            + w2 * knots[high, 0, at + i]
            + w1 * knots[low, 1, at + i]
            + w3 * knots[high, 1, at + i]
        )


@compiled(f"void(f8[:, ::1], i8, {_PAST}, i8, f8, f8)", brief=True)
def recall(slots: Array, count: int, past: Past, known: int, time: float, step: float) -> None:
    """Fill the delayed slots. A delay within the step corrects the stage: exact as τ → 0."""
    sources, delays = past[0], past[1]
    for slot in range(len(delays)):
        out, now, delay = slots[count + slot], slots[sources[slot]], delays[slot]
        is_short = delay < step * (1 - 1e-9) or delay == 0
        for i in range(uint64(len(out))):
            out[i] = 0.0
        if delay:
            _add_past(past, known, slot, time - delay, 1.0, out)
        if delay and is_short:
            _add_past(past, known, slot, time, -1.0, out)
        for i in range(uint64(len(out))):
            value = out[i] + now[i] if is_short else out[i]
            out[i] = 0.0 if value < 0 else value


@compiled(f"void(f8[::1], f8[::1], {_PAST}, i8, f8, {_STENCILS}, i8)", brief=True)
def remember(
    state: Array, slope: Array, past: Past, known: int, time: float, moves: Stencils, lines: int
) -> None:
    """Add a knot after the `known` ones. `slope` is f, and `moves` the transport of each slot."""
    sources, _, times, knots, before = past
    points = before.shape[1]
    times[known], values, slopes = time, knots[known, 0], knots[known, 1]
    for slot in range(len(sources)):
        to, at = uint64(slot * points), uint64(sources[slot] * points)
        for i in range(uint64(points)):
            values[to + i] = state[at + i]
    apply_stencils(values, slopes, moves, lines, points, room_for(moves[0].shape[1], points))
    for slot in range(len(sources)):
        to, at = uint64(slot * points), uint64(sources[slot] * points)
        for i in range(uint64(points)):
            slopes[to + i] += slope[at + i]


@compiled(f"void(i8, f8[::1], f8[::1], f8[::1], f8, {_STENCILS}, i8, i8)")
def next_stage(
    stage: int,
    registers: Array,
    slope: Array,
    out: Array,
    h: float,
    half_step: Stencils,
    lines: int,
    points: int,
) -> None:
    """Where f is taken next, from the `slope` at the stage before. Stage 3 is the new state.

    With E = exp(h·transport/2), the stages are E·(u + h·k1/2), E·u + h·k2/2 and E·(E·u + h·k3).
    """
    size, r = len(out), registers
    n = uint64(size)
    a, b, c, d = (
        uint64(MOVED * size),
        uint64(MOVED_TOO * size),
        uint64(SUMMED * size),
        uint64(SUMMED_TOO * size),
    )
    if stage == 2:
        for i in range(n):
            r[c + i] = r[a + i] + h * slope[i]
            r[d + i] += h / 3 * slope[i]
    if stage == 0 or stage == 2:
        pair = (SUMMED if stage else STATE) * size
        source, moved = r[pair : pair + 2 * size], r[MOVED * size : (MOVED + 2) * size]
        room = room_for(half_step[0].shape[1], points)
        apply_stencils(source, moved, half_step, lines, points, room)
        share = 0.0 if stage else h / 2
        for i in range(n):
            value = r[a + i] + share * r[b + i]
            out[i] = 0.0 if value < 0 else value
    elif stage == 1:
        for i in range(n):
            value = r[a + i] + h / 2 * slope[i]
            out[i] = 0.0 if value < 0 else value
            r[d + i] = r[a + i] + h / 6 * r[b + i] + h / 3 * slope[i]
    else:
        for i in range(n):
            value = r[b + i] + h / 6 * slope[i]
            out[i] = 0.0 if value < TINY else value
            r[c + i] = slope[i]


@part
def _size(value: float) -> int:
    """Orders magnitudes, with NaN above all. A maximum of integers can be vectorised."""
    return np.float64(abs(value)).view(np.int64)  # type: ignore[return-value]


@part
def _largest_change(old: Array, new: Array, weights: Array) -> float:
    largest, points = 0, len(new) // len(weights)
    for row in range(len(weights)):
        at, weight = uint64(row * points), weights[row]
        for i in range(uint64(points)):
            largest = max(largest, _size(weight * (old[at + i] - new[at + i])))
    return np.int64(largest).view(np.float64)


@part
def _copy(source: Array, target: Array) -> None:
    for i in range(uint64(len(target))):
        target[i] = source[i]


@compiled("UniTuple(f8, 3)(f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[::1])", brief=True)
def take_stock(
    state: Array, slope: Array, scales: Array, weights: Array
) -> tuple[float, float, float]:
    """Renew the `weights` of errors. Gives the growth, and the fastest drain below 0 with its row.

    The rows of `scales` are the usual sizes, those with the start's, which compartments are
    infected, and which must not be drained.
    """
    level, growth, drain, drained = 1e-30, 0.0, 0.0, 0
    for row in range(len(state)):
        peak = 0
        for i in range(uint64(state.shape[1])):
            peak = max(peak, _size(state[row, i]))
        weights[row] = np.int64(peak).view(np.float64)
        level = max(level, scales[2, row] * weights[row] / scales[0, row])
        growth = max(growth, weights[row] / scales[1, row])
    for row in range(len(state)):
        weights[row], fall = 1 / max(weights[row], min(level, 1.0) * scales[0, row]), 0
        for i in range(uint64(state.shape[1])):
            falls = (state[row, i] == 0) & (slope[row, i] < 0)
            fall = max(fall, _size(slope[row, i] if falls else 0.0))
        rate = np.int64(fall).view(np.float64) * weights[row] * scales[3, row]
        if rate > drain:
            drain, drained = rate, row
    return growth, drain, float(drained)


@compiled(
    f"Tuple((i8, f8))({MACHINE}, f8[:, ::1], f8[::1], f8[::1], {_STENCILS}, i8, {_PAST}, i8, "
    f"{_STENCILS}, Tuple((i8[::1], f8[:, ::1])), f8[::1], f8, Tuple((f8, f8, i8, i8, b1)), "
    "Tuple((f8[:, :, ::1], i8, i8)))"
)
def take_steps(
    machine: Machine,
    slots: Array,
    slope: Array,
    registers: Array,
    half_step: Stencils,
    lines: int,
    past: Past,
    known: int,
    moves: Stencils,
    held: tuple[Array, Array],
    weights: Array,
    tolerance: float,
    steps: tuple[float, float, int, int, bool],
    keep: tuple[Array, int, int],
) -> tuple[int, float]:
    """Equal steps, until one fails or a longer one may do. Gives their number and the last error.

    `held` are places and their values after each step. `keep` are the frames, the one before the
    steps' start, and the steps to a frame, or 0.
    """
    start, h, done, count, may_double = steps
    (frames, frame, per_frame), (places, values) = keep, held
    size, points, excess = len(slope), machine[3], 0.0
    stage, state = machine[0][:size], registers[:size]
    first, fourth = registers[FIRST * size : (FIRST + 1) * size], registers[SUMMED * size :]
    for taken in range(count):
        time = start + (done + taken) * h
        for number in range(4):
            next_stage(number, registers, slope, stage, h, half_step, lines, points)
            for i in range(len(places) if number == 3 else 0):
                stage[places[i]] = values[taken, i]
            if len(past[0]):
                recall(slots, len(weights), past, known, time + (h / 2 if number < 2 else h), h)
            react(machine)
        for place in places:
            fourth[place] = slope[place]
        # The embedded third-order result takes f at the new state for that at the last stage.
        excess = _largest_change(fourth, slope, weights) * h / 10 / tolerance
        if not excess <= 1:
            return taken, excess
        _copy(stage, state)
        _copy(slope, first)
        if len(past[0]):
            remember(state, first, past, known, time + h, moves, lines)
            known += 1
        reached = done + taken + 1
        if per_frame and reached % per_frame == 0:
            for row in range(len(weights)):
                _copy(state[row * points :], frames[row, frame + reached // per_frame])
        if may_double and excess < codes.EASY and reached % 2 == 0:
            return taken + 1, excess
    return count, excess


@compiled("f8[::1](f8[:, ::1], f8)", brief=True)
def last_crossings(signal: Array, level: float) -> Array:
    """For each frame, in cells: where a cubic through four logarithms last falls below `level`."""
    found, logs = np.empty(len(signal)), np.empty(4)
    for frame in range(len(signal)):
        last = signal.shape[1] - 1
        while last >= 0 and not signal[frame, last] >= level:
            last -= 1
        if not 0 <= last < signal.shape[1] - 2:
            found[frame] = np.nan
            continue
        for k in range(4):
            logs[k] = max(math.log(max(signal[frame, abs(last - 1 + k)] / level, TINY)), -60.0)
        # By secants, from the crossing of the straight line.
        fall = max(logs[1] - logs[2], 1e-300)
        s = min(max(logs[1] / fall, 0.0), 1.0)
        for _ in range(3):
            outer = s * (s - 1) * ((s + 1) * logs[3] - (s - 2) * logs[0]) / 6
            inner = (s + 1) * (s - 2) * ((s - 1) * logs[1] - s * logs[2]) / 2
            s = min(max(s + (outer + inner) / fall, 0.0), 1.0)
        found[frame] = last + s
    return found
