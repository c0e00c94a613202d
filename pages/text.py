"""Numbers and names as people read them."""

import html
import math

import numpy as np

from ..solvers import Model, Scenario, Wave
from ..solvers.linear.control import active_parameters
from ..solvers.model.latex import GREEK, name_parts
from ..solvers.runs.speed import with_error
from .own_wave import stands_still

SHIFTED_WAKE = (
    "This equilibrium is that of an even epidemic. The drift takes a conserved total apart, so a "
    "front leaves other levels."
)


def number(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return "–"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    text = f"{mantissa}e{int(exponent)}" if exponent else mantissa
    if exponent and 0 < int(exponent) < 5:
        text = f"{float(text):.0f}"
    return text.replace("-", "−").replace("inf", "∞")


def wave_speed(wave: Wave, signed: bool = True) -> str:
    """With its error, where that reaches the digits shown."""
    speed = wave.speed if signed else abs(wave.speed)
    if stands_still(wave):
        return "≈\xa00"
    if wave.speed_error > 1e-4 * abs(speed):
        return with_error(speed, wave.speed_error).replace("-", "−")
    return number(speed)


def compact(value: float, digits: int = 17) -> str:
    """For a box: the shortest text that reads back as the value, to at most `digits` digits."""
    value = float(f"{value:.{digits}g}")
    plain = np.format_float_positional(value, trim="-")
    power = np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "")
    return plain if len(plain) <= max(len(power), 6) else power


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


def values_text(scenario: Scenario) -> str:
    """The scenario in one line, for where its controls are not shown."""
    values = (
        f"{symbol_text(n)}\xa0=\xa0{number(scenario[n], 6)}" for n in active_parameters(scenario)
    )
    return f"{scenario.operator.label}; {', '.join(values)}."


def plot_text(text: str) -> str:
    """Plotly reads some HTML in labels, so a user's text is escaped."""
    return html.escape(text, quote=False)


def plot_symbol(name: str) -> str:
    stem, subscript = map(plot_text, symbol_parts(name))
    return f"{stem}<sub>{subscript}</sub>" if subscript else stem


def plot_label(model: Model, name: str) -> str:
    label = model.file.labels.get(name)
    return f"{plot_text(label)} ({plot_symbol(name)})" if label else plot_symbol(name)


def worded(model: Model, for_a_disease: str, otherwise: str) -> str:
    """A model without hosts may be one of flies or genes, so it gets no word of disease."""
    return otherwise if model.is_infected.all() else for_a_disease


def compartment_label(model: Model, name: str) -> str:
    label = model.file.labels.get(name)
    return f"{label} ({symbol_text(name)})" if label else symbol_text(name)
