"""Computes presets and maps in the background after the start, giving way to real requests."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from ..pages.answers import ANSWERS
from ..pages.lessons import LESSONS
from ..pages.maps.chosen import PRESET
from ..pages.maps.findings import BELT, DELAY
from ..pages.pictures import model_picture
from ..pages.site import MEASURE, Site
from ..pages.state import Address, preset_state
from ..solvers import EpifrontError
from ..solvers.kernel.compiled import warm_up_line
from ..solvers.maps.compiled import warm_up
from ..solvers.maps.shipped import SHIPPED
from .gate import Gate
from .http import log


class Warmer:
    def __init__(self, site: Site, gate: Gate, enabled: bool) -> None:
        self.site, self.gate, self.enabled = site, gate, enabled
        self._started_in: int | None = None

    def start(self) -> None:
        """Once in each process. A thread would not survive the fork of a worker."""
        if self.enabled and self._started_in != os.getpid():
            self._started_in = os.getpid()
            threading.Thread(target=self._work, daemon=True).start()

    def _warm(self, answer: Callable[[Site, Address], object], address: Address) -> None:
        with suppress(EpifrontError), self.gate.turn("warming"):
            answer(self.site, address)
            if not address.query:
                model_picture(self.site, self.site.models[address.name])
        time.sleep(0.02)

    def _work(self) -> None:
        time.sleep(0.3)  # The request that started this goes first.
        warm_up_line()  # Outside the gate: the compiler has no checkpoint at which to give way.
        models = self.site.models.values()
        pages = [Address(model.name, {}) for model in models]
        pages += [Address(m.name, preset_state(m, name)) for m in models for name in m.file.presets]
        for address in pages:
            self._warm(ANSWERS["view"], address)
        log.info("The presets are warm.")
        warm_up()
        for model in models:
            self._warm(ANSWERS["view"], Address(model.name, {"view": "map"}))
        for name, shipped in SHIPPED.items():
            address = Address(shipped.model or pages[0].name, {"view": "map", PRESET: name})
            for kind in ("view", DELAY, BELT):
                self._warm(ANSWERS[kind], address)
        log.info("The maps are warm.")
        for lesson in LESSONS.values():
            for step in lesson.steps * (lesson.path == MEASURE):
                self._warm(ANSWERS["view"], Address(MEASURE, step.state))
