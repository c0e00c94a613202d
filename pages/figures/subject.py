"""What a figure is of."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...solvers import Analysis, Model, Scenario, analyze
from ..text import plot_text


@dataclass(frozen=True)
class Subject:
    """A scenario, and the names of the units of time and length in which it is shown."""

    scenario: Scenario
    units: Mapping[str, str]

    @property
    def model(self) -> Model:
        return self.scenario.model

    @property
    def analysis(self) -> Analysis:
        return analyze(self.scenario)

    def titled(self, title: str, dimension: str) -> str:
        """An axis title for Plotly, with its unit if the model has one."""
        unit = self.units.get(dimension)
        return f"{title} ({plot_text(unit)})" if unit else title
