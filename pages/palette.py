"""One colour for each compartment, everywhere: Okabe and Ito's palette, and then Paul Tol's."""

from ..solvers import Model

BLUE, VERMILLION, GREEN, PURPLE, ORANGE, SKY = (
    "#1f7fc4",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#3fa9dd",
)
_FURTHER = ("#999933", "#aa4499", "#44aa99", "#cc6677", "#7766cc", "#8c8c8c")
_USUAL = {"S": BLUE, "R": GREEN, "V": PURPLE, "E": ORANGE, "W": ORANGE}
#: Ink stands for the theme's colour of text. The grey shows on both themes.
INK, FAINT = "ink", "#818c9b"
#: From early to late. Neither end is so light or so dark that a theme's ink is lost on it.
ARRIVAL_COLOURS = ["#f0b03f", "#e6844f", "#cc6677", "#9c62ad", "#5f6cc4"]


def colours(model: Model) -> dict[str, str]:
    chosen = {model.lead: VERMILLION}
    for name, colour in _USUAL.items():
        if name in model.compartments and colour not in chosen.values():
            chosen.setdefault(name, colour)
    free = [c for c in (BLUE, ORANGE, GREEN, PURPLE, SKY, *_FURTHER) if c not in chosen.values()]
    others = [name for name in model.compartments if name not in chosen]
    return chosen | {name: free[index % len(free)] for index, name in enumerate(others)}
