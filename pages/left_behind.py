"""Which state may be named as the one that an outbreak leaves behind."""

from ..solvers import Run, Wake
from ..solvers.wake import expected_wake
from .own_wave import gives_way
from .state import Page


def left_behind(page: Page, run: Run | None, wake: Wake | None) -> tuple[Wake, str]:
    """`wake` is the one that was seen. The words say why there is no state, where there is none."""
    analysis = page.analysis
    if run is not None and run.outcome == "dies out":
        return Wake("disease-free"), "after this outbreak"
    if page.own and analysis.c_star is None and not (run and run.wave_speed is None):
        if gives_way(page.own):
            return Wake("disease-free"), "after the retreat"
        wake = wake or page.own.wake
    elif analysis.c_star is None and not (run and run.speed):
        if analysis.dies_out or (analysis.growth_rate < 0 and not analysis.host_front):
            return Wake("disease-free"), "after a small outbreak"
        return Wake("unknown"), "needs a front"
    if wake is not None and wake.kind == "washed out":
        return wake, "the drift carries the outbreak away"
    if wake is not None and wake.kind != "unknown":
        return wake, ""
    if analysis.washed_out:
        if analysis.why_not_bounded:
            return Wake("unknown"), "needs a run"
        return Wake("washed out"), "by the drift"
    wake = expected_wake(analysis)
    return wake, "needs a run" if wake.kind == "unknown" and analysis.endemic else ""
