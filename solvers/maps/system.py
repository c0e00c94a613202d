"""A terrain on a grid: the memory, the tapes, and what has to be read from elsewhere first."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..dispersal import Kernel
from ..kernel import codes
from ..kernel.slopes import Faint, slopes_on
from ..kernel.tape import Instruction, Memory, Program, Row, Tape
from ..model.evaluate import evaluate
from ..model.tree import Node, State, states_in
from ..operators import Average
from .cells import Cells, Spread
from .compiled import loops
from .jumps import Jumps
from .links import link
from .methods import REGISTERS, SLOPE, Stage
from .past import Past
from .terrain import Terrain

#: Rows start this far apart beyond their length, so that they do not share cache lines' places.
_STAGGER = 24


@dataclass
class _Reading:
    """A delay, a `conv` or an `integral`: `source` at other ages and places, into `target`."""

    source: Row
    target: Row
    #: Computes the source, unless it is a compartment.
    tape: list[Instruction]
    #: The ages, for each share of the ground that has its own.
    ages: list[tuple[Spread, Average]]
    #: Each kernel's jumps, and the share that stays at home.
    kernels: list[tuple[Jumps, Array]]
    past: Past | None = None
    programs: dict[int, Program] = field(default_factory=dict)


class MapSystem:
    """With `held`, `hold` can make any disease-free state steady."""

    def __init__(self, terrain: Terrain, cells: Cells, on_sites: bool, held: bool = False) -> None:
        self.terrain, self.cells, self.model = terrain, cells, terrain.model
        self.count, self._staged = len(self.model.compartments), terrain.leading.analysis.staged
        self._memory, self._jumps = Memory(), dict[tuple[Kernel, float], Jumps]()
        motions = terrain.motions(cells.grid.dx)
        moving = [row for row, motion in enumerate(motions) if motion.moves]
        self._motion_of = {row: index for index, row in enumerate(moving)}
        self.links = link(cells, [motions[row] for row in moving], on_sites)
        self.damping = self.links.damping
        self._readings: list[_Reading] = []
        self._tape = Tape(self._memory, self._parameters)
        self._floors = self._staged.floors(max(p.analysis.tail_floor for p in terrain.on_map))
        slots = self._read_slots()
        reactions = [each.staged_reactions for each in terrain.scenarios]
        faint = Faint(self._floors, self.model.is_infected)
        self._slopes = slopes_on(self._tape, reactions, cells.spread, slots, faint)
        self._dispersing = self._add_jumps()
        self._sources = {row: self._memory.new("layer") for row in range(self.count) if held}
        for row, layer in self._sources.items():
            self._slopes[row].append((1.0, layer))
        self._sums = [self._memory.new("scratch") for _ in range(2)]
        self._zero = self._memory.constant(0.0)
        self._allocate()
        self._programs: dict[Stage, Program] = {}
        #: By identity, as a long method is slow to hash. Holding it keeps that identity.
        self._whole_steps: dict[int, tuple[tuple[Stage, ...], Program]] = {}
        self._run_tape = loops().run_tape

    def _parameters(self, node: Node) -> Spread:
        return self.cells.spread([evaluate(node, each.values) for each in self.terrain.scenarios])

    def _jumps_of(self, kernel: Kernel, carries_tail: bool = True) -> Jumps:
        key = kernel, self.terrain.kernel_rate(kernel, carries_tail)
        if key not in self._jumps:
            self._jumps[key] = Jumps(self.cells, *key)
        return self._jumps[key]

    def _add_reading(self, source: Row, tape: list[Instruction], by_patch: list[Average]) -> Row:
        keys = [(each.ages.tobytes(), each.weights.tobytes()) for each in by_patch]
        groups = [
            (self.cells.spread([other == key for other in keys]), by_patch[keys.index(key)])
            for key in dict.fromkeys(keys)
        ]
        ages = [(share, operator) for share, operator in groups if np.any(share)]
        widths = [(type(kernel), float(kernel.width.max())) for kernel in ages[0][1].kernels]
        every, kernels = np.ones(self.cells.count), []
        for jumps in (self._jumps_of(kind(width)) for kind, width in widths if width):
            kernels.append((jumps, 1 - jumps(every, np.empty_like(every))))
        self._readings.append(_Reading(source, self._memory.new("layer"), tape, ages, kernels))
        return self._readings[-1].target

    def _read_slots(self) -> dict[State, Row]:
        staged, scenarios = self._staged, self.terrain.scenarios
        slots = {}
        for slot, row in zip(staged.slots, staged.rows.tolist(), strict=False):
            slots[slot] = Row("state", row)
            delays = [evaluate(slot.delay, each.values) for each in scenarios] if slot.delay else []
            if any(delays):
                ages = [Average(np.array([delay]), np.ones(1)) for delay in delays]
                slots[slot] = self._add_reading(slots[slot], [], ages)
        pace, horizon = self.terrain.pace, 50 / self.terrain.leading.analysis.pace
        for slot, inner in zip(staged.slots[staged.plain :], staged.inners, strict=True):
            tape, node = Tape(self._memory, self._parameters), inner.mean.inner
            if isinstance(node, State):
                source = slots[node]
            else:
                source = self._memory.new("layer")
                floors = {s: floor for s, floor in self._floors.items() if s in states_in(node)}
                lift = tape.lifted(slots, floors) if floors and inner.is_infected else None
                terms = tape.value(node, lift[0] if lift else slots)
                tape.store(tape.scaled_by(terms, lift[1]) if lift else terms, source)
            ages = [inner.mean.grid_operator(each.values, pace, horizon) for each in scenarios]
            slots[slot] = self._add_reading(source, tape.instructions, ages)
        return slots

    def _add_jumps(self) -> list[tuple[int, Jumps, Spread, Row]]:
        """Dispersal by a kernel. A jump's rate is the geometric mean of d at its two ends."""
        kernel, dispersing = self.terrain.scenario.operator, []
        rates = np.array([each.transport.mobility for each in self.terrain.scenarios])
        fastest = 0.0
        for row in np.flatnonzero(rates.any(axis=0)).tolist() if isinstance(kernel, Kernel) else ():
            assert isinstance(kernel, Kernel)
            jumps = self._jumps_of(kernel, self.model.is_infected[row])
            root = self.cells.spread(np.sqrt(rates[:, row]))
            if (still := rates[:, row] == 0).any():
                root = np.where(self.cells.filled(still) >= 0.5, 0.0, root)
            loss = root * jumps(np.full(self.cells.count, root), np.empty(self.cells.count))
            arriving = self._memory.new("layer")
            # One rate for all cells is taken where it is uniform, and spares the tape a pass.
            gain = root if isinstance(root, np.ndarray) else root**2
            self._slopes[row] += self._tape.times(gain, arriving)
            self._slopes[row] += self._tape.times(-loss, Row("state", row))
            dispersing.append((row, jumps, root, arriving))
            fastest = max(fastest, 2 * loss.max())
        self.damping += fastest
        return dispersing

    def _allocate(self) -> None:
        self._stride = 512 * -(-self.cells.count // 512) + _STAGGER
        layers = REGISTERS * self.count + self._memory.counts["layer"]
        self._scratch_start = layers * self._stride
        scratch = self._memory.counts["scratch"] * (codes.BLOCK + _STAGGER)
        raw = np.zeros(self._scratch_start + scratch + 8)
        self._values = raw[-raw.ctypes.data % 64 // 8 :]
        rows = self._values[: self._scratch_start].reshape(layers, -1)[:, : self.cells.count]
        #: registers × compartments × cells.
        self.registers = rows[: REGISTERS * self.count].reshape(REGISTERS, self.count, -1)
        for row, value in self._memory.fixed.items():
            self._view(row)[:] = value

    def _address(self, row: Row, register: int) -> int:
        if row.kind == "scratch":
            return self._scratch_start + row.number * (codes.BLOCK + _STAGGER)
        first = {"register": 0, "state": register, "layer": REGISTERS}[row.kind]
        return (first * self.count + row.number) * self._stride

    def _view(self, row: Row, register: int = 0) -> Array:
        start = self._address(row, register)
        length = codes.BLOCK if row.kind == "scratch" else self.cells.count
        return self._values[start : start + length]

    def _addresses(self, register: int) -> Callable[[Row], int]:
        return lambda row: self._address(row, register)

    def _combine(self, stage: Stage, row: int) -> list[Instruction]:
        """One compartment's part of a stage: its sum, and then its movement."""
        terms = [(w, 0.0, Row("register", r * self.count + row)) for r, w in stage.mix]
        terms += [(0.0, stage.share * factor, source) for factor, source in self._slopes[row]]
        terms, lines = terms or [(0.0, 0.0, self._zero)], list[Instruction]()
        target, moves = Row("register", stage.target * self.count + row), row in self._motion_of
        while True:
            factors, per_step, rows = zip(*terms[:4], strict=True)
            out = target if len(terms) <= 4 and not moves else self._sums[len(lines) % 2]
            lines.append(Instruction(len(rows), out, rows, factors, per_step))
            if len(terms) <= 4:
                break
            terms[:4] = [(1.0, 0.0, out)]
        if moves:
            rows, motion = (out, Row("state", row)), self._motion_of[row]
            lines.append(Instruction(codes.MOVE, target, rows, (), (stage.share,), motion))
        return lines

    def _work(self, program: Program, step: float) -> None:
        links, factors = self.links, program.factors + step * program.per_step
        self._run_tape(
            self._values,
            self.cells.count,
            program.lines,
            factors,
            links.first,
            links.runs,
            links.run_rates,
            links.odd,
            links.odd_rates,
        )

    def _read(self, reading: _Reading, register: int, time: float, step: float) -> None:
        if reading.tape:
            if register not in reading.programs:
                reading.programs[register] = Program.of(reading.tape, self._addresses(register))
            self._work(reading.programs[register], 0.0)
        now, out = self._view(reading.source, register), self._view(reading.target)
        if reading.past is None:
            out[:] = now
        elif register == 0:
            reading.past.record(time, now)
        if reading.past and len(reading.ages) == 1:
            reading.past.mean(time, step, reading.ages[0][1], now, out)
        elif reading.past:
            part, out[:] = np.empty_like(now), 0.0
            for share, operator in reading.ages:
                reading.past.mean(time, step, operator, now, part)
                out += share * part
        for jumps, staying in reading.kernels:
            home = staying * out
            jumps(out, out)
            out += home

    def _program(self, stage: Stage) -> Program:
        if stage not in self._programs:
            sums = (line for row in range(self.count) for line in self._combine(stage, row))
            lines = [*self._tape.instructions, *sums]
            self._programs[stage] = Program.of(lines, self._addresses(stage.source))
        return self._programs[stage]

    def _look_up(self, stage: Stage, time: float, step: float) -> None:
        for reading in self._readings:
            self._read(reading, stage.source, time + stage.time * step, step)
        for row, jumps, root, arriving in self._dispersing:
            values = self.registers[stage.source, row]
            jumps(root * values if isinstance(root, np.ndarray) else values, self._view(arriving))

    def take(self, stages: tuple[Stage, ...], time: float, step: float) -> Array:
        """The state after the step from `time`. Register 0 keeps the one before."""
        if self._readings or self._dispersing:
            for stage in stages:
                self._look_up(stage, time, step)
                self._work(self._program(stage), step)
        else:
            if id(stages) not in self._whole_steps:
                programs = [self._program(stage) for stage in stages]
                self._whole_steps[id(stages)] = stages, Program.staggered(programs, self.links.lag)
            self._work(self._whole_steps[id(stages)][1], step)
        return self.registers[stages[-1].target]

    def slope(self, time: float = 0.0, step: float = 0.0) -> Array:
        """∂u/∂t of register 0. Until `begin`, the past is the same as the present."""
        self._look_up(SLOPE, time, step)
        self._work(self._program(SLOPE), 1.0)
        return self.registers[SLOPE.target]

    def hold(self, rest: Array) -> None:
        self.registers[0] = rest
        for row, slope in enumerate(self.slope().copy()):
            self._view(self._sources[row])[:] = -slope

    def begin(self, rest: Array, start: Array, pace: float) -> None:
        """Set the state at t = 0, which has left `rest` like e^{pace·t}."""
        for reading in self._readings:
            reading.past = None
        if self._readings:
            self.registers[0] = rest
            self.slope()
        for reading in self._readings:
            if oldest := max(float(operator.ages.max()) for _, operator in reading.ages):
                reading.past = Past(oldest, pace, self._view(reading.source).copy())
        self.registers[0] = start
