"""An animation's frames, or a figure's points, as CSV with every digit."""

import csv
import html
import io
import re
from collections.abc import Collection, Iterable
from itertools import product

import numpy as np

from ...solvers import Run, Trial
from ...solvers.budget import checkpoint
from ...solvers.errors import OverBudgetError
from ..figures.parts import Figure, is_on
from .gif import Progress

#: Spreadsheets stop at about a million rows, and a row takes some 20 bytes for each value.
_MOST_VALUES = 2_500_000
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def csv_of(rows: Iterable[Iterable[object]]) -> bytes:
    """An apostrophe keeps a spreadsheet from running a text as a formula."""
    file = io.StringIO()
    csv.writer(file).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return file.getvalue().encode("utf-8-sig", errors="replace")


def _without_markup(value: object) -> object:
    if not isinstance(value, str):
        return value
    return html.unescape(re.sub("</su[bp]>", "", value).replace("<sub>", "_").replace("<sup>", "^"))


def figure_csv(figure: Figure, hidden: Collection[str]) -> bytes:
    """One row for each point of each curve that is switched on."""
    traces = [t for t in figure["data"] if t["type"] != "contour" and "fill" not in t]
    with_value = any("z" in trace for trace in traces)
    rows: list[list[object]] = [["series", "x", "y", *["value"] * with_value, "x_axis", "y_axis"]]
    for trace in (trace for trace in traces if is_on(trace, hidden)):
        axes = ("xaxis", trace.get("yaxis", "y").replace("y", "yaxis"))
        titles = [figure["layout"][name]["title"]["text"] for name in axes]
        points: list[list[object]] = [
            [x, y, *[None] * with_value] for x, y in zip(trace["x"], trace["y"], strict=False)
        ]
        if "z" in trace:
            cells = product(enumerate(trace["y"]), enumerate(trace["x"]))
            points = [[x, y, trace["z"][row][column]] for (row, y), (column, x) in cells]
        rows += [[trace["name"], *point, *titles] for point in points if point[0] is not None]
    return csv_of(map(_without_markup, row) for row in rows)


def frames_csv(run: Run | Trial, progress: Progress) -> bytes:
    count, frames, points = run.values.shape
    if (count + 2) * frames * points > _MOST_VALUES:
        raise OverBudgetError(
            f"This run has {frames * points} rows, too many for a download. "
            "Take the Python snippet, which gives the same arrays."
        )
    # A compartment's name starts with a letter, so no spreadsheet reads it as a formula.
    names = run.names
    lines = [",".join(["t", "place x" if "x" in names else "x", *names])]
    for frame, time in enumerate(run.t):
        checkpoint()
        progress(frame / frames)
        rows = np.vstack([np.full(points, time), run.x, run.values[:, frame]])
        lines += [",".join(map(repr, row)) for row in rows.T.tolist()]
    # The byte-order mark tells a spreadsheet that Greek names are UTF-8.
    return ("\r\n".join(lines) + "\r\n").encode("utf-8" if lines[0].isascii() else "utf-8-sig")
