"""Writes a tree as the text of a model file. `syntax.parse` reads it back with the same value."""

from .movement import DISPERSED, SLOPE
from .tree import Call, Name, Node, Number, Product, State, Sum


def _bracketed(node: Node, kinds: tuple[type, ...] = (Sum,)) -> str:
    text = expression_text(node)
    return f"({text})" if isinstance(node, kinds) or text.startswith("-") else text


def _operand(node: Node) -> str:
    """A base or an exponent."""
    is_power = isinstance(node, Call) and node.function == "^"
    return _bracketed(node, (Call,) if is_power else (Sum, Product))


def expression_text(node: Node) -> str:
    if isinstance(node, Number):
        return repr(float(node.value)).removesuffix(".0")
    if isinstance(node, Name):
        return node.name
    if isinstance(node, State):
        return f"{node.name}(t - {_bracketed(node.delay)})" if node.delay else node.name
    if isinstance(node, Sum):
        text = "".join(f" {'+' if sign > 0 else '-'} {_bracketed(p)}" for sign, p in node.parts)
        return "-" + text[3:] if text.startswith(" -") else text[3:] or "0"
    if isinstance(node, Product):
        text = "".join(
            f"*{_bracketed(part)}" if power > 0 else f"/{_bracketed(part, (Sum, Product))}"
            for power, part in node.parts
        )
        return text[1:] if text.startswith("*") else "1" + text
    if node.function == "^":
        return "^".join(map(_operand, node.arguments))
    first, *others = map(expression_text, node.arguments)
    if node.function in (DISPERSED, SLOPE):
        name, bracket, when = first.partition("(")
        return f"{name}_{'xx' if node.function == DISPERSED else 'x'}{bracket}{when}"
    return f"{node.function}({', '.join(filter(None, [first, node.label, *others]))})"
