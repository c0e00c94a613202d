"""Whether a statement about what a front leaves is true: True, False, or None for cannot tell."""

from collections.abc import Callable, Mapping

import numpy as np

from .case import Array, Case
from .fronts import Front
from .oracle import Oracle
from .stability import growth_near, is_stable
from .states import is_equilibrium, same

#: The simulation of the front in question, which is only run where it is needed.
Seen = Callable[[], Front | None]


def as_array(case: Case, state: Mapping[str, float]) -> Array:
    return np.array([state.get(name, np.nan) for name in case.names], float)


def _has_settled_at(case: Case, front: Front | None, state: Array) -> bool:
    if front is None or front.behind is None:
        return False
    gaps = np.abs(front.behind - state) + front.spread
    if state[case.lead]:
        return bool(gaps[case.lead] < 0.2 * state[case.lead])
    # A trough between epidemics has no infection either: only collapsed hosts are gone for good.
    return bool("Allee" in case.blocks and not state[0] and gaps[0] < 0.02 * case.scale[0])


def is_left_behind(oracle: Oracle, claim: Mapping[str, float], seen: Seen) -> bool | None:
    """Whether this is the equilibrium that the front leaves, or that its wake circles."""
    case = oracle.case
    state = as_array(case, claim)
    if not np.isfinite(state).all() or not is_equilibrium(case, state):
        return False
    if not (state[case.sick] > 1e-14 * case.scale[case.sick]).any():
        return False if oracle.end and oracle.end.infected and oracle.hosts_hold else None
    total = sum(claim[name] for name in case.conserved) / case.values["N"]
    if "C" in claim or (case.conserved and abs(total - 1) > 1e-4):
        return False
    ends = [oracle.end, oracle.large_end if oracle.sublinear is not True else oracle.end]
    matches = [bool(end and same(case, state, end.state)) for end in ends]
    if all(matches):
        return True
    front = seen()
    if _has_settled_at(case, front, state):
        return True
    others = [end.state for end, match in zip(ends, matches, strict=True) if end and not match]
    if any(_has_settled_at(case, front, other) for other in others):
        return False
    if matches[0]:
        return True
    # With space, two strains or fragile hosts can end otherwise than without.
    plain = all(ends) and not oracle.has("second strain", "Allee")
    return False if plain and not any(matches) and ends[1].infected else None


def keeps_the_flux(case: Case, claim: Mapping[str, float], speed: float) -> bool:
    """As many people leave a front of this speed as enter it, where their total is conserved."""
    counted, flows = np.isin(case.names, case.conserved), speed - case.v
    gap = (flows * (as_array(case, claim) - case.free))[counted].sum()
    return not abs(gap) > 1e-3 * (np.abs(flows) * as_array(case, claim))[counted].sum()


def is_stable_state(case: Case, claim: Mapping[str, float]) -> bool | None:
    state = as_array(case, claim)
    if not np.isfinite(state).all() or not is_equilibrium(case, state):
        return None
    return is_stable(max(growth_near(case, state)))


def _pulse_leaves(oracle: Oracle, claim: Mapping[str, float], seen: Seen) -> bool | None:
    case, end = oracle.case, oracle.end
    state = as_array(case, claim)
    # With births the hosts come back, long after any simulation has ended.
    is_back = (np.abs(state - case.free) <= 1e-3 * case.scale).all()
    if oracle.has("recruitment", "logistic") and is_back:
        return bool(end and same(case, case.free, end.state)) or None
    drop = np.abs((end.state - case.free) / case.scale).max() if end else 1.0
    front = None if oracle.by_theory and drop < 0.01 else seen()
    if front and front.passed:
        behind, room = front.behind.copy(), front.spread / case.scale
        # Water can still be clearing, so anything between what was seen and 0 is true of it.
        behind[case.sick] = np.clip(state, 0, behind)[case.sick]
    elif oracle.by_theory and drop < 0.01:
        behind, room = end.state, np.full(len(state), drop)
    else:
        return None
    if (np.abs(state - behind) / case.scale > 0.02 + 2 * room).any():
        return False
    return True if room.max() <= 0.02 else None


def wake_is(oracle: Oracle, kind: str, claim: Mapping[str, float], seen: Seen) -> bool | None:
    """For a wake behind a front."""
    case, end = oracle.case, oracle.end
    if kind == "endemic":
        answers = is_left_behind(oracle, claim, seen), is_stable_state(case, claim)
        return False if False in answers else None if None in answers else True
    if end is None or oracle.has("Allee"):
        return None
    if kind in ("pulse", "disease-free"):
        if end.infected:
            return False if oracle.grows and end.reached else None
        return _pulse_leaves(oracle, claim if kind == "pulse" else _free(case), seen)
    if not end.infected:
        return False if oracle.sublinear and oracle.hosts_hold else None
    answers = set()
    for other in (end, oracle.large_end if oracle.sublinear is not True else end):
        if other is None or not other.infected:
            continue
        even, rippled = (is_stable(growth) for growth in growth_near(case, other.state))
        if kind == "pattern":
            answers.add(None if rippled is None else not rippled)
        else:
            # A cycle can surround a stable equilibrium.
            answers.add(True if even is False else False if even and other.reached else None)
    return answers.pop() if len(answers) == 1 else None


def _free(case: Case) -> dict[str, float]:
    return dict(zip(case.names, case.free, strict=True))
