"""The one sentence that says what happens and why.

It is plain only on a proof, and what a run shows comes before what theory says.
"""

from ..solvers import Analysis, Run, Wake, Wave
from ..solvers.linear.control import has_one_entry
from .own_wave import gives_way, stands_still
from .state import Page
from .text import near_one, number, symbol_text, wave_speed, worded


def has_two_fronts(analysis: Analysis) -> bool:
    return analysis.scenario.transport.drifts and bool(analysis.c_star or analysis.c_star_left)


def _cause(analysis: Analysis) -> str:
    if analysis.r0 is None:
        does = "shrinks" if analysis.growth_rate < 0 else "neither grows nor shrinks at first"
        return f"A small outbreak {does if analysis.c_star is None else 'grows'}"
    if analysis.scenario.model.is_infected.all():
        return f"Each generation is {near_one(analysis.r0)} times the last"
    if has_one_entry(analysis):
        return f"Each case causes {near_one(analysis.r0)} new ones"
    return f"Each generation of infections is {near_one(analysis.r0)} times the last"


def _two_fronts(page: Page, cause: str, it: str) -> str:
    analysis = page.analysis
    (slow, upstream), (fast, downstream) = sorted(
        [(analysis.c_star or 0.0, "right"), (analysis.c_star_left or 0.0, "left")]
    )
    runs = f"{number(fast)} {page.speed_unit}".strip() + f" to the {downstream}"
    speeds = f"{runs} and {number(slow)} to the {upstream}"
    if analysis.washed_out and analysis.why_not_bounded is None:
        return (
            f"{cause}, yet {it} is washed out: its front runs at {runs}, and its rear follows at "
            f"{number(-slow)}."
            if not (analysis.caveat or analysis.mirrored.caveat)
            else f"{cause}, yet {it} is washed out: its rear moves to the {downstream} at "
            f"{number(-slow)} or faster."
        )
    if caveat := analysis.caveat or analysis.mirrored.caveat:
        small = ", so a small outbreak is washed out" * analysis.washed_out
        return f"{cause}. The linear speeds are {speeds}{small}; a front's may differ, as {caveat}."
    if slow == 0:
        return f"{cause}, so {it} spreads at {runs}, and makes no headway to the {upstream}."
    return f"{cause}, so {it} spreads: its fronts move at {speeds}."


def _own_front(page: Page, own: Wave) -> str:
    analysis, it = page.analysis, worded(page.model, "the infection", symbol_text(page.model.lead))
    speed = f"{wave_speed(own, signed=False)} {page.speed_unit}".strip()
    if page.own_left:
        speeds = f"{wave_speed(own)} {page.speed_unit}".strip() + " to the right"
        if gives_way(own) != gives_way(page.own_left):
            end = f", so {it} is washed out"
        elif gives_way(own):
            end = ", so both retreat"
        else:
            end = (
                ", though by the linear speeds a small outbreak is washed out" * analysis.washed_out
            )
        return (
            f"The fronts are {own.kind}: they move at {speeds} and {wave_speed(page.own_left)} "
            f"to the left{end}."
        )
    if page.scenario.transport.drifts:
        moves = f"moves to the {'left' if own.retreats else 'right'} at {speed}"
        moves = "stands still" if stands_still(own) else moves
        return f"{_cause(analysis)}. The front that faces right is {own.kind}, and {moves}."
    if stands_still(own):
        return f"The front is {own.kind} and stands still: {it} neither gains ground nor loses it."
    if own.retreats:
        return (
            f"The front is {own.kind} and retreats at {speed}: "
            f"{it} loses ground even where it is established."
        )
    if analysis.c_star is not None:
        linear = number(analysis.c_star)
        beside = "barely above" if linear == wave_speed(own) else "faster than"
        return (
            f"{_cause(analysis)}, and the front is pushed by its bulk: it moves at {speed}, "
            f"{beside} the linear speed {linear}."
        )
    if own.kind == "bistable":
        return f"A small outbreak fades, but a large one forms a bistable front of speed {speed}."
    return f"{_cause(analysis)}, but a large one forms a pushed front of speed {speed}."


def _beside_own_front(page: Page, own: Wave, run: Run | None, linear: str) -> str:
    """An outbreak need not become that front: it may be too small, or stop at a lower state."""
    if run is not None and (run.conflict or run.speed_left is not None):
        return _from_run(page, run, linear) or _own_front(page, own)
    if run is not None and run.wave_speed is None and run.speed is not None and run.settled:
        allowed = max(4 * (run.speed_error or 0.0), 0.01 * abs(own.speed))
        if abs(run.speed - own.speed) > allowed:
            return (
                f"This outbreak moves at {number(run.speed)}, and not at the speed "
                f"{wave_speed(own)} of the {own.kind} wave that was found."
            )
    return _own_front(page, own)


def _from_theory(page: Page, speed: str) -> str:
    analysis = page.analysis
    cause, caveat = _cause(analysis), analysis.caveat
    it = worded(page.model, "the infection", symbol_text(page.model.lead))
    if not analysis.linearisable:
        return f"Only a run can tell what an outbreak does, because {caveat}."
    if analysis.dies_out:
        return f"{cause}, so {it} dies out and no wave exists."
    if analysis.c_star is None:
        return (
            f"{cause}, yet a large outbreak may still spread, because {caveat}."
            if caveat
            else f"{cause}."
        )
    if has_two_fronts(analysis):
        return _two_fronts(page, cause, it)
    if analysis.c_star == 0:
        return f"{cause}, but {it} cannot move, so it stays where it starts."
    if caveat:
        return f"{cause}. The linear speed is {speed}; the front's may differ, as {caveat}."
    return f"{cause}, so {it} spreads: an outbreak becomes a front of speed {speed}."


def _from_run(page: Page, run: Run, speed: str) -> str | None:
    """None where the run adds nothing to the theory."""
    analysis = page.analysis
    because = f", as {analysis.caveat}" if analysis.caveat else ""
    if run.conflict:
        return f"The run contradicts the theory: {run.conflict}{because}."
    if run.speed is not None and run.speed_left is not None:
        moves = f"{number(run.speed)} to the right and {number(run.speed_left)} to the left"
        least = min(
            run.speed - (run.speed_error or 0), run.speed_left - (run.speed_left_error or 0)
        )
        if analysis.washed_out and least > 0:
            return f"A small outbreak is washed out, but this one spreads at {moves}{because}."
        if run.pushed or analysis.c_star is None:
            end = ", so it is washed out" * run.washed_out
            return f"This outbreak is pushed by its bulk: it moves at {moves}{end}."
    if run.pushed:
        linear = (
            f"faster than the linear speed {speed}" if analysis.c_star else "with no linear speed"
        )
        return f"The front is pushed by its bulk: it moves at {number(run.speed)}, {linear}."
    at_most = (run.speed or 0.0) + 2 * (run.speed_error or 0.0)
    if analysis.host_front and 0 < at_most < (analysis.c_star or 0.0):
        return f"This front moves at {number(run.speed)}, below the linear speed {speed}{because}."
    return None


def verdict(page: Page, run: Run | None, wake: Wake | None = None) -> str:
    speed = f"{number(page.analysis.c_star)} {page.speed_unit}".strip()
    if page.own:
        sentence = _beside_own_front(page, page.own, run, speed)
    else:
        sentence = (run and _from_run(page, run, speed)) or _from_theory(page, speed)
    if wake and wake.conflict:
        sentence += f" Against the theory, {wake.conflict}."
    return sentence
