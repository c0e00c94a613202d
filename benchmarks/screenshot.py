"""Takes the README's picture from the real page: python benchmarks/screenshot.py"""

import io
import tempfile
from pathlib import Path

from dashboard import Dashboard
from harness import CHROMIUM, CHROMIUM_FLAGS, Server
from PIL import Image
from playwright.sync_api import Locator, Page, sync_playwright

PICTURE = Path(__file__).parent.parent / "docs" / "screenshot.png"
_GAP, _COLOURS = 12, 256


def _shot(part: Locator | Page) -> Image.Image:
    return Image.open(io.BytesIO(part.screenshot()))


def front(tab: Dashboard) -> Image.Image:
    """The whole page, paused in the middle of its run."""
    tab.page.set_viewport_size({"width": 1340, "height": 740})
    tab.go("/cholera").page.locator(".player [type=range]").click()
    tab.page.mouse.move(0, 0)
    return _shot(tab.painted().page)


def arrival_map(tab: Dashboard) -> Image.Image:
    tab.page.set_viewport_size({"width": 1300, "height": 1040})
    tab.go("/fox-rabies?view=map&map-preset=britain&map-show=arrival").painted()
    return _shot(tab.page.locator(".player .graph").first)


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
        tab = Dashboard(browser, server.url, reduced_motion="reduce")
        left, right = front(tab), arrival_map(tab)
    right.thumbnail(left.size)
    both = Image.new("RGB", (left.width + _GAP + right.width, left.height), "white")
    both.paste(left)
    both.paste(right, (left.width + _GAP, (left.height - right.height) // 2))
    both.quantize(_COLOURS, Image.Quantize.FASTOCTREE).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
