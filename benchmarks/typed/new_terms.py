"""The grammar's blocks for written dispersal, drift, `conv` and `integral`.

They have a random stream of their own, so a draw that gets none of them does not depend on them.
"""

from dataclasses import replace

import numpy as np

from .case import Case
from .dice import Dice
from .kernels import KERNELS
from .linear import Edge, diffusivity
from .periods import SHAPES

#: Each is drawn on its own with this chance, until there is at least one.
CHANCES = {"written": 0.2, "drift": 0.4, "contacts": 0.3, "distributed": 0.3, "wandering": 0.25}
_FIXED = ("fixed latent", "fixed infectious", "fixed immune")


class NewTerms(Dice):
    def __init__(self, random: np.random.Generator, share: float) -> None:
        super().__init__(random)
        self.blocks: list[str] = []
        wanted = self.chance(share)
        while wanted and not self.blocks:
            self.blocks = [name for name, chance in CHANCES.items() if self.chance(chance)]

    def make_room(self, blocks: list[str]) -> None:
        """Give the model a delay if a new term needs one."""
        if not {"distributed", "wandering"} & set(self.blocks):
            return
        if "running mean" in blocks:
            blocks.remove("running mean")
        if not {"delay", *_FIXED} & set(blocks):
            blocks[:] = [block for block in blocks if block not in ("E class", "second strain")]
            plain = "reduced" in blocks or self.chance(0.6)
            blocks.append("delay" if plain else "fixed latent")

    def added(self, case: Case, unit: float) -> Case:
        """The case with its ages, kernels and drifting classes. `with_current` sets the drift."""
        if not self.blocks:
            return case
        if self.blocks != ["written"] and case.window_moves:
            blocks = tuple(block for block in case.blocks if block != "window disperses")
            case = replace(case, values={**case.values, f"d_{case.window}": 0.0}, blocks=blocks)
        values, rate = dict(case.values), case.d.max() or unit
        length = np.sqrt(diffusivity(case) * rate / unit)
        if "distributed" in self.blocks:
            case = replace(case, ages=self.one_of(*list(SHAPES)[1:]))
        if "wandering" in self.blocks and not case.window and self.chance(0.4):
            case = replace(case, lag_kernel=self.one_of(*KERNELS))
            values["w_lag"] = self.between(0.2 * length, 3 * length)
        elif "wandering" in self.blocks and (case.dispersal == "diffusion" or not case.window):
            case = replace(case, wander=f"d_{case.window}" if case.window else "D_lag")
            values[case.wander] = self.between(0.1 * length**2 * unit, 4 * length**2 * unit)
        if case.near:
            case = replace(case, near_kernel=self.one_of(*KERNELS))
            values["w"] = self.between(0.2 * length, 4 * length)
        if "drift" in self.blocks:
            case = replace(case, drifts=self._drifts(case))
        still = 0.3 if case.near or case.lag_kernel else 0.06 if case.drifts else 0.0
        if self.chance(still):
            values |= {f"d_{name}": 0.0 for name in case.names if f"d_{name}" != case.wander}
        labels = [f"{case.ages} ages"] * (case.ages != "fixed")
        return replace(case, values=values, blocks=(*case.blocks, *self.blocks, *labels))

    def _drifts(self, case: Case) -> dict[str, float]:
        """A river, a wind that carries everyone, or classes that drift unlike one another."""
        free, sign = [name for name in case.names if name != case.window], self.one_of("+1", "-1")
        if "W" in free and self.chance(0.6):
            return {"W": float(sign)}
        # Where the susceptibles are N less the others, all people have to move alike.
        if "reduced" in case.blocks or self.chance(0.5):
            return dict.fromkeys(free, float(sign))
        if self.chance(0.6) and (sick := [name for name in free if name in case.infected]):
            return dict.fromkeys(sick, float(sign))
        return {name: float(self.one_of(sign, sign, "0.5", "-0.5")) for name in free}

    def with_current(self, case: Case, unit: float) -> Case:
        """Mostly near the speed without drift, where the upstream front turns."""
        if not case.drifts:
            return case
        usual = unit * np.sqrt(diffusivity(case) * (case.d.max() or unit) / unit)
        speed = Edge(case).speeds[0] if self.chance(0.85) else 0.0
        most = 8 if list(case.drifts) == ["W"] else 3
        speed = speed or usual
        return replace(case, values={**case.values, "v": self.between(0.15 * speed, most * speed)})

    def control(self, case: Case) -> tuple[str, float, float]:
        """One time in three, a parameter of a new term."""
        names = [name for name in ("v", "w", "w_lag", "D_lag") if name in case.values]
        if not (names and self.chance(1 / 3)):
            return case.control
        value = case.values[name := self.one_of(*names)]
        return name, 0.0, self.between(2 * value, 10 * value)

    def notation(self) -> str:
        """How a class X's dispersal is written in its equation, if it is."""
        return self.one_of("X_xx", "ΔX") if "written" in self.blocks else ""
