"""The table that a page's address names, and what is measured in it.

An example is cached. A person's own table comes with each request, and is gone with the answer.
"""

from typing import TYPE_CHECKING, Any

from ...solvers import EpifrontError, ModelError, elasticities
from ...solvers.arrivals.calibration.calibrate import calibration
from ...solvers.arrivals.calibration.result import Calibration
from ...solvers.arrivals.examples import EXAMPLES, Example
from ...solvers.arrivals.fitting.front import fit_front
from ...solvers.arrivals.fitting.result import FrontFit
from ...solvers.arrivals.reading.read import COLUMN_OPTIONS, MOST_BYTES, read_table
from ...solvers.arrivals.record import Arrivals, Reading, TableError
from ...solvers.cache import example_records as kept
from ...solvers.errors import BusyError
from ...solvers.lazy import cached_property
from ...solvers.linear.control import active_parameters
from ...solvers.model.tree import Name, walk
from ..links import unpack
from .timeline import Timeline

if TYPE_CHECKING:
    from ..state import Page

DATA, OWN = "data-name", "own"
#: Keys that start so describe the table. For an own one, the browser keeps them out of the link.
TABLE = "table-"
FILE, ORIGIN, ORIGIN_X, ORIGIN_Y = (TABLE + key for key in ("file", "origin", "east", "north"))
PARAMETER, WATER = "fit-parameter", "fit-water"
#: In a menu of columns, as the empty text stands for "guess it".
NO_COLUMN = "(none)"
NOT_HELD = (
    "This link was made with someone’s own table, and a link holds no table. Open the file again "
    "in this tab, or choose an example."
)


class Outbreak:
    def __init__(self, page: "Page") -> None:
        self.page = page
        self.name = page.choice(DATA, [*EXAMPLES, OWN])
        self.example: Example | None = EXAMPLES.get(self.name)

    @cached_property
    def options(self) -> dict[str, str]:
        """For `read_table`."""
        given = {
            key.removeprefix(TABLE): text
            for key, text in sorted(self.page.address.query.items())
            if key.startswith(TABLE) and key not in (FILE, ORIGIN, ORIGIN_X, ORIGIN_Y)
        }
        return given | {key: "" for key in COLUMN_OPTIONS if given.get(key) == NO_COLUMN}

    @property
    def _source(self) -> kept.Source:
        return self.name, tuple(self.options.items())

    def _own_table(self) -> bytes:
        if not self.page.address.table:
            raise ModelError(NOT_HELD)
        too_long = f"The file is larger than {MOST_BYTES / 1e6:g} MB. Keep fewer rows or columns."
        if (data := unpack(self.page.address.table, MOST_BYTES, too_long)) is None:
            raise ModelError("The table was damaged on its way. Open the file again.")
        return data

    @cached_property
    def _outcome(self) -> Arrivals | EpifrontError:
        try:
            if self.example:
                return kept.example_arrivals(self._source)
            return read_table(self._own_table(), self.options)
        except BusyError:
            raise
        except EpifrontError as error:
            return error

    @property
    def arrivals(self) -> Arrivals:
        if isinstance(self._outcome, EpifrontError):
            raise self._outcome
        return self._outcome

    @property
    def failure(self) -> EpifrontError | None:
        """Why the table is not read."""
        return self._outcome if isinstance(self._outcome, EpifrontError) else None

    @property
    def reading(self) -> Reading:
        """As far as it got."""
        found = self._outcome
        return found.reading if isinstance(found, Arrivals | TableError) else Reading()

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.arrivals.clock)

    def _fitted(self, origin: kept.Origin) -> FrontFit:
        if self.example:
            return kept.example_fit(self._source, origin)
        return fit_front(self.arrivals, origin)

    @cached_property
    def usual_origin(self) -> kept.Origin:
        """An example's own, unless a fitted one is asked for."""
        if self.example and self.arrivals.geometry == "sphere":
            is_known = self.page.choice(ORIGIN, ("known", "fitted")) == "known"
            return self.example.origin if is_known else None
        return None

    @cached_property
    def typed_origin(self) -> tuple[float | None, float | None]:
        number, geometry = self.page.number, self.arrivals.geometry
        if geometry == "sphere":
            return number(ORIGIN_X, "Longitude", -720, 720), number(ORIGIN_Y, "Latitude", -90, 90)
        y = number(ORIGIN_Y, "y", -1e15, 1e15) if geometry == "plane" else None
        return number(ORIGIN_X, "The place", -1e15, 1e15), y

    @cached_property
    def origin(self) -> kept.Origin:
        """None if it is to be fitted. Where one coordinate is typed, the other stays as it was."""
        (x, y), usual = self.typed_origin, self.usual_origin
        if x is None and y is None:
            return usual
        if self.arrivals.geometry == "line":
            y = 0.0
        if x is None or y is None:
            usual = usual or self._fitted(None).origin
            x, y = usual[0] if x is None else x, usual[1] if y is None else y
        is_beyond = self.arrivals.geometry == "sphere" and abs(x) > 180
        return round((x + 180) % 360 - 180, 10) if is_beyond else x, y

    @cached_property
    def fit(self) -> FrontFit:
        fit = self._fitted(self.origin)
        self.page.shown |= {ORIGIN_X: float(fit.origin[0]), ORIGIN_Y: float(fit.origin[1])}
        return fit

    @cached_property
    def parameter(self) -> str:
        """By default the dispersal rate that matters most to the speed."""
        scenario = self.page.scenario
        names = active_parameters(scenario)
        rates = [moves.mobility for moves in scenario.model.movement.values() if moves.mobility]
        moving = {part.name for rate in rates for part in walk(rate) if isinstance(part, Name)}
        try:
            ranked = [each.parameter for each in elasticities(scenario)]
        except BusyError:
            raise
        except EpifrontError:
            ranked = names
        usual = next((name for name in ranked if name in moving and scenario[name]), None)
        usual = usual or next((name for name in ranked if name in moving), ranked[0])
        return self.page.choice(PARAMETER, names, usual)

    @cached_property
    def calibration_options(self) -> dict[str, Any]:
        """The keyword arguments of `calibrate` that differ from its defaults."""
        water = self.page.choice(WATER, ("auto", "wall", "open"))
        units = self.page.stated_units
        options = {
            "units": None if units == self.page.model.file.units else units,
            "water": None if water == "auto" else water == "wall",
        }
        return {name: value for name, value in options.items() if value is not None}

    @cached_property
    def calibration(self) -> Calibration:
        scenario, options = self.page.scenario, self.calibration_options
        if not self.example:
            return calibration(scenario, self.arrivals, self.parameter, fit=self.fit, **options)
        where = {"source": self._source, "origin": self.origin, "parameter": self.parameter}
        found = self.page.solve(kept.example_calibration, **where, **options)
        return kept.restored(found, scenario, self.fit)
