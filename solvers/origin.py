"""Where a result comes from, so that it can be drawn and labelled on its own."""

from dataclasses import dataclass

from .model.loader import read_quietly
from .model.model import Scenario


@dataclass(frozen=True, repr=False)
class Origin:
    """A scenario as plain data, which leaves a result fit to be pickled or cached."""

    name: str
    text: str
    dispersal: str
    changes: dict[str, float]
    direction: int = 1

    @classmethod
    def of(cls, scenario: Scenario) -> "Origin":
        model, changes = scenario.model, dict(scenario.changes)
        return cls(model.name, model.text, scenario.dispersal, changes, scenario.direction)

    @property
    def scenario(self) -> Scenario:
        scenario = read_quietly(self.text, self.name).scenario(self.dispersal, **self.changes)
        return scenario if self.direction == 1 else scenario.mirrored
