"""Whether the pair on the page is proved. The page asks once its picture is there.

The view leaves two places for the answer, which say meanwhile what the grid check found.
"""

from dash import html

from ...solvers import Pair
from ..widgets import Content, badge

SUMMARY, BASIS = "proof-summary", "proof-basis"


def _held(pair: Pair, how: str) -> Content:
    failed = [f"{v.side} {v.compartment}" for v in pair.verdicts if not v.holds]
    problem = f"Fails: {', '.join(failed)}." if failed else "The pair cannot be checked."
    return badge(pair.holds, f"All {len(pair.verdicts)} inequalities hold{how}.", problem)


def summary(pair: Pair) -> Content:
    return html.Span(_held(pair, " on the grid"), id=SUMMARY)


def pending_basis(pair: Pair) -> Content:
    grid = f"Checked on a grid of {len(pair.verdicts[0].z)} points that includes the corners."
    return html.P(grid, id=BASIS, className="hint", role="status")


def outcome(pair: Pair) -> dict[str, Content]:
    """The children of the two places."""
    if not pair.proved:
        return {BASIS: pair.basis}
    where = " The LaTeX report, under Export, has the proof written out."
    return {SUMMARY: _held(pair, ", proved for every z"), BASIS: pair.basis + where}
