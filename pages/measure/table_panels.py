"""The controls of a table: how it was read, which of that can be changed, and its origin."""

from dash import html

from ...solvers.arrivals.reading.account import counted
from ...solvers.arrivals.reading.read import COLUMN_OPTIONS
from ...solvers.arrivals.record import LeftOut
from ..widgets import Content, attributes, labelled_box, menu, setter
from .outbreak import FILE, NO_COLUMN, ORIGIN, ORIGIN_X, ORIGIN_Y, TABLE, Outbreak

_COLUMNS = {
    "place": "Name",
    "x": "x",
    "y": "y",
    "time_of_day": "Time of day",
    "status": "Count or status",
}
_YES_OR_NO = {"": "Guess", "yes": "Yes", "no": "No"}
_CHOICES = {
    "day_first": ("The day comes first", _YES_OR_NO),
    "decimal": ("Decimal mark", {"": "Guess", ".": "A point", ",": "A comma"}),
    "before_present": ("Before the present", _YES_OR_NO),
    "week_system": ("Weeks", {"": "Guess", "iso": "ISO", "cdc": "CDC"}),
    "group_by": ("A place is", {"": "Guess", "coordinates": "A position", "name": "A name"}),
}
_UNITS = {
    "time": ("Times are in", ("hour", "day", "week", "month", "year")),
    "length": ("Lengths are in", ("m", "km", "mi", "ft")),
}
_TYPED = {
    "no_case": "A time that means no case",
    "header_row": "The header’s row",
    "encoding": "Encoding",
    "separator": "Separator",
}
_LONGEST_HEADER = 60


def about(outbreak: Outbreak) -> list[Content]:
    if example := outbreak.example:
        return [html.P(example.about), html.P(example.credit, className="source")]
    name = outbreak.page.address.query.get(FILE, "")[:120]
    return [html.P(name, className="notranslate")] * bool(name)


def left_out_text(rows: LeftOut) -> str:
    where = ", ".join(map(str, rows.rows)) + ", …" * (rows.count > len(rows.rows))
    return f"Left out: {counted(rows.count, 'row')} that {rows.why}" + f" ({where})" * bool(where)


def report(outbreak: Outbreak) -> list[Content]:
    """Every row of the table is in one of these counts."""
    if outbreak.failure:
        return []
    arrivals, reading = outbreak.arrivals, outbreak.reading
    parts = [f"{counted(len(arrivals), 'place')} reached"]
    parts += [f"{len(arrivals.unreached):,} not yet reached"] * bool(arrivals.unreached)
    parts += [f"{counted(reading.later_cases, 'further row')} of those"] * bool(reading.later_cases)
    parts += ["none left out"] * (not reading.left_out)
    items = [html.Li(f"{left_out_text(each)}.", className="left-out") for each in reading.left_out]
    items += [html.Li(note) for note in reading.notes]
    return [
        html.P(f"{counted(reading.rows, 'row')}: {', '.join(parts)}."),
        *[html.Ul(items)] * bool(items),
    ]


def _column_menu(outbreak: Outbreak, role: str) -> Content:
    reading = outbreak.reading
    outbreak.page.shown[TABLE + role] = reading.columns.get(role, NO_COLUMN)
    options = {NO_COLUMN: "–"} | {name: name[:_LONGEST_HEADER] for name in reading.headers}
    return menu(_COLUMNS.get(role, role.capitalize()), TABLE + role, options, "")


def _choice_menu(outbreak: Outbreak, key: str, label: str, options: dict[str, str]) -> Content:
    value = outbreak.reading.choices.get(key, outbreak.options.get(key, ""))
    outbreak.page.shown[TABLE + key] = value
    return menu(label, TABLE + key, options | ({} if value in options else {value: value}), "")


def unit_menu(outbreak: Outbreak, dimension: str) -> Content:
    (label, units), key = _UNITS[dimension], f"{dimension}_unit"
    chooser = _choice_menu(outbreak, key, label, {"": "Not stated"} | {u: u for u in units})
    if not outbreak.failure:
        outbreak.page.shown[TABLE + key] = getattr(outbreak.arrivals, key)
    return chooser


def open_units(outbreak: Outbreak) -> list[str]:
    """The dimensions whose unit the table does not fix by itself."""
    if outbreak.failure:
        return list(_UNITS)
    arrivals = outbreak.arrivals
    is_open = {"time": arrivals.clock.calendar == "number", "length": arrivals.geometry != "sphere"}
    return [dimension for dimension in _UNITS if is_open[dimension]]


def _names_repeat(outbreak: Outbreak) -> bool:
    """Then it matters whether rows are joined by name."""
    if outbreak.failure or not (names := outbreak.arrivals.reached.names):
        return False
    return outbreak.reading.choices["group_by"] == "name" or 2 * len(set(names)) < len(names)


def columns(outbreak: Outbreak) -> list[Content]:
    """The columns that were taken. The other menus fold away."""
    reading = outbreak.reading
    taken = {"time", *reading.columns}
    if not taken & {"x", "y", "distance"}:
        taken |= {"latitude", "longitude"}
    taken |= {"x", "y"} if taken & {"x", "y"} else set()
    roles = COLUMN_OPTIONS if reading.headers else ()
    first = [_column_menu(outbreak, role) for role in roles if role in taken]
    more = [_column_menu(outbreak, role) for role in roles if role not in taken]
    if len(reading.sheets) > 1:
        sheets = {name: name[:_LONGEST_HEADER] for name in reading.sheets}
        first.insert(0, _choice_menu(outbreak, "sheet", "Sheet", sheets))
    units = [unit_menu(outbreak, dimension) for dimension in open_units(outbreak)]
    (more if outbreak.failure else first).extend(units)
    menus = {key: _choice_menu(outbreak, key, *entry) for key, entry in _CHOICES.items()}
    if _names_repeat(outbreak):
        first.append(menus.pop("group_by"))
    more += menus.values()
    more += [labelled_box(TABLE + key, label) for key, label in _TYPED.items()]
    more.append(setter("Guess again", dict.fromkeys(TABLE + key for key in outbreak.options)))
    return [html.H2("Columns"), *first, html.Details([html.Summary("More ways to read it"), *more])]


def origin(outbreak: Outbreak) -> list[Content]:
    if outbreak.failure:
        return []
    geometry, example = outbreak.arrivals.geometry, outbreak.example
    labels = {"sphere": ("Longitude", "Latitude"), "plane": ("x", "y"), "line": ("Distance",)}
    boxes = map(labelled_box, (ORIGIN_X, ORIGIN_Y), labels[geometry])
    untyped, is_fitted = dict.fromkeys((ORIGIN_X, ORIGIN_Y)), outbreak.origin is None
    has_own = example is not None and geometry == "sphere"
    buttons = [setter("Fitted", untyped | {ORIGIN: "fitted" if has_own else None}, is_fitted)]
    if example and has_own:
        is_known = outbreak.origin == example.origin
        buttons.insert(0, setter(example.origin_name, untyped | {ORIGIN: None}, is_known))
    switch = html.Div(buttons, className="row", role="group", **attributes(aria_label="Origin"))
    return [html.H2("Origin"), switch, *boxes]
