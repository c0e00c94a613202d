"""The verdicts on whether an outbreak is washed out, and on the value at which it begins to be."""

from typing import Any

from .fronts import Front
from .linear import Edge
from .oracle import Oracle
from .verdicts import Trial


def _slower_front(edge: Edge | None) -> float | None:
    """The lesser of the two linear speeds, as a share of both."""
    if edge is None or edge.r0 <= 1:
        return None
    speeds = edge.speeds[0], Edge(edge.case.mirrored).speeds[0]
    return min(speeds) / (sum(map(abs, speeds)) or 1.0)


def judge_washed_out(oracle: Oracle, said: bool, trial: Trial) -> None:
    slower = _slower_front(oracle.edge) or 0.0
    right = None if 0 < abs(slower) < 1e-6 else said == (slower < 0)
    trial.check("washed out", right, f"said {said}, at a share of {slower:.3g}")


def retreats(*fronts: Front | None) -> bool | None:
    """Whether one of the fronts does."""
    known = [front for front in fronts if front and front.outcome == "front"]
    if any(front.speed + front.doubt < 0 for front in known):
        return True
    return False if sum(front.speed >= front.doubt for front in known) == len(fronts) else None


def judge_run_washed_out(run: Any, true: bool | None, trial: Trial) -> None:
    """A run owes the verdict only where its bars decide it."""
    fits = (run.speed, run.speed_error), (run.speed_left, run.speed_left_error)
    detail = f"said {run.washed_out}, with {fits}"
    if true and not run.washed_out and any(s is None or abs(s) <= 2 * bar for s, bar in fits):
        trial.decline("run washed out", detail)
    else:
        trial.check("run washed out", None if true is None else run.washed_out == true, detail)


def judge_washing_value(oracle: Oracle, said: float | None, trial: Trial) -> None:
    name, low, high = oracle.case.control
    if said is not None:
        slower = _slower_front(oracle.edge_at(said))
        right = slower is not None and abs(slower) < 1e-5
        trial.check("washes out", right, f"{name} = {said:.7g}, at a share of {slower}")
        return
    shares = [_slower_front(edge) for value, edge in oracle.scan[::2] if low <= value <= high]
    shares = [share for share in shares if share is not None]
    if shares and min(shares) < -1e-6 and max(shares) > 1e-6:
        trial.decline("washes out", f"no {name} was found, and the slider's range has one")
    else:
        trial.check("washes out", True)
