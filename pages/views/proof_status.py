"""Whether the pair on the page is proved. The page asks once its picture is there.

The view leaves two places for the answer, which say meanwhile what the grid check found.
"""

from dash import html

from ...solvers import Pair
from ..widgets import Content, attributes, badge

SUMMARY, BASIS = "proof-summary", "proof-basis"


def _all_hold(pair: Pair) -> str:
    return f"All {2 * len(pair.uppers)} inequalities hold"


def summary(pair: Pair) -> Content:
    failed = [f"{v.side} {v.compartment}" for v in pair.verdicts if not v.holds]
    problem = f"Fails: {', '.join(failed)}." if failed else "The pair cannot be checked."
    return html.Span(badge(pair.holds, f"{_all_hold(pair)} on the grid.", problem), id=SUMMARY)


def pending_basis(pair: Pair) -> Content:
    grid = f"Checked on a grid of {len(pair.verdicts[0].z)} points that includes the corners."
    return html.P(grid, id=BASIS, className="hint", role="status", **attributes(aria_busy="true"))


def outcome(pair: Pair) -> dict[str, Content]:
    """The children of the two places."""
    if not pair.proved:
        return {BASIS: pair.basis}
    where = " The LaTeX report, under Export, has the proof written out."
    proved = badge(True, f"{_all_hold(pair)}, proved for every z.", "")
    return {SUMMARY: proved, BASIS: pair.basis + where}
