"""The compiled loops that only a map needs. Reach them through `compiled.py`."""

import math

import numpy as np

from ..arrays import TINY, Array
from ..kernel import codes
from ..kernel.jit import compiled, uint64
from ..kernel.machine import work_line

_ONE, _BLOCK = np.uint64(1), np.uint64(codes.BLOCK)
#: Arrivals are looked for cell by cell only in a stretch of this length that holds one.
_STRETCH = np.uint64(64)


@compiled(
    "void(f8[::1], i8, i8[:, ::1], f8[:, ::1], i8[:, ::1], i8[:, ::1], f8[:, :, ::1], "
    "u4[:, ::1], f8[:, :, ::1])"
)
def run_tape(
    m: Array,
    cells: int,
    tape: Array,
    factors: Array,
    first: Array,
    runs: Array,
    run_rates: Array,
    odd: Array,
    odd_rates: Array,
) -> None:
    """Work a tape on the memory `m`. The last five arguments are the fields of a map's `Links`."""
    blocks = (cells + codes.BLOCK - 1) // codes.BLOCK
    for ahead in range(blocks + tape[-1, 7]):
        for line in range(len(tape)):
            block = ahead - tape[line, 7]
            if not 0 <= block < blocks:
                continue
            if tape[line, 0] != codes.MOVE:
                work_line(m, cells, tape, factors, line, block)
                continue
            start, layers, ka = uint64(block) * _BLOCK, tape[line, 1], factors[line, 0]
            o = uint64(tape[line, 2]) + start * uint64(layers & 1)
            a = uint64(tape[line, 3]) + start * uint64(layers >> 1 & 1)
            b = uint64(tape[line, 4]) + start * uint64(layers >> 2 & 1)
            kind, layer = tape[line, 5], uint64(tape[line, 4])
            for run in range(first[0, block], first[0, block + 1]):
                shift, length = uint64(runs[run, 0]) - start, uint64(runs[run, 1])
                to, rest, west = o + shift, a + shift, b + shift - _ONE
                low, high = layer + uint64(runs[run, 2]), layer + uint64(runs[run, 3])
                r0, r1 = ka * run_rates[kind, run, 0], ka * run_rates[kind, run, 1]
                r3, r4 = ka * run_rates[kind, run, 3], ka * run_rates[kind, run, 4]
                r2, r5 = ka * run_rates[kind, run, 2], ka * run_rates[kind, run, 5]
                for i in range(length):
                    j, k = i + _ONE, i + _ONE + _ONE
                    m[to + i] = (
                        m[rest + i]
                        + r0 * (m[low + i] + m[high + i])
                        + r1 * (m[low + j] + m[high + j])
                        + r2 * (m[low + k] + m[high + k])
                        + r3 * m[west + i]
                        + r4 * m[west + j]
                        + r5 * m[west + k]
                    )
            for cell in range(first[1, block], first[1, block + 1]):
                flow = 0.0
                for side in range(9):
                    flow += odd_rates[kind, cell, side] * m[layer + uint64(odd[cell, side])]
                shift = uint64(odd[cell, 4]) - start
                m[o + shift] = m[a + shift] + ka * flow


@compiled("f8(f8[::1], f8[::1])")
def take_step(state: Array, new: Array) -> float:
    """Copy `new` into `state`, with 0 for what is too faint. Gives the sum of what was negative."""
    negative = 0.0
    for i in range(uint64(len(state))):
        value = new[i]
        negative += 0.0 if value >= 0 else value
        state[i] = 0.0 if value < TINY else value
    return negative


@compiled("void(f8[::1], f8[::1], f8[::1], f8[::1], f8[::1], f8, f8, f8, f8)")
def note_arrivals(
    before: Array,
    old: Array,
    new: Array,
    peak: Array,
    arrival: Array,
    level: float,
    time: float,
    step: float,
    last_step: float,
) -> None:
    """For a step from `time`: when a parabola through three logarithms passes `level`."""
    cells = uint64(len(new))
    for start in range(uint64(0), cells, _STRETCH):
        n, passing = min(_STRETCH, cells - uint64(start)), 0
        for i in range(n):
            passing += (new[uint64(start) + i] >= level) & (peak[uint64(start) + i] < level)
        for i in range(uint64(start), uint64(start) + n * uint64(passing > 0)):
            if not (new[i] >= level > peak[i]):
                continue
            share = (level - old[i]) / (new[i] - old[i])
            if old[i] > 0:
                rise, missing = math.log(new[i] / old[i]), math.log(level / old[i])
                share = missing / rise
                if last_step > 0 and before[i] > 0:
                    earlier = math.log(old[i] / before[i]) * step / last_step
                    bend = min(max((rise - earlier) * step / (step + last_step), -rise), rise)
                    slope = rise - bend
                    root = math.sqrt(max(slope * slope + 4 * bend * missing, 0.0))
                    share = 2 * missing / (slope + root)
            arrival[i] = time + step * share
    for i in range(cells):
        before[i] = old[i]
        peak[i] = new[i] if new[i] > peak[i] else peak[i]


@compiled("void(f8[::1], i8[:, ::1], i8[:, ::1], f8[::1], u1[::1], f8[::1])")
def sum_jumps(
    padded: Array, runs: Array, jumps: Array, weights: Array, clear: Array, out: Array
) -> None:
    """Σ weight·value over the jumps that are clear. The arguments are those of `jumps.Jumps`."""
    for run in range(len(runs)):
        o, at, n = uint64(runs[run, 0]), runs[run, 1], uint64(runs[run, 2])
        for i in range(n):
            out[o + i] = 0.0
        for k in range(len(weights)):
            a, b = uint64(at + jumps[k, 0]), uint64(at + jumps[k, 1])
            c, d, weight = uint64(at + jumps[k, 2]), uint64(at + jumps[k, 3]), weights[k]
            if runs[run, 3] < 0:
                for i in range(n):
                    four = padded[a + i] + padded[b + i] + padded[c + i] + padded[d + i]
                    out[o + i] += weight * four
                continue
            flags = uint64(runs[run, 3]) + uint64(k) * n
            for i in range(n):
                bits = clear[flags + i]
                ua, ub, uc, ud = padded[a + i], padded[b + i], padded[c + i], padded[d + i]
                out[o + i] += weight * (
                    (ua if bits & 1 else 0.0)
                    + (ub if bits & 2 else 0.0)
                    + (uc if bits & 4 else 0.0)
                    + (ud if bits & 8 else 0.0)
                )


@compiled("void(b1[:, :, :, ::1], i8[:, ::1], i8[:, ::1], b1[:, ::1], i8[:, ::1])")
def mark_sight(intact: Array, places: Array, jumps: Array, seen: Array, path: Array) -> None:
    """Clear `seen`, jumps × places, unless intact links lead straight along the jump.

    Both are (row, column), and `path` is room to work in. The map's edge is a mirror. Where the
    line runs midway between two cells both must be clear, so that the way back is clear too.
    """
    rows, columns = intact.shape[2:]
    for k in range(len(jumps)):
        up, right = jumps[k, 0], jumps[k, 1]
        steps = max(abs(up), abs(right))
        for tie in range(2):
            for step in range(1, steps + 1):
                path[0, step] = np.sign(up) * ((2 * abs(up) * step + steps - tie) // (2 * steps))
                path[1, step] = np.sign(right) * (
                    (2 * abs(right) * step + steps - tie) // (2 * steps)
                )
            for p in range(len(places)):
                row, column, step = places[p, 0], places[p, 1], 1
                while seen[k, p] and step <= steps:
                    y, x = places[p, 0] + path[0, step], places[p, 1] + path[1, step]
                    if not (0 <= y < rows and 0 <= x < columns):
                        y, x = y % (2 * rows), x % (2 * columns)
                        y, x = min(y, 2 * rows - 1 - y), min(x, 2 * columns - 1 - x)
                    seen[k, p] = intact[1 + y - row, 1 + x - column, row, column]
                    row, column, step = y, x, step + 1
