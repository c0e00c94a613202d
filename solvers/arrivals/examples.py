"""Three public records of a front. Each keeps its credit wherever it is shown."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import ModelError
from ..model.syntax import suggestion
from .reading.read import read_arrivals
from .record import Arrivals


@dataclass(frozen=True)
class Example:
    title: str
    file: str
    about: str
    credit: str
    #: The longitude and latitude from which its speed is usually measured, and that place's name.
    origin: tuple[float, float]
    origin_name: str

    @property
    def path(self) -> Path:
        return Path(__file__).parent / "data" / self.file


EXAMPLES = {
    "white-nose": Example(
        "White-nose syndrome of bats",
        "white_nose_counties.csv",
        "The first winter in which it was suspected or confirmed in each county of the USA and "
        "Canada, by that winter’s second year.",
        "Facts from the county occurrence record on USGS ScienceBase, item "
        "59d45504e4b05fe04cc3d3e0. No licence is claimed for it.",
        (-74.44, 42.589),
        "Schoharie County",
    ),
    "neolithic": Example(
        "Early farming in Europe",
        "neolithic_europe.csv",
        "Radiocarbon dates of early farming, in calibrated years before the present.",
        "From the R package spDates by Jonas Gregorio de Souza (MIT licence), modified from "
        "Pinhasi, Fort and Ammerman (2005), PLoS Biology 3(12): e410 (CC BY).",
        (35.45, 31.88),
        "Jericho",
    ),
    "lanternfly": Example(
        "Spotted lanternfly in the USA",
        "lanternfly_10km.csv",
        "The first year in which it was established in each cell of 10 km. Long jumps break a "
        "constant speed here: Cook, Ward, Liebhold and Fei (2021) found 39 to 46 km a year for "
        "2014–19, which this line does not reproduce.",
        "From the R package lydemapr (CC BY): De Bona, Barringer, Kurtz, Losiewicz, Parra and "
        "Helmus (2023), NeoBiota 86: 151–168.",
        (-75.7647, 40.3604),
        "The first cell",
    ),
}


def read_example(name: str, **options: Any) -> Arrivals:
    """One of `EXAMPLES`. The options are those of `read_arrivals`."""
    if name not in EXAMPLES:
        raise ModelError(f"{str(name)[:40]!r} is not an example{suggestion(str(name), EXAMPLES)}")
    return read_arrivals(EXAMPLES[name].path, **options)
