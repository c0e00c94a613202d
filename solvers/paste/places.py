"""Reads where and when a value is taken: I(x - y, t - τ), and integrals over space or the past."""

from collections.abc import Callable, Collection
from itertools import count

from ..errors import ModelError
from ..model.tree import ONE, ZERO, Call, Name, Node, Number, Product, State, Sum, map_leaves, walk
from .grammar import AT, INFINITY
from .kernels import WrittenKernel, factors_of, written_kernel
from .remarks import AGE, DISCRETE_TIME, SPACE_AND_TIME, Question
from .trees import (
    Parts,
    has_state,
    names_of,
    negative,
    product_of,
    rebuilt,
    signed_terms,
    substituted,
    sum_of,
    within_limit,
)

#: Followed by a kernel's name, it is the function of a convolution: (operand, width).
CONV = "conv "
#: It is in the name of an integral's variable, which keeps that apart from every parameter.
BOUND = "§"
#: Inside an integral over space: a value at the other place, and the kernel.
_FAR, _WEIGHT = "far", "weight"
_TIME, _PLACE = Name("t"), Name("x")
_WRITE_CONV = (
    "This integral over space is not a kernel times the state, as ∫ J(x - y) I(y, t) dy over the "
    "whole line is. Write it as conv(I, gaussian, w), with one of Epifront's kernels."
)


class Places:
    def __init__(
        self,
        resolve: Callable[[Node], Node],
        convolved: Callable[[str, Node], Node],
        spelled_out: Callable[[Node], Node],
        shown: Callable[[str], str],
        declared: Collection[str],
    ) -> None:
        self.resolve, self.convolved, self.shown = resolve, convolved, shown
        self.coordinates = [Name(axis) for axis in "xyz" if axis not in declared]
        self.spelled_out, self.serials = spelled_out, count()
        #: The kernels that were known by their formulas, under names of their own.
        self.written: dict[str, WrittenKernel] = {}
        #: The variable of the integral over space that is being read, and how it was used.
        self.other_place: Name | None = None
        self.shifted: set[tuple[str, bool]] = set()

    def moved(self, node: Node, arguments: list[Node]) -> Node:
        for argument in arguments:
            terms = signed_terms(argument)
            others = [term for term in terms if term[1] not in (_TIME, _PLACE)]
            if (1, _TIME) in terms and self.other_place not in list(walk(argument)):
                node = self.delayed(node, self.delay(others)) if others else node
            elif len(others) == 1 and others[0][1] == self.other_place and (1, _TIME) not in terms:
                self.shifted.add((_FAR, len(terms) > 1))
                node = Call(_FAR, (node,))
            elif terms in ([(1, _PLACE), (1, ONE)], [(1, _PLACE), (-1, ONE)]):
                node = Call("▷" if terms[1][0] > 0 else "◁", (node,))
            elif argument not in self.coordinates:
                raise ModelError(
                    "A compartment is taken at (x, t), or earlier, as in I(x, t - tau). For other "
                    f"places write conv(I, uniform, w). {AGE}"
                )
        return node

    def delay(self, offsets: Parts) -> Node:
        if all(sign > 0 for sign, _ in offsets):
            raise ModelError(f"{DISCRETE_TIME} A delay looks back, as in I(t - tau).")
        delay = self.resolve(sum_of([(-sign, part) for sign, part in offsets]))
        if has_state(delay):
            raise ModelError("A delay that depends on the state is not supported.")
        return delay

    @staticmethod
    def delayed(node: Node, delay: Node) -> Node:
        def earlier(leaf: Name | State) -> Node:
            if isinstance(leaf, Name):
                return leaf
            return State(leaf.name, Sum(((1, leaf.delay), (1, delay))) if leaf.delay else delay)

        return within_limit(map_leaves(node, earlier))

    def weight(self, name: str, arguments: list[Node], is_kernel: bool) -> Node | None:
        """The J(x - y) of an integral over space."""
        words = {word for part in arguments for word in names_of(part)}
        if not (is_kernel and self.other_place and self.other_place.name in words):
            return None
        if any(BOUND in word for word in words - {self.other_place.name}):
            cause = f"{self.shown(name)} spreads over both space and time. {SPACE_AND_TIME}"
            raise ModelError(cause)
        plain = [[Name("x"), self.other_place], [self.other_place]]
        inner = (
            p.arguments[0] if isinstance(p, Call) and p.function == "abs" else p for p in arguments
        )
        for part in inner:
            terms = sorted((term for _, term in signed_terms(part)), key=lambda t: t != _PLACE)
            if self.other_place in walk(part) and terms not in plain:
                raise ModelError(_WRITE_CONV)
        self.shifted.add((_WEIGHT, "x" in words))
        return Call(f"{_WEIGHT} {name}", (ONE,))

    def integral(self, body: Node, variable: Node, *ends: Node) -> Node:
        assert isinstance(variable, Name)
        own = Name(f"{variable.name.partition(BOUND)[0]}{BOUND}{next(self.serials)}")
        body = substituted(body, {variable.name: own})
        if len(ends) < 2 or [signed_terms(end) for end in ends] == [
            [(-1, INFINITY)],
            [(1, INFINITY)],
        ]:
            factors = [
                part for p, f in factors_of(body) for part in factors_of(self.spelled_out(f), p)
            ]
            kernel = written_kernel(factors, own)
            return self.over_space(self.weighted(kernel, own) if kernel else body, own)
        if window := _window(body, *ends):
            return self.over_space(self.weighted(window, own), own)
        return self.over_past(body, own, *ends)

    def weighted(self, kernel: WrittenKernel, place: Name) -> Node:
        """The integrand, with a name in place of the kernel's formula."""
        name = f"kernel{BOUND}{next(self.serials)}"
        self.written[name] = kernel
        distance = Sum(((1, _PLACE), (-1, place))) if kernel.is_shifted else place
        return product_of([(1, Call(AT, (Name(name), distance))), *kernel.rest])

    def over_past(self, body: Node, age: Name, low: Node, high: Node) -> Node:
        """As an integral over the age, however the text counts time."""
        arguments = [
            signed_terms(argument)
            for part in walk(body)
            if isinstance(part, Call) and part.function == AT
            for argument in part.arguments[1:]
        ]
        if any((1, _PLACE) in terms and (-1, age) in terms for terms in arguments):
            raise ModelError(_WRITE_CONV)
        origin: Parts | None = None
        if _TIME in (*walk(low), *walk(high)):
            origin = [(1, _TIME)]
        elif any((1, _TIME) in terms and (1, age) in terms for terms in arguments):
            origin = []
        if origin is not None:
            body = _tidied(substituted(body, {age.name: Sum((*origin, (-1, age)))}), age)
            low, high = (_endless(signed_terms(Sum((*origin, (-1, end))))) for end in (high, low))
        if _TIME in (*walk(low), *walk(high)):
            raise Question(
                "The range of this integral grows with t, and a travelling wave has no first day. "
                "Does it cover the whole past? Then write ∫_0^∞ k(a) I(t - a) da."
            )
        low, body = self.resolve(low), self.resolve(body)
        high = high if high == INFINITY else self.resolve(high)
        if has_state(low) or has_state(high):
            raise ModelError("The limits of an integral may use parameters only.")
        return Call("integral", (body, age, low, high))

    def over_space(self, body: Node, place: Name) -> Node:
        if self.other_place:
            raise ModelError(_WRITE_CONV)
        self.other_place, self.shifted = place, set()
        try:
            resolved = self.resolve(body)
        finally:
            self.other_place = None
        # Of J(x - y) I(y) and J(y) I(x - y), exactly one factor is shifted by x.
        is_convolution = self.shifted in ({(_FAR, s), (_WEIGHT, not s)} for s in (True, False))
        if not is_convolution or place in walk(resolved):
            raise ModelError(_WRITE_CONV)
        return self.averaged(resolved, "")

    def averaged(self, node: Node, kernel: str) -> Node:
        """The integral of the node, times the kernel if that has been found further out."""
        if kernel and not _has(node, _FAR) and not _has(node, _WEIGHT):
            return node
        if kernel and not _has(node, _WEIGHT) and not has_state(_without_far(node, ZERO)):
            return self.convolved(kernel, _without_far(node))
        if isinstance(node, Sum):
            return rebuilt(node, lambda part: self.averaged(part, kernel))
        flat = product_of([(1, node)])
        parts = list(flat.parts) if isinstance(flat, Product) else []
        for power, part in parts if not kernel else ():
            if power == 1 and isinstance(part, Call) and part.function.startswith(_WEIGHT):
                parts.remove((power, part))
                return self.averaged_product(parts, part.function.removeprefix(f"{_WEIGHT} "))
        return self.averaged_product(parts, kernel)

    def averaged_product(self, parts: Parts, kernel: str) -> Node:
        varying: Parts = []
        steady: Parts = []
        for power, part in parts:
            (varying if _has(part, _FAR) or _has(part, _WEIGHT) else steady).append((power, part))
        inside = product_of(varying)
        is_mixed = has_state(_without_far(inside, ZERO)) or _has(inside, _WEIGHT) or not kernel
        if not parts or (is_mixed and (len(varying) != 1 or varying[0][0] < 0)):
            raise ModelError(_WRITE_CONV)
        if is_mixed and not isinstance(inside, Sum | Product):
            raise ModelError(_WRITE_CONV)
        return product_of([*steady, (1, self.averaged(inside, kernel))])


def _window(body: Node, low: Node, high: Node) -> WrittenKernel | None:
    """An integral from x − w to x + w is 2w times the mean with the uniform kernel."""
    below, above = signed_terms(low), signed_terms(high)
    if (1, _PLACE) not in below or (1, _PLACE) not in above:
        return None
    below.remove((1, _PLACE))
    above.remove((1, _PLACE))
    width = sum_of(above)
    if not above or above != [(-sign, part) for sign, part in below] or _PLACE in walk(width):
        raise ModelError(_WRITE_CONV)
    return WrittenKernel("uniform", width, [(1, Number(2.0)), (1, width), (1, body)], True)


def _has(node: Node, mark: str) -> bool:
    return any(isinstance(part, Call) and part.function.startswith(mark) for part in walk(node))


def _without_far(node: Node, instead: Node | None = None) -> Node:
    if isinstance(node, Call) and node.function == _FAR:
        return instead or node.arguments[0]
    return rebuilt(node, lambda part: _without_far(part, instead))


def _tidied(node: Node, age: Name) -> Node:
    """t - (t - a) becomes a."""
    if isinstance(node, Sum) and any(term == age for _, term in signed_terms(node)):
        return sum_of([(sign, _tidied(term, age)) for sign, term in signed_terms(node)])
    return rebuilt(node, lambda part: _tidied(part, age))


def _endless(terms: Parts) -> Node:
    if (-1, INFINITY) in terms:
        return negative(INFINITY)
    return INFINITY if (1, INFINITY) in terms else sum_of(terms)
