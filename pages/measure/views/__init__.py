"""The views of an outbreak. A new view is a file here and a line in this list."""

from ...views.view import View
from . import directions, front, model, speed
from .asking import once_read

VIEWS = {
    "front": View("Arrivals", once_read(front.render)),
    "speed": View("Two regressions", once_read(speed.render)),
    "directions": View("By direction", once_read(directions.render)),
    "model": View("Fit a model", once_read(model.render)),
}
