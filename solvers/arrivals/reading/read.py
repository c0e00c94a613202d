"""Reads a table of places and first cases."""

import csv
import io
import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from ..record import Arrivals, Clock, Geometry, Places, Reading, TableError, TableQuestion

COLUMN_OPTIONS = ("time", "latitude", "longitude", "x", "y", "distance", "place", "year", "status")
MOST_ROWS = 100_000
MOST_BYTES = 30_000_000
_NAMES = {
    "time": ("time", "t", "date", "day", "first_case", "cal_bp_median", "year"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon"),
    "place": ("place", "name", "site", "county"),
}


def read_arrivals(source: Any, **options: Any) -> Arrivals:
    data = Path(source).read_bytes() if isinstance(source, str | os.PathLike) else source
    return read_table(data, {key: str(text) for key, text in options.items() if text is not None})


def read_table(data: bytes, options: Mapping[str, str]) -> Arrivals:
    headers, *rows = filter(None, csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    spelled = {header.lower(): header for header in headers}
    taken = {}
    for key in COLUMN_OPTIONS:
        names = (
            [options[key].lower()] if key in options else _NAMES.get(key, (key,) * (key != "year"))
        )
        taken.update({key: spelled[name] for name in reversed(names) if name in spelled})
    reading = Reading(tuple(headers), columns=taken, rows=len(rows))
    if "time" not in taken:
        question = "Which column holds the time?"
        raise TableQuestion(question, "time", {name: name for name in headers}, reading)
    cells = {key: [row[headers.index(name)] for row in rows] for key, name in taken.items()}
    geometry: Geometry = "sphere" if "latitude" in taken else "plane" if "y" in taken else "line"
    keys = {"sphere": ("longitude", "latitude"), "plane": ("x", "y"), "line": ("distance",) * 2}
    if any(key not in taken for key in keys[geometry]):
        raise TableError("Choose the columns that hold the places.", reading)
    x, y = (np.array(cells[key], float) for key in keys[geometry])
    y *= geometry != "line"
    met = np.array([bool(text) for text in cells["time"]])
    times, clock = list(filter(None, cells["time"])), Clock(unit=options.get("time_unit", ""))
    if times[0][4:5] == "-":
        time = np.array([date.fromisoformat(text).toordinal() for text in times], float)
        time, clock = time - time.min(), Clock("date", "day", int(time.min()))
    elif "BP" in taken["time"]:
        time, clock = -np.array(times, float), Clock("before present", "year")
    else:
        time = np.array(times, float)
        clock = Clock("year", "year") if taken["time"] == "year" else clock
    names = np.array(cells.get("place", []), object)
    reached, unreached = (
        Places(x[rows], y[rows], tuple(names[rows]) if len(names) else ()) for rows in (met, ~met)
    )
    unit = "km" if geometry == "sphere" else options.get("length_unit", "")
    return Arrivals(geometry, reached, time, unreached, unit, clock, reading)
