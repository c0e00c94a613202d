"""What the reader says back: questions, refusals, and the record of what it made of the text."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..errors import ModelError

SEASONS = (
    "A rate that changes with the time t, as with seasons, is not supported. Give its mean value. "
    "t may stand only in a delay, such as I(t - tau)."
)
VARIES_WITH_X = "A rate that varies with the place x is not supported. Give one value for it."
STATE_DEPENDENT = (
    "Dispersal or drift that depends on the state is not supported, nor is cross-diffusion. "
    "A compartment moves at a constant rate in its own equation, as in D*I_xx or -v*I_x."
)
FREE_BOUNDARY = (
    "Free boundaries are not supported. Paste the equations alone, without the moving edge: "
    "they are then taken on the whole line."
)
DISCRETE_TIME = (
    "This steps from one time to the next, and discrete time is not supported. "
    "Write the rate of change, as in dS/dt = -beta*S*I."
)
AGE = (
    "An age as a further variable is not supported. Write an integral over the past, as in "
    "integral(exp(-mu*a)*cases(t - a), a, 0, inf)."
)
SPACE_AND_TIME = (
    "Write the two apart, as in integral(k*exp(-k*a)*conv(I(t - a), gaussian, sqrt(2*D*a)), a, 0, "
    "inf)."
)
DELTA = "Δ is read as the Laplacian. Is it a parameter here? Then give it another name."
RADIUS = (
    "Derivatives in a radius r are not supported. Far from its origin a front is straight: write "
    "D*I_xx, and leave out the term in 1/r."
)
PIECEWISE = (
    "This holds only under a condition, and cases are not supported. "
    "Give one formula: min(…) and max(…) can set a cap."
)

#: An equation's number, the usual domain, and the words that only join statements.
_SAYS_NOTHING = re.compile(
    r"(?:[\s‖,;.]|\([\d. ]+[a-z]?\)|\b(?:where|with|and|for|all)\b|t ?[>≥] ?0|[xjn] ?∈ ?[RZΩ])*+"
)


class Question(ModelError):
    """The text has more than one reading. Each choice is a line that settles it, by its title."""

    def __init__(
        self, cause: str, choices: Mapping[str, str] | None = None, *, line: int | None = None
    ) -> None:
        super().__init__(cause, line=line)
        self.choices = dict(choices or {})


@contextmanager
def on_line(line: int | None) -> Iterator[None]:
    """Give this line to the errors of the block that have none."""
    try:
        yield
    except Question as error:
        raise Question(error.cause, error.choices, line=error.line or line) from None
    except ModelError as error:
        raise ModelError(error.cause, line=error.line or line) from None


def quoted(text: str, most: int = 60) -> str:
    """A piece of the text as it can stand in a sentence."""
    text = re.sub(r"◁ ?(\w*)", r"\1_{n-1}", re.sub(r"▷ ?(\w*)", r"\1_{n+1}", text))
    text = " ".join(re.sub("[‖$]", " ", text).replace("⟦", "(").replace("⟧", ")").split())
    return f"“{text if len(text) <= most else text[: most - 1] + '…'}”"


@dataclass
class Record:
    """The readings that were made, and the pieces of each line that play no part."""

    lines: list[str]
    readings: dict[str, None] = field(default_factory=dict)
    #: The lines of which something is used. Any other is quoted whole, as it was typed.
    in_use: set[int] = field(default_factory=set)
    unused: dict[int, list[str]] = field(default_factory=dict)

    def read(self, sentence: str) -> None:
        self.readings[sentence] = None

    def skip(self, line: int, text: str) -> None:
        if re.search(r"\w", text) and not _SAYS_NOTHING.fullmatch(text):
            self.unused.setdefault(line, []).append(text.strip())

    def unused_lines(self) -> list[str]:
        listed = []
        for line, pieces in sorted(self.unused.items()):
            if line in self.in_use:
                parts = (quoted(piece.strip(" ‖,;.")) for piece in dict.fromkeys(pieces))
                listed.append(f"Line {line}, in part: {', '.join(parts)[:600]}")
            else:
                listed.append(f"Line {line}: {quoted(''.join(self.lines[line - 1 : line]), 80)}")
        return listed
