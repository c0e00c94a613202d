"""The position of each row, on the sphere, in the plane or on a line."""

import re
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...budget import paced
from ..record import Geometry
from .account import Account, quoted
from .degree_parts import whole_angles
from .degrees import on_the_globe, read_degrees, split_point
from .grid import Table
from .headers import read_header
from .numerals import placeholders, read_numbers, without_units
from .words import LENGTH_UNITS, is_missing

_ZONE = re.compile(r"(\d\d?) ?[A-Za-z]?")
_METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}


@dataclass(frozen=True)
class Positions:
    geometry: Geometry
    x: Array
    y: Array
    unit: str


def read_positions(table: Table, account: Account) -> Positions:
    """Rows without a usable position are left out."""
    if "latitude" in account.columns:
        return _on_the_sphere(table, account)
    if "distance" in account.columns:
        distance, unit = _lengths("distance", table, account)
        return Positions("line", distance, np.zeros_like(distance), _unit(unit, account))
    return _in_the_plane(table, account)


def _on_the_sphere(table: Table, account: Account) -> Positions:
    if (header := account.columns["latitude"]) == account.columns["longitude"]:
        cells = _halves(table.column(header), header, account)
    else:
        cells = {role: whole_angles(role, table, account) for role in ("latitude", "longitude")}
    angles = {}
    for role, column in cells.items():
        angles[role] = values = read_degrees(column, role, account)
        _leave_out_unread(values, column, role, account)
        account.leave_out(placeholders(values) & (np.abs(values) > 360), _placeholder(role))
    return Positions(
        "sphere", *on_the_globe(angles["longitude"], angles["latitude"], account), "km"
    )


def _halves(cells: list[str], header: str, account: Account) -> dict[str, list[str]]:
    roles = ["latitude", "longitude"]
    is_geometry = any(cell[:5].upper() == "POINT" for cell in cells)
    if not is_geometry and read_header(header).tokens[:1] in (("lon",), ("long",), ("lng",)):
        roles.reverse()
    first = "longitude" if is_geometry else roles[0]
    account.note(f"{quoted(header)} was read as pairs of degrees, with the {first} first.")
    pairs = [split_point(cell) for cell in paced(cells)]
    return {role: [pair[index] for pair in pairs] for index, role in enumerate(roles)}


def _in_the_plane(table: Table, account: Account) -> Positions:
    _refuse_several_zones(table, account)
    (x, x_unit), (y, y_unit) = _lengths("x", table, account), _lengths("y", table, account)
    if x_unit and y_unit and x_unit != y_unit:
        y = y * _METRES[y_unit] / _METRES[x_unit]
        account.note(f"{quoted(account.columns['y'])} was converted from {y_unit} to {x_unit}.")
    unit = _unit(x_unit or y_unit, account)
    zero = (x == 0) & (y == 0)
    if (others := account.kept & ~zero).sum() > 1:
        extent = np.hypot(np.ptp(x[others]), np.ptp(y[others]))
        if np.hypot(x[others], y[others]).min() > max(3 * extent, 1e5):
            account.leave_out(zero, "lie at 0, 0, which stands for an unknown position")
    if not unit and _look_like_degrees(x[account.kept], y[account.kept]):
        x_name, y_name = quoted(account.columns["x"]), quoted(account.columns["y"])
        account.note(
            f"{x_name} and {y_name} were read as lengths in a plane. If they are degrees, "
            f"choose {x_name} as the longitude and {y_name} as the latitude."
        )
    return Positions("plane", x, y, unit)


def _refuse_several_zones(table: Table, account: Account) -> None:
    """Each zone of UTM is a plane of its own."""
    x = read_header(account.columns["x"])
    for header in map(read_header, table.headers):
        if header.has(("zone", "utmzone")) and (
            header.has(("utm", "utmzone")) or x.has(("utm", "utmx", "utme", "easting"))
        ):
            zones = [_ZONE.fullmatch(cell) for cell in set(table.column(header.text)) - {""}]
            if all(zones) and len({int(zone[1]) for zone in zones if zone}) > 1:
                raise account.error(
                    f"{quoted(header.text)} names several UTM zones, and distances between them "
                    "would be wrong. Give latitude and longitude, or project all into one zone."
                )


def _look_like_degrees(x: Array, y: Array) -> bool:
    in_range = (x >= -180) & (x <= 360) & (np.abs(y) <= 90)
    return bool(in_range.all() and ((x % 1).any() or (y % 1).any()))


def _lengths(role: str, table: Table, account: Account) -> tuple[Array, str]:
    header = account.columns[role]
    cells, unit = without_units(table.column(header), LENGTH_UNITS, header, account)
    named = read_header(header).length_unit
    if unit and named and unit != named:
        raise account.error(
            f"{quoted(header)} is in {named}, but has cells in {unit}. Write all of it in one unit."
        )
    values = read_numbers(cells, header, table, account)
    _leave_out_unread(values, cells, role, account)
    account.leave_out(placeholders(values), _placeholder(role))
    return values, unit or named


def _unit(named: str, account: Account) -> str:
    given = account.given("length_unit")
    if given and named and given != named:
        account.note(f"Lengths were taken to be in {given}, as chosen. The table says {named}.")
    return given or named


def _placeholder(role: str) -> str:
    return f"have a placeholder such as −9999 for the {role}"


def _leave_out_unread(values: Array, cells: list[str], role: str, account: Account) -> None:
    unread = np.isnan(values)
    missing = np.zeros_like(unread)
    missing[unread] = [is_missing(cells[row]) for row in np.flatnonzero(unread)]
    account.leave_out(missing, f"have no {role}")
    if len(rows := np.flatnonzero(unread & account.kept)):
        example = quoted(cells[rows[0]])
        if len(rows) == account.kept.sum():
            raise account.error(
                f"{quoted(account.columns[role])} holds no {role} that can be read: row "
                f"{account.numbers[rows[0]]} has {example}. Choose another column, or use numbers."
            )
        account.leave_out(unread, f"have an unreadable {role}, such as {example}")
