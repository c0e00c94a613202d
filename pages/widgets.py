"""The small parts that pages are made of. assets/components.js has the browser's side."""

import json
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from dash import html
from plotly.io.json import to_json_plotly

from ..solvers import EpifrontError
from ..solvers.errors import BusyError
from .text import symbol_parts

#: A Dash component, text, or a list of those.
Content = Any
_GLOSSARY = tomllib.loads((Path(__file__).parent / "glossary.toml").read_text(encoding="utf-8"))


def own(kind: str, **props: Any) -> Content:
    """One of Epifront's own components."""
    return {"namespace": "epifront", "type": kind, "props": props}


def untracked(content: Content) -> Content:
    """Content that no callback writes into. Dash's cost per answer grows with what it tracks."""
    return own("Untracked", content=content)


def opaque(data: Mapping[str, Any]) -> str:
    """As one string, which Dash hands on without walking through every number."""
    try:
        return json.dumps(data, separators=(",", ":"), allow_nan=False)
    except (TypeError, ValueError):
        return to_json_plotly(data)  # Slower, but it knows NaN and NumPy's types.


def attributes(**named: Any) -> dict[str, Any]:
    """data_key=… becomes data-key=…, which Python cannot spell."""
    return {name.replace("_", "-"): value for name, value in named.items() if value is not None}


def signal(topic: str, **data: Any) -> Content:
    """Hands data to the page's script once what came with it is on screen."""
    return own("Signal", topic=topic, data=data)


def formula(latex: str, label: str = "Formula") -> Content:
    return html.Div(
        own("Formula", latex=latex),
        className="formula",
        tabIndex=0,
        role="group",
        **attributes(aria_label=label, data_latex=latex),
    )


def symbol(name: str) -> Content:
    stem, subscript = symbol_parts(name)
    return html.Span([stem, html.Sub(subscript)] if subscript else stem, className="symbol")


def term(name: str, shown: Content = None) -> Content:
    return html.Span(
        shown or name,
        className="term",
        tabIndex=0,
        role="button",
        **attributes(data_tip=_GLOSSARY[name]),
    )


def action(label: Content, name: str, **data: Any) -> Content:
    """A button that the page's script answers."""
    extra = attributes(data_action=name, **{f"data_{key}": value for key, value in data.items()})
    return html.Button(label, type="button", **extra)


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


def text_box(key: str, label: str, **extra: Any) -> Content:
    return own(
        "Input",
        type="text",
        id=f"box-{key}",
        autoComplete="off",
        spellCheck=False,
        **attributes(aria_label=label, aria_describedby=f"problem-{key}"),
        **extra,
    )


def slider(
    key: str,
    sign: Content,
    label: str,
    span: tuple[float, float],
    *,
    log: bool = False,
    default: float | None = None,
    note: Content = None,
) -> Content:
    """A slider with a box for the exact value. The box is text: a number input would change it."""
    heading = html.Div(
        [sign, html.Span(label, className="name", hidden=label == key)], className="heading"
    )
    track = own("Input", type="range", min=0, max=200, step=1, **attributes(aria_label=label))
    parts = [heading, track, text_box(key, f"{label}, exact value")]
    parts.append(html.Span(note, className="unit"))
    return field(key, parts, low=span[0], high=span[1], log=str(log).lower(), default=default)


def reason(message: object, *extras: Content) -> Content:
    """Stands where a picture cannot."""
    return html.Div([html.P(str(message)), *extras], className="reason")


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
    return html.Span(f"✓ {yes}" if good else f"✗ {no}", className="good" if good else "bad")
