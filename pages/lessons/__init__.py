"""Guided lessons. Each is a TOML file here; docs/teaching.md gives the format."""

import tomllib
from pathlib import Path

from pydantic import BaseModel, ConfigDict


class Step(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    question: str
    choices: list[str]
    correct: int
    #: The page's state once the student has predicted.
    state: dict[str, str]
    #: Text in which {r0} and the other facts are filled in.
    answer: str
    #: The range in which each fact must lie for the answer to be true. The tests check it.
    expect: dict[str, list[float]]


class Lesson(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    title: str
    summary: str
    model: str
    #: The page on which it runs, if that is not the model's own.
    page: str = ""
    start: dict[str, str] = {}
    steps: list[Step]

    @property
    def path(self) -> str:
        return self.page or self.model

    def address(self, index: int, guess: int | None = None) -> dict[str, str]:
        """The state that asks a step's question, or with a guess, shows its answer."""
        place = {"lesson-name": self.name, "lesson-step": str(index + 1)}
        if guess is not None:
            return {**self.steps[index].state, **place, "lesson-guess": str(guess + 1)}
        return {**(self.steps[index - 1].state if index else self.start), **place}


def _read(path: Path) -> Lesson:
    return Lesson(name=path.stem.partition("-")[2], **tomllib.loads(path.read_text("utf-8")))


LESSONS = {
    lesson.name: lesson for lesson in map(_read, sorted(Path(__file__).parent.glob("*.toml")))
}
