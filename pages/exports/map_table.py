"""A map's arrival times as CSV, for each open cell of the grid."""

import numpy as np

from ...solvers import MapRun
from ...solvers.budget import checkpoint
from ...solvers.errors import OverBudgetError

#: Spreadsheets stop at about a million rows.
_MOST_ROWS = 1_000_000
_ROWS_AT_ONCE = 5_000


def arrivals_csv(run: MapRun) -> bytes:
    """A place that is not reached has an empty arrival."""
    if (count := int(run.open.sum())) > _MOST_ROWS:
        raise OverBudgetError(
            f"This map has {count} places, too many for a download. Save the landscape, and give "
            "it to simulate_map in Python, which has the same array."
        )
    columns = run.places() | {"arrival": run.arrival[run.open], "peak": run.peak[run.open]}
    rows, lines = np.column_stack(list(columns.values())), [",".join(columns)]
    form = ",".join(["%.7g"] * (len(columns) - 2) + ["%.5g", "%.4g"])
    for start in range(0, count, _ROWS_AT_ONCE):
        checkpoint()
        lines += [form % tuple(row) for row in rows[start : start + _ROWS_AT_ONCE].tolist()]
    return ("\r\n".join(lines) + "\r\n").replace("nan", "").encode()
