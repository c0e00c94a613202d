"""What is kept of the shipped examples. No one's own table comes here."""

from dataclasses import fields
from functools import lru_cache
from typing import Any

from ..arrivals.calibration.calibrate import calibration
from ..arrivals.calibration.result import Calibration
from ..arrivals.examples import EXAMPLES
from ..arrivals.fitting.front import fit_front
from ..arrivals.fitting.result import FrontFit
from ..arrivals.reading.read import read_table
from ..arrivals.record import Arrivals
from ..maps.landscape import landscape_from_text
from ..model.model import Scenario

#: An example's name, and the options with which it is read.
Source = tuple[str, tuple[tuple[str, str], ...]]
Origin = tuple[float, float] | None


@lru_cache(maxsize=8)
def example_arrivals(source: Source) -> Arrivals:
    name, options = source
    return read_table(EXAMPLES[name].path.read_bytes(), dict(options))


@lru_cache(maxsize=32)
def example_fit(source: Source, origin: Origin) -> FrontFit:
    return fit_front(example_arrivals(source), origin)


def example_calibration(
    scenario: Scenario, source: Source, origin: Origin, **options: Any
) -> dict[str, Any]:
    """The fields that a cache entry can hold. `restored` adds the others."""
    arrivals, fit = example_arrivals(source), example_fit(source, origin)
    found = calibration(scenario, arrivals, fit=fit, **options)
    names = {each.name for each in fields(found)} - {"scenario", "fit"}
    return {name: getattr(found, name) for name in names} | {"landscape": found.landscape.text}


def restored(kept: dict[str, Any], scenario: Scenario, fit: FrontFit) -> Calibration:
    changes = {**scenario.changes, kept["parameter"]: kept["value"]}
    others: dict[str, Any] = {
        "scenario": scenario.model.scenario(scenario.dispersal, **changes),
        "fit": fit,
        "landscape": landscape_from_text(kept["landscape"]),
    }
    return Calibration(**kept | others)
