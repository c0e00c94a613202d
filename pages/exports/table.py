"""An animation's frames as CSV, one row for each time and place, with every digit."""

import numpy as np

from ...solvers import Run, Trial
from ...solvers.budget import checkpoint
from ...solvers.errors import OverBudgetError
from .gif import Progress

#: Spreadsheets stop at about a million rows, and a row takes some 20 bytes for each value.
_MOST_VALUES = 2_500_000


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
