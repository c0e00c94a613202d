"""How often a short model file in a Windows code page is decoded to the text that was saved.

python benchmarks/code_pages.py
"""

import random
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from epifront.solvers import ModelError
from epifront.solvers.model.textfile import decode

PHRASES = tomllib.loads(Path(__file__).with_name("code_page_phrases.toml").read_text("utf-8"))
_FILE = """\
title = "{}"
infected = ["I"]
[equations]
S = "-beta*S*I"
I = "beta*S*I - gamma*I"
[disease_free]
S = 1
[parameters]
beta = {{ value = 0.5, label = "{}" }}
gamma = 0.25
d_I = 1
[labels]
I = "{}"
"""


def files(phrases: list[str], count: int) -> Iterator[str]:
    """Each phrase as a title, with `count` − 1 others as labels."""
    draw = random.Random(count)
    for title in phrases:
        yield _FILE.format(title, *draw.sample(phrases, count - 1), *["SIR"] * 2)


def is_read_back(text: str, code_page: str) -> bool:
    with suppress(ModelError):
        return decode(text.encode(code_page)) == text
    return False


def main() -> None:
    print("| Language | Code page | Files | One phrase | Three phrases |\n|---|---|---|---|---|")
    for language, entry in PHRASES.items():
        phrases, page = entry["phrases"].split("|"), entry["code_page"]
        hits = [sum(is_read_back(text, page) for text in files(phrases, n)) for n in (1, 3)]
        print(f"| {language} | {page} | {len(phrases)} | {hits[0]} | {hits[1]} |")


if __name__ == "__main__":
    main()
