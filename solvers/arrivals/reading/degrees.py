"""Latitudes and longitudes: decimal, or in minutes and seconds, with a sign or a hemisphere."""

import math
import re

import numpy as np

from ...arrays import Array
from ...budget import paced
from .account import Account, counted, quoted
from .headers import read_header
from .numerals import note_decimal_commas, plain, rough_number

_PART = r"(\d++(?:[.,]\d++)?+)"
_ANGLE = re.compile(
    rf"([NSEWO]?+) *+([-+]?+) *+{_PART} *+(?:DEG|[°D:*])?+ *+"
    rf"(?:{_PART} *+(?:MIN|[M:]|'(?!'))?+ *+(?:{_PART} *+(?:\"|''|SEC)?+)?+)?+ *+([NSEWO]?+)"
)
_SIGNS = str.maketrans("º˚′’´‘″”“", "°°''''\"\"\"")
_LETTERED = re.compile(r"(?<=\d)s(?= ?[NSEW]$)")
_HEMISPHERES = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "W": -1}}
_POINT = re.compile(r"POINT ?+Z?+ ?+\( *+(\S++) ++([^\s)]++)[^)]*+\)", re.I)
_PAIR_MARKS = (";", ", ", "/", ",", " ")
#: The nearest land to 0° N 0° E is five degrees away.
_NEAR_ZERO = 3.0


def angle(cell: str, role: str) -> float:
    """NaN for the letter O too, which is east in German and west in French."""
    text = _LETTERED.sub('"', plain(cell.translate(_SIGNS))).upper()
    if not (found := _ANGLE.fullmatch(text)):
        return math.nan
    before, sign, *parts, after = found.groups()
    numbers = [float(part.replace(",", ".")) for part in parts if part]
    side = _HEMISPHERES[role].get(before + after) if before or after else 1
    if side is None or max(numbers[1:], default=0) > 60 or any(n % 1 for n in numbers[:-1]):
        return math.nan
    return sum(n / 60**place for place, n in enumerate(numbers)) * (-1 if sign == "-" else side)


def split_point(cell: str) -> tuple[str, str]:
    """The two halves of "42.5, −74.4", or the latitude and longitude of "POINT (−74.4 42.5)"."""
    if found := _POINT.fullmatch(cell[:200]):
        return found[2], found[1]
    for mark in _PAIR_MARKS:
        if len(halves := cell.strip("()[] ").split(mark, 2)) == 2:
            return halves[0].strip(), halves[1].strip()
    found = re.fullmatch(r"([^NS]++[NS]) *+(.++)", cell)
    return (found[1], found[2]) if found else (cell, cell and "?")


def read_degrees(cells: list[str], role: str, account: Account) -> Array:
    """NaN where a cell is no angle."""
    header = account.columns[role]
    known = {cell: rough_number(cell) for cell in paced(set(cells))}
    spelled = {cell: angle(cell, role) for cell in paced(known) if math.isnan(known[cell])}
    spelled = {cell: value for cell, value in spelled.items() if not math.isnan(value)}
    if any("," in cell for cell, value in known.items() if not math.isnan(value)):
        note_decimal_commas(account)
    known |= spelled
    values = np.array([known[cell] for cell in cells])
    if spelled:
        account.note("Degrees written with signs or letters were turned into decimal degrees.")
    side = ("s", "south") if role == "latitude" else ("w", "west")
    named = read_header(header)
    lettered = any(letter in cell.upper() for cell in spelled for letter in "NSEW")
    signed = lettered or ((values < 0) & (values >= -180)).any()
    if named.has(side) and not named.has(("n", "e", "north", "east")) and not signed:
        account.note(f"{quoted(header)} counts degrees {side[1]}, so they were made negative.")
        return -values
    return values


def on_the_globe(longitude: Array, latitude: Array, account: Account) -> tuple[Array, Array]:
    """Leaves out what is no position, and gives longitudes between −180 and 180."""
    if _are_swapped(longitude[account.kept], latitude[account.kept], account):
        longitude, latitude = latitude, longitude
        account.note("The columns of latitude and longitude were read the other way round.")
    outside = (np.abs(latitude) > 90) | (longitude < -180) | (longitude > 360)
    if outside[account.kept].sum() > account.kept.sum() / 2:
        raise account.error(
            "Most latitudes or longitudes are too large to be degrees. If they are projected "
            "coordinates, choose these columns as x and y."
        )
    account.leave_out(np.abs(latitude) > 90, "have a latitude beyond 90°")
    account.leave_out(outside, "have a longitude below −180° or above 360°")
    zero = (longitude == 0) & (latitude == 0)
    others = account.kept & ~zero
    beside = (np.hypot(longitude, latitude) < _NEAR_ZERO) | (longitude == 0) | (latitude == 0)
    if not (others & beside).any():
        account.leave_out(zero, "lie at 0°, 0°, which stands for an unknown position")
    elif (zero & account.kept).any():
        account.note("The position 0°, 0° was kept as a real one, since other places lie by it.")
    if (turned := longitude > 180)[account.kept].any():
        account.note("Longitudes above 180° were brought to between −180° and 180°.")
        # Rounded, so that 285.56 and −74.44 are one place.
        longitude = np.where(turned, np.round(longitude - 360, 12), longitude)
    _note_strays(longitude, latitude, account)
    return longitude, latitude


def _are_swapped(longitude: Array, latitude: Array, account: Account) -> bool:
    if given := account.given("swap_coordinates"):
        return given == "yes"
    beyond = (np.abs(latitude) > 90) & (np.abs(latitude) <= 360)
    if not beyond.any() or (np.abs(longitude[np.abs(longitude) <= 360]) > 90).any():
        return False
    if beyond.mean() > 0.9:
        account.choices["swap_coordinates"] = "yes"
        return True
    if beyond.sum() == 1 and np.median(np.abs(latitude)) < 60:
        return False
    raise account.question(
        f"The latitude is beyond 90° in {counted(beyond.sum(), 'row')}. "
        "Are latitude and longitude the wrong way round?",
        "swap_coordinates",
        {"yes": "swapping the two columns", "no": "leaving out those rows"},
    )


def _note_strays(longitude: Array, latitude: Array, account: Account) -> None:
    """Points out rows far from the rest, that a swap or a minus sign would bring among them."""
    points = np.column_stack([longitude, latitude])[account.kept]
    if len(points) < 8:
        return
    low, high = np.quantile(points, [0.15, 0.85], axis=0)
    centre, reach = (low + high) / 2, np.maximum(1.5 * (high - low), 1)

    def within(moved: Array, reaches: float) -> Array:
        return (np.abs((moved - centre + 180) % 360 - 180) < reaches * reach).all(axis=1)

    mended = [within(moved, 1) for moved in (points[:, ::-1], points * [-1, 1], points * [1, -1])]
    strays = account.numbers[account.kept][~within(points, 3) & np.any(mended, axis=0)]
    if len(strays):
        account.note(
            f"Check the position in {counted(len(strays), 'row')}, first in row {strays[0]}: it "
            "lies far from the rest, as if a minus sign were lost or the two numbers swapped. "
            "It was kept as it stands."
        )
