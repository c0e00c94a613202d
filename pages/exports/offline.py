"""An animation as one HTML file, with the page's own player and nothing to fetch."""

import html
import json
import re
from base64 import b64encode
from pathlib import Path

import plotly

from ...solvers import __version__
from ..figures.animation import Animation
from ..figures.look import CONFIG
from ..graphs import player
from ..state import Page
from ..text import values_text
from ..verdict import verdict
from ..widgets import Content
from .names import name_parts

PLOTLY_JS = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
_ASSETS = Path(__file__).parent.parent.parent / "assets"
_STYLES = ("base.css", "figures.css")
_IMPORT = re.compile(r'(?<=from ")\./([\w-]+\.js)')
_ATTRIBUTES = re.compile("id|className|htmlFor|type|role|min|max|step|value|(aria|data)-.*")


def _modules(name: str, found: dict[str, str]) -> dict[str, str]:
    """An import map for this module and all that it imports, each as a data: address."""
    if name not in found:
        source = (_ASSETS / "scripts" / name).read_text("utf-8")
        bare = _IMPORT.sub(r"\1", source).encode()
        found[name] = f"data:text/javascript;base64,{b64encode(bare).decode()}"
        for imported in _IMPORT.findall(source):
            _modules(imported, found)
    return found


def _markup(content: Content) -> str:
    """The player's components as plain HTML."""
    if isinstance(content, list):
        return "".join(map(_markup, content))
    if content is None or isinstance(content, str):
        return html.escape(content or "")
    described = content.to_plotly_json()
    tag, properties = described["type"].lower().replace("graph", "div"), described["props"]
    names = {"className": "class", "htmlFor": "for"}
    attributes = "".join(
        f' {names.get(name, name)}="{html.escape(str(value))}"'
        for name, value in properties.items()
        if _ATTRIBUTES.fullmatch(name)
    )
    closing = "" if tag == "input" else f"{_markup(properties.get('children'))}</{tag}>"
    return f"<{tag}{attributes}>{closing}"


def offline_page(page: Page, animation: Animation, hidden: list[str]) -> str:
    title, query = html.escape(page.model.title), page.address.query
    data = {
        "figure": animation.figure(animation.camera()),
        "scene": animation.scene() | {"seeds": False},
        "config": CONFIG,
        "fileName": name_parts(page),
        "options": {key: query[key] for key in ("y-axis", "camera-mode") if key in query},
        "hidden": hidden,
    }
    # No text in the data can then end its script.
    arguments = json.dumps(data).replace("<", "\\u003c")
    styles = "".join((_ASSETS / name).read_text("utf-8") for name in _STYLES)
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{title}</title><style>{styles}</style></head><body><main class="offline">'
        f"<h1>{title}</h1><p>{html.escape(verdict(page, None))}</p>"
        f'<div class="picture">{_markup(player())}</div>'
        f'<p class="hint">{html.escape(values_text(page.scenario))} '
        f"Made with Epifront {__version__}.</p></main>"
        f"<script>{PLOTLY_JS.read_text('utf-8')}</script>"
        f'<script type="importmap">{json.dumps({"imports": _modules("offline.js", {})})}</script>'
        f'<script type="module">import {{ play }} from "offline.js"; play({arguments});</script>'
        "</body></html>"
    )
