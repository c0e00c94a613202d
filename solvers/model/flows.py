"""Which compartments fill which, as read from the gains in the equations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ..arrays import Array
from .evaluate import bind
from .terms import Term, joined, split
from .tree import Node, State, states_in

#: A bracket such as 1 − I/K is a gain at some levels only.
_LEVELS = np.array([1e-8, 1e-3, 1.0, 20.0, 1e3, 1e7])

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

    def _gains(self, term: Term, *empty: set[str]) -> Array:
        """For each set of compartments, whether the term is a gain while those are empty."""
        slots, names = states_in(term.shape), list(self.equations)
        rows = [
            np.outer([s.name not in each for each in empty], _LEVELS / (29 + names.index(s.name)))
            for s in slots
        ]
        with np.errstate(all="ignore"):
            flow = bind(joined([term]), self.values, slots)(rows)
        return np.asarray((flow > 0).any(axis=1))

    def _terms_of(self, names: Iterable[str]) -> Iterator[tuple[str, Term]]:
        return ((name, term) for name in names for term in self.terms[name] if term.variables)

    def spreads_without(self, empty: set[str], new: Mapping[str, Sequence[Term]]) -> bool:
        """Whether infection breeds infection while these compartments are empty.

        That takes a loop of gains. One of mere transitions, as in relapse, does not count.
        """
        graph: Graph = {name: set() for name in self.infected}
        creating = set()
        for name, term in self._terms_of(self.infected):
            for source in term.compartments & graph.keys() if self._gains(term, empty)[0] else ():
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
        for name, term in self._terms_of(self.equations):
            others = sorted(term.compartments)
            gains, *without = self._gains(term, set(), *({other} for other in others))
            needed = {o for o, stays in zip(others, without, strict=True) if gains and not stays}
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
