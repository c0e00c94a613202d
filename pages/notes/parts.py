"""The two sections that every paper's notes have."""

import json
from collections.abc import Mapping, Sequence

from dash import html

from ..state import Page
from ..widgets import Content, attributes, section, table


def results(page: Page, claims: Sequence[tuple[str, str, Mapping[str, str]]]) -> Content:
    """Each claim comes with the words of a link, and the state that shows it."""
    items = []
    for claim, words, state in claims:
        address = page.site.link(page.address.name, {**page.address.query, **state})
        link = html.A(words, href=address, **attributes(data_set=json.dumps(state)))
        items.append(html.Li([claim, " ", link]))
    return section("What the paper proves", html.Ul(items), wide=True)


def departures(rows: Sequence[tuple[str, str, str]]) -> Content:
    return section(
        "Where we depart from the printed text",
        html.P("The numbers are for the current scenario.", className="hint"),
        table(("What, and why", "As printed", "As used here"), rows),
        wide=True,
    )
