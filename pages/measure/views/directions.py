"""The speed in each direction from the origin."""

from dash import html

from ....solvers.arrivals.fitting.result import Direction
from ...text import number
from ...views.view import Refusal, Shown
from ...widgets import Content, section, table
from ..figures import speeds_by_direction
from ..outbreak import Outbreak
from ..words import between, speed_unit

_FROM_A_FITTED_ORIGIN = (
    "The origin was fitted with one speed for all directions. Where one way is faster, as "
    "downstream, it is drawn that way and blurs the difference. Set it if it is known."
)


def _sentence(known: list[Direction], count: int) -> str:
    gaps = " The table below says why some have none."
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


def _interval_or_reason(way: Direction) -> Content:
    return between(way.interval) if way.speed else html.Span(way.why_no_speed, className="hint")


def render(outbreak: Outbreak) -> Shown:
    fit = outbreak.fit
    if fit.speed is None:
        why = "Without a steady front there is no speed by direction."
        if outbreak.arrivals.geometry == "line":
            why += (
                " If it ran faster one way, as downstream, measure each way as a table of its own."
            )
        return Shown("", Refusal(why, []))
    rows = [
        (way.name, f"{way.places:,}", number(way.speed, 3), _interval_or_reason(way))
        for way in fit.directions
    ]
    headings = ("Direction", "Places", f"Speed ({speed_unit(outbreak.arrivals)})", "95% interval")
    hint = [html.P(_FROM_A_FITTED_ORIGIN, className="hint")] * fit.origin_fitted
    details = [section("The numbers", table(headings, rows), hint, wide=True)]
    if not (known := [each for each in fit.directions if each.speed]):
        none = "No single direction has a speed of its own. The table below says why."
        return Shown("", Refusal(none, []), details)
    return Shown(_sentence(known, len(fit.directions)), speeds_by_direction(outbreak), details)
