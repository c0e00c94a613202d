"""Which compartments fill which, as read from the gains in the equations."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..arrays import Array
from .evaluate import bind
from .terms import Term, joined, split
from .tree import Node, State, states_in

#: A bracket such as 1 − I/K is a gain at some levels only.
_LEVELS = np.array([1e-9, 1e-4, 0.03, 0.6, 30.0, 1e5])

#: For each compartment, those that it fills.
Graph = dict[str, set[str]]


def _closed(graph: Graph) -> Graph:
    """For each compartment, all that lie downstream of it."""
    for middle in graph:
        for reached in graph.values():
            if middle in reached:
                reached |= graph[middle]
    return graph


class Flows:
    def __init__(
        self, equations: Mapping[str, Node], infected: Sequence[str], values: Mapping[str, float]
    ) -> None:
        self.equations, self.infected, self.values = equations, infected, values
        self.terms = {name: split(node, infected) for name, node in equations.items()}

    def _gains(self, term: Term, empty: set[str]) -> bool:
        slots, names = states_in(term.shape), list(self.equations)
        rows = [_LEVELS * (s.name not in empty) / (1 + names.index(s.name) / 29) for s in slots]
        with np.errstate(all="ignore"):
            flow: Array = bind(joined([term]), self.values, slots)(rows)
        return bool((flow > 0).any())

    def _gains_without(self, empty: set[str]) -> Iterator[tuple[str, Term]]:
        for name, terms in self.terms.items():
            yield from ((name, t) for t in terms if t.variables and self._gains(t, empty))

    def spreads_without(self, empty: set[str], new: Mapping[str, Sequence[Term]]) -> bool:
        """Whether infection breeds infection while these compartments are empty.

        That takes a loop of gains. One of mere transitions, as in relapse, does not count.
        """
        graph: Graph = {name: set() for name in self.infected}
        creating = set()
        for name, term in self._gains_without(empty):
            for source in term.compartments & graph.keys() if name in graph else ():
                graph[source].add(name)
                counted = any(term.shape == other.shape for other in new.get(name, ()))
                if counted or not isinstance(term.shape, State):
                    creating.add((source, name))
        downstream = _closed(graph)
        return any(source in downstream[name] for source, name in creating)

    def there_before(self) -> list[str]:
        """The uninfected compartments that bear on the outbreak and do not result from it.

        S is one also where the recovered return to it. R is none also where it is reinfected.
        """
        graph: Graph = {name: set() for name in self.equations}
        for name, term in self._gains_without(set()):
            needed = {other for other in term.compartments if not self._gains(term, {other})}
            for source in needed.difference(self.infected) or needed:
                graph[source].add(name)
        downstream = _closed(graph)
        bearing = set(self.infected)
        for _ in self.equations:
            bearing |= {s.name for name in bearing for s in states_in(self.equations[name])}

        def results(name: str) -> bool:
            upstream = {other for other in graph if name in downstream[other]}
            return not upstream.isdisjoint(self.infected) and not upstream <= downstream[name]

        hosts = (name for name in graph if name in bearing and name not in self.infected)
        return [name for name in hosts if not results(name)]
