"""Which compartments share a vertical axis, and how far that axis reaches."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...solvers import Model
from ...solvers.arrays import Array
from ..text import compartment_label, plot_label, plot_symbol
from .parts import Trace, axis

#: A compartment this many times smaller than another would look flat beside it.
_FLATTENED = 8
#: A log axis shows this share of the largest value, and more.
LOG_DEPTH = 1e-10


@dataclass(frozen=True)
class Panel:
    names: list[str]
    infected: bool
    top: float
    title: str

    def axis(self, log: bool) -> Trace:
        if log and self.infected:
            return axis(self.title, (LOG_DEPTH * self.top, 5 * self.top), log=True)
        return axis(self.title, (-0.03 * self.top, (1.3 if self.infected else 1.08) * self.top))


def _panel_title(model: Model, names: list[str], count: int) -> str:
    """Symbols, but words where they fit: a lone I on its side reads as a dash."""
    if len(names) == 1 and len(compartment_label(model, names[0])) <= 30 / count:
        return plot_label(model, names[0])
    return ", ".join(map(plot_symbol, names[:4])) + ", …" * (len(names) > 4)


def panels(model: Model, tops: Array) -> list[Panel]:
    """The uninfected above the infected, each split further where the scales are far apart."""
    top_of = dict(zip(model.compartments, tops.tolist(), strict=True))
    found = []
    for infected in (False, True):
        left = [name for name in model.compartments if (name in model.infected) == infected]
        for last in (False, not infected, True):
            if left:
                top = max(top_of[name] for name in left)
                names = [n for n in left if last or not 0 < top_of[n] < top / _FLATTENED]
                found.append((names, infected, top or 1.0))
                left = [name for name in left if name not in names]
    return [Panel(*each, _panel_title(model, each[0], max(len(found), 2))) for each in found]


def panel_of(shown: list[Panel], name: str) -> int:
    return next(index for index, panel in enumerate(shown) if name in panel.names)


def lowered(shown: list[Panel], tops: Mapping[str, float]) -> list[Panel]:
    """For a close-up: each infected panel reaches only as high as these values."""
    return [
        replace(panel, top=max(tops[name] for name in panel.names)) if panel.infected else panel
        for panel in shown
    ]
