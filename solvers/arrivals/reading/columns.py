"""Which column plays which part: as the user says, or as the headers and cells suggest."""

import math

from . import words
from .account import Account, listed, quoted
from .degrees import angle, split_point
from .grid import Table
from .headers import EXACTLY, Header, read_header
from .numerals import rough_number
from .options import COLUMN_OPTIONS
from .status import CASE, NOT_A_CASE, read_status, speaks_of_cases
from .time_columns import choose_time

#: The kinds of place, the most telling first.
_KINDS = (("latitude", "longitude"), ("x", "y"), ("distance",))
#: Of several columns of names, the smallest kind of place is the best label.
_NAME_ORDER = ("place", "site", "farm", "station", "locality", "village", "town", "city", "name")
_MOST_STATUSES = 12
_PAIRED = frozenset(("location", "position", "lat", "latlon", "latlong", "latlng"))


def choose_columns(table: Table, account: Account) -> None:
    """Fills `account.columns`."""
    for role in COLUMN_OPTIONS:
        if name := account.options.get(role):
            account.columns[role] = _named(name, role, table, account)
    headers = [read_header(text) for text in table.headers]
    # Guesses come before questions, so that a question shows all that is known.
    kind = _kind_of_place(table, headers, account)
    candidates = {role: _best(role, _free(headers, account), table) for role in kind}
    for role, names in candidates.items():
        if role not in account.options and len(names) == 1:
            account.columns.setdefault(role, names[0])
    _choose_names(_free(headers, account), table, account)
    choose_time(_free(headers, account), table, account)
    for role in kind:
        if role not in account.columns:
            raise _which(role, candidates[role], table, account)
    if not kind:
        raise account.error(
            f"No column names a position: there are {listed(table.headers)}. Choose the columns "
            "of latitude and longitude, of x and y, or of one distance."
        )
    _refuse_double_use(account)
    _choose_status(_free(headers, account), table, account)


def _named(name: str, role: str, table: Table, account: Account) -> str:
    spelled = {header.casefold(): header for header in table.headers}
    if found := spelled.get(" ".join(name.split()).casefold()):
        return found
    raise account.error(
        f"There is no column {quoted(name)} for the {role.replace('_', ' ')}: "
        f"choose from {listed(table.headers)}."
    )


def _free(headers: list[Header], account: Account) -> list[Header]:
    return [header for header in headers if header.text not in account.columns.values()]


def _best(role: str, headers: list[Header], table: Table) -> list[str]:
    """The headers that fit best, of those with cells that hold digits."""
    fits = {header.text: fit for header in headers if (fit := header.fit(role))}
    fits = {
        name: fit
        for name, fit in fits.items()
        if any(character.isdigit() for cell in table.sample(name) for character in cell[:20])
        or (fit == EXACTLY and len(fits) == 1)
    }
    return [name for name, fit in fits.items() if fit == max(fits.values())]


def _kind_of_place(table: Table, headers: list[Header], account: Account) -> tuple[str, ...]:
    chosen = [kind for kind in _KINDS if any(role in account.columns for role in kind)]
    if len(chosen) > 1:
        raise account.error(
            "Choose one kind of position only: latitude and longitude, x and y, or one distance."
        )
    free = _free(headers, account)
    has_y = account.options.get("y", _best("y", free, table))
    if chosen == [("x", "y")] and not has_y:
        return _x_alone(account.columns.pop("x"), account)
    if chosen:
        return chosen[0]
    roles = {role for kind in _KINDS for role in kind if role not in account.options}
    found = {role: names for role in roles if (names := _best(role, free, table))}
    whole = [kind for kind in _KINDS if all(role in found for role in kind)]
    # Half a pair of degrees calls for its other half, and not for some distance in the table.
    has_degrees = "latitude" in found or "longitude" in found
    is_one_column = has_degrees and found.get("latitude") == found.get("longitude")
    if whole and not is_one_column and not (has_degrees and whole[0] == ("distance",)):
        return whole[0]
    if "latitude" in roles and (pairs := _column_of_pairs(free, table)):
        account.columns.update(latitude=pairs, longitude=pairs)
        return _KINDS[0]
    if set(found) == {"x"} and len(found["x"]) == 1 and "distance" in roles:
        return _x_alone(found["x"][0], account)
    partial = [kind for kind in _KINDS if any(role in found for role in kind)]
    return next(iter(partial), ())


def _x_alone(name: str, account: Account) -> tuple[str, ...]:
    account.columns["distance"] = name
    account.note(f"There is no y, so {quoted(name)} was read as a distance along a line.")
    return ("distance",)


def _column_of_pairs(headers: list[Header], table: Table) -> str:
    for header in headers:
        cells = table.sample(header.text) if header.has(words.POINT_WORDS | _PAIRED) else []
        halves = [split_point(cell)[0] for cell in cells if split_point(cell)[1] != "?"]
        if sum(not math.isnan(angle(half, "latitude")) for half in halves) > len(cells) / 2:
            return header.text
    return ""


def _which(role: str, candidates: list[str], table: Table, account: Account) -> Exception:
    free = [name for name in table.headers if name not in account.columns.values()]
    numeric = [n for n in free if any(not math.isnan(rough_number(c)) for c in table.sample(n))]
    if not (names := (candidates if len(candidates) > 1 else numeric or free)):
        return account.error(f"There is no column for the {role}. Add one to the table.")
    return account.question(f"Which column holds the {role}?", role, {n: n for n in names})


def _refuse_double_use(account: Account) -> None:
    roles: dict[str, str] = {}
    for role, name in account.columns.items():
        if role != "place":
            other = roles.setdefault(name, role)
            if other != role and {other, role} != {"latitude", "longitude"}:
                raise account.error(
                    f"{quoted(name)} cannot be both the {other} and the {role}. "
                    "Choose another column for one of them."
                )


def _choose_names(headers: list[Header], table: Table, account: Account) -> None:
    def rank(header: Header) -> tuple[int, bool, int]:
        order = [_NAME_ORDER.index(token) for token in header.tokens if token in _NAME_ORDER]
        is_wide = header.has(words.AREA_WORDS)
        return -header.fit("place"), is_wide, min(order, default=len(_NAME_ORDER))

    named = [
        header
        for header in headers
        if header.fit("place") and not header.fit("time") and table.sample(header.text)
    ]
    named = named or [
        header
        for header in headers
        if header.has(words.AREA_WORDS) and len(header.tokens) < 3 and not header.fit("time")
    ]
    if named and "place" not in account.options:
        account.columns["place"] = min(named, key=rank).text


def _may_be_status(header: Header, table: Table) -> bool:
    hints = words.MEASURE_WORDS | words.CENSORING_WORDS | words.OUTCOME_WORDS
    is_time = bool(header.calendar or header.time_unit)
    return speaks_of_cases(table.sample(header.text)) or (
        header.has(words.MEASURE_WORDS if is_time else hints)
    )


def _choose_status(headers: list[Header], table: Table, account: Account) -> None:
    """A column is guessed only if it changes something: if it has rows that are no case."""
    if "status" in account.options:
        return
    named = [header for header in headers if header.fit("status")]
    named = (named or [h for h in headers if _may_be_status(h, table)])[:_MOST_STATUSES]
    found = {header: set(read_status(table.column(header.text), header)) for header in named}
    telling = [header for header in named if NOT_A_CASE in found[header]]
    if len(telling) == 1 and telling[0].fit("status") == EXACTLY:
        account.columns["status"] = telling[0].text
    elif telling:
        answers = {
            h.text: h.text + ", where 1 means no case" * h.has(words.CENSORING_WORDS)
            for h in telling
        }
        raise account.question(
            "Does a column tell which rows are cases, and which are not?",
            "status",
            answers | {"": "none: every row with a time is a case"},
        )
    elif unclear := [h.text for h in named if h.fit("status") == EXACTLY and found[h] != {CASE}]:
        account.note(f"Every row with a time counts as a case, whatever {listed(unclear)} says.")
