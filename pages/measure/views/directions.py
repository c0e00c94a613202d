"""The speed in each direction from the origin."""

from ....solvers.arrivals.fitting.result import Direction
from ...text import number
from ...views.view import Refusal, Shown
from ...widgets import section, table
from ..figures import speeds_by_direction
from ..outbreak import Outbreak
from ..words import between, speed_unit


def _sentence(known: list[Direction], count: int) -> str:
    gaps = " A direction without a dot has too few places, or no steady front."
    gaps *= len(known) < count
    if len(known) == 1:
        return f"Only one direction has a speed of its own: {known[0].name}.{gaps}"
    slowest, *_, fastest = sorted(known, key=lambda each: each.speed or 0.0)
    apart = fastest.interval and slowest.interval and fastest.interval[0] > slowest.interval[1]
    judged = "do not overlap" if apart else "overlap, so that may be chance"
    return (
        f"The highest speed is {fastest.name} and the lowest {slowest.name}. "
        f"Their 95% intervals {judged}.{gaps}"
    )


def render(outbreak: Outbreak) -> Shown:
    fit = outbreak.fit
    if fit.speed is None:
        return Shown("", Refusal("Without a steady front there is no speed by direction.", []))
    rows = [
        (each.name, f"{each.places:,}", number(each.speed, 3), between(each.interval))
        for each in fit.directions
    ]
    headings = ("Direction", "Places", f"Speed ({speed_unit(outbreak.arrivals)})", "95% interval")
    details = [section("The numbers", table(headings, rows), wide=True)]
    if not (known := [each for each in fit.directions if each.speed]):
        none = (
            "No single direction has enough places, over enough distance, for a speed of its own."
        )
        return Shown("", Refusal(none, []), details)
    return Shown(_sentence(known, len(fit.directions)), speeds_by_direction(outbreak), details)
