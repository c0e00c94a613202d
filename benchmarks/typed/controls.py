"""The verdicts on the thresholds of one parameter."""

from typing import Any

import numpy as np

from .oracle import Oracle
from .verdicts import Trial, close


def _is_threshold(oracle: Oracle, said: float) -> bool | None:
    name, low, high = oracle.case.control
    now, there = oracle.case.values[name], oracle.edge_at(said)
    if there is None:
        # R0 can jump at a rate of 0, where it has no value.
        return None if said == 0 and oracle.grows else False

    def is_better(root: float) -> bool:
        if (low <= root <= high) != (low <= said <= high):
            return low <= root <= high
        nearer = abs(root - now) < abs(said - now)
        return nearer and abs(np.log(root / now)) < abs(np.log(said / now))

    others = [root for root in oracle.stops if not close(root, said)]
    return close(there.r0, 1, 1e-6) and not any(map(is_better, others))


def judge_thresholds(oracle: Oracle, found: Any, trial: Trial) -> None:
    name, low, high = oracle.case.control
    detail = f"{name} = {found.stops}; truly {oracle.stops}"
    if found.stops_answer == "unknown":
        trial.decline("stops", detail)
    elif found.stops_answer == "none":
        trial.check("stops", not oracle.stops, detail)
    else:
        trial.check("stops", _is_threshold(oracle, found.stops), detail)
    if found.least_r0 is not None:
        # The least over any range between the slider's and the whole is accepted.
        most = min(edge.r0 for value, edge in oracle.scan if low <= value <= high)
        least = min(edge.r0 for _, edge in oracle.scan)
        room = 1e-3 * oracle.edge.r0
        right = least - room <= found.least_r0 <= most + room
        trial.check("least R0", right, f"{found.least_r0:.6g}; truly {least:.6g} to {most:.6g}")
    if not (oracle.grows and oracle.edge.speeds[0] > 0):
        return
    detail = f"{name} = {found.halves}"
    if found.halves_answer == "unknown":
        trial.decline("halves", detail)
    elif found.halves_answer == "none":
        trial.check("halves", None if oracle.can_halve is None else not oracle.can_halve, detail)
    else:
        there = oracle.edge_at(found.halves)
        pairs = zip(there.speeds, oracle.edge.speeds, strict=False) if there else ()
        trial.check("halves", any(close(2 * new, old, 1e-3) for new, old in pairs), detail)
