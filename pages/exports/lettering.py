"""Text for Pillow's pictures: real subscripts, and any script for which there is a font."""

import html
import re
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby

from PIL import ImageDraw, ImageFont

from ...solvers.model.syntax import spelled_out
from ..text import plot_text

#: Fonts that Linux, Windows and macOS usually have: first for Latin and Greek, then for Chinese.
FONT_FILES = (
    "DejaVuSans.ttf",
    "LiberationSans-Regular.ttf",
    "arial.ttf",
    "Arial.ttf",
    "NotoSansCJK-Regular.ttc",
    "NotoSansSC-Regular.otf",
    "SourceHanSans-Regular.ttc",
    "wqy-microhei.ttc",
    "wqy-zenhei.ttc",
    "DroidSansFallbackFull.ttf",
    "msyh.ttc",
    "simsun.ttc",
    "Hiragino Sans GB.ttc",
    "Arial Unicode.ttf",
)
#: Stands for Pillow's own font, which has Latin letters only.
_BUILT_IN = ""


@lru_cache(maxsize=128)
def _font(path: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size) if path else ImageFont.load_default(size)  # type: ignore[return-value]


@cache
def _installed(files: tuple[str, ...]) -> list[str]:
    """Pillow looks for a bare file name in the system's font folders."""
    paths = []
    for file in files:
        with suppress(OSError):
            paths.append(str(ImageFont.truetype(file).path))
    return [*paths, _BUILT_IN]


@lru_cache(maxsize=4096)
def _has(path: str, character: str) -> bool:
    """A font draws what it lacks just as it draws a code point that no font has."""
    drawn, lacking = (_font(path, 24).getmask(text) for text in (character, "\U0010fffe"))
    return character == " " or (drawn.size, bytes(drawn)) != (lacking.size, bytes(lacking))


class Lettering:
    """`missing` collects the characters that no font has. They are drawn as question marks."""

    def __init__(self) -> None:
        self.missing: dict[str, None] = {}
        self._paths = _installed(FONT_FILES)

    def _drawable(self, character: str) -> tuple[str, str]:
        """A font, and the text to draw in it. A Greek letter can be spelled out."""
        for path in self._paths:
            if _has(path, character):
                return path, character
        plain = spelled_out(character).replace("–", "-").replace("−", "-")
        if not plain.isascii():
            self.missing[character], plain = None, "?"
        return self._paths[0], plain

    def _runs(self, markup: str, size: int) -> list[tuple[str, ImageFont.FreeTypeFont, float]]:
        """Pieces of text, each with its font and how far it sits below the line."""
        runs = []
        for index, part in enumerate(re.split("</?sub>", markup)):
            letters = map(self._drawable, re.sub(r"\s", " ", html.unescape(part)))
            height, drop = (round(0.72 * size), 0.2 * size) if index % 2 else (size, 0.0)
            for path, run in groupby(letters, key=lambda letter: letter[0]):
                runs.append(("".join(text for _, text in run), _font(path, height), drop))
        return runs

    def width(self, markup: str, size: int) -> float:
        return sum(font.getlength(text) for text, font, _ in self._runs(markup, size))

    def shortened(self, text: str, size: int, room: float) -> str:
        """Plain text as markup that fits the room."""
        while self.width(plot_text(text), size) > room:
            text = text[:-2] + "…"
        return plot_text(text)

    def write(
        self,
        draw: ImageDraw.ImageDraw,
        place: tuple[float, float],
        markup: str,
        size: int = 30,
        align: float = 0.0,
    ) -> None:
        """Text as it is written for Plotly, centred on y. `align` is 0 for left, 1 for right."""
        x, y = place[0] - align * self.width(markup, size), place[1] + 0.35 * size
        for text, font, drop in self._runs(markup, size):
            draw.text((x, y + drop), text, "#1b2430", font, "ls")
            x += font.getlength(text)

    @property
    def note(self) -> str:
        if not self.missing:
            return ""
        return (
            f"The server has no font for {' '.join(list(self.missing)[:8])}, so the GIF shows "
            "question marks there. Install a font such as Noto Sans CJK and restart the server, "
            "or export the HTML file, which uses your own fonts."
        )
