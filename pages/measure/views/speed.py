"""Both regressions, and why the interval is as wide as it is."""

from dash import html

from ...text import number
from ...views.view import Shown
from ...widgets import Content, section, table
from ..dots import sample_note
from ..figures import time_and_distance
from ..outbreak import Outbreak
from ..words import between, speed_unit

WHY_THEY_DIFFER = (
    "They differ by the factor R², as each blames all the scatter on one axis. Places are surer "
    "than dates, so use time on distance."
)


def _numbers(outbreak: Outbreak) -> Content:
    fit = outbreak.fit
    rows = [
        ("Time on distance", number(fit.speed), between(fit.interval)),
        ("Distance on time", number(fit.reverse_speed), "–"),
    ]
    headings = ("Regression", f"Speed ({speed_unit(outbreak.arrivals)})", "95% interval")
    return section("The numbers", table(headings, rows))


def _interval(outbreak: Outbreak) -> Content:
    text = (
        "Neighbouring places share their errors: a whole district is early, or is surveyed late. "
        "The interval allows for that. The textbook’s takes each place as fresh evidence, and "
        f"would claim {between(outbreak.fit.textbook_interval)}."
    )
    scope = (
        "It is an interval for one steady speed from this origin. It does not cover a front that "
        "speeds up, or a survey that spread outward by itself."
    )
    return section("Why the interval is this wide", html.P(text), html.P(scope, className="hint"))


def render(outbreak: Outbreak) -> Shown:
    picture, sample = time_and_distance(outbreak, both=True), sample_note(len(outbreak.arrivals))
    if outbreak.fit.speed is None:
        return Shown(f"No line is drawn, as its slope would be no speed.{sample}", picture)
    return Shown(WHY_THEY_DIFFER + sample, picture, [_numbers(outbreak), _interval(outbreak)])
