"""The files of the page "Measure an outbreak", and the residuals of its Map view."""

from collections.abc import Callable

from ...solvers import ModelError
from ...solvers.arrivals.calibration.result import Calibration
from ...solvers.budget import reporting
from ...solvers.errors import BusyError, EpifrontError
from ..maps.chosen import chosen_map
from ..maps.findings import arrivals_of
from ..maps.observed import Observed
from ..measure.views.model import unit_question
from ..state import Page, exact
from .file import File
from .gif import Progress
from .model_file import model_file
from .names import file_name
from .outbreak_snippet import outbreak_snippet
from .outbreak_tables import places_csv, results_csv


def _calibration(page: Page, progress: Progress) -> Calibration:
    if page.address.query.get("view") != "model":
        raise ModelError("Open “Fit a model” first.")
    if question := unit_question(page.outbreak):
        raise ModelError(question.reason)
    with reporting(progress):
        return page.outbreak.calibration


def _if_calibrated(page: Page, progress: Progress) -> Calibration | None:
    """Where the page shows no calibration, its file has none."""
    try:
        return _calibration(page, progress)
    except BusyError:
        raise
    except EpifrontError:
        return None


def _places(page: Page, progress: Progress) -> File:
    found = _if_calibrated(page, progress)
    data = places_csv(page.outbreak, found.simulated if found else None)
    return File(file_name(page, "places", ".csv"), data)


def _results(page: Page, progress: Progress) -> File:
    data = results_csv(page.outbreak, _if_calibrated(page, progress))
    return File(file_name(page, "results", ".csv"), data)


def _residuals(page: Page, progress: Progress) -> File:
    chosen = chosen_map(page)
    with reporting(progress):
        found = Observed(page, chosen.landscape).compared(lambda: arrivals_of(page, chosen))
    return File(file_name(page, "residuals", ".csv"), places_csv(page.outbreak, found.simulated))


def _model(page: Page, progress: Progress) -> File:
    found = _calibration(page, progress)
    calibrated = page.with_query(page.query_with({found.parameter: exact(found.value)}))
    return File(file_name(page, "model", ".toml"), model_file(calibrated).encode())


def snippet_file(page: Page, progress: Progress) -> File:
    text = outbreak_snippet(page.outbreak, with_model=bool(_if_calibrated(page, progress)))
    return File(file_name(page, "speed", ".py"), text.encode())


OUTBREAK_EXPORTS: dict[str, Callable[[Page, Progress], File]] = {
    "places": _places,
    "results": _results,
    "residuals": _residuals,
    "calibrated-model": _model,
}
