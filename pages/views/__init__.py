"""The views of a model's page. A new view is a file here and a line in this list."""

from . import control, critical, front, notes, speed, stability, wave
from .view import View

VIEWS = {
    "front": View("Front", front.render),
    "wave": View("Wave", wave.render),
    "critical": View("Critical wave", critical.render),
    "stability": View("Stability", stability.render, stability.animate),
    "speed": View("Speed", speed.render),
    "control": View("Control", control.render),
    "notes": View("Notes", notes.render),
}
