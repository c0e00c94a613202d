"""The options of the reader, as text, and the values that each may have."""

import codecs
from collections.abc import Mapping

from ..record import TableError
from .words import LENGTH_UNITS, TIME_UNITS

#: The options that name a column.
COLUMN_OPTIONS = (
    *("time", "latitude", "longitude", "x", "y", "distance"),
    *("place", "year", "month", "time_of_day", "status"),
)
_YES_OR_NO = {"yes": "yes", "no": "no", "true": "yes", "false": "no"}
_MARKS = {",": ",", "comma": ",", ".": ".", "point": "."}
_SEPARATORS = {
    **{name: name for name in (",", ";", "|", "tab", "space", "spaces")},
    **{"comma": ",", "semicolon": ";", "\t": "tab", "\\t": "tab", " ": "space"},
}
#: For each option, its spellings and the value that each stands for.
_VALUES: Mapping[str, Mapping[str, str]] = {
    "day_first": _YES_OR_NO,
    "year_first": _YES_OR_NO,
    "repair_dates": _YES_OR_NO,
    "before_present": _YES_OR_NO,
    "swap_coordinates": _YES_OR_NO,
    "decimal": _MARKS,
    "separator": _SEPARATORS,
    "time_unit": TIME_UNITS,
    "length_unit": LENGTH_UNITS,
    "two_digits": {name: name for name in ("year", "day")},
    "week_system": {"iso": "iso", "cdc": "cdc", "mmwr": "cdc"},
    "wrap_after": {name: name for name in ("no", "12", "52", "53", "100", "365", "366")},
    "group_by": {name: name for name in ("coordinates", "name")},
}
OPTIONS = (*COLUMN_OPTIONS, "sheet", "header_row", "encoding", "no_case", *_VALUES)
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7"}


def checked(options: Mapping[str, str]) -> dict[str, str]:
    """Each value in its one spelling. An empty one is no choice, unless it stands for a column."""
    result = {}
    for key, text in options.items():
        if key not in OPTIONS:
            raise TableError(f"There is no option {key!r:.40}: choose from {', '.join(OPTIONS)}.")
        if not isinstance(text, str):
            raise TableError(f"The option {key} must be given as text.")
        if key in COLUMN_OPTIONS or (text and key in ("sheet", "no_case")):
            result[key] = text
        elif text:
            result[key] = _value(key, text.strip().lower() or text)
    return result


def _value(key: str, text: str) -> str:
    if key == "encoding":
        return _encoding(text)
    if key == "header_row":
        if text.isdecimal() and len(text) < 8:
            return str(int(text))
        raise TableError("header_row is the number of a row, counted from 1, or 0 for no header.")
    if text not in _VALUES[key]:
        allowed = ", ".join(map(repr, dict.fromkeys(_VALUES[key].values())))
        raise TableError(f"{key} cannot be {text!r:.40}: choose from {allowed}.")
    return _VALUES[key][text]


def _encoding(text: str) -> str:
    try:
        name = codecs.lookup(text[:40]).name
        if name not in _NOT_FOR_FILES and "a".encode(name):
            return name
    except (LookupError, ValueError):
        pass
    raise TableError(f"There is no encoding {text!r:.40}. Usual ones are utf-8, cp1252 and gbk.")
