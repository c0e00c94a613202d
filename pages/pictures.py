"""Small SVG pictures: a model's front for the gallery, and a dispersal's kernel."""

from functools import cache
from urllib.parse import quote

import numpy as np

from ..solvers import EpifrontError, Model, simulate
from ..solvers.arrays import Array
from ..solvers.dispersal import DISPERSALS, Kernel, Lattice
from ..solvers.errors import Interruption
from .figures.parts import thinned
from .palette import BLUE, colours
from .site import Site


def _svg(width: int, height: int, body: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" fill="none" '
        f'stroke-linejoin="round" stroke-linecap="round">{body}</svg>'
    )


def _curve(x: Array, y: Array, colour: str, floor: float | None = None) -> str:
    path = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True))
    curve = f'<polyline points="{path}" stroke="{colour}" stroke-width="2.2"/>'
    if floor is None:
        return curve
    area = f"{x[0]:.1f},{floor} {path} {x[-1]:.1f},{floor}"
    return f'<polygon points="{area}" fill="{colour}" opacity="0.16"/>{curve}'


def model_picture(site: Site, model: Model) -> str:
    """The front of a local outbreak at the defaults. The infected are drawn to their own scale."""
    try:
        run = site.results.solve(simulate, model.scenario())
    except Interruption:
        raise  # The server and the browser would both keep an empty picture.
    except EpifrontError:
        return _svg(320, 110, "")
    front, start = run.position[-1], run.position[len(run.t) // 2]
    near = (run.x > start) & (run.x < front + (front - start) / 5) if run.speed else run.x >= 0
    if run.speed and run.position_left is not None and np.isfinite(run.position_left[-1]):
        margin = (front - run.position_left[-1]) / 8
        near = (run.x > run.position_left[-1] - margin) & (run.x < front + margin)
    cells = np.flatnonzero(near)[thinned(int(near.sum()) or 1, 200)]
    if len(cells) < 2:
        return _svg(320, 110, "")
    values, x = run.values[:, -1, cells], np.linspace(0, 320, len(cells))
    hosts = values[~model.is_infected].max(initial=1e-300)
    colour, curves = colours(model), []
    for name, row in zip(model.compartments, values, strict=True):
        if name in model.infected:
            height = (72 if name == model.lead else 50) / (row.max() or 1)
            curves.append(_curve(x, 104 - height * row, colour[name], floor=104))
        else:
            curves.append(_curve(x, 104 - 96 * row / hosts, colour[name]))
    return _svg(320, 110, "".join(curves))


@cache
def kernel_picture(name: str) -> str:
    """Where one jump lands, as an address for an image. Diffusion's jumps are vanishingly short."""
    operator, y = DISPERSALS[name](1.0), np.linspace(-2.5, 2.5, 101)
    if isinstance(operator, Kernel):
        height = operator.density(y)
    elif isinstance(operator, Lattice):
        height = 1.0 * (np.abs(np.abs(y) - 1) < 0.01)
    else:
        height = np.exp(-((y / 0.14) ** 2))
    body = _curve(36 + 13.6 * y, 30 - 26 * height / height.max(), BLUE, 30)
    return "data:image/svg+xml," + quote(_svg(72, 32, body))
