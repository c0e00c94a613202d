"""Splits LaTeX into tokens, and writes out the commands that the source itself defines."""

import re

from ..errors import ModelError
from ..model import limits

_TOKEN = re.compile(r"\\[A-Za-z]+|\\[^\n]|#[1-9]|[\s\S]")
_DEFINING = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\def", r"\DeclareMathOperator"}
_MOST_CHARACTERS = 4 * limits.FILE_CHARACTERS


class Tokens:
    """A stack, with the next token on top."""

    def __init__(self, tokens: list[str]) -> None:
        self.rest = tokens[::-1]

    def peek(self) -> str:
        return self.rest[-1] if self.rest else ""

    def take(self) -> str:
        return self.rest.pop() if self.rest else ""

    def push(self, tokens: list[str]) -> None:
        self.rest.extend(reversed(tokens))

    def skip_spaces(self) -> str:
        while self.peek() in (" ", "\t"):
            self.take()
        return self.peek()

    def argument(self) -> list[str]:
        """One token, or the inside of a group. A line end before it stays inside it."""
        taken = []
        while self.skip_spaces() == "\n":
            taken.append(self.take())
        if self.peek() != "{":
            return [*taken, self.take()]
        return taken + self._enclosed("{", "}")

    def option(self) -> list[str]:
        return self._enclosed("[", "]") if self.peek() == "[" else []

    def _enclosed(self, opening: str, closing: str) -> list[str]:
        self.take()
        inside: list[str] = []
        depth = 1
        while self.rest:
            token = self.take()
            depth += (token == opening) - (token == closing)
            if not depth:
                return inside
            inside.append(token)
        start = "".join(inside[:30]).partition("\n")[0]
        raise ModelError(f"The {opening} before “{start}” is never closed: add a {closing}.")


def expanded(text: str) -> list[str]:
    source, done, work = Tokens(_TOKEN.findall(text)), [], 0
    macros: dict[str, tuple[int, list[str]]] = {}
    while source.rest:
        token = source.take()
        if token in _DEFINING:
            if source.peek() == "*":
                source.take()
            name, count = "".join(source.argument()).strip(), "".join(source.option())
            while source.peek().startswith("#"):
                count = source.take()[1:]
            body = source.argument()
            done += ["\n"] * body.count("\n")
            macros[name] = int(count) if re.fullmatch("[1-9]", count) else 0, body
        elif token in macros:
            count_taken, body = macros[token]
            given = {f"#{index + 1}": source.argument() for index in range(count_taken)}
            lengths = {mark: sum(map(len, tokens)) for mark, tokens in given.items()}
            work += 1 + sum(lengths.get(part) or len(part) for part in body)
            if work > _MOST_CHARACTERS:
                raise ModelError(f"{token} grows without end when it is written out.")
            source.push([new for part in body if part != "\n" for new in given.get(part, [part])])
        else:
            done.append(token)
    return done
