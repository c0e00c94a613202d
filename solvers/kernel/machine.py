"""The compiled loops that work a tape, on the line and on a map alike."""

import math

import numpy as np

from ..arrays import Array
from . import codes
from .jit import compiled, part, uint64

_ONE, _BLOCK = np.uint64(1), np.uint64(codes.BLOCK)


@part
def work_line(m: Array, cells: int, tape: Array, factors: Array, line: int, block: int) -> None:
    """One instruction on one block of cells. It reads each cell alone."""
    start = uint64(block) * _BLOCK
    n = min(_BLOCK, uint64(cells) - start)
    code, layers = tape[line, 0], tape[line, 1]
    o = uint64(tape[line, 2]) + start * uint64(layers & 1)
    a = uint64(tape[line, 3]) + start * uint64(layers >> 1 & 1)
    b = uint64(tape[line, 4]) + start * uint64(layers >> 2 & 1)
    c = uint64(tape[line, 5]) + start * uint64(layers >> 3 & 1)
    d = uint64(tape[line, 6]) + start * uint64(layers >> 4 & 1)
    ka, kb, kc, kd = factors[line, 0], factors[line, 1], factors[line, 2], factors[line, 3]
    if code == codes.SUM1:
        for i in range(n):
            m[o + i] = ka * m[a + i]
    elif code == codes.SUM2:
        for i in range(n):
            m[o + i] = ka * m[a + i] + kb * m[b + i]
    elif code == codes.SUM3:
        for i in range(n):
            m[o + i] = ka * m[a + i] + kb * m[b + i] + kc * m[c + i]
    elif code == codes.SUM4:
        for i in range(n):
            m[o + i] = ka * m[a + i] + kb * m[b + i] + kc * m[c + i] + kd * m[d + i]
    elif code == codes.TIMES:
        for i in range(n):
            m[o + i] = m[a + i] * m[b + i]
    elif code == codes.OVER:
        for i in range(n):
            m[o + i] = m[a + i] / m[b + i]
    elif code == codes.LEAST:
        for i in range(n):
            m[o + i] = m[a + i] if m[a + i] <= m[b + i] or m[a + i] != m[a + i] else m[b + i]
    elif code == codes.GREATEST:
        for i in range(n):
            m[o + i] = m[a + i] if m[a + i] >= m[b + i] or m[a + i] != m[a + i] else m[b + i]
    elif code == codes.POWER:
        for i in range(n):
            m[o + i] = m[a + i] ** m[b + i]
    elif code == codes.EXP:
        for i in range(n):
            m[o + i] = math.exp(m[a + i])
    elif code == codes.LOG:
        for i in range(n):
            m[o + i] = math.log(m[a + i])
    elif code == codes.ROOT:
        for i in range(n):
            m[o + i] = math.sqrt(m[a + i])
    elif code == codes.TANH:
        for i in range(n):
            m[o + i] = math.tanh(m[a + i])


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
