"""Drives the page in Chromium as a person would. The tests use this too."""

from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, BrowserContext, Locator

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
MOVING = {"reduced_motion": "no-preference"}

_SETTLED = """() => document.querySelector('.gallery, .mistake')
  || (document.querySelector('#verdict')?.textContent
    && !document.querySelector('main.stale, :is(#proof-basis, .finding)[aria-busy=true]'))"""
_PAINTED = """async () => {
  for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
  return !document.querySelector('.graph.outdated');
}"""


class Dashboard:
    def __init__(self, browser: Browser | BrowserContext, url: str, **options: Any) -> None:
        if isinstance(browser, Browser):
            browser = browser.new_context(**(LAPTOP | options))
        self.url, self.page = url, browser.new_page()
        self.requests: list[str] = []
        self.errors: list[str] = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda m: self.errors.append(m.text) if m.type == "error" else None)

    @property
    def faults(self) -> list[str]:
        """Script errors, and requests that left the server's own address."""
        own = (self.url, "data:", "blob:", "file:")
        errors = [text for text in self.errors if not text.startswith("Failed to load resource")]
        return errors + [url for url in self.requests if not url.startswith(own)]

    def go(self, path: str) -> "Dashboard":
        self.page.goto(self.url + path)
        return self.settle()

    def settle(self) -> "Dashboard":
        self.until(_SETTLED)
        return self

    def painted(self) -> "Dashboard":
        """Waits until the figures have stopped changing their look, those below too."""
        self.page.wait_for_timeout(120)
        self.until(_PAINTED)
        return self

    def legend(self, name: str) -> "Dashboard":
        entry = self.page.locator(".player .legend .traces", has_text=name)
        entry.locator(".legendtoggle").click()
        return self.painted()

    def until(self, function: str, argument: object = None) -> None:
        """Polls from outside, as the page's security policy forbids evaluating text inside it."""
        for _ in range(1500):
            if self.page.evaluate(
                f"async (argument) => Boolean(await ({function})(argument))", argument
            ):
                return
            self.page.wait_for_timeout(20)
        raise TimeoutError(function)

    def press(self, name: str) -> "Dashboard":
        self.page.get_by_role("button", name=name, exact=True).first.click()
        return self.settle()

    def view(self, title: str) -> "Dashboard":
        self.page.locator(".tabs").get_by_role("button", name=title, exact=True).click()
        return self.settle()

    def type(self, key: str, text: str) -> "Dashboard":
        self.box(key).fill(text)
        self.box(key).press("Enter")
        return self.settle()

    def box(self, key: str) -> Locator:
        return self.page.locator(f"#box-{key}")

    def track(self, key: str) -> Locator:
        return self.page.locator(f".field[data-key={key}] [type=range]")

    def hold(self, key: str, share: float, steps: int = 1) -> None:
        """Drags a slider to this share of its length, and does not let go."""
        box = self.track(key).bounding_box()
        assert box
        height = box["y"] + box["height"] / 2
        self.page.mouse.move(box["x"] + box["width"] * 0.3, height)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + box["width"] * share, height, steps=steps)

    def release(self) -> "Dashboard":
        self.page.mouse.up()
        return self.settle()

    def readout(self, name: str) -> str:
        return self.page.locator(f"#readout-{name}").inner_text()

    def download(self, button: Locator, folder: Path) -> Path:
        with self.page.expect_download() as event:
            button.click()
        path = folder / event.value.suggested_filename
        event.value.save_as(path)
        return path
