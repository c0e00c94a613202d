"""Whether a constant state is stable: the roots of its linearisation, at every wave number."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import matrix_balance

from ..arrays import Array, lagrange_weights
from ..budget import batches, checkpoint, paced
from ..model.evaluate import evaluate
from ..model.integrals import followed_spread
from ..model.model import Scenario
from ..operators import Average
from .roots import eigenvalues

#: The fewest points that stand for the past, and the largest matrix that more may make.
_NODES, _LARGEST = 16, 160
#: Of the matrices whose roots are taken in one call, between two checkpoints.
_ENTRIES = 10_000


@dataclass(frozen=True)
class Spectrum:
    #: The rightmost root of an even change that is not neutral; −∞ if all are.
    even: complex
    #: The fastest growth at any wave number that is not neutral, and with the neutral ones.
    growth: float
    abscissa: float
    #: False if a long delay allows oscillations too fast to have been seen.
    resolved: bool

    @property
    def stable(self) -> bool | None:
        """A neutral root, which a conserved total has, does not count against it."""
        return False if self.growth > 0 else True if self.resolved else None


class _Rightmost(NamedTuple):
    """At one wave number: the rightmost root that is not neutral, and the real part of any."""

    telling: complex
    abscissa: float


#: An operator through which the reactions read, and their slopes in what it reads.
Reading = tuple[Average, Array]


class _Generator:
    """A matrix with the rightmost roots of u′ = Σ B·operator(u), by Chebyshev collocation."""

    def __init__(self, readings: list[Reading], count: int) -> None:
        self.readings, self.size = readings, len(readings[0][1])
        longest = max(operator.ages.max() for operator, _ in readings)
        count = count if longest else 1
        nodes = longest * (np.cos(np.pi * np.arange(count) / max(count - 1, 1)) - 1) / 2
        step = 1e-30 * (longest or 1.0)
        self.shift = np.kron(
            lagrange_weights(nodes, nodes + 1j * step).imag / step, np.eye(self.size)
        )
        self.look_ups = [lagrange_weights(nodes, -operator.ages) for operator, _ in readings]
        # Only a class that is read with a delay needs a past.
        read = np.any([matrix.any(axis=0) & each.has_past for each, matrix in readings], axis=0)
        self.kept = np.concatenate([np.ones(self.size, dtype=bool), np.tile(read, count - 1)])

    def __call__(self, wave_number: float) -> Array:
        generator = self.shift.copy()
        generator[: self.size] = sum(
            np.kron(operator.ripple(wave_number) @ look_up, matrix)
            for (operator, matrix), look_up in zip(self.readings, self.look_ups, strict=True)
        )
        return generator[np.ix_(self.kept, self.kept)]


def _true_roots(found: Array, readings: list[Reading], wave_number: float, moved: Array) -> Array:
    """Without the collocation's own eigenvalues, which fade as slowly as the past is long.

    Beside an integral, whose oldest ages weigh next to nothing, they would be the rightmost.
    """
    with np.errstate(all="ignore"):
        matrices = np.diag(moved) + sum(
            (np.exp(-np.outer(found, each.ages)) @ each.ripple(wave_number))[:, None, None] * slopes
            for each, slopes in paced(readings)
        )
        finite = np.isfinite(matrices).all(axis=(1, 2))
        own = eigenvalues(np.where(finite[:, None, None], matrices, 0.0))
    miss = np.abs(own - found[:, None]).min(axis=1)
    fits = finite & (miss <= 0.1 * np.abs(found) + 1e-6 * np.abs(own).max(axis=1))
    return found[fits | (found.real >= 0)]


def _nodes_needed(readings: list[Reading]) -> float:
    """Enough for the highest frequency at which the delayed terms can outweigh the others."""
    delayed = [(operator, matrix) for operator, matrix in readings if operator.has_past]
    if not delayed:
        return 0.0
    present = sum(matrix for operator, matrix in readings if not operator.has_past)
    longest = max(operator.ages.max() for operator, _ in delayed)
    frequencies = np.geomspace(8, 1e4, 30)[:, None, None] / longest
    feedback = sum(
        np.abs(np.exp(1j * frequencies * each.ages) @ each.weights)[..., None] * np.abs(matrix)
        for each, matrix in delayed
    )
    response = np.linalg.pinv(1j * frequencies * np.eye(len(delayed[0][1])) - present)
    gain = np.abs(np.linalg.eigvals(np.abs(response) @ feedback)).max(axis=1)
    return 10 + 0.8 * longest * frequencies[gain >= 1].max(initial=0.0)


def _readings(scenario: Scenario, slopes: Array, rows: Array) -> list[Reading]:
    """The present values come first."""
    model = scenario.model
    grouped: dict[object, list[Any]] = {}
    owners = np.eye(len(model.compartments))[model.slot_rows][:, rows]
    for slot, reading, column, owner in zip(
        model.slots, scenario.readings, slopes.T, owners, strict=True
    ):
        key = float(reading.mean_age) if reading.is_delay else (slot.delay, slot.through)
        if key not in grouped:
            if len(reading.ages) > 1:
                pace = 8 / (float(reading.mean_age) or 1.0)
                reading = model.reading(slot).grid_operator(scenario.values, pace)
            grouped[key] = [reading, 0.0]
        grouped[key][1] = grouped[key][1] + np.outer(column, owner)
    return [(each, matrix) for key, (each, matrix) in grouped.items() if matrix.any() or key == 0]


def _wave_numbers(scenario: Scenario, rows: Array, scale: float, count: int) -> Array:
    """Over every length that the operators have. A kernel's first ripples are the strongest."""
    moves = scenario.transport.among(rows)
    lengths = np.r_[np.sqrt(moves.spread / scale), np.abs(moves.drift) / scale]
    kernels = [np.sqrt(reading.variance) for reading in scenario.readings if reading.variance > 0]
    kernels += [np.sqrt(moves.dispersal.spread)] * (moves.reach(0.0) > 0)
    lengths = np.r_[lengths[lengths > 0], kernels]
    if not len(lengths):
        return np.zeros(1)
    ripples = [np.linspace(0.3, 7, count // 2) / length for length in set(kernels)]
    return np.concatenate(
        [np.geomspace(0.01 / lengths.max(), 100 / lengths.min(), count), *ripples]
    )


def spectrum(scenario: Scenario, state: Array, among: Array) -> Spectrum | None:
    """Of the compartments marked in `among`. None where the reactions have no finite slope."""
    model, rows = scenario.model, np.flatnonzero(among)
    owners = np.eye(len(state))[model.slot_rows][:, rows]
    with np.errstate(all="ignore"):
        slopes = scenario.reactions.jacobian(np.nan_to_num(state)[model.slot_rows])[rows]
    slopes[:, ~among[model.slot_rows]] = 0.0
    if not np.isfinite(slopes).all():
        return None
    # Beside the past's own large entries, unlike units would no longer be evened out.
    with np.errstate(invalid="ignore"):
        links, (units, _) = matrix_balance(np.abs(slopes) @ owners, permute=False, separate=True)
    slopes = slopes * (owners @ units) / units[:, None]
    scale = np.abs(np.linalg.eigvals(links)).max() or 1.0
    moves, readings = scenario.transport.among(rows), _readings(scenario, slopes, rows)
    needed = _nodes_needed(readings)
    count = int(max(_NODES, min(needed, _LARGEST / len(rows))))
    generator = _Generator(readings, count)
    even_change, rates = generator(0.0), moves.mobility
    steps = 60 if len(even_change) <= 32 else 20
    if scenario.only_disperses:
        # A ripple's wave number then counts only through the damping −ℓ(ik), which is scanned.
        strongest = min(
            scenario.operator.strongest_damping, 1e4 * scale / rates[rates > 0].min(initial=np.inf)
        )
        ripples = strongest * np.geomspace(1e-8, 1, steps)
    else:
        ripples = _wave_numbers(scenario, rows, scale, steps)
    periods = [
        (evaluate(found.loss, scenario.values), followed_spread(found.periods(scenario.values)))
        for found in scenario.integrals
        if among[model.compartments.index(found.name)] and not scenario.strays(found)
    ]

    def moved(ripple: float) -> Array:
        return -ripple * rates if scenario.only_disperses else moves.ripple(ripple)

    def true_roots(found: Array, ripple: float) -> Array:
        for loss, followed in periods:
            false_root = -loss - ripple**2 * followed / 2
            found = np.delete(found, np.abs(found - false_root).argmin())
        if all(len(each.ages) == 1 for each, _ in readings):
            return found
        return _true_roots(
            found, readings, 0.0 if scenario.only_disperses else ripple, moved(ripple)
        )

    def rightmost(ripples: list[float]) -> dict[float, _Rightmost]:
        checkpoint()
        own, diagonal = np.real_if_close([moved(r) for r in ripples]), np.arange(len(rows))
        matrices = np.array(
            [even_change if scenario.only_disperses else generator(r) for r in ripples],
            dtype=np.result_type(own, even_change),
        )
        matrices[:, diagonal, diagonal] += own
        found = np.linalg.eigvals(matrices).astype(complex)
        if periods or any(len(each.ages) > 1 for each, _ in readings):
            for roots, ripple in zip(found, ripples, strict=True):
                kept = true_roots(roots, ripple)
                roots[: len(kept)], roots[len(kept) :] = kept, -np.inf
        # Rounding splits a double root at 0 by its square root.
        noise = 1e-13 * (scale + np.abs(own).max(axis=1, keepdims=True))
        telling = np.where((abs(found) > 3e-7 * scale) & (abs(found.real) > noise), found, -np.inf)
        fastest = telling[np.arange(len(found)), telling.real.argmax(axis=1)].tolist()
        tops = map(_Rightmost, fastest, found.real.max(axis=1).tolist())
        return dict(zip(ripples, tops, strict=True))

    spread: dict[float, _Rightmost] = {}

    def scan(ripples: list[float]) -> None:
        for part in batches(len(ripples), 1 + _ENTRIES // even_change.size):
            spread.update(rightmost(ripples[part]))

    scan([0.0, *ripples.tolist()])
    # A narrow band of growing ripples shows on the grid only as a peak below 0.
    for _ in range(4):
        tried = sorted(spread)
        heights = np.array([spread[ripple].telling.real for ripple in tried])
        room = 1e-3 * np.abs(heights[1:-1])
        peaks = (heights[1:-1] > heights[:-2] + room) & (heights[1:-1] >= heights[2:])
        if heights.max() > 0 or not peaks.any():
            break
        for peak in np.flatnonzero(peaks)[:3]:
            scan(np.linspace(tried[peak], tried[peak + 2], 8)[1:-1].tolist())
    even, growth = spread[0.0].telling, max(each.telling.real for each in spread.values())
    abscissa = max(each.abscissa for each in spread.values())
    # Drift turns a short ripple into a fast oscillation, which the past's nodes may not follow.
    resolved = needed <= count + 1 and not (needed and np.ptp(np.append(moves.drift, 0)))
    return Spectrum(complex(even), float(growth), float(abscissa), resolved)
