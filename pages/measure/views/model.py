"""One parameter of a model, calibrated to the outbreak's speed."""

from dash import html

from ....solvers.arrivals.calibration.result import Calibration
from ....solvers.maps.landscape import Landscape
from ...controls import scenario_keys
from ...links import pack
from ...maps.chosen import LAND, OFFSET
from ...site import CUSTOM
from ...state import exact
from ...text import compact, number, symbol_text
from ...units import unit_key
from ...views.view import Refusal, Shown
from ...widgets import Content, section, setter
from ..dots import sample_note
from ..figures import observed_and_simulated
from ..outbreak import DATA, TABLE, Outbreak
from ..words import in_time, speed_text, typical

_PLURALS = {"length": "lengths", "time": "times"}


def _both(parts: list[str]) -> str:
    return " and ".join(parts)


def unit_question(outbreak: Outbreak) -> Refusal | None:
    """A unit that only one side names is asked for. Taking it over in silence would mislead."""
    page, arrivals = outbreak.page, outbreak.arrivals
    table, model = {"length": arrivals.length_unit, "time": arrivals.time_unit}, page.stated_units
    if asked := [each for each in table if table[each] and each not in model]:
        question = (
            f"In which units are the {_both([_PLURALS[each] for each in asked])} of "
            f"{page.model.title}? The model names none, and its rates mean nothing without them. "
            "Take the table’s, or type others among the controls."
        )
        answer = {unit_key(each): table[each] for each in asked}
        return Refusal(question, [setter(f"Use {_both(list(answer.values()))}", answer)])
    if asked := [each for each in table if each in model and not table[each]]:
        question = (
            f"In which units are the table’s {_both([_PLURALS[each] for each in asked])}? It names "
            f"none, and the model counts in {_both([model[each] for each in asked])}. Choose them "
            "among the controls."
        )
        return Refusal(question, [])
    return None


def _rounded(value: float) -> str:
    """The link needs no more digits than a map can show."""
    return compact(value, 5)


def map_link(outbreak: Outbreak, found: Calibration) -> str:
    """It holds the region and the outbreak's rounded origin, and nothing else of an own table."""
    page, query = outbreak.page, outbreak.page.address.query
    kept = {*scenario_keys(page.model), *map(unit_key, _PLURALS)} - set(page.problems)
    kept |= {key for key in query if key.startswith(TABLE) and outbreak.example}
    state = {key: text for key, text in query.items() if key in kept}
    state |= {found.parameter: _rounded(found.value), "view": "map", "map-show": "arrival"}
    state |= {DATA: outbreak.name, "map-time": _rounded(found.duration)}
    if found.level:
        state["map-level"] = _rounded(found.level)
    if any(found.offset):
        state[OFFSET] = " ".join(map(exact, found.offset))
    model = f"model={page.address.model}&" * (page.model.name == CUSTOM)
    return f"{page.site.link(page.model.name, state)}#{model}{LAND}={pack(found.landscape.text)}"


def cautions(found: Calibration) -> tuple[str, ...]:
    return (*found.notes, *found.fit.notes)


def _cannot_tell(found: Calibration) -> Content:
    name = symbol_text(found.parameter)
    text = (
        "A speed fixes only one combination of growth and dispersal. Faster growth with less "
        f"dispersal gives the same front, so this {name} holds only if the other values are right. "
        "Its interval has the uncertainty of the speed, and none of theirs."
    )
    trades = [
        html.Li(
            f"With {symbol_text(other)} 10% higher, {name} would be about "
            f"{number(100 * abs(1.1**power - 1), 2)}% {'higher' if power > 0 else 'lower'}."
        )
        for other, power in found.trade_off
    ]
    return section("What the data cannot tell", html.P(text), [html.Ul(trades)] * bool(trades))


def _ground(outbreak: Outbreak, found: Calibration) -> str:
    landscape: Landscape = found.landscape
    if outbreak.arrivals.geometry == "line":
        return "along a line"
    if not landscape.region:
        return "on open ground"
    return "on land, with seas and lakes as walls" if found.water_stops else "over land and water"


def _method(outbreak: Outbreak, found: Calibration) -> Content:
    arrivals, misses = outbreak.arrivals, found.residuals(outbreak.arrivals)
    text = (
        f"The model runs {_ground(outbreak, found)}, from one outbreak at the origin. Its arrival "
        "times at the table’s places go through the same regression, and give "
        f"{speed_text(arrivals, found.simulated_speed, 4)}. The observed times miss them by "
        f"{in_time(arrivals, typical(misses), 2)}, as a root mean square."
    )
    error = f"The numerical error of the value is about {number(100 * found.error, 1)}%."
    return section("How the value is found", html.P(text), html.P(error, className="hint"))


def render(outbreak: Outbreak) -> Shown:
    if outbreak.fit.speed is None:
        return Shown("", Refusal("Without a steady front there is no speed to fit a model to.", []))
    if question := unit_question(outbreak):
        return Shown("", question)
    found = outbreak.calibration
    sentence = "The simulated arrivals give the same fitted speed as the observed ones."
    button = html.A(
        "Open it on the map", href=map_link(outbreak, found), className="button primary"
    )
    notes = [html.Li(note) for note in cautions(found)]
    listed = section("Cautions", html.Ul(notes), wide=True)
    return Shown(
        sentence + sample_note(len(outbreak.arrivals)),
        observed_and_simulated(outbreak, found),
        [*[listed] * bool(notes), _cannot_tell(found), _method(outbreak, found)],
        tools=[button],
    )
