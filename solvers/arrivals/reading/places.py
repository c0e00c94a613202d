"""From rows to places: the first case of each counts."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ...arrays import Array
from ...budget import paced
from ..record import Arrivals, Places
from .account import Account, counted, quoted
from .grid import Table
from .headers import read_header
from .positions import Positions
from .status import CASE, NOT_A_CASE, UNKNOWN, UNSAID, read_status
from .times import Times
from .words import AREA_WORDS, is_missing

#: Rows of one name are one place within this many times the usual gap between places.
_REACH = 3
#: Places that may share a name and be told apart by distance alone.
_MOST_NAMESAKES = 60
#: Rows are a village's households if this share of them lie within this share of the usual gap.
_MANY, _TIGHT, _FEWEST_VILLAGES = 0.25, 0.3, 5


def gather(table: Table, positions: Positions, times: Times, account: Account) -> Arrivals:
    located = account.kept.copy()
    time, in_doubt = _cases(table, times, account)
    names = table.column(account.columns["place"]) if "place" in account.columns else []
    # By time, so that the first row of a place is its first case. Rows with none come last.
    order = np.argsort(time, kind="stable")
    order = order[located[order]]
    if names:
        positions = _joined_by_name(positions, names, order, table, account)
    place = np.full(len(time), -1)
    place[order] = _labels(positions.x[order], positions.y[order])
    has_case = np.isin(place, place[~np.isnan(time)])
    doubted = np.isin(place, place[in_doubt])
    account.leave_out(doubted & ~has_case, "have no case, but another row of the place may be one")
    if count := len(np.unique(place[doubted & has_case])):
        account.note(
            f"At {counted(count, 'place')}, a row that was left out may be the first case."
        )
    order = order[account.kept[order]]
    first = order[np.unique(place[order], return_index=True)[1]]
    rows = np.flatnonzero(account.kept)
    first = first[np.argsort(np.unique(place[rows], return_index=True)[1])]
    reached, unreached = first[has_case[first]], first[~has_case[first]]
    if not len(reached):
        raise account.error(_why_no_place(account))
    account.later_cases = len(order) - len(first)
    if account.later_cases:
        _note_line_list(names, place, rows, account)

    def places(which: Array) -> Places:
        labels = tuple(str(names[row]) for row in which) if names else ()
        return Places(positions.x[which], positions.y[which], labels)

    arrival, clock = times.from_the_first(time[reached])
    return Arrivals(
        positions.geometry,
        places(reached),
        arrival,
        places(unreached),
        positions.unit,
        clock,
        account.reading(),
    )


def _cases(table: Table, times: Times, account: Account) -> tuple[Array, Array]:
    """The time of each row that is a case, and the rows left out that might have been one."""
    located, timed = account.kept.copy(), ~np.isnan(times.values)
    status = np.where(times.empty, NOT_A_CASE, CASE)
    if header := account.columns.get("status"):
        cells = table.column(header)
        status = read_status(cells, read_header(header))
        if (unknown := (status == UNKNOWN) & located).any():
            example = quoted(cells[unknown.argmax()])
            account.leave_out(unknown, f"have a status that is neither yes nor no, as {example}")
        account.leave_out((status == UNSAID) & ~times.empty, f"have nothing in {quoted(header)}")
        account.leave_out((status == CASE) & times.empty, "are cases without a time")
        if count := ((status == NOT_A_CASE) & located).sum():
            account.note(f"{quoted(header)} shows no case in {counted(count, 'row')}.")
    if (unread := (status == CASE) & ~timed & account.kept).any():
        example = quoted(table.column(account.columns["time"])[unread.argmax()])
        if unread.sum() > 2 * (timed & account.kept).sum():
            raise account.error(
                f"Most of {quoted(account.columns['time'])} cannot be read as a time: row "
                f"{account.numbers[unread.argmax()]} has {example}. Choose another column, "
                "or write numbers, or dates such as 2020-01-31."
            )
        account.leave_out(unread, f"have an unreadable or incomplete time, such as {example}")
    return np.where((status == CASE) & account.kept, times.values, np.nan), located & ~account.kept


def _labels(x: Array, y: Array) -> Array:
    return np.unique(x + 1j * y, return_inverse=True)[1]


def _why_no_place(account: Account) -> str:
    if account.kept.any() or not account.left_out:
        name = quoted(account.columns.get("status", account.columns["time"]))
        return f"No place has a case, according to {name}. Choose another column, or fill it in."
    most = max(account.left_out, key=lambda rows: rows.count)
    return f"No row can be used: they {most.why}. Check the columns that were taken."


def _note_line_list(names: list[str], place: Array, rows: Array, account: Account) -> None:
    account.note("Where a place has several rows, its first case counts.")
    if names and account.choices["group_by"] == "coordinates":
        named = {(place[row], names[row].casefold()) for row in rows if names[row]}
        if len(named) > len({label for label, _ in named}):
            account.note("Rows with different names and one position were taken as one place.")


def _joined_by_name(
    positions: Positions, names: list[str], order: Array, table: Table, account: Account
) -> Positions:
    """Moves the rows of one name to where its first case is, if places go by name."""
    rows = np.array([row for row in paced(order) if not is_missing(names[row])], int)
    leader, namesakes = _leaders(positions, _name_labels(names, rows, table, account), rows)
    is_meant = account.options.get("place") or _are_households(positions, rows, leader)
    by_name = (account.given("group_by") or ("name" if is_meant else "")) == "name"
    account.choices["group_by"] = "name" if by_name else "coordinates"
    x, y = positions.x.copy(), positions.y.copy()
    moved = (x[rows] != x[leader]) | (y[rows] != y[leader])
    header, count = quoted(account.columns["place"]), len(np.unique(leader[moved]))
    if not by_name:
        if count:
            account.note(
                f"{header} has {counted(count, 'name')} with several positions close together. "
                "Each position counts as a place. If these are cases in one place, group by name."
            )
        return positions
    if count:
        account.note(
            f"Rows with one name in {header} were joined, at the position of the first case, "
            f"for {counted(count, 'place')}."
        )
    if namesakes:
        account.note(f"Rows with one name in {header} that lie far apart were kept apart.")
    x[rows], y[rows] = x[leader], y[leader]
    return replace(positions, x=x, y=y)


def _are_households(positions: Positions, rows: Array, leader: Array) -> bool:
    """Whether many rows lie round the first of their name, far closer than places lie apart."""
    points, centres = _points(positions, rows), np.unique(leader)
    apart = np.linalg.norm(points - _points(positions, leader), axis=1)
    if len(centres) < _FEWEST_VILLAGES or np.count_nonzero(apart) < _MANY * len(rows):
        return False
    return bool(np.median(apart[apart > 0]) < _TIGHT * _usual_gap(_points(positions, centres)))


def _points(positions: Positions, rows: Array) -> Array:
    """Between these, distances are straight."""
    if positions.geometry != "sphere":
        return np.column_stack([positions.x[rows], positions.y[rows]])
    east, north = np.radians([positions.x[rows], positions.y[rows]])
    flat = np.cos(north)
    return np.column_stack([flat * np.cos(east), flat * np.sin(east), np.sin(north)])


def _usual_gap(points: Array) -> float:
    centres = np.unique(points, axis=0)
    return float(np.median(KDTree(centres).query(centres[:2000], k=[2])[0]))


def _name_labels(names: list[str], rows: Array, table: Table, account: Account) -> Array:
    """One number for each name in each state or country."""
    areas = [
        table.column(text)
        for text in table.headers
        if text not in account.columns.values() and read_header(text).has(AREA_WORDS)
    ][:4]
    # A column with many more values than there are names is of smaller areas, not larger ones.
    areas = [area for area in areas if len(set(area)) <= len(set(names)) + 2]
    seen: dict[tuple[str, ...], int] = {}
    keys = zip(
        *([column[row].casefold() for row in rows] for column in (names, *areas)), strict=True
    )
    return np.array([seen.setdefault(key, len(seen)) for key in keys], int)


def _leaders(positions: Positions, labels: Array, rows: Array) -> tuple[Array, bool]:
    """For each of `rows`, the first of them with its name and near it; and if any name is split."""
    leader = rows.copy()
    firsts = np.unique(labels, return_index=True)[1]
    if len(firsts) == len(rows):
        return leader, False
    points = _points(positions, rows)
    reach = _REACH * _usual_gap(points[firsts])
    waiting, rounds = np.arange(len(rows)), 0
    while len(waiting) and rounds < _MOST_NAMESAKES:
        _, first, group = np.unique(labels[waiting], return_index=True, return_inverse=True)
        head = waiting[first][group]
        near = np.linalg.norm(points[waiting] - points[head], axis=1) <= reach
        leader[waiting[near]] = rows[head[near]]
        waiting, rounds = waiting[~near], rounds + 1
    return leader, rounds > 1
