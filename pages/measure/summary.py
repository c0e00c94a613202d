"""The readouts and the one sentence above an outbreak's views."""

from dash import html

from ...solvers.arrivals.calibration.result import Calibration
from ...solvers.arrivals.reading.account import counted
from ..readouts import tile
from ..text import number, symbol_text, values_text
from ..views.view import Refusal, Shown
from ..widgets import Content, symbol, term
from .outbreak import Outbreak
from .views.model import cautions
from .words import between, speed_text

NO_FRONT = "The data show no steady front, so there is no speed."


def _speed(outbreak: Outbreak) -> Content:
    fit, title = outbreak.fit, term("fitted speed", "Fitted speed")
    if fit.speed is None:
        return tile("fitted", title, "none", "no steady front")
    note = f"95% interval: {between(fit.interval)}"
    return tile("fitted", title, speed_text(outbreak.arrivals, fit.speed), note)


def _of_the_table(outbreak: Outbreak) -> list[Content]:
    arrivals, fit = outbreak.arrivals, outbreak.fit
    other = speed_text(arrivals, fit.reverse_speed) if fit.reverse_speed else "–"
    left_out = sum(each.count for each in arrivals.reading.left_out)
    rest = f"{len(arrivals.unreached):,} not yet reached, {counted(left_out, 'row')} left out"
    return [
        _speed(outbreak),
        tile("reverse", "Distance on time", other, "the other regression"),
        tile("r-squared", term("R²"), f"{fit.r_squared:.3f}", "of time on distance"),
        tile("places", "Places reached", f"{len(arrivals):,}", rest),
    ]


def interval_text(found: Calibration) -> str:
    low, high = found.interval
    if low is not None and high is not None:
        return between((low, high))
    if low is None and high is None:
        return "no end was found"
    return f"up to {number(high, 3)}" if low is None else f"{number(low, 3)} or more"


def value_text(outbreak: Outbreak, found: Calibration, value: float) -> str:
    return f"{number(value, 3)}\xa0{outbreak.page.unit_of(found.parameter)}".strip()


def _against_calibrated(naive: float | None, found: Calibration) -> str:
    if naive is None:
        return "no value gives that speed"
    gap = naive - found.value
    if abs(gap) <= max(found.error, 0.01) * abs(found.value):
        return "about the same here"
    share = f"{abs(gap / found.value):.0%} " if found.value else ""
    return f"{share}{'higher' if gap > 0 else 'lower'}: for comparison"


def _of_the_model(outbreak: Outbreak, found: Calibration) -> list[Content]:
    value, naive = found.value, found.value_from_straight_speed
    straight = speed_text(outbreak.arrivals, found.straight_speed)
    return [
        _speed(outbreak),
        tile(
            "calibrated",
            ["Calibrated ", symbol(found.parameter)],
            value_text(outbreak, found, value),
            f"95% interval: {interval_text(found)}",
        ),
        tile("straight", "A straight front", straight, "its speed at that value"),
        tile(
            "naive",
            [symbol(found.parameter), " from a straight front"],
            "–" if naive is None else value_text(outbreak, found, naive),
            _against_calibrated(naive, found),
        ),
    ]


def _front_sentence(outbreak: Outbreak) -> str:
    fit = outbreak.fit
    if fit.speed is None:
        return (
            fit.why_no_front
            if "no steady front" in fit.why_no_front
            else f"{NO_FRONT} {fit.why_no_front}"
        )
    return (
        f"The front moved at about {speed_text(outbreak.arrivals, fit.speed)}, and distance "
        f"explains {fit.r_squared:.0%} of the scatter in the times."
    )


def _if_started_otherwise(found: Calibration) -> list[str]:
    """Its interval may be narrow, so this has to stand beside it."""
    if not found.other_starts:
        return []
    known = [found.value, *(each.value for each in found.other_starts if each.value is not None)]
    span = f" ({between((min(known), max(known)), 2)})" * (len(known) > len(found.other_starts))
    return [f"It also hangs on how the outbreak began{span}, which the interval leaves out."]


def _with_notes(sentence: str, notes: tuple[str, ...]) -> Content:
    return [sentence, html.Span(" ".join(notes), className="caveats")] if notes else sentence


def summary(outbreak: Outbreak, shown: Shown) -> tuple[list[Content], Content, str]:
    """The readouts, the sentence, and the values that are printed in place of the controls."""
    if outbreak.failure:
        return [], "The table is not read yet.", ""
    page, fit = outbreak.page, outbreak.fit
    origin = ", ".join(
        number(at, 7) for at in fit.origin[: 1 + (outbreak.arrivals.geometry != "line")]
    )
    values = f"Origin{' (fitted)' * fit.origin_fitted}: {origin}."
    values += f" {outbreak.example.credit}" if outbreak.example else ""
    if page.shown["view"] != "model" or isinstance(shown.picture, Refusal):
        return _of_the_table(outbreak), _with_notes(_front_sentence(outbreak), fit.notes), values
    found = outbreak.calibration
    sentence = (
        f"{page.model.title} has this speed at {symbol_text(found.parameter)}\xa0=\xa0"
        f"{value_text(outbreak, found, found.value)}, if its other values are right: a speed "
        "fixes only one combination of growth and dispersal."
    )
    count, values = len(cautions(found)), f"{values_text(found.scenario)} {values}"
    below = "caution" if count == 1 else f"{count} cautions"
    notes = (*_if_started_otherwise(found), f"Read the {below} below.") if count else ()
    return _of_the_model(outbreak, found), _with_notes(sentence, notes), values
