"""The small parts that pages are made of."""

import json
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from dash import dcc, html
from dash.development.base_component import Component

from ..solvers import EpifrontError
from ..solvers.errors import BusyError
from .text import symbol_parts
from .ticks import STEPS, tick_texts

#: A Dash component, text, or a list of those.
Content = Any
_GLOSSARY = tomllib.loads((Path(__file__).parent / "glossary.toml").read_text(encoding="utf-8"))


def components(content: Content) -> Iterator[Any]:
    """Every component in the content, parents first."""
    for part in content if isinstance(content, list) else [content]:
        if isinstance(part, Component):
            yield part
            yield from components(getattr(part, "children", None))


def translatable(content: Content) -> Content:
    """The content, with each piece of text alone in its element.

    A browser's page translation replaces text nodes. React then updates or removes nodes that are
    no longer there, unless the text is all that its element holds.
    """

    def apart(children: Content) -> Content:
        if not isinstance(children, list):
            return children
        return [html.Span(part) if isinstance(part, str) else part for part in children]

    content = apart(content)
    for component in components(content):
        if isinstance(getattr(component, "children", None), list):
            component.children = apart(component.children)
    return content


def attributes(**named: Any) -> dict[str, Any]:
    """data_key=… becomes data-key=…, which Python cannot spell."""
    return {name.replace("_", "-"): value for name, value in named.items() if value is not None}


def formula(latex: str, label: str = "Formula") -> Content:
    """The key makes a new Markdown for a new formula: an old one would keep its typeset form."""
    return html.Div(
        html.Div(dcc.Markdown(f"$$\n{latex}\n$$", mathjax=True), key=latex),
        className="formula notranslate",
        tabIndex=0,
        role="group",
        **attributes(aria_label=label, data_latex=latex),
    )


def symbol(name: str) -> Content:
    stem, subscript = symbol_parts(name)
    parts: Content = [stem, html.Sub(subscript)] if subscript else stem
    return html.Span(parts, className="symbol notranslate")


def term(name: str, shown: Content = None) -> Content:
    return html.Span(
        shown or name,
        className="term",
        tabIndex=0,
        role="button",
        **attributes(data_tip=_GLOSSARY[name]),
    )


def action(text: Content, name: str, label: str | None = None, **data: Any) -> Content:
    """A button that the page's script answers. `label` is for a screen reader."""
    extra = {f"data_{key}": value for key, value in data.items()}
    return html.Button(
        text, type="button", **attributes(data_action=name, aria_label=label, **extra)
    )


def setter(label: Content, state: Mapping[str, str | None], pressed: bool | None = None) -> Content:
    """A button that changes the address. None removes a key."""
    shown = None if pressed is None else str(pressed).lower()
    extra = attributes(data_set=json.dumps(state), aria_pressed=shown)
    return html.Button(label, type="button", **extra)


def switch(
    label: str, key: str, options: Mapping[str, str], chosen: str, default: str = ""
) -> Content:
    default = default or next(iter(options))
    buttons = [
        setter(title, {key: None if value == default else value}, value == chosen)
        for value, title in options.items()
    ]
    return html.Div(buttons, className="switch", role="group", **attributes(aria_label=label))


def field(key: str, children: Sequence[Content], **data: Any) -> Content:
    """A control's frame, with the place for a message beside it."""
    message = html.P(id=f"problem-{key}", className="problem", role="alert")
    extra = attributes(data_key=key, **{f"data_{name}": value for name, value in data.items()})
    return html.Div([*children, message], className="field", **extra)


def menu(label: Content, key: str, options: Mapping[str, str], default: str) -> Content:
    entries = [html.Option(title, value=value) for value, title in options.items()]
    select = html.Select(entries, id=f"menu-{key}")
    return field(key, [html.Label(label, htmlFor=f"menu-{key}"), select], default=default)


def unseen_label(text: str, target: str) -> Content:
    return html.Label(text, htmlFor=target, className="unseen")


def native_input(kind: Literal["text", "range"], name: str, **properties: Any) -> Content:
    """The browser's own input, which is accessible. base.css takes Dash's frame off it."""
    return dcc.Input(type=kind, id=name, className="native", **properties)


def text_box(key: str) -> Content:
    return native_input("text", f"box-{key}", spellCheck=False)


def labelled_box(key: str, label: str) -> Content:
    return field(key, [html.Label(label, htmlFor=f"box-{key}"), text_box(key)])


def slider(
    key: str,
    sign: Content,
    label: str,
    span: tuple[float, float],
    *,
    log: bool = False,
    default: float | None = None,
    note: Content = None,
    replaces: str | None = None,
) -> Content:
    """A slider with a box for the exact value. The box is text: a number input would change it.

    `replaces` is another key for the same setting, which leaves the address when this one is set.
    """
    name = html.Label(label, htmlFor=f"track-{key}", className="unseen" if label == key else "name")
    parts = [
        html.Div([sign, name], className="heading"),
        native_input("range", f"track-{key}", min=0, max=STEPS, step=1),
        unseen_label(f"{label}, exact value", f"box-{key}"),
        text_box(key),
    ]
    parts.append(html.Span(note, className="unit"))
    return field(key, parts, ticks=tick_texts(*span, log), default=default, replaces=replaces)


def reason(message: object, *extras: Content) -> Content:
    """Stands where a picture cannot."""
    buttons = [html.Div(list(extras), className="row")] if extras else []
    return html.Div([html.P(str(message)), *buttons], className="reason")


def attempt(build: Callable[[], Content]) -> Content:
    """The content, or the reason why it does not apply."""
    try:
        return build()
    except BusyError:
        raise
    except EpifrontError as error:
        return reason(error)


def section(title: Content, *children: Content, wide: bool = False) -> Content:
    flat = [item for child in children for item in (child if isinstance(child, list) else [child])]
    return html.Section([html.H2(title), *flat], className="card wide" if wide else "card")


def table(headings: Sequence[Content], rows: Iterable[Sequence[Content]]) -> Content:
    head = html.Thead(html.Tr([html.Th(heading, scope="col") for heading in headings]))
    return html.Table([head, html.Tbody([html.Tr([html.Td(c) for c in row]) for row in rows])])


def badge(good: bool, yes: str, no: str) -> Content:
    return html.Span(f"✓\xa0{yes}" if good else f"✗\xa0{no}", className="good" if good else "bad")
