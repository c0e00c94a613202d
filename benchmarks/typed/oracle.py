"""The truth about one model, found without Epifront. None means that the oracle cannot tell."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from .case import Array, Case
from .fronts import Front, local_outbreak, simulated
from .linear import Edge, perron
from .marching import Start
from .states import End, end_of, outbreak


class Oracle:
    def __init__(self, case: Case) -> None:
        self.case, self.edge = case, Edge(case)
        self.grows = self.edge.r0 > 1

    def has(self, *blocks: str) -> bool:
        return any(block in self.case.blocks for block in blocks)

    def _exceeds(self, largest: float, taken_from_s: bool) -> bool:
        """Search infected states of every magnitude for a reaction above its linearisation."""
        case, random = self.case, np.random.default_rng(0)
        sizes = np.tile(np.geomspace(1e-12, largest, 400), 3)
        shares = sizes * 10 ** random.uniform(-3, 0, (2, len(case.sick), len(sizes)))
        shares[:, :, :400] = sizes[:400]
        shares[:, :, 400:800] *= np.equal(case.sick, case.lead)[:, None]
        now, then = np.tile(case.free[:, None], (2, 1, len(sizes)))
        for state, share in zip((now, then), shares, strict=True):
            state[case.sick] = share * case.scale[case.sick, None]
            if taken_from_s:
                state[0] = np.maximum(state[0] - share.sum(axis=0) * case.values["N"], 0)
        a, b, q = (part[..., case.sick] for part in case.linearised(case.free))
        a, inflow = a[case.sick], q @ then[case.sick]
        actual = case.rhs(now, case.signal(then))[case.sick]
        linear = a @ now[case.sick] + np.outer(b, inflow)
        size = np.abs(a) @ now[case.sick] + np.abs(np.outer(b, inflow))
        size += 1e-3 * np.abs(np.diag(a)).max() * now[case.sick]  # A strain at R0 = 1 has no slope.
        if case.window in case.infected:
            k = case.infected.index(case.window)
            actual[k], linear[k], size[k] = case.signal(then), inflow, inflow
        return bool((actual - linear > 1e-9 * size).any())

    @cached_property
    def sublinear(self) -> bool | None:
        """Whether the infected reactions lie below their linearisation on all reachable states."""
        case = self.case
        returns = self.has("waning", "no immunity", "fixed immune") and "S" in case.names
        if case.hosts_bounded is False or self._exceeds(1, taken_from_s=returns):
            return False
        if case.hosts_bounded and not self._exceeds(1 if self.has("reduced") else 1e9, False):
            return True
        return None

    @cached_property
    def hosts_hold(self) -> bool:
        """Whether no front of the uninfected classes can run ahead of the infection."""
        case = self.case
        if "A" in case.names:
            k = case.names.index("A")
            if perron(case.linearised(case.free)[0][k : k + 1, k : k + 1]) > 0:
                return False
        return not self.has("Allee")

    def is_overtaken(self, speed: float) -> bool:
        """Whether an uninfected class reaches a front of this speed from behind."""
        return bool(self.case.drifts and (np.delete(self.case.v, self.case.sick) >= speed).any())

    @cached_property
    def own_speed(self) -> float:
        """The mean of c* to both sides, in which an even drift has no share."""
        left = Edge(self.case.mirrored) if self.case.drifts else self.edge
        return (self.edge.speeds[0] + left.speeds[0]) / 2

    @cached_property
    def by_theory(self) -> Front | None:
        """What becomes of any local outbreak of all strains, where linear theory decides it."""
        if not self.sublinear:
            return None
        if not self.grows:
            return Front("dies out")
        speed = self.edge.speeds[1]
        moves = speed != 0 and not self.is_overtaken(speed)
        return Front("front", speed) if self.hosts_hold and moves else None

    def simulated(self, start: Start) -> Front | None:
        return simulated(self.case, self.edge, start)

    def after(self, share: float) -> Front | None:
        """What becomes of a local outbreak in this share of the susceptibles."""
        start = local_outbreak(self.case, self.edge, outbreak(self.case, share))
        return self.by_theory or self.simulated(start)

    @cached_property
    def large_front(self) -> Front | None:
        return self.after(0.3)

    @cached_property
    def small_end(self) -> End | None:
        return end_of(self.case, outbreak(self.case, 1e-10))

    @cached_property
    def large_end(self) -> End | None:
        return end_of(self.case, outbreak(self.case, 0.5))

    @cached_property
    def end(self) -> End | None:
        """Of a small outbreak, or of a large one if a small one does not grow."""
        if self.grows:
            return self.small_end
        return End(self.case.free, False, True) if self.sublinear else self.large_end

    def edge_at(self, value: float) -> Edge | None:
        """With the control at this value, if that is a valid model."""
        case = self.case.changed(self.case.control[0], value)
        try:
            with np.errstate(all="ignore"):
                edge = Edge(case)
                valid = (case.free >= 0).all() and 0 <= edge.r0 < 1e12
                # Where a class has no way out, rounding can give an infinite R0 either sign.
                valid &= edge.r0 > 0.999 or perron(edge.matrix(0.0)(0.0)) < 1e-12
        except np.linalg.LinAlgError:
            return None
        return edge if valid else None

    @cached_property
    def scan(self) -> list[tuple[float, Edge]]:
        """The control at 0, at its slider's ends, and over eight decades to each side."""
        name, low, high = self.case.control
        powers: Array = np.r_[-8:-2, -2:2:0.25, 2:9]
        values = sorted({0.0, low, high, *(self.case.values[name] * 10**powers)})
        return [(value, edge) for value in values if (edge := self.edge_at(value))]

    @cached_property
    def stops(self) -> list[float]:
        """The values of the control at which R0 = 1."""

        def excess(value: float) -> float:
            edge = self.edge_at(value)
            return edge.r0 - 1 if edge else 1e12

        roots = [
            brentq(excess, low, high, xtol=1e-300, rtol=1e-12, disp=False)
            for (low, below), (high, above) in pairwise(self.scan)
            if (below.r0 - 1) * (above.r0 - 1) < 0
        ]
        # R0 can also jump across 1, where a rate of 0 leaves a class no way out.
        return [root for root in roots if abs(excess(root)) < 1e-8]

    @cached_property
    def can_halve(self) -> bool | None:
        """Whether some value of the control halves c*, which without drift is 0 at R0 = 1."""
        if self.case.window_moves or self.has("second strain"):
            return None
        if self.stops and not self.case.drifts:
            return True
        half, edges = self.edge.speeds[0] / 2, self.scan[::3] + self.scan[-1:]
        if any(
            edge.speeds[0] < half and (edge.r0 > 1 or not self.case.drifts) for _, edge in edges
        ):
            return True
        # A drift can also be turned around, which the scan does not try.
        return None if self.stops or self.case.control[0] == "v" else False
