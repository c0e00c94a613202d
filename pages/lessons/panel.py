"""The lesson's box above the readouts: a question, a prediction, and then the answer."""

import json
import re

from dash import html

from ..state import Page
from ..text import number
from ..widgets import Content, action, attempt, attributes, badge, setter
from . import LESSONS, Lesson, Step
from .facts import FACTS


def answer_text(page: Page, step: Step) -> str:
    """From the step's own state, so that it stays true while the student moves the sliders."""
    stepped = page.with_query(step.state)
    return re.sub(r"\{(\w+)\}", lambda fact: number(FACTS[fact[1]](stepped), 3), step.answer)


def _go(label: str, state: dict[str, str]) -> Content:
    return action(label, "go", state=json.dumps(state))


def _marks(step: Step, guess: int) -> list[Content]:
    """A wrong guess is the one in red. The right answer never is."""
    right = badge(True, f"The answer: {step.choices[step.correct]}.", "")
    if guess == step.correct:
        return [badge(True, "Right.", "")]
    return [badge(False, "", f"Your guess: {step.choices[guess]}."), " ", right]


def _onward(page: Page, lesson: Lesson) -> Content:
    """A link to the next lesson, or after the last one, to the gallery."""
    lessons = list(LESSONS.values())
    if lesson is lessons[-1]:
        done = "That was the last lesson: choose a model"
        return html.A(done, href=page.site.link(), className="button primary")
    following = lessons[lessons.index(lesson) + 1]
    kept = {key: text for key, text in page.address.query.items() if key == "present-mode"}
    link = page.site.link(following.path, following.address(0) | kept)
    return html.A(f"Next lesson: {following.title}", href=link, className="button primary")


def lesson_panel(page: Page) -> Content:
    names = [name for name, lesson in LESSONS.items() if lesson.path == page.address.name]
    if "lesson-name" not in page.address.query:
        return []
    lesson = LESSONS.get(page.choice("lesson-name", ["", *names]))
    if lesson is None:
        return []
    index = int(page.choice("lesson-step", map(str, range(1, len(lesson.steps) + 1)))) - 1
    step = lesson.steps[index]
    guess = int(page.choice("lesson-guess", map(str, range(len(step.choices) + 1)))) - 1
    leave = setter(
        "Leave the lesson", dict.fromkeys(["lesson-name", "lesson-step", "lesson-guess"])
    )
    if guess < 0:
        text: Content = html.P(step.question)
        buttons = [_go(choice, lesson.address(index, n)) for n, choice in enumerate(step.choices)]
    else:
        text = attempt(lambda: html.P([*_marks(step, guess), " ", answer_text(page, step)]))
        text = [html.P(step.question, className="hint"), text]
        buttons = [_onward(page, lesson)]
        if index + 1 < len(lesson.steps):
            buttons = [_go("Next step", lesson.address(index + 1))]
    heading = html.H2(f"{lesson.title} · step {index + 1} of {len(lesson.steps)}")
    parts = [heading, html.Div(text, role="status"), html.Div([*buttons, leave], className="row")]
    return html.Section(parts, className="lesson", **attributes(aria_label="Lesson"))
