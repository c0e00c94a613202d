"""`perturb_wave`: disturb a wave, and measure how it returns."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, row_of
from ..errors import ModelError, guarded
from ..linear.analysis import analyze
from ..model.model import Scenario
from ..model.parameters import read_number, read_positive
from ..tables import Table, frames_table, table
from ..waves.predicted_rates import front_pace, rate_ahead, rate_behind, weight_window
from ..waves.solve import solve_wave
from ..waves.wave import Wave
from .side_by_side import Bump, against_nearest_copy, against_plain

#: Each kind's default size, and its default place ahead of the front in units of 1/λ1.
PERTURBATIONS = {"ahead": (0.01, 5.3), "front": (0.3, 0.0), "tail": (1.0, 4.0)}
_FRAMES = 161
#: In the infected tail rounding adds up from step to step, and the weight would magnify it.
_TAIL_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Trial:
    """`distance` is the sup norm over the compartments that feed back, at the times `t`."""

    names: tuple[str, ...]
    perturbation: str
    size: float
    place: float
    wave: Wave
    x: Array
    t: Array
    #: The perturbed run, as compartments × frames × points.
    values: Array
    distance: Array
    #: The norms with the weight e^{−σ0(z − z0)} ahead of the front: None if they are infinite, and
    #: NaN from the time at which they sink into rounding.
    weighted_l2: Array | None
    weighted_h1: Array | None
    sigma0: float
    #: Fitted rates, each None unless that norm decays exponentially.
    decay_rate: float | None
    weighted_l2_rate: float | None
    weighted_h1_rate: float | None
    fit_window: tuple[float, float]
    predicted_ahead: float
    predicted_behind: float | None
    #: How far ahead of the plain wave it ends up: after a changed tail, or any perturbation of a
    #: wave of its own speed.
    shift: float | None
    note: str

    def __getitem__(self, name: str) -> Array:
        return self.values[row_of(self.names, name)]

    def to_pandas(self, *, frames: bool = False) -> Table:
        """The norms against t, or with `frames` the perturbed run, as for a `Run`."""
        if frames:
            return frames_table(self.names, self.t, self.x, self.values)
        norms = {name: getattr(self, name) for name in ("distance", "weighted_l2", "weighted_h1")}
        return table({"t": self.t}, {name: n for name, n in norms.items() if n is not None})


def fit_decay(t: Array, distance: Array, end: float) -> float | None:
    """The rate over the last quarter before `end`, if it is steady and the fall is real."""

    def rate(first: float, last: float) -> float:
        used = (t >= first * end * (1 - 1e-9)) & (t <= last * end)
        if used.sum() < 5 or not (distance[used] > 0).all():
            return np.nan
        return -float(np.polyfit(t[used], np.log(distance[used]), 1)[0])

    late, earlier = rate(0.75, 1), rate(0.5, 0.75)
    # Under a power law the rate falls by 29% from the third quarter to the fourth.
    steady = abs(late - earlier) < 0.2 * max(late, earlier) and late * end > 5
    return late if steady else None


def _resolved_norms(
    difference: Array, floor: Array, z: Array, sigma0: float, spacing: float
) -> tuple[list[Array], int]:
    """The weighted norms, and for how many frames a floor ten times as high would agree."""
    root_weight = np.exp(np.clip(-sigma0 / 2 * z, 0, 300))
    squares = np.zeros((3, len(z)))
    for own, level in zip(difference, floor, strict=True):
        size = np.abs(own)
        clear = own * (size > level)
        slopes = np.diff(clear, append=0.0) / spacing
        for total, part in zip(squares, (clear, slopes, own * (size > 10 * level)), strict=True):
            part *= root_weight
            total += np.einsum("ij,ij->i", part, part)
    squares[1] += squares[0]
    *norms, coarser = np.sqrt(spacing * squares)
    resolved = np.logical_and.accumulate(coarser > 0.95 * norms[0])
    return [np.where(resolved, norm, np.nan) for norm in norms], int(resolved.sum())


def _note(rate: float | None, shift: float | None, behind: float | None, distance: Array) -> str:
    if shift is not None:
        way = "ahead" if shift > 0 else "behind"
        return (
            f"A changed tail gives a shifted wave, {abs(shift):.3g} {way}: the distance does not "
            "decay, and the perturbation is outside the theorem's space."
        )
    if rate is not None:
        return f"The wave returns: the distance decays exponentially, at the rate {rate:.3g}."
    if behind is not None and behind < 0:
        return "The endemic state is itself unstable, so the wake does not return to the wave."
    if distance[-1] > 0.5 * distance.max():
        return "The distance has not decayed within this run, so it gets no rate."
    reason = ", and no endemic state was found to pull it back" if behind is None else " here"
    return f"The distance falls, but not at a steady exponential rate{reason}. It gets no rate."


def _own_note(
    rate: float | None, shift: float | None, behind: float | None, distance: Array
) -> str:
    if shift is None:
        return "The perturbed front does not stay a copy of the wave, so it gets no shift or rate."
    copy = f"a copy of the wave {abs(shift):.3g} {'ahead' if shift > 0 else 'behind'}"
    if rate is None:
        return f"The front is nearest to {copy}. {_note(None, None, behind, distance)}"
    return (
        f"The front returns to {copy}: the distance to the nearest copy decays exponentially, at "
        f"the rate {rate:.3g}."
    )


@guarded
def perturb_wave(
    scenario: Scenario,
    speed: float | None = None,
    perturbation: str = "ahead",
    *,
    size: float | None = None,
    place: float | None = None,
    sigma0: float | None = None,
    duration: float | None = None,
) -> Trial:
    """Add a bump "ahead" of the front or on the "front", or scale the "tail" by 1 + size.

    A bump's `size` is a share of the wave's peak, and `place` is its distance ahead of the front.
    `sigma0` sets the weighted norms; by default it is the value with the best predicted rate.
    Without a `speed`, the wave is the slowest one.
    """
    if not isinstance(perturbation, str) or perturbation not in PERTURBATIONS:
        raise ModelError(f"The perturbation must be one of: {', '.join(PERTURBATIONS)}.")
    analysis, wave = analyze(scenario), solve_wave(scenario, speed)
    usual_size, usual_place = PERTURBATIONS[perturbation]
    size = usual_size if size is None else read_number(size, "size")
    if not -1 < size <= 1000 or size == 0:
        raise ModelError("The size must be above −1 and at most 1000, and not 0.", key="size")
    place = usual_place / wave.rate if place is None else read_number(place, "place")
    best = weight_window(analysis, wave.speed)[1]
    sigma0 = best if sigma0 is None else read_positive(sigma0, "sigma0")
    if sigma0 / 2 >= analysis.linear.steepest:
        raise ModelError("σ0 is so large that the kernel's integral diverges.", key="sigma0")
    behind, pace = rate_behind(analysis), front_pace(analysis, wave.speed, wave.rate)
    if duration is None:
        slowest = min(rate_ahead(analysis, wave.speed, best), behind if behind else np.inf)
        natural = 20 / slowest if slowest > pace / 20 else 120 / pace
        duration = float(f"{max(natural, 40 / pace):.2g}")
    t = np.linspace(0, read_positive(duration, "duration"), _FRAMES)
    is_own = wave.kind != "pulled"
    compare = against_nearest_copy if is_own else against_plain
    found = compare(analysis, wave, Bump(perturbation, size, place), sigma0, t)
    x, values, plain, shift = found.x, found.values, found.plain, found.shift
    stays_apart = (shift is None) == is_own

    rows = scenario.model.feeds_back
    watched = plain[rows]
    difference = values[rows] - watched
    difference *= np.abs(difference) >= found.noise * watched
    distance = np.maximum(difference.max(axis=(0, 2)), -difference.min(axis=(0, 2)))
    clear = np.flatnonzero(distance > 50 * found.noise * watched.max())
    end = float(t[clear.max(initial=0)])
    norms: list[Array | None] = [None, None]
    weighted_end = end
    if not (stays_apart or is_own) or sigma0 / 2 < wave.rate:
        z = wave.speed * t[:, None] - x - wave.front
        rounding = np.maximum(scenario.model.is_infected * _TAIL_ROUNDING, found.noise)
        floor = rounding[rows, None, None] * watched
        norms[:], frames = _resolved_norms(difference, floor, z, sigma0, x[1] - x[0])
        weighted_end = min(end, float(t[max(frames - 1, 0)]))
    rate = None if stays_apart else fit_decay(t, distance, end)
    # A weighted norm can fall steeply for a while and then stop where the sup norm has stopped.
    # Beside a copy that is interpolated, it can also reach its floor within the transient.
    fits = rate and (not is_own or weighted_end > end / 2)
    l2_rate, h1_rate = (
        fit_decay(t, norm, weighted_end) if fits and norm is not None else None for norm in norms
    )
    return Trial(
        names=scenario.model.compartments,
        perturbation=perturbation,
        size=size,
        place=place,
        wave=wave,
        x=x,
        t=t,
        values=np.ascontiguousarray(values),
        distance=distance,
        weighted_l2=norms[0],
        weighted_h1=norms[1],
        sigma0=sigma0,
        decay_rate=rate,
        weighted_l2_rate=l2_rate,
        weighted_h1_rate=h1_rate,
        fit_window=(0.75 * end, end),
        predicted_ahead=rate_ahead(analysis, wave.speed, sigma0),
        predicted_behind=behind,
        shift=shift,
        note=(_own_note if is_own else _note)(rate, shift, behind, distance),
    )
