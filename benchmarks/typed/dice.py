"""The random choices of a grammar."""

import numpy as np


class Dice:
    def __init__(self, random: np.random.Generator) -> None:
        self.random = random

    def chance(self, share: float) -> bool:
        return bool(self.random.random() < share)

    def between(self, low: float, high: float) -> float:
        return float(f"{low * (high / low) ** self.random.random():.3g}")

    def one_of(self, *options: str) -> str:
        return options[self.random.integers(len(options))]
