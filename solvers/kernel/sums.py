"""Compiled stencils on a line: how one is applied, and the stencil of its exponential."""

import math

import numpy as np

from ..arrays import Array
from . import codes
from .jit import compiled, part, uint64

_1, _2, _3, _4 = (np.uint64(number) for number in range(1, 5))


@part
def _folded(at: int, length: int) -> int:
    """Each end of a line is a mirror."""
    at, period = abs(at), 2 * (length - 1)
    if at > period:
        at %= period
    return min(at, period - at)


@part
def _split(source: Array, start: int, length: int, first: int, pairs: int, room: Array) -> None:
    """Pairs of cells from `first` on, as even and odd ones. The line begins at `start`."""
    low = min(max((1 - first) // 2, 0), pairs)
    high = max(min((length - first) // 2, pairs), low)
    mirror = start + 2 * (length - 1) - first
    reflects_twice = first < 1 - length or first + 2 * pairs >= 2 * length
    if reflects_twice:
        for edge in range(pairs - high + low):
            i = edge if edge < low else edge - low + high
            room[0, i] = source[start + _folded(first + 2 * i, length)]
            room[1, i] = source[start + _folded(first + 2 * i + 1, length)]
    else:
        for i in range(low):
            room[0, uint64(i)] = source[uint64(start - first - 2 * i)]
            room[1, uint64(i)] = source[uint64(start - first - 2 * i - 1)]
        for i in range(high, pairs):
            room[0, uint64(i)] = source[uint64(mirror - 2 * i)]
            room[1, uint64(i)] = source[uint64(mirror - 2 * i - 1)]
    at, to = uint64(start + first + 2 * low), uint64(low)
    for i in range(uint64(high - low)):
        room[0, to + i] = source[at + _2 * i]
        room[1, to + i] = source[at + _2 * i + _1]


@part
def apply_stencils(
    source: Array, out: Array, stencils: tuple[Array, Array], lines: int, points: int, room: Array
) -> None:
    """On flat rows of `points`, which take the stencils in turn. `room` is from `room_for`.

    The cost is in reading cells, so each pass reads nine for two results of eight weights.
    """
    weights, halves = stencils
    length = points // lines
    for line in range(len(source) // length):
        kind, start = line // lines % len(halves), line * length
        passes = 2 * halves[kind] // codes.PASS + 1
        for first in range(0, length, 2 * codes.BLOCK):
            pairs = min(codes.BLOCK, (length - first) // 2)
            _split(source, start, length, first - halves[kind], pairs + 4 * passes, room)
            n = uint64(pairs)
            for i in range(n):
                room[2, i] = room[3, i] = 0.0
            for done in range(passes):
                k, at = codes.PASS * done, uint64(4 * done)
                w0, w1, w2 = weights[kind, k], weights[kind, k + 1], weights[kind, k + 2]
                w3, w4, w5 = weights[kind, k + 3], weights[kind, k + 4], weights[kind, k + 5]
                w6, w7 = weights[kind, k + 6], weights[kind, k + 7]
                for i in range(n):
                    j = at + i
                    u0, u2, u4 = room[0, j], room[0, j + _1], room[0, j + _2]
                    u1, u3, u5 = room[1, j], room[1, j + _1], room[1, j + _2]
                    u6, u7, u8 = room[0, j + _3], room[1, j + _3], room[0, j + _4]
                    even = w0 * u0 + w1 * u1 + w2 * u2 + w3 * u3
                    odd = w0 * u1 + w1 * u2 + w2 * u3 + w3 * u4
                    room[2, i] += even + w4 * u4 + w5 * u5 + w6 * u6 + w7 * u7
                    room[3, i] += odd + w4 * u5 + w5 * u6 + w6 * u7 + w7 * u8
            to = uint64(start + first)
            for i in range(n):
                out[to + _2 * i] = room[2, i]
                out[to + _2 * i + _1] = room[3, i]


@part
def room_for(taps: int, points: int) -> Array:
    return np.empty((4, min(points // 2, codes.BLOCK) + taps // 2 + 8))


@compiled("void(f8[::1], f8[::1], Tuple((f8[:, ::1], i8[::1])), i8, i8)")
def convolve(
    source: Array, out: Array, stencils: tuple[Array, Array], lines: int, points: int
) -> None:
    apply_stencils(source, out, stencils, lines, points, room_for(stencils[0].shape[1], points))


@compiled("f8[::1](f8[::1], f8, f8)", brief=True)
def trimmed(stencil: Array, cell_rate: float, negligible: float) -> Array:
    half = len(stencil) // 2
    weight, largest = np.empty(half + 1), 0.0
    lift, growth = 1.0, math.exp(min(cell_rate, 600.0))
    for k in range(half + 1):
        weight[k] = max(abs(stencil[half + k]), abs(stencil[half - k])) * lift
        largest, lift = max(largest, weight[k]), min(lift * growth, math.exp(600.0))
    kept = half
    while kept and weight[kept] < negligible * largest:
        kept -= 1
    return stencil[half - kept : half + kept + 1]


@compiled("f8[::1](f8[::1], f8[::1], f8, f8, f8)")
def composed(first: Array, second: Array, factor: float, plus: float, cell_rate: float) -> Array:
    """The stencil of factor·first·second + plus, without the ends that rounding would hide."""
    out = np.zeros(len(first) + len(second) - 1)
    for j in range(uint64(len(second))):
        weight = factor * second[j]
        for i in range(uint64(len(first))):
            out[i + j] += weight * first[i]
    out[len(out) // 2] += plus
    return trimmed(out, cell_rate, 1e-17)


@compiled("f8[::1](f8[::1], f8)", brief=True)
def short_exponential(generator: Array, cell_rate: float) -> Array:
    """By Taylor's series, which reaches rounding where the weights sum to ½ in size."""
    stencil = np.ones(1)
    for order in range(11, 0, -1):
        stencil = composed(stencil, generator, 1 / order, 1.0, cell_rate)
    return stencil
