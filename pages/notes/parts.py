"""The two sections that every paper's notes have."""

import json
from collections.abc import Mapping, Sequence

from dash import html

from ..state import Page
from ..widgets import Content, attributes, section, table


def link_to(page: Page, words: str, state: Mapping[str, str | None]) -> Content:
    """To the page with these changes. None removes a key."""
    address = page.site.link(page.address.name, page.query_with(state))
    return html.A(words, href=address, **attributes(data_set=json.dumps(state)))


def results(page: Page, claims: Sequence[tuple[str, str, Mapping[str, str]]]) -> Content:
    """Each claim comes with the words of a link, and the state that shows it."""
    items = [html.Li([claim, " ", link_to(page, words, state)]) for claim, words, state in claims]
    return section("What the paper proves", html.Ul(items), wide=True)


def departures(rows: Sequence[tuple[str, str, str]]) -> Content:
    return section(
        "Where we depart from the printed text",
        html.P("The numbers are for the current scenario.", className="hint"),
        table(("What, and why", "As printed", "As used here"), rows),
        wide=True,
    )
