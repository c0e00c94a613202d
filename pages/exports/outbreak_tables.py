"""An outbreak's places, and what was measured in them, as CSV with every digit."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...solvers.arrays import Array
from ...solvers.arrivals.calibration.result import Calibration
from ...solvers.budget import checkpoint
from ..figures.parts import listed
from ..measure.outbreak import Outbreak
from ..measure.table_panels import left_out_text
from ..measure.words import speed_unit
from .table import csv_of

_PLACES = {"sphere": ("longitude", "latitude"), "plane": ("x", "y"), "line": ("place_on_line",)}


def _named(name: str, unit: str) -> str:
    return f"{name}_{unit}" if unit else name


def places_csv(outbreak: Outbreak, simulated: Array | None = None) -> bytes:
    """The places not yet reached come last, without a time. A residual is observed less fitted."""
    arrivals, fit, timeline = outbreak.arrivals, outbreak.fit, outbreak.timeline
    reached, waiting, unit = arrivals.reached, arrivals.unreached, arrivals.time_unit
    columns: dict[str, list[Any]] = {}
    if reached.names:
        columns["name"] = [*reached.names, *waiting.names]
    for name, at in zip(_PLACES[arrivals.geometry], "xy", strict=False):
        columns[name] = [*getattr(reached, at).tolist(), *getattr(waiting, at).tolist()]
    era = "_BP" * timeline.runs_backwards
    found: dict[str, list[Any]] = {
        f"first_case{era}": timeline.written(arrivals.time),
        _named("distance_from_origin", arrivals.length_unit): listed(fit.distance),
    }
    if fit.speed is not None:
        found[_named("residual", unit)] = listed(fit.residuals)
        found["likely_long_jump"] = ["yes" if jump else "no" for jump in fit.jumps]
    if simulated is not None:
        found[f"simulated{era}"] = timeline.written(simulated)
        found[_named("residual_from_simulated", unit)] = listed(arrivals.time - simulated)
    checkpoint()
    columns |= {name: values + [None] * len(waiting) for name, values in found.items()}
    return csv_of([list(columns), *zip(*columns.values(), strict=True)])


def _row(quantity: str, value: object, unit: str = "", ends: Any = None) -> list[object]:
    return [quantity, value, *(ends or (None, None)), unit]


def _fit_rows(outbreak: Outbreak) -> Iterator[list[object]]:
    arrivals, fit = outbreak.arrivals, outbreak.fit
    unit = speed_unit(arrivals)
    yield _row("speed, time on distance", fit.speed, unit, fit.interval)
    yield _row("speed, distance on time", fit.reverse_speed, unit)
    yield _row("R squared", fit.r_squared)
    for name, at in zip(_PLACES[arrivals.geometry], fit.origin, strict=False):
        yield _row(f"origin, {name}", float(at), "fitted" if fit.origin_fitted else "given")
    if fit.speed is not None:
        for way in fit.directions:
            yield _row(f"speed, {way.name}", way.speed, unit, way.interval)
        yield _row("likely long jumps", int(fit.jumps.sum()), "places")
        yield _row("speed without them", fit.speed_without_jumps, unit)
    yield _row("reached", len(arrivals), "places")
    yield _row("not yet reached", len(arrivals.unreached), "places")


def _model_rows(outbreak: Outbreak, found: Calibration) -> Iterator[list[object]]:
    scenario, unit_of = found.scenario, outbreak.page.unit_of
    yield _row("model", scenario.model.title)
    yield _row("dispersal", scenario.dispersal)
    name = found.parameter
    yield _row(f"calibrated {name}", found.value, unit_of(name), found.interval)
    values: Mapping[str, float] = scenario.values
    yield from (_row(f"assumed {n}", v, unit_of(n)) for n, v in values.items() if n != name)


def results_csv(outbreak: Outbreak, found: Calibration | None) -> bytes:
    reading, fit = outbreak.reading, outbreak.fit
    notes = [fit.why_no_front, *fit.notes, *(found.notes if found else ()), *reading.notes]
    lacking = [way for way in fit.directions if fit.speed and not way.speed]
    notes += [f"No speed {way.name}: {way.why_no_speed}." for way in lacking]
    notes += map(left_out_text, reading.left_out)
    return csv_of(
        [
            ["quantity", "value", "low_95", "high_95", "unit"],
            *_fit_rows(outbreak),
            *(_model_rows(outbreak, found) if found else ()),
            *(_row(f"column for {role}", name) for role, name in reading.columns.items()),
            *(_row("note", note) for note in notes if note),
            *(_row("credit", each.credit) for each in [outbreak.example] if each),
        ]
    )
