"""What the page says about each paper. A model with other equations gets none of it."""

from typing import Any

from ...solvers.papers import paper_of
from ..state import Page
from ..widgets import Content
from . import huang_liao, qin, zhang_chen

_NOTES = {
    "qin-2021": qin.notes,
    "huang-liao-2023": huang_liao.notes,
    "zhang-chen-2019": zhang_chen.notes,
}
#: A paper's own section in a view, which is given that view's result.
_SECTIONS: dict[tuple[str | None, str], Any] = {
    ("huang-liao-2023", "stability"): huang_liao.theorem,
    ("zhang-chen-2019", "critical"): zhang_chen.theorem,
}


def paper_notes(page: Page) -> list[Content]:
    paper = paper_of(page.model)
    return _NOTES[paper](page) if paper else []


def paper_sections(page: Page, view: str, result: object) -> list[Content]:
    build = _SECTIONS.get((paper_of(page.model), view))
    return [build(page, result)] if build else []
