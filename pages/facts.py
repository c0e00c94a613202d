"""What the readouts and the sentence say, as plain data. docs/command.md lists the keys."""

from typing import Any

from ..solvers import Run, Scenario, SolverError, Wave, __version__, simulate
from ..solvers.model.hints import model_warnings
from ..solvers.paste.writer import PLACEHOLDER
from ..solvers.wake import expected_wake
from .left_behind import left_behind
from .state import Page
from .verdict import verdict

Facts = dict[str, Any]


def warnings_of(scenario: Scenario) -> list[str]:
    """The file's own, and the values that pasted equations left open and nobody has set."""
    found = list(model_warnings(scenario.model))
    unset = [
        name
        for name, parameter in scenario.model.parameters.items()
        if parameter.label.lower() == PLACEHOLDER and name not in scenario.changes
    ]
    if unset:
        found.append(f"The numbers rest on placeholders, not real values: {', '.join(unset)}.")
    return found


def _theory_suffices(page: Page) -> bool:
    analysis = page.analysis
    if analysis.caveat or analysis.mirrored.caveat:
        return False
    if analysis.c_star is None or analysis.washed_out:
        return True
    return expected_wake(analysis).kind != "unknown"


def _outbreak(page: Page) -> tuple[Run | None, str | None]:
    """The Front view's local outbreak where theory leaves something open, or why it failed."""
    try:
        return None if _theory_suffices(page) else page.solve(simulate), None
    except SolverError as error:
        return None, str(error)


def _own(wave: Wave | None) -> Facts | None:
    if wave is None:
        return None
    return {"kind": wave.kind, "speed": wave.speed, "error": wave.speed_error}


def _measured(run: Run) -> Facts:
    return {
        "outcome": run.outcome,
        "speed": run.speed,
        "error": run.speed_error,
        "speed_left": run.speed_left,
        "error_left": run.speed_left_error,
        "settled": run.settled,
        "note": run.note,
    }


def facts(page: Page) -> Facts:
    analysis, scenario = page.analysis, page.scenario
    run, why_no_run = _outbreak(page)
    seen = run.wake if run else None
    wake, why = left_behind(page, run, seen)
    conflict = (run and run.conflict) or wake.conflict
    in_doubt = analysis.caveat or analysis.mirrored.caveat or (run and run.conflict)
    is_equilibrium = wake.kind in ("endemic", "oscillates", "pattern") and not wake.conflict
    return {
        "version": __version__,
        "model": page.model.name,
        "dispersal": scenario.dispersal,
        "values": dict(scenario.values),
        "units": page.units,
        "warnings": warnings_of(scenario),
        "verdict": verdict(page, run, seen),
        "linearisable": analysis.linearisable,
        "r0": analysis.r0,
        "growth_rate": analysis.growth_rate,
        "c_star": analysis.c_star,
        "c_star_left": analysis.c_star_left,
        "lambda_star": analysis.lambda_star,
        "speed_proved": analysis.c_star is not None and not in_doubt,
        "dies_out": analysis.dies_out,
        "caveat": analysis.caveat,
        "caveat_left": analysis.mirrored.caveat,
        "own_front": _own(page.own),
        "own_front_left": _own(page.own_left),
        "own_front_unknown": page.why_own_is_unknown,
        "run": run and _measured(run),
        "run_failed": why_no_run,
        "conflict": conflict,
        "disease_free": analysis.disease_free,
        "left_behind": {
            "kind": wake.kind,
            "state": wake.state,
            "stable": analysis.endemic_stable if is_equilibrium else None,
            "note": why or None,
        },
    }
