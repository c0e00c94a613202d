"""Values rounded to a power of ten and deflated: small enough to keep, and to send as they are."""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from ..arrays import Array

#: Codes are 16 bits, and 0 stands for NaN.
_MOST_STEPS = 60_000


@dataclass(frozen=True, eq=False)
class Rounded:
    """A value is (code − 1 + `least`)·10^`exponent`, so every digit that it has is a true one.

    `block` is zlib's deflate of the codes' differences along the first axis, low bytes first.
    """

    shape: tuple[int, ...]
    exponent: int
    least: int
    most: int
    block: np.ndarray

    @property
    def span(self) -> tuple[float, float]:
        return self.least * 10.0**self.exponent, self.most * 10.0**self.exponent

    def values(self) -> Array:
        low, high = np.frombuffer(zlib.decompress(self.block.tobytes()), np.uint8).reshape(2, -1)
        steps = (low + 256 * high.astype(np.uint16)).reshape(self.shape)
        codes = np.cumsum(steps, axis=0, dtype=np.uint16)
        return np.where(codes, (codes + (self.least - 1.0)) * 10.0**self.exponent, np.nan)


def rounded(values: Array, steps: int, finest: float = 0.0) -> Rounded:
    """The largest value gets between `steps` and ten times as many, but none below `finest`."""
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    low, high = (0.0, 0.0) if np.isnan(low) else (float(low), float(high))
    size = max(-low, high)
    exponent = math.floor(math.log10(max(size / steps, finest, 1e-290) if size else 1.0))
    exponent += (high - low) / 10.0**exponent > _MOST_STEPS
    least, most = (round(end / 10.0**exponent) for end in (low, high))
    codes = np.empty(values.shape, "<u2")
    for index, part in enumerate(values):  # A frame at a time stays in the processor's cache.
        codes[index] = np.fmax(np.rint(part / np.float64(10.0**exponent)) - (least - 1), 0)
    codes[1:] -= codes[:-1].copy()
    block = zlib.compress(codes.view(np.uint8).reshape(-1, 2).T.tobytes(), 2)
    return Rounded(values.shape, exponent, least, most, np.frombuffer(block, np.uint8))
