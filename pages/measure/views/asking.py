"""What stands in place of any view while the table is not read."""

from collections.abc import Callable

from ....solvers.arrivals.record import TableQuestion
from ...state import Page
from ...views.view import Refusal, Shown
from ...widgets import action, setter
from ..outbreak import NO_COLUMN, TABLE, Outbreak

_MOST_BUTTONS = 16


def once_read(render: Callable[[Outbreak], Shown]) -> Callable[[Page], Shown]:
    def render_or_ask(page: Page) -> Shown:
        outbreak = page.outbreak
        match outbreak.failure:
            case None:
                return render(outbreak)
            case TableQuestion(question=question, key=str(key), answers=answers):
                buttons = [
                    setter(words[:80], {TABLE + key: value or NO_COLUMN})
                    for value, words in list(answers.items())[:_MOST_BUTTONS]
                ]
                more = " The menus have further choices." * (len(answers) > _MOST_BUTTONS)
                return Shown("", Refusal(question + more, buttons))
        again = setter("Guess again", dict.fromkeys(TABLE + key for key in outbreak.options))
        buttons = [*[again] * bool(outbreak.options), action("Open a file", "table-open")]
        return Shown("", Refusal(str(outbreak.failure), buttons))

    return render_or_ask
