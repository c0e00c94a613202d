"""An animation as one HTML file, with the page's own player and nothing to fetch."""

import html
import json
from pathlib import Path

import plotly

from ...solvers import __version__
from ..animation import Animation
from ..verdict import verdict

PLOTLY_JS = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
_ASSETS = Path(__file__).parent.parent.parent / "assets"
_SCRIPTS = ("theme.js", "files.js", "frames.js", "canvas.js", "player.js")
_STYLES = ("base.css", "figures.css")


def offline_page(animation: Animation) -> str:
    page, title = animation.page, html.escape(animation.page.model.title)
    state = {
        "y-axis": page.choice("y-axis", ("linear", "log")),
        "camera-mode": page.choice("camera-mode", ("fixed", "follow")),
    }
    data = json.dumps({"title": "The front", "data": animation.payload(), "state": state})
    scripts = [path.read_text("utf-8") for path in (PLOTLY_JS, *(_ASSETS / n for n in _SCRIPTS))]
    # No text in the data can then end its script.
    scripts.append("Epifront.playOffline({})".format(data.replace("<", "\\u003c")))
    styles = "".join((_ASSETS / name).read_text("utf-8") for name in _STYLES)
    values = ", ".join(f"{name} = {value:.6g}" for name, value in page.scenario.values.items())
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{title}</title><style>{styles}</style></head><body><main class="offline">'
        f"<h1>{title}</h1><p>{html.escape(verdict(page, None))}</p>"
        '<div class="picture"><div id="player"></div></div>'
        f'<p class="hint">{page.scenario.operator.label}; {html.escape(values)}. '
        f"Made with Epifront {__version__}.</p></main>"
        + "".join(f"<script>{script}</script>" for script in scripts)
        + "</body></html>"
    )
