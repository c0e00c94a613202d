"""Numbers and names as people read them."""

import html
import math

from ..solvers import Model
from ..solvers.model.latex import GREEK, name_parts


def number(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return "–"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    text = f"{mantissa}e{int(exponent)}" if exponent else mantissa
    if exponent and 0 < int(exponent) < 5:
        text = f"{float(text):.0f}"
    return text.replace("-", "−").replace("inf", "∞")


def near_one(value: float | None) -> str:
    """With enough digits to tell which side of 1 it is on."""
    if value is None or value == 1:
        return number(value)
    return number(value, min(max(4, 3 - math.floor(math.log10(abs(value - 1)))), 13))


def symbol_parts(name: str) -> tuple[str, str]:
    stem, subscript = name_parts("w" if name == "kernel_width" else name)
    return GREEK.get(stem, stem), GREEK.get(subscript, subscript)


def symbol_text(name: str) -> str:
    stem, subscript = symbol_parts(name)
    return stem + ("_" if subscript and not subscript.isdigit() else "") + subscript


def plot_text(text: str) -> str:
    """Plotly reads some HTML in labels, so a user's text is escaped."""
    return html.escape(text, quote=False)


def plot_symbol(name: str) -> str:
    stem, subscript = map(plot_text, symbol_parts(name))
    return f"{stem}<sub>{subscript}</sub>" if subscript else stem


def compartment_label(model: Model, name: str) -> str:
    label = model.file.labels.get(name)
    return f"{label} ({symbol_text(name)})" if label else symbol_text(name)
