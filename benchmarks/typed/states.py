"""Where an outbreak ends without space."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import least_squares

from .case import Array, Case, jacobian

#: The logarithm of a share of the population at which a class counts as gone.
GONE = -200.0


@dataclass(frozen=True)
class End:
    """An equilibrium. `reached` is False where the outbreak was still circling it."""

    state: Array
    infected: bool
    reached: bool


def is_equilibrium(case: Case, state: Array) -> bool:
    flows = np.abs(jacobian(case.steady, state)) @ (np.abs(state) + 1e-4 * case.scale)
    balanced = (np.abs(case.steady(state)) <= 1e-5 * flows).all()
    return bool(balanced and (state >= -1e-9 * case.scale).all())


def same(case: Case, state: Array, other: Array) -> bool:
    return bool((np.abs(state - other) <= 1e-3 * np.abs(other) + 1e-9 * case.scale).all())


def outbreak(case: Case, share: float) -> Array:
    """The disease-free state with this share of the susceptibles infected."""
    state = case.free.copy()
    strains = [case.names.index(name) for name in ("I", "J") if name in case.names]
    state[strains] = share * (state[0] or case.values["N"]) / len(strains)
    if case.names[0] == "S":
        state[0] *= 1 - share
    return state


def end_of(case: Case, start: Array) -> End | None:
    """Integrates logarithms, as the troughs between epidemics are deep, then solves for the end.

    The delay is left out: it moves no equilibrium, and `growth_near` puts it back.
    """

    def slopes(_: float, logs: Array) -> Array:
        u = np.exp(np.clip(logs, GONE, 30)) * case.scale
        return case.steady(u) / u

    first = np.log(np.maximum(start / case.scale, 1e-4 * start[case.lead] / case.values["N"]))
    solver = LSODA(slopes, 0, first, 1e7, rtol=1e-7, atol=1e-6)
    times, path = [0.0], [first]
    while solver.status == "running" and len(path) < 1500:
        solver.step()
        times.append(solver.t)
        path.append(solver.y)
        if solver.y[case.sick].max() < GONE / 2 and case.conserved:
            break
    shares, late = np.exp(np.maximum(path, GONE)), len(path) // 2
    if not np.isfinite(shares).all():
        return None
    if solver.y[case.sick].max() < GONE / 2:
        return End(np.where(shares[-1] > 1e-20, shares[-1], 0) * case.scale, False, True)
    if solver.status == "failed":
        return None
    mean = np.average(shares[late:], axis=0, weights=np.diff(times)[late - 1 :])
    guess = shares[-1] if solver.status == "finished" else mean
    state = _polished(case, guess, guess > 1e-16)
    if state is None and "J" in case.names:
        # The strain that is losing has not gone yet.
        loser = min((case.lead, case.names.index("J")), key=lambda row: mean[row])
        state = _polished(case, guess, np.arange(len(guess)) != loser)
    if state is None or not state[case.sick].any():
        return None
    gaps = np.abs(shares * case.scale - state)[:, case.lead]
    before, after = gaps[late : late * 3 // 2].max(), gaps[late * 3 // 2 :].max()
    reached = bool(solver.status == "finished" or after < 0.8 * before)
    return End(state, True, reached) if reached or not _is_saddle(case, state) else None


def _is_saddle(case: Case, state: Array) -> bool:
    """An outbreak can pass one slowly, but does not circle it."""
    roots = np.linalg.eigvals(jacobian(case.steady, state))
    first = roots[roots.real.argmax()]
    return bool(first.imag == 0 and first.real > 1e-6 * np.abs(roots).max())


def _polished(case: Case, guess: Array, present: Array) -> Array | None:
    counted = np.isin(case.names, case.conserved)

    def state(logs: Array) -> Array:
        u = np.zeros(len(guess))
        u[present] = np.exp(np.clip(logs, GONE, 30))
        return u * case.scale

    def imbalance(logs: Array) -> Array:
        u = state(logs)
        surplus = u[counted].sum() / case.values["N"] - 1 if case.conserved else 0.0
        return np.append(case.steady(u)[present] / u[present], surplus)

    fit = least_squares(
        imbalance, np.log(guess[present]), method="lm", xtol=1e-15, ftol=1e-15, max_nfev=300
    )
    return state(fit.x) if np.abs(fit.fun).max() < 1e-10 else None
