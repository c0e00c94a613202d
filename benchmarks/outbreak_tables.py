"""How long a table of 100,000 cases takes to read, beside one plain pass of `csv.reader`.

python benchmarks/outbreak_tables.py
"""

import csv
import io
import random
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import openpyxl

from epifront.solvers.arrivals.reading.read import MOST_ROWS, read_table
from epifront.solvers.arrivals.record import TableError

HEADER = ("place", "latitude", "longitude", "onset")
Rows = list[tuple[str, float, float, datetime]]


def cases(count: int, places: int) -> Rows:
    draw = random.Random(1)
    sites = [
        (f"Site {n}", round(draw.uniform(35, 55), 5), round(draw.uniform(-10, 30), 5))
        for n in range(places)
    ]
    start = datetime(2020, 1, 1)
    return [
        (*sites[row % places], start + timedelta(seconds=draw.randrange(1000 * 86_400)))
        for row in range(count)
    ]


def as_csv(rows: Rows, spelling: str, separator: str = ",", mark: str = ".") -> bytes:
    writer = csv.writer(text := io.StringIO(), delimiter=separator)
    writer.writerow(HEADER)
    for name, *position, onset in rows:
        numbers = (str(number).replace(".", mark) for number in position)
        writer.writerow([name, *numbers, onset.strftime(spelling)])
    return text.getvalue().encode()


def as_xlsx(rows: Rows) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(HEADER)
    for *place, onset in rows:
        sheet.append([*place, onset.date()])
    book.save(file := io.BytesIO())
    return file.getvalue()


def seconds(work: Callable[[], Any]) -> float:
    """The best of three, by the wall clock, since a workbook is opened by another process."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def read(data: bytes) -> None:
    assert read_table(data, {}).reading.rows == MOST_ROWS


def refuse(data: bytes) -> None:
    with suppress(TableError):
        read_table(data, {})
        raise AssertionError("The table was not refused.")


def main() -> None:
    rows, too_many = cases(MOST_ROWS, MOST_ROWS), cases(2 * MOST_ROWS, 1000)
    plain = as_csv(rows, "%Y-%m-%d")
    tables = {
        "CSV, a place in each row": (read, plain),
        "CSV, a line list of 2,000 places, with `;`, decimal commas and 31.01.2020": (
            read,
            as_csv(cases(MOST_ROWS, 2000), "%d.%m.%Y", ";", ","),
        ),
        "CSV, with times of day and a zone": (read, as_csv(rows, "%Y-%m-%dT%H:%M:%S+02:00")),
        "xlsx": (read, as_xlsx(rows)),
        "CSV of 200,000 rows, refused": (refuse, as_csv(too_many, "%Y-%m-%d")),
        "xlsx of 200,000 rows, refused": (refuse, as_xlsx(too_many)),
    }
    print("| Table | Seconds | Passes of `csv.reader` |\n|---|---|---|")
    for name, (work, data) in tables.items():
        one_pass = seconds(lambda: list(csv.reader(io.StringIO(plain.decode()))))
        taken = seconds(partial(work, data))
        print(f"| {name} | {taken:.2g} | {taken / one_pass:.2g} |")


if __name__ == "__main__":
    main()
