"""What a calibration finds."""

from dataclasses import dataclass, field

from ...arrays import Array
from ...maps.landscape import Landscape
from ...model.model import Scenario
from ..fitting.result import FrontFit
from ..record import Arrivals


@dataclass(frozen=True)
class Conversion:
    """One of the model's units, in the table's."""

    length: float = 1.0
    time: float = 1.0
    #: The model's own words, or those that stood in for them. Empty where nobody names a unit.
    length_unit: str = ""
    time_unit: str = ""


@dataclass(frozen=True)
class OtherStart:
    """A choice that the data cannot tell from the usual one, and that changes the value."""

    #: It completes "With …".
    words: str
    #: Roughly. None if no speed was found with it.
    value: float | None


@dataclass(frozen=True, eq=False)
class Calibration:
    """Values are in the model's units, and speeds in the table's."""

    scenario: Scenario
    parameter: str
    value: float
    #: The values at the ends of the speed's interval, the smaller first. None for an end that
    #: no value reaches.
    interval: tuple[float | None, float | None]
    fit: FrontFit = field(repr=False)
    #: The speed that the same fit finds in the simulated arrival times.
    simulated_speed: float
    #: The speed of a straight front at `value`, and the value at which that is the fitted speed.
    straight_speed: float
    value_from_straight_speed: float | None
    #: The estimated numerical error of `value`, relative.
    error: float
    conversion: Conversion
    #: Whether seas and lakes stopped the simulated front.
    water_stops: bool
    #: The ground of the simulation, or for a line a strip along it, with the outbreak on it.
    landscape: Landscape = field(repr=False)
    #: Add this to a place of the table, once in the model's lengths, to get its point on a plain
    #: `landscape`. It is (0, 0) for a region. For longitudes and latitudes that are too far apart
    #: for a region, it is the place at the field's middle. `on_landscape` knows all three.
    offset: tuple[float, float]
    #: The model's time by which every place is reached.
    duration: float
    #: For each place, the simulated arrival on the table's clock. NaN where it is not reached.
    simulated: Array = field(repr=False)
    #: What a reader has to know of this result.
    notes: tuple[str, ...] = ()
    #: The other parameters that matter most, each with the e for which `value` ∝ other^e.
    trade_off: tuple[tuple[str, float], ...] = ()
    #: The level of the lead class that counted as arrival.
    level: float | None = None
    #: Empty if neither the level nor the size of the first outbreak matters much.
    other_starts: tuple[OtherStart, ...] = ()

    def residuals(self, arrivals: Arrivals) -> Array:
        """Observed less simulated, so a place that was reached early is negative."""
        return arrivals.time - self.simulated
