"""The compiled loop that works a tape, on the line and on a map alike."""

import math

import numpy as np

from ..arrays import Array
from . import codes
from .jit import part, uint64

_BLOCK = np.uint64(codes.BLOCK)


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
