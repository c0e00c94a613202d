"""Proposes the infected classes: sets that stay empty once they are empty, and feed on others."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping

from ..model.evaluate import evaluate
from ..model.tree import Name, Node, Number, Product, State, Sum, map_leaves, states_in
from .remarks import Question

#: A reaction, roughly: for each set of compartments that meet in a term, its coefficient.
Sketch = dict[frozenset[str], float]
_MOST_TERMS = 300
#: A delayed flow must not cancel the present one.
_EARLIER = 0.7


def _value(node: Node, values: Mapping[str, float], level: Callable[[State], float]) -> float:
    numbered = map_leaves(node, lambda n: n if isinstance(n, Name) else Number(level(n)))
    value = float(evaluate(numbered, values))
    return value if math.isfinite(value) else 1.0


def _sketch(node: Node, values: Mapping[str, float]) -> Sketch:
    """Denominators count as constants, and a function by how it changes with each compartment."""
    total: Sketch = defaultdict(float)
    if isinstance(node, State):
        return {frozenset([node.name]): _EARLIER if node.delay else 1.0}
    if isinstance(node, Sum):
        for sign, part in node.parts:
            for members, size in _sketch(part, values).items():
                _add(total, members, sign * size)
    elif isinstance(node, Product):
        total[frozenset()] = 1.0
        for power, part in node.parts:
            factor = _sketch(part, values) if power > 0 else {}
            factor = (
                factor
                if power > 0
                else {frozenset(): 1 / (_value(part, values, lambda _: 0.5) or 1)}
            )
            if len(total) * len(factor) > _MOST_TERMS * 10:
                raise OverflowError
            before, total = total, defaultdict(float)
            for left, one in before.items():
                for right, other in factor.items():
                    _add(total, left | right, one * other)
    else:
        names = frozenset(state.name for state in states_in(node))

        def change(present: frozenset[str]) -> float:
            return _value(node, values, lambda state: 0.5 * (state.name in present)) - at_rest

        total[frozenset()] = at_rest = _value(node, values, lambda _: 0.0)
        alone = {frozenset([name]): change(frozenset([name])) for name in names}
        total |= alone if any(alone.values()) or not names else {names: change(names)}
    if len(total) > _MOST_TERMS:
        raise OverflowError
    return {members: size for members, size in total.items() if size}


def _add(total: Sketch, members: frozenset[str], size: float) -> None:
    cancels = math.isclose(total[members], -size, rel_tol=1e-12)
    total[members] = 0.0 if cancels else total[members] + size


def _filled(present: set[str], sketches: Mapping[str, Sketch]) -> set[str]:
    """The compartments that are not empty for long, once these are there."""
    while added := {
        name
        for name, sketch in sketches.items()
        if name not in present and any(members <= present for members in sketch)
    }:
        present = present | added
    return present


def _staying_empty(sketches: Mapping[str, Sketch]) -> list[frozenset[str]]:
    """The smallest sets of compartments that nothing else can fill."""
    found, always = set(), _filled(set(), sketches)
    for name in sketches.keys() - always:
        for order in (list(sketches), list(sketches)[::-1]):
            present = always
            for other in (other for other in order if other not in present):
                if name not in (more := _filled(present | {other}, sketches)):
                    present = more
            found.add(frozenset(sketches.keys() - present))
    return [group for group in found if not any(other < group for other in found)]


def _hosts(group: frozenset[str], sketches: Mapping[str, Sketch]) -> set[str]:
    """Those outside the group by meeting whom it gains."""
    net: Sketch = defaultdict(float)
    for name in group:
        for members, size in sketches[name].items():
            _add(net, members, size)
    gains = (members for members, size in net.items() if size > 0 and members & group)
    return {name for members in gains for name in members - group}


def propose_infected(
    reactions: Mapping[str, Node], values: Mapping[str, float], shown: Callable[[str], str]
) -> list[str]:
    # Values that happen to be equal or 0 would hide a term.
    apart = {n: (v or 0.01) * (1 - k / 9973) for k, (n, v) in enumerate(sorted(values.items()), 1)}
    try:
        sketches = {name: _sketch(node, apart) for name, node in reactions.items()}
    except OverflowError:
        sketches = {}
    groups = _staying_empty(sketches)
    hosts = {group: _hosts(group, sketches) for group in groups}
    feeding = [group for group in groups if hosts[group]]
    # The vectors as a whole can seem to gain from the infected hosts that they bite.
    named = [group for group in groups if not any(name[0] == "S" for name in group)]
    chosen = [group for group in feeding if group in named] or (named if len(named) == 1 else [])
    infected = {name for group in chosen for name in group}
    if infected and not any(hosts[group] & infected for group in chosen):
        # A class that holds the infected for a fixed period feeds nothing.
        infected |= {
            name
            for name, sketch in sketches.items()
            if name[0] in "EL" and all(members & {name, *infected} for members in sketch)
        }
        return [name for name in reactions if name in infected]
    listed = sorted(", ".join(shown(n) for n in reactions if n in group) for group in groups)
    raise Question(
        "Which compartments carry the infection, or invade? They are empty ahead of the front, and "
        "stay so until it arrives. Add a line such as "
        f"“infected: {(listed or [shown(list(reactions)[-1])])[-1]}”.",
        {names: f"infected: {names}" for names in listed},
    )
